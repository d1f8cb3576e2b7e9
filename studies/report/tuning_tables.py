"""The tables and sentences on tuning and on the frozen configurations."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from studies.analysis.records import ReportData, Tunings
from studies.model.configs import describe_budget, spelt_out
from studies.model.grouping import group_by
from studies.model.runs import Size
from studies.report.comparison_tables import brief
from studies.report.table import Cell, Mark, Table
from studies.report.wording import counted, listed, size_name
from tuner import Tuned

_MOST_SHARES = 42
"""So many rows fit a page."""
_UNCLEAR = Mark("not shown", "no clear difference", "no clear difference", "text")


def configuration_tables(data: ReportData) -> list[Table]:
    """For each solver, its parameters at every size."""
    tables = []
    for solver, configs in group_by(data.configs, lambda config: config.solver).items():
        names = dict.fromkeys(name for config in configs for name in config.parameters)
        rows = [[name, *(spelt_out(config.parameters).get(name) for config in configs)] for name in names]
        header = ["Parameter", *(size_name(config.size, data) for config in configs)]
        caption = f"The frozen configurations of {solver}. The CSV file has the values in full."
        tables.append(Table(f"configuration-{solver}", caption, header, rows))
    return tables


def gain_table(data: ReportData) -> Table:
    """What each tuning spent, and what it gained over the default."""
    rows: list[list[Cell]] = []
    for place, tuned in _each_tuning(data):
        gain = tuned.versus_default
        versus = (
            [gain.mean, gain.low, gain.high, gain.confidence, gain.n]
            if gain and not gain.failed
            else [None] * 5
        )
        rows.append([*place, tuned.runs, tuned.failed_runs, tuned.configurations, *versus, _outcome(tuned)])
    header = ["Runs", "Failed", "Tried", "Difference", "Low", "High", "Confidence", "Cases", "Outcome"]
    caption = (
        "Tuned against default. The difference is the tuned configuration's mean score minus the default's, "
        "on training instances with fresh seeds; below zero, tuning helped."
    )
    keys = _key_columns(data)
    return Table("tuning", caption, [*keys, *header], rows, keys=len(keys) - 1, folded=len(rows) > 12)


def importance_table(data: ReportData) -> Table:
    """Each parameter's share of the variation in score, and Optuna's importance for it."""
    rows = [
        [*place, name, share, tuned.optuna_importance.get(name)]
        for place, tuned in _each_tuning(data)
        for name, share in tuned.importance.items()
    ]
    caption = (
        "Parameter importance. Share is the parameter's part in the variation of the score over the whole "
        "space. Optuna is the figure of its dashboard: how far the best trials stand out in it."
    )
    keys = _key_columns(data)
    header = [*keys, "Parameter", "Share", "Optuna"]
    return Table(
        "importance", caption, header, rows, keys=len(keys), folded=True, on_paper=_mean_shares(data)
    )


def _mean_shares(data: ReportData) -> Table:
    sizes, rows = list(tunings_by_size(data)), list[list[Cell]]()
    for solver, places in group_by(data.tunings, lambda place: place[0]).items():
        shares = {
            size: [tuned.importance for tuned in data.tunings[solver, size].results] for _, size in places
        }
        names = dict.fromkeys(name for own in shares.values() for each in own for name in each)
        means = {n: {z: fmean(each.get(n, 0) for each in own) for z, own in shares.items()} for n in names}
        ranked = sorted(names, key=lambda name: -sum(means[name].values()))
        most = max(_MOST_SHARES // len({solver for solver, _ in data.tunings}), 2)
        kept = most - 1 if len(ranked) > most else most
        groups = [(name, [name]) for name in ranked[:kept]] + [("(all others)", ranked[kept:])] * (
            kept < most
        )
        for label, own in groups:
            cells = (round(sum(means[n][z] for n in own), 2) if z in shares else None for z in sizes)
            rows.append([solver, label, *cells])
    caption = "Each parameter's share of the variation in score, as the mean over the tunings."
    header = ["Solver", "Parameter", *(size_name(size, data) for size in sizes)]
    return Table("importance", caption, header, rows, keys=1)


def tuning_findings(data: ReportData) -> list[str]:
    """In how many tunings the final race showed a gain, unless the comparison itself has the defaults."""
    results = [tuned for _, tuned in _each_tuning(data)]
    outcomes = [_outcome(tuned) for tuned in results if tuned.versus_default]
    sentences = []
    if outcomes and not data.defaults:
        sentences.append(
            "On training instances, tuning clearly beat the default configuration in "
            f"{outcomes.count('better')} of {counted(len(outcomes), 'tuning')}."
        )
    if noted := sum(bool(own.best.warnings) for own in data.tunings.values()):
        sentences.append(f"The report's part on tuning has warnings for {counted(noted, 'configuration')}.")
    return [" ".join(sentences)] if sentences else []


def tuning_warnings(data: ReportData) -> list[str]:
    """The warnings on each frozen configuration, such as a value on an edge, and all failed tuning runs."""
    sentences = []
    for (solver, size), own in data.tunings.items():
        errors = group_by(
            (failure for tuned in own.results for failure in tuned.failures), lambda one: one.error
        )
        failures = [
            f"{counted(sum(one.count for one in same), 'tuning run')} failed: {brief(error)}"
            for error, same in errors.items()
        ]
        sentences += [
            f"{solver}, {size_name(size, data)}: {text}" for text in (*own.best.warnings, *failures)
        ]
    return sentences


def tunings_by_size(data: ReportData) -> dict[Size, dict[str, Tunings]]:
    """The tunings by size, then by solver."""
    sizes = group_by(data.tunings, lambda key: key[1])
    return {size: {key[0]: data.tunings[key] for key in keys} for size, keys in sizes.items()}


def budget_sentences(data: ReportData, sizes: Sequence[Size]) -> list[str]:
    """What the whole budget is at each size, and whether the solvers were tuned for it."""
    if data.reading:
        return [f"100% is {data.reading.whole_budget}."]
    whole = group_by(sizes, lambda size: describe_budget(data.budgets.get(size, {})) or "the whole run")
    sentences = [
        f"{listed(size_name(size, data) for size in alike)}: 100% is {budget}."
        for budget, alike in whole.items()
    ]
    tuned = {
        size: [
            budget for one in data.configs if one.size == size and (budget := one.provenance.get("budget"))
        ]
        for size in sizes
    }
    if not any(tuned.values()):
        return sentences
    others = [size for size, own in tuned.items() if not own or any(b != data.budgets.get(size) for b in own)]
    for size in others:
        described = dict.fromkeys(map(describe_budget, tuned[size]))
        tuning = f"tuned for {listed(described, 'or')}" if described else "not tuned"
        sentences.append(f"{size_name(size, data)}: {tuning}.")
    if len(others) < len(sizes):
        sentences.append("Elsewhere, tuning was for 100%." if others else "Tuning was for 100%.")
    return [*sentences, "A solver tuned for a shorter budget might do better at that budget."]


def _key_columns(data: ReportData) -> list[str]:
    is_repeated = any(len(own.results) > 1 for own in data.tunings.values())
    return ["Size", "Solver", *["Tuning"] * is_repeated]


def _each_tuning(data: ReportData) -> Iterator[tuple[list[Cell], Tuned]]:
    """Every tuning, after its cells under `_key_columns`."""
    width = len(_key_columns(data))
    for size, tunings in tunings_by_size(data).items():
        for solver, own in tunings.items():
            for number, tuned in enumerate(own.results, start=1):
                yield list[Cell]([str(size), solver, number])[:width], tuned


def _outcome(tuned: Tuned) -> Cell:
    gain = tuned.versus_default
    if not gain:
        return None
    if tuned.parameters == tuned.default:
        return "default kept"
    if gain.failed:
        return "runs failed"
    return "better" if gain.high is not None and gain.high < 0 else _UNCLEAR
