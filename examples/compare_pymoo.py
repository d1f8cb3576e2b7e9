import paretune

study = {
    "instances": {
        "train": ["pymoo:zdt2", "pymoo:dtlz4"],
        "test": ["pymoo:zdt1", "pymoo:zdt3", "pymoo:zdt6", "pymoo:dtlz1", "pymoo:dtlz2"],
    },
    "budget": {"evaluations": 2000},
    "tune": {"runs": 60},
    "compare": {"runs": 10, "control": "nsga2"},
    "solvers": [{"name": "pymoo:nsga2"}, {"name": "pymoo:nsga3"}, {"name": "pymoo:smsemoa"}],
}
report = paretune.run_study(study, "pymoo-results")
print(report.tables["problems-igd_plus"].to_string(index=False))
