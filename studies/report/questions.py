"""What people ask after the verdicts: did tuning help, which changes did it, and was it needed per size?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from studies.analysis.contests import Contest
from studies.analysis.records import ReportData, RunRecord
from studies.analysis.scores import primary_of, score_instance
from studies.analysis.verdicts import Analysis
from studies.model.grouping import group_by
from studies.model.indicators import INDICATOR_NAMES
from studies.model.runs import Size
from studies.report.ablation import ablation_table, ablation_text
from studies.report.comparison_tables import verdict_mark
from studies.report.table import Cell, Table, cell_text, p_value_cell
from studies.report.wording import counted, listed, size_name, size_word

INTRODUCTION = (
    "All of this is measured on the test instances. Unless a reference front or bounds were given, the runs "
    "of each part of a table set their own scale, so compare values only within one such part."
)


@dataclass
class Answers:
    """Tables, sentences for the findings, and each ablation as text."""

    tables: list[Table] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    ablation: list[str] = field(default_factory=list)


def answer_questions(analysis: Analysis) -> Answers:
    """Whatever the study has the runs for."""
    data, answers = analysis.data, Answers()
    _against_defaults(analysis, answers)
    for solver in dict.fromkeys(solver for solver, _, _ in data.transfers):
        _across_sizes(data, solver, answers)
    for ablation in data.ablations:
        answers.tables.append(ablation_table(ablation, data))
        answers.ablation.append(ablation_text(answers.tables[-1]))
    _tested_costs(data.tests, answers)
    return answers


def _against_defaults(analysis: Analysis, answers: Answers) -> None:
    rows: list[list[Cell]] = []
    cases: dict[str, list[str]] = {"better": [], "worse": [], "tie": []}
    for results in analysis.sizes:
        contest = results.overall
        comparison = contest.compare(analysis.primary)
        for solver, default in analysis.data.defaults.items():
            if comparison and (pair := comparison.pairs.get((solver, default))):
                means = [contest.mean(label, analysis.primary) for label in (solver, default)]
                test: list[Cell] = [
                    verdict_mark(pair),
                    p_value_cell(pair.p_value),
                    pair.effect.median,
                    pair.effect.low,
                    pair.effect.high,
                ]
                rows.append([str(results.size), solver, *means, *test, contest.covers(solver, default)])
                cases[pair.verdict].append(f"{solver} ({size_name(results.size)})")
    if not rows:
        return
    name = INDICATOR_NAMES[analysis.primary]
    caption = f"Did tuning help? The mean {name} when tuned and by default, and the verdict."
    header = [
        "Size",
        "Solver",
        "Tuned",
        "Default",
        "Verdict",
        "p-value",
        "Median difference",
        "Low",
        "High",
        "Covers",
    ]
    answers.tables.append(Table("defaults", caption, header, rows, keys=1))
    sentence = (
        f"On test instances, tuning clearly helped in {len(cases['better'])} of {counted(len(rows), 'case')}"
    )
    sentence += (
        f": {listed(cases['better'])}."
        if 0 < len(cases["better"]) < len(rows)
        else f" of solver and {size_word(analysis.data)}."
    )
    answers.findings.append(
        sentence + (f" It did harm to {listed(cases['worse'])}." if cases["worse"] else "")
    )


def _across_sizes(data: ReportData, solver: str, answers: Answers) -> None:
    """At each size, the configurations of every size are a contest of their own."""
    rows: list[list[Cell]] = []
    verdicts = []
    for size in dict.fromkeys(tested for label, _, tested in data.transfers if label == solver):
        runs = {size: [run for run in data.runs if (run.solver, run.size) == (solver, size)]}
        runs |= {
            key[1]: list(own) for key, own in data.transfers.items() if (key[0], key[2]) == (solver, size)
        }
        if not all(runs.values()):
            continue
        contest = _contest(data, solver, size, runs)
        comparison = contest.compare(primary_of(data))
        for origin in runs:
            row: list[Cell] = [str(size), str(origin), contest.mean(repr(origin), primary_of(data))]
            if comparison and (pair := comparison.pairs.get((repr(origin), repr(size)))):
                verdicts.append(pair.verdict)
                effect = pair.effect
                rows.append(
                    [
                        *row,
                        verdict_mark(pair),
                        p_value_cell(pair.p_value),
                        effect.median,
                        effect.low,
                        effect.high,
                    ]
                )
            else:
                rows.append([*row, *[None] * 5])
    if not verdicts:
        return
    word = size_word(data)
    caption = (
        f"Was tuning {solver} per {word} worth it? The mean {INDICATOR_NAMES[primary_of(data)]} of each "
        f"{word}'s configurations on every {word}, and their verdict against the ones tuned for that {word}."
    )
    header = ["Tested on", "Tuned on", "Mean", "Verdict", "p-value", "Median difference", "Low", "High"]
    answers.tables.append(Table(f"across_sizes-{solver}", caption, header, rows, keys=1))
    worse, better = verdicts.count("worse"), verdicts.count("better")
    answers.findings.append(
        f"Across {word}s, configurations of {solver} that were tuned for another {word} did clearly worse "
        f"than the {word}'s own in {worse} of {counted(len(verdicts), 'case')}, and clearly better in "
        f"{better}."
    )


def _contest(data: ReportData, solver: str, size: Size, runs: Mapping[Size, Sequence[RunRecord]]) -> Contest:
    records = [replace(run, solver=repr(origin)) for origin, own in runs.items() for run in own]
    tuned = {(repr(origin), size): data.tuned.get((solver, origin), 1) for origin in runs}
    own = replace(data, solvers=[repr(origin) for origin in runs], tuned=tuned, segments=False)
    instances = group_by(records, lambda record: record.instance).values()
    return Contest([run for records in instances for run in score_instance(records, own)], own)


def _tested_costs(runs: Sequence[RunRecord], answers: Answers) -> None:
    rows: list[list[Cell]] = [[run.instance, run.cost, run.error] for run in runs]
    if rows:
        caption = "The cost of the tuned configuration on each test instance."
        answers.tables.append(
            Table("test", caption, ["Instance", "Cost", "Error"], rows, folded=len(rows) > 20)
        )
    if costs := [run.cost for run in runs if run.cost is not None]:
        covered = f"{len(costs)} of " * (len(costs) < len(runs)) + counted(len(runs), "test instance")
        answers.findings.append(f"The mean cost on {covered} is {cell_text(sum(costs) / len(costs))}.")
