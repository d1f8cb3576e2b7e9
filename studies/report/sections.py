"""The page's outline: which text, tables and figures each section holds."""

from collections.abc import Iterator
from dataclasses import replace

from studies.analysis.records import ReportData
from studies.analysis.scores import sign_of
from studies.analysis.sizes import SizeResults
from studies.analysis.verdicts import Analysis
from studies.model.configs import describe_budget
from studies.model.indicators import HYPERVOLUME
from studies.model.scales import KnownScale
from studies.report import comparison_tables as tables
from studies.report import tuning_effects, tuning_tables
from studies.report.answer import measure
from studies.report.figures import Figures
from studies.report.findings import coverage
from studies.report.outline import Picture, Section
from studies.report.problems import problem_table
from studies.report.table import Table
from studies.report.wording import listed, size_name, size_word

_MOST_OPEN_PROBLEMS = 30


def page_sections(
    analysis: Analysis, effects: tuning_effects.TuningEffects, figures: Figures | None
) -> Iterator[Section]:
    """The sections for which there is something to show. Only the first is open."""
    word = size_word(analysis.data)
    for index, section in enumerate(_sections(analysis, effects, figures)):
        items = [_worded(item, word) if isinstance(item, Table) else item for item in section.items]
        yield replace(section, items=items, folded=index > 0)


def _worded(table: Table, word: str) -> Table:
    return replace(table, size_word=word, on_paper=table.on_paper and _worded(table.on_paper, word))


def _sections(
    analysis: Analysis, effects: tuning_effects.TuningEffects, figures: Figures | None
) -> Iterator[Section]:
    if analysis.sizes:
        yield _verdicts(analysis)
    if reading := analysis.data.reading:
        yield Section("How the files were read", reading.sentences, [tables.file_table(reading)])
    if any(results.has_checkpoints for results in analysis.sizes):
        yield _budgets(analysis, list(figures.of_budgets()) if figures else [])
    for results in analysis.sizes:
        yield _size(analysis, results, figures.of_size(results) if figures else [])
    if analysis.data.configs or analysis.data.tunings:
        yield _tuning(analysis, list(figures.of_tuning()) if figures else [])
    if effects.tables:
        yield Section("What tuning did", [tuning_effects.INTRODUCTION], effects.tables)
    if analysis.sizes:
        yield Section("Runs", [], [tables.effort_table(analysis), tables.failure_table(analysis)])


def _verdicts(analysis: Analysis) -> Section:
    data, count = analysis.data, len(analysis.data.objectives)
    text = f"{_scale(data)} An indicator measures how far a run falls short of that set."
    if count == 1:
        text = f"A run is judged by its best {data.objectives[0]}, as it stands."
    elif HYPERVOLUME not in analysis.indicators:
        text += f" With {count} objectives, the hypervolume would take too long, so IGD+ takes its place."
    level = (
        f"Here, each indicator is tested on its own at each {size_word(data)}, at the level "
        f"{data.significance:g}. These verdicts support the answer, which goes by {measure(analysis)} alone "
        "and allows for the whole study. They are about a typical run, so a mean can point the other way."
    )
    is_long = sum(len(results.instances) for results in analysis.sizes) > _MOST_OPEN_PROBLEMS
    order = analysis.by_priority
    overall = [tables.verdict_table(analysis, indicator) for indicator in order]
    problems = [problem_table(analysis, each, folded=is_long or each != order[0]) for each in order]
    rest = (
        tables.variation_table(analysis),
        tables.hypervolume_table(analysis),
        tables.points_per_order_table(analysis),
    )
    return Section(
        "Verdicts in detail",
        [f"{text} {level}"],
        [overall[0], problems[0], *overall[1:], *problems[1:], *rest],
    )


def _scale(data: ReportData) -> str:
    known = max(data.scales.values(), key=lambda scale: bool(scale.front), default=KnownScale())
    fronts = "its given reference front" if known.front else "the reference set"
    scale = f"scaled to [0, 1] over {'the given bounds' if known.bounds else fronts}"
    reference = "the given front" if known.front else "the non-dominated union of all final fronts"
    if known.unscaled:
        scale = "left in its own units"
    text = f"On each instance, each objective is {scale}. The reference set is {reference}."
    if others := [name for (_, name), each in data.scales.items() if known.front and not each.front]:
        text += (
            f" No front is known for {listed(others)}, where the runs themselves set the scale and that set."
        )
    return text


def _budgets(analysis: Analysis, pictures: list[Picture]) -> Section:
    paragraphs = [
        "Each run kept its result at checkpoints, which are scored as the final results are. "
        "The checkpoints are support. Each is tested on its own, so among many, some leads are chance."
    ]
    if HYPERVOLUME in analysis.indicators:
        paragraphs[0] += (
            " An early front can lie beyond the scale, where it has little or no hypervolume. Epsilon shows "
            "better how far apart such fronts are."
        )
    sizes = [results.size for results in analysis.sizes]
    paragraphs.append(" ".join(tuning_tables.budget_sentences(analysis.data, sizes)))
    untimed = {
        solver: None
        for results in analysis.sizes
        for solver in results.overall.matched
        if len(results.overall.fractions(solver)) <= 1
    }
    if untimed:
        paragraphs.append(f"Without checkpoints, and so left out of the tests by budget: {listed(untimed)}.")
    return Section("Budget", paragraphs, [*pictures, tables.budget_table(analysis)])


def _size(analysis: Analysis, results: SizeResults, pictures: list[Picture]) -> Section:
    paragraphs = []
    if budget := analysis.data.budgets.get(results.size):
        paragraphs.append(f"The budget of a run is {describe_budget(budget)}.")
    if comparison := results.overall.compare(analysis.primary):
        paragraphs.append(f"Test: {comparison.test}. {coverage(results.overall, analysis.data)}")
    items = [
        tables.pair_table(analysis, results),
        tables.similar_table(analysis, results),
        tables.instance_table(analysis, results),
    ]
    if len(results.instances) > 1:
        items.append(tables.instance_pair_table(analysis, results))
    return Section(size_name(results.size, analysis.data), [" ".join(paragraphs)], [*items, *pictures])


def _tuning(analysis: Analysis, pictures: list[Picture]) -> Section:
    data = analysis.data
    items: list[Table | Picture] = [
        *tuning_tables.configuration_tables(data),
        tuning_tables.gain_table(data),
        *pictures,
        tuning_tables.importance_table(data),
    ]
    note = f"A score is minus {data.objectives[0]}, so that lower is better." if sign_of(data) < 0 else ""
    return Section("Tuning", [note], items, tuning_tables.tuning_warnings(data))
