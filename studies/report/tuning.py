"""The tables and sentences on tuning and on the frozen configurations."""

from collections.abc import Mapping, Sequence
from typing import Any

from studies.configs import describe_budget
from studies.report.data import ReportData, Size
from studies.report.scores import group_by
from studies.report.table import Cell, Table
from studies.report.tables import brief
from studies.report.wording import counted, listed, size_name


def configuration_tables(data: ReportData) -> list[Table]:
    """For each solver, its parameters at every size."""
    tables = []
    for solver, configs in group_by(data.configs, lambda config: config["solver"]).items():
        names = dict.fromkeys(name for config in configs for name in config["parameters"])
        rows = [[name, *(config["parameters"].get(name) for config in configs)] for name in names]
        header = ["Parameter", *(size_name(config["size"]) for config in configs)]
        caption = f"The frozen configurations of {solver}. The CSV file has the values in full."
        tables.append(Table(f"configuration-{solver}", caption, header, rows))
    return tables


def gain_table(data: ReportData) -> Table:
    """What each tuning spent, and what it gained over the default."""
    rows: list[list[Cell]] = []
    for size, tunings in tunings_by_size(data).items():
        for solver, tuned in tunings.items():
            gain = tuned["versus_default"] or {}
            spent = [tuned["runs"], tuned["failed_runs"], tuned["configurations"]]
            versus = [gain.get(key) for key in ("mean", "low", "high", "confidence", "n")]
            rows.append([str(size), solver, *spent, *versus, _outcome(tuned)])
    header = ["Size", "Solver", "Runs", "Failed", "Tried", "Difference", "Low", "High", "Confidence", "Cases"]
    caption = (
        "Tuned against default. The difference is the tuned configuration's mean score minus the default's, "
        "on training instances with fresh seeds; below zero, tuning helped."
    )
    return Table("tuning", caption, [*header, "Outcome"], rows, keys=1)


def importance_table(data: ReportData) -> Table:
    """Each parameter's share of the variation in score."""
    rows = [
        [str(size), solver, name, share]
        for size, tunings in tunings_by_size(data).items()
        for solver, tuned in tunings.items()
        for name, share in tuned["importance"].items()
    ]
    caption = "Parameter importance: each parameter's share of the variation in score."
    return Table("importance", caption, ["Size", "Solver", "Parameter", "Share"], rows, keys=2, folded=True)


def tuning_findings(data: ReportData) -> list[str]:
    """In how many cases tuning paid."""
    outcomes = [_outcome(tuned) for tuned in data.tunings.values() if tuned["versus_default"]]
    if not outcomes:
        return []
    noted = sum(bool(tuned["warnings"]) for tuned in data.tunings.values())
    return [
        f"Tuning clearly beat the default configuration in {outcomes.count('better')} of "
        f"{counted(len(outcomes), 'case')} of solver and size."
        + (f" The report's part on tuning has warnings for {counted(noted, 'case')}." if noted else "")
    ]


def tuning_warnings(data: ReportData) -> list[str]:
    """The tuner's warnings, such as on a value at the edge of its range, and its failed runs."""
    sentences = []
    for (solver, size), tuned in data.tunings.items():
        failures = [
            f"{counted(failure['count'], 'tuning run')} failed: {brief(failure['error'])}"
            for failure in tuned["failures"]
        ]
        sentences += [f"{solver}, {size_name(size)}: {text}" for text in (*tuned["warnings"], *failures)]
    return sentences


def tunings_by_size(data: ReportData) -> dict[Size, dict[str, Mapping[str, Any]]]:
    """The tunings by size, then by solver."""
    sizes = group_by(data.tunings, lambda key: key[1])
    return {size: {key[0]: data.tunings[key] for key in keys} for size, keys in sizes.items()}


def budget_sentences(data: ReportData, sizes: Sequence[Size]) -> list[str]:
    """What the whole budget is at each size, and whether the solvers were tuned for it."""
    whole = {size: data.budgets.get(size, "the whole run") for size in sizes}
    tuned = {size: _tuned_budgets(data, size) for size in sizes}
    sentences = [
        f"{listed(map(size_name, alike))}: 100% is {budget}."
        for budget, alike in group_by(sizes, whole.__getitem__).items()
    ]
    if not any(tuned.values()):
        return sentences
    others = {size: budgets for size, budgets in tuned.items() if budgets != [whole[size]]}
    for size, budgets in others.items():
        tuning = f"tuned for {listed(budgets, 'or')}" if budgets else "not tuned"
        sentences.append(f"{size_name(size)}: {tuning}.")
    if len(others) < len(sizes):
        sentences.append("Elsewhere, tuning was for 100%." if others else "Tuning was for 100%.")
    return [*sentences, "A solver tuned for a shorter budget might do better at that budget."]


def _tuned_budgets(data: ReportData, size: Size) -> list[str]:
    budgets = (config.get("budget") for config in data.configs if config["size"] == size)
    return list(dict.fromkeys(describe_budget(budget) for budget in budgets if budget))


def _outcome(tuned: Mapping[str, Any]) -> str | None:
    gain = tuned["versus_default"]
    if not gain:
        return None
    if tuned["parameters"] == tuned["default"]:
        return "default kept"
    return "better" if gain["high"] is not None and gain["high"] < 0 else "not shown"
