"""What the store is told about a study, so that `status` and `report` need nothing but the folder."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from studies.definition.study import IN_PYTHON
from studies.model.configs import Config, budget_json
from studies.model.documents import MANIFEST, PLAN, Comparison, Manifest, PlanStep
from studies.model.runs import ABLATE, COMPARE, RUN_OFF, TEST, TRANSFER, TUNE, RunKey, Size, stage_of
from studies.model.versions import software_versions
from studies.pipeline.compared_configs import ComparedConfig
from studies.pipeline.session import Session, known_scales
from studies.pipeline.tuning import run_off_cases


def record_plan(session: Session) -> None:
    """List the runs that the command is to make. The plan of a stage that it skips stays as it was."""
    earlier = session.store.get(PLAN) or []
    kept = [step for step in earlier if stage_of(step.phase) not in session.stages or step.phase == ABLATE]
    steps = [step for size in session.splits for step in _steps(session, size)]
    plan = kept + [step for step in steps if stage_of(step.phase) in session.stages]
    order = (TUNE, RUN_OFF, COMPARE, TEST, TRANSFER, ABLATE)
    session.store.put({PLAN: sorted(plan, key=lambda step: order.index(step.phase))})


def record_tuning(
    session: Session,
    configs: Sequence[Config],
    command: str,
    tests: Iterable[RunKey] = (),
    note: str | None = None,
) -> None:
    """Describe a study that is only tuned, unless the folder has a comparison to report on."""
    earlier = session.store.get(MANIFEST)
    if not (earlier and earlier.comparison):
        manifest = _manifest(session, configs, command)
        session.store.put({MANIFEST: replace(manifest, tests=list(tests), flags=[note] if note else [])})


def record_comparison(session: Session, compared: Sequence[ComparedConfig], command: str) -> None:
    """Describe the comparison that is about to be made."""
    study = session.study
    comparison = Comparison(
        study.compare.runs,
        study.compare.significance,
        study.compare.segments,
        entries=[one.entry(session.splits[one.config.size]) for one in compared],
        repeats=study.tune.repeats,
        control=study.compare.control,
        indicator=study.compare.indicator,
        margin=study.compare.margin,
        defaults={solver.default_of: solver.label for solver in study.solvers if solver.default_of},
        scales=[(*place, scale) for place, scale in known_scales(study, session.splits).items()],
    )
    own = [one for one in compared if one.tuned_at is None]
    manifest = _manifest(session, [one.config for one in own], command)
    flags = [flag for one in own for flag in one.flags]
    session.store.put({MANIFEST: replace(manifest, flags=flags, comparison=comparison)})


def _steps(session: Session, size: Size) -> Iterator[PlanStep]:
    study, budget = session.study, session.study.budget(size)
    names, repeats = [member.name for member in session.splits[size].test], study.tune.repeats
    for solver in study.solvers:
        step = PlanStep(TUNE, solver.label, size, study.tune.runs, budget.seconds if budget else None)
        if solver.is_tuned:
            yield replace(step, repeats=repeats, max_time=study.max_time)
        if solver.is_tuned and repeats > 1:
            yield replace(step, phase=RUN_OFF, runs=run_off_cases(session), repeats=repeats)
        if not study.objectives:
            yield from [replace(step, phase=TEST, runs=len(names))] if names else []
            continue
        step, runs = replace(step, repeats=repeats), study.compare.runs * len(names)
        yield replace(step, phase=COMPARE, runs=runs, instances=names)
        if study.compare.across_sizes and solver.is_frozen and len(session.splits) > 1:
            yield replace(step, phase=TRANSFER, runs=runs * (len(session.splits) - 1), instances=names)


def _manifest(session: Session, configs: Sequence[Config], command: str) -> Manifest:
    study, in_python = session.study, session.study.source == IN_PYTHON
    return Manifest(
        title=study.title,
        solvers=[solver.label for solver in study.solvers],
        objectives=list(study.objectives),
        maximise=list(study.maximise),
        budgets=[(size, budget_json(budget)) for size in session.splits if (budget := study.budget(size))],
        configs=list(configs),
        study_file=study.text,
        study_path=None
        if in_python
        else os.path.relpath(os.path.abspath(study.source), session.folder.resolve()),
        in_python=in_python,
        command=command,
        versions=software_versions(),
    )
