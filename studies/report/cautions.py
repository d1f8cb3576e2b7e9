"""What a reader must know before trusting the verdicts: failed runs, mixed hardware, a busy machine."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from indicators import RobustReference
from indicators.power import ENOUGH_TUNINGS
from studies.analysis.doubts import is_equivalent_for_lack_of_volume, mostly_draws
from studies.analysis.records import ReportData, RunRecord
from studies.analysis.sizes import SizeResults
from studies.analysis.verdicts import Analysis
from studies.model.grouping import group_by
from studies.model.indicators import EPSILON
from studies.report.wording import counted, listed, size_name

_LEAST_CPU_SHARE = 0.75
_START_UP_SECONDS = 0.05
_STARVED_SHARE = 0.1
_MOST_NAMED = 5


def cautions(analysis: Analysis) -> list[str]:
    """The caller's flags, and those that the runs themselves give cause for."""
    records = [run.record for run in analysis.runs if not run.failed]
    gaps = [sentence for results in analysis.sizes for sentence in _gaps(results, analysis.data)]
    return [
        *gaps,
        *analysis.data.flags,
        *dict.fromkeys(f"The solver {record.solver} {record.notice}" for record in records if record.notice),
        *_scales(analysis),
        *_outlying(analysis),
        *_lopsided_scales(analysis),
        *_doubtful_standings(analysis),
        *_mixed_hardware(records, analysis.data),
        *_starved(records),
    ]


def _gaps(results: SizeResults, data: ReportData) -> Iterator[str]:
    contest = results.overall
    facts = []
    failed = [run for run in contest.runs if run.failed]
    for is_void, consequence in (
        (False, "failed; a failed run ranks last"),
        (True, "met a fault of the machine"),
    ):
        if failures := Counter(run.record.solver for run in failed if run.is_void == is_void):
            tally = listed(f"{counted(count, 'run')} of {solver}" for solver, count in failures.items())
            facts.append(f"{tally} {consequence}.")
    if contest.left_out:
        facts.append(f"Too few runs to take part in the tests: {listed(contest.left_out)}.")
    if contest.dropped and len(contest.left_out) < len(data.solvers):
        units = counted(contest.dropped + len(contest.units), "block" if data.paired else "instance")
        facts.append(
            f"Some solver has no result in {contest.dropped} of {units}. The means and ranks leave those "
            "out, and each pair is tested on all that both have."
        )
        tested = {instance for instance, _ in contest.units}
        lacking = [name for name in results.instances if name not in tested]
        for is_lost, names in group_by(
            lacking, lambda name: len(results.instances[name].matched) < 2
        ).items():
            rest = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
            extent = "Not covered at all" if is_lost else "Covered only for some pairs"
            facts.append(f"{extent}: {listed([*names[:_MOST_NAMED], *rest])}.")
    if contest.repeated and (repeats := max(filter(None, contest.tunings.values()))) < ENOUGH_TUNINGS:
        facts.append(
            f"With only {repeats} tunings, a solver's spread is poorly known: few differences will show, and "
            f"the level holds only roughly. Set repeats = {ENOUGH_TUNINGS} under [tune]."
        )
    if facts:
        yield f"{size_name(results.size, data)}: {' '.join(facts)}"


def _scales(analysis: Analysis) -> Iterator[str]:
    """Signs that a known reference front or point does not fit the runs."""
    scales = analysis.data.scales
    runs = [run for run in analysis.runs if scales and run.reference]
    if beyond := sum(run.hypervolume == 0 for run in runs):
        yield (
            f"{beyond} of {counted(len(runs), 'run')} lie wholly beyond the reference point. They have no "
            "hypervolume, so that indicator cannot tell them apart. Let IGD+ decide (indicator igd_plus), or "
            "give a reference point further out."
        )
    if any(run.reference and run.hypervolume and run.reference.is_blurred for run in runs):
        yield "The reference point is so far out that rounding hides differences in hypervolume."
    fronts = {place: scale.front for place, scale in scales.items() if scale.front}
    ahead = [run for run in runs if run.value(EPSILON) < 0]
    if fronts and ahead:
        yield (
            f"{counted(len(ahead), 'run')}, first on {ahead[0].record.instance}, beat every point of the "
            "reference front. Check that it is that instance's, in the same units and signs."
        )
    if len(fronts) > 1 and all(front == next(iter(fronts.values())) for front in fronts.values()):
        yield f"All {len(fronts)} instances are scored against one and the same reference front."


def _outlying(analysis: Analysis) -> Iterator[str]:
    fronts = ((run, np.asarray(run.record.points)) for run in analysis.runs if run.reference)
    if found := [run for run, front in fronts if len(run.usual(front)) < len(front)]:
        first = found[0].record
        pooled = " They flatten the indicators in results.csv, except in its judged_ columns."
        yield (
            f"{counted(len(found), 'run')} gave points far beyond all others, such as a penalty: first run "
            f"{first.run} of {first.solver} on {first.instance}. Such points do not stretch the scale of the "
            "verdicts, and the plots leave them out." + pooled * (found[0].reference is not found[0].pooled)
        )


def _lopsided_scales(analysis: Analysis) -> Iterator[str]:
    """A far point that is not large enough to be taken for a penalty."""
    references = {run.reference: run.record.instance for run in analysis.runs}
    found = [
        (instance, analysis.data.objectives[objective])
        for reference, instance in references.items()
        if isinstance(reference, RobustReference)
        for objective in reference.stretched
    ]
    if found:
        yield (
            f"On {found[0][0]}, one gap in the reference set takes up almost the whole range of "
            f"{found[0][1]}, so differences in that objective count for little. If the far points are "
            "penalties, give bounds for the objectives."
        )


def _doubtful_standings(analysis: Analysis) -> Iterator[str]:
    for answer in analysis.answer:
        name, leader = size_name(answer.size, analysis.data), answer.leader
        if is_equivalent_for_lack_of_volume(answer, analysis):
            yield (
                f"{name}: most runs of {leader} lie wholly beyond the scale and have next to no hypervolume, "
                "so being within the margin says little. Let IGD+ decide (indicator igd_plus)."
            )
        if level := [f"{solver} in {share:.0%}" for solver, share in mostly_draws(answer, analysis).items()]:
            yield (
                f"{name}: most runs end level with those of {leader}: {listed(level)} of the comparisons. "
                "The gap is that in the runs that differ."
            )


def _mixed_hardware(records: list[RunRecord], data: ReportData) -> Iterator[str]:
    known = [record for record in records if record.processor]
    processors = Counter(record.processor for record in known)
    if len(processors) < 2:
        return
    tally = listed(f"{processor} ({counted(count, 'run')})" for processor, count in processors.most_common())
    blocks = group_by(known, lambda record: (record.size, record.instance, record.run if data.paired else 0))
    mixed = sum(len({record.processor for record in block}) > 1 for block in blocks.values())
    if mixed:
        effect = (
            f"In {mixed} of {counted(len(blocks), 'block')} the solvers ran on different processors, "
            "which is unfair under a time budget."
        )
    else:
        effect = (
            "Each block ran on one kind of processor, so the tests are fair, but times are not comparable."
        )
    yield f"Mixed hardware: the runs were made on {tally}. {effect}"


def _starved(records: list[RunRecord]) -> Iterator[str]:
    for host, own in group_by(records, lambda record: record.host).items():
        times = [(r.cpu_seconds, r.wall_seconds) for r in own if r.cpu_seconds is not None and r.wall_seconds]
        starved = sum(cpu < _LEAST_CPU_SHARE * (wall - _START_UP_SECONDS) for cpu, wall in times)
        if starved > _STARVED_SHARE * len(times):
            yield (
                f"Starved machine{f' {host}' if host else ''}: {starved} of {counted(len(times), 'run')} "
                f"had a processor for under {_LEAST_CPU_SHARE:.0%} of their time. Budgets count CPU time "
                "only, but other work on a machine still slows a run through shared caches and cores."
            )
