"""What people ask after the verdicts: did tuning help, which changes did it, and was it needed per size?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from indicators import Pair
from studies.analysis.records import ReportData, RunRecord
from studies.analysis.scores import primary_of
from studies.analysis.transfers import transfers
from studies.analysis.verdicts import Analysis
from studies.model.indicators import INDICATOR_NAMES
from studies.report.ablation import ablation_table, ablation_text
from studies.report.comparison_tables import verdict_mark
from studies.report.table import Cell, Table, cell_text, p_value_cell
from studies.report.wording import counted, listed, size_name, size_word

INTRODUCTION = (
    "All of this is measured on the test instances. Unless a reference front or bounds were given, the runs "
    "of each part of a table set their own scale, so compare values only within one such part."
)


@dataclass
class TuningEffects:
    """Tables, sentences for the findings, and each ablation as text."""

    tables: list[Table] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    ablation: list[str] = field(default_factory=list)


def tuning_effects(analysis: Analysis) -> TuningEffects:
    """Whatever the study has the runs for."""
    data, effects = analysis.data, TuningEffects()
    _against_defaults(analysis, effects)
    for solver in dict.fromkeys(solver for solver, _, _ in data.transfers):
        _across_sizes(data, solver, effects)
    for ablation in data.ablations:
        effects.tables.append(ablation_table(ablation, data))
        effects.ablation.append(ablation_text(effects.tables[-1]))
    _tested_costs(data.tests, effects)
    return effects


def _against_defaults(analysis: Analysis, effects: TuningEffects) -> None:
    rows: list[list[Cell]] = []
    cases: dict[str, list[str]] = {"better": [], "worse": [], "tie": []}
    for answer in analysis.answer:
        contest = answer.results.overall
        comparison = contest.compare(analysis.primary)
        for solver, default in analysis.data.defaults.items():
            if answer.duels and comparison and (pair := comparison.pairs.get((solver, default))):
                means = [contest.mean(label, analysis.primary) for label in (solver, default)]
                rows.append(
                    [str(answer.size), solver, *means, *_test_cells(pair), contest.covers(solver, default)]
                )
                cases[answer.duels.verdict(solver, default)].append(
                    f"{solver} ({size_name(answer.size, analysis.data)})"
                )
    if not rows:
        return
    name = INDICATOR_NAMES[analysis.primary]
    caption = f"Did tuning help? The mean {name} when tuned and by default, and the verdict of verdicts.csv."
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
    effects.tables.append(Table("defaults", caption, header, rows, keys=1))
    sentence = (
        f"On test instances, tuning clearly helped in {len(cases['better'])} of {counted(len(rows), 'case')}"
    )
    sentence += (
        f": {listed(cases['better'])}."
        if 0 < len(cases["better"]) < len(rows)
        else f" of solver and {size_word(analysis.data)}."
    )
    effects.findings.append(
        sentence + (f" It did harm to {listed(cases['worse'])}." if cases["worse"] else "")
    )


def _across_sizes(data: ReportData, solver: str, effects: TuningEffects) -> None:
    found = list(transfers(data, solver))
    rows: list[list[Cell]] = [
        [str(each.tested_on), str(each.tuned_on), each.mean, *_test_cells(each.pair)] for each in found
    ]
    verdicts = [each.pair.verdict for each in found if each.pair]
    if not verdicts:
        return
    word = size_word(data)
    caption = (
        f"Was tuning {solver} per {word} worth it? The mean {INDICATOR_NAMES[primary_of(data)]} of each "
        f"{word}'s configurations on every {word}, and their verdict against the ones tuned for that {word}."
    )
    header = ["Tested on", "Tuned on", "Mean", "Verdict", "p-value", "Median difference", "Low", "High"]
    effects.tables.append(Table(f"across_sizes-{solver}", caption, header, rows, keys=1))
    worse, better = verdicts.count("worse"), verdicts.count("better")
    effects.findings.append(
        f"Across {word}s, configurations of {solver} that were tuned for another {word} did clearly worse "
        f"than the {word}'s own in {worse} of {counted(len(verdicts), 'case')}, and clearly better in "
        f"{better}."
    )


def _test_cells(pair: Pair | None) -> list[Cell]:
    if pair is None:
        return [None] * 5
    effect = pair.effect
    return [verdict_mark(pair), p_value_cell(pair.p_value), effect.median, effect.low, effect.high]


def _tested_costs(runs: Sequence[RunRecord], effects: TuningEffects) -> None:
    rows: list[list[Cell]] = [[run.instance, run.cost, run.error] for run in runs]
    if rows:
        caption = "The cost of the tuned configuration on each test instance."
        effects.tables.append(
            Table("test", caption, ["Instance", "Cost", "Error"], rows, folded=len(rows) > 20)
        )
    if costs := [run.cost for run in runs if run.cost is not None]:
        covered = f"{len(costs)} of " * (len(costs) < len(runs)) + counted(len(runs), "test instance")
        effects.findings.append(f"The mean cost on {covered} is {cell_text(sum(costs) / len(costs))}.")
