"""One command's hold on a study: its folder, its instances and its workers."""

import secrets
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from solvers.space import ParameterError, Value
from studies.definition.solvers import Solver
from studies.definition.study import Study
from studies.model.documents import SEED
from studies.model.errors import InputError
from studies.model.fingerprints import SEED_LIMIT
from studies.model.fronts import CHECKPOINTS
from studies.model.grouping import group_by
from studies.model.notices import notify
from studies.model.out import CONFIGS_FILE
from studies.model.protocols import Member, Split
from studies.model.runs import COMPARE, TUNE, RunKey, RunRequest, Size
from studies.model.scales import KnownScale
from studies.pipeline.compatibility import admit
from studies.running.runner import Runner
from studies.running.workers import Workers
from studies.storage.folder import write_folder
from studies.storage.front_files.references import OptionNames, References
from studies.storage.store import RunStore
from tuner.sampling.by_name import check_sampler


@dataclass(frozen=True)
class Session:
    """An open study, and the `stages` that this command is to work on."""

    study: Study
    stages: Collection[str]
    folder: Path
    store: RunStore
    splits: dict[Size, Split]
    runner: Runner

    def request(
        self, key: RunKey, solver: Solver, member: Member, parameters: dict[str, Value], seed: int
    ) -> RunRequest:
        """The run that `key` stands for. Hardware makes a difference only to runs with a time budget."""
        comparing, budget = key.phase == COMPARE, self.study.budget(key.size)
        return RunRequest(
            key,
            solver.target,
            member.instance,
            parameters,
            seed,
            budget,
            maximise=self.study.maximise[: getattr(member.instance, "objectives", None)],
            checkpoints=CHECKPOINTS if comparing else (),
            segments=comparing and self.study.compare.segments,
            block=None if budget and budget.evaluations else (key.size, key.instance, seed),
        )


@contextmanager
def open_session(study: Study, folder: Path, stages: Collection[str], workers: Workers) -> Iterator[Session]:
    """Check all input before the folder is so much as created, then lock it."""
    splits = study.problem.split({})
    if TUNE in stages and any(solver.is_tuned for solver in study.solvers):
        _check_tuning(study, splits)
    if COMPARE in stages and not folder.exists():  # or else other instances may have the role of tests
        known_scales(study, splits)
    with write_folder(folder, expected=() if TUNE in stages else (CONFIGS_FILE,)) as store:
        drawn = study.seed is None
        if drawn:
            kept = store.get(SEED)
            study = replace(study, seed=secrets.randbelow(SEED_LIMIT) if kept is None else kept)
        splits = admit(study, stages, store, folder)
        if drawn:
            notify(f"{study.source} sets no seed, so it is {study.seed}.")
        targets = [solver.target for solver in study.solvers if solver.is_tuned or COMPARE in stages]
        with closing(Runner(store, workers, targets)) as runner:
            yield Session(study, stages, folder, store, splits, runner)


def known_scales(study: Study, splits: dict[Size, Split]) -> dict[tuple[Size, str], KnownScale]:
    """What the study's `[reference]` says of each test instance, over what the instance knows itself."""
    given = study.reference
    fronts = study.folder / Path(given.fronts).expanduser() if given.fronts else None
    names = OptionNames(*(f"{study.source}: reference.{key}" for key in OptionNames._fields))
    tested = [(size, member.name) for size, split in splits.items() for member in split.test]
    references = References(fronts, given.bounds, given.point, given.unscaled, names)
    known, scales = study.own_scales(), {}
    for count, places in group_by(tested, lambda place: known.get(place, KnownScale()).objectives).items():
        for place, scale in references.scales(
            places, study.objectives[:count], study.maximise[:count]
        ).items():
            own = known.get(place, KnownScale())
            if own.front and not scale.front:
                scale = replace(
                    scale, front=own.front, verbatim=True, unscaled=scale.unscaled or not scale.bounds
                )
            scales[place] = replace(scale, objectives=count)
    return known | scales


def _check_tuning(study: Study, splits: dict[Size, Split]) -> None:
    if not all(split.train for split in splits.values()):
        raise InputError(f"{study.source}: instances.train: tuning needs at least 1 instance per size")
    try:
        check_sampler(study.tune.sampler)
    except ParameterError as error:
        raise InputError(f"{study.source}: tune.sampler: {error}") from None
