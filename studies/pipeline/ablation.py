"""`ablate` as a function: from the default to the tuned configuration, one change at a time.

The method is Fawcett and Hoos's. At each step, the change that does best on training instances is made.
The whole path then runs on the test instances, which had no say in its order.
"""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from solvers.space import ParameterError, Space, Value
from studies.definition.irace.flags import parse_flags
from studies.definition.irace.scenario import read_scenario
from studies.definition.solvers import Solver
from studies.definition.study import Study
from studies.definition.study_file import StudySource, load_study, parse_study
from studies.model.documents import (
    MANIFEST,
    PLAN,
    SEED,
    Ablation,
    Manifest,
    PlanStep,
    ablation_document,
)
from studies.model.errors import InputError
from studies.model.fingerprints import variant
from studies.model.notices import notify
from studies.model.out import CONFIGS_FILE
from studies.model.runs import ABLATE, COMPARE, RunKey, RunRequest, Size, effort, solver_at
from studies.pipeline.evaluating import evaluated
from studies.pipeline.exporting import select_configs
from studies.pipeline.opening import meanings_in
from studies.pipeline.racing import Racing, race_all
from studies.pipeline.reporting import write_study_report
from studies.pipeline.session import Session, known_scales, open_session
from studies.pipeline.testing import cost_requests
from studies.pipeline.tuning import run_off_cases, start_run_off
from studies.report.data import Report
from studies.running.workers import Workers
from studies.storage.configs import read_configs
from studies.storage.folder import read_folder
from tuner.racing.run_off import RunOff

Configuration = dict[str, Value]


def ablate_study(
    folder: str | Path,
    *,
    solver: str | None = None,
    size: Size | None = None,
    study: StudySource | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Report:
    """Find which changes from the default made the tuned configurations in `folder` better.

    `solver` and `size` keep only the configurations with that label or size. `study` is needed if
    it was defined in Python, or if its file has moved. `workers`, `scheduler` and `retry_failed` are as in
    `run_study`. Returns the folder's report, whose `ablation` has the paths as text. Called again, it makes
    only the runs that the folder lacks.
    """
    folder = Path(folder)
    with read_folder(folder) as store:
        manifest, seed = store.get(MANIFEST), store.get(SEED)
    if manifest is None:
        raise InputError(f"{folder} has nothing to ablate yet: its tuning is unfinished")
    loaded = _study_of(manifest, folder, study, seed)
    count = loaded.workers if workers is None and scheduler is None else workers
    crew = Workers(count, scheduler, single_threaded=bool(loaded.objectives))
    with open_session(loaded, folder, (COMPARE,), crew) as session:
        walks = list(_walks(session, manifest, solver, size))
        if not walks:
            raise InputError(f"{folder} has no tuned configuration that differs from a default")
        for walk in walks if retry_failed else ():
            session.store.retry_failures(ABLATE, walk.solver.label, walk.size)
        scales = known_scales(loaded, session.splits)
        _record_plan(session, walks)
        work = sum(walk.choosing_runs * effort(loaded.budget(walk.size), walk.size) for walk in walks)
        racings = [racing for walk in walks for racing in walk.next_step()]
        race_all(session, "Choosing the path", racings, (sum(walk.choosing_runs for walk in walks), work))
        tests = [walk.tests() for walk in walks]
        blocks = [block for own in tests for block in zip(*own, strict=True)]
        session.runner.serve("Testing the path", (request for block in blocks for request in block))
        for block in blocks if loaded.evaluator else ():
            evaluated(session, block)
        session.runner.close()
        for walk, own in zip(walks, tests, strict=True):
            keys = [[request.key for request in requests] for requests in own]
            known = [(*place, scale) for place, scale in scales.items() if place[0] == walk.size]
            ablation = Ablation(walk.path, keys, loaded.compare.significance, known)
            session.store.put({ablation_document(walk.solver.label, walk.size): ablation})
        notify("Writing the report.")
        return write_study_report(session.store, folder)


class _Walk:
    """The path of one solver at one size, which grows as its run-offs end."""

    def __init__(self, session: Session, solver: Solver, size: Size, ends: list[Configuration]) -> None:
        self._session, self.solver, self.size = session, solver, size
        self.path, self._goal = ends[:1], ends[1]
        self.changes = sum(item not in ends[0].items() for item in self._goal.items())
        self.choosing_runs = run_off_cases(session) * sum(range(2, self.changes + 1))

    def next_step(self) -> list[Racing]:
        """A run-off between the changes that are left, or nothing once the path is whole."""
        if self.path[-1] == self._goal:
            return []
        candidates = list(_neighbours(self.solver.full_space, self.path[-1], self._goal)) or [self._goal]
        race = start_run_off(self._session, self.solver, candidates, self.size, ABLATE)
        then = partial(self._take, race, candidates)
        return [Racing(self._session, race, (ABLATE, self.solver, self.size), then)]

    def tests(self) -> list[list[RunRequest]]:
        """For each configuration of the path, its runs on the test instances, in the same order."""
        if not self._session.study.objectives:
            return [cost_requests(self._session, ABLATE, each, n) for n, each in enumerate(self.path, 1)]
        return [list(self._test_runs(parameters)) for parameters in self.path]

    def _take(self, race: RunOff, candidates: list[Configuration], _runs: int) -> list[Racing]:
        self.path.append(candidates[race.winner()])
        return self.next_step()

    def _test_runs(self, parameters: Configuration) -> Iterator[RunRequest]:
        session, label = self._session, self.solver.label
        for number, member in product(
            range(1, session.study.compare.runs + 1), session.splits[self.size].test
        ):
            digest = member.instance.digest
            key = RunKey(ABLATE, label, self.size, variant([parameters, digest]), member.name, number)
            seed = session.study.seed_for(COMPARE, digest, number)
            yield session.request(key, self.solver, member, parameters, seed)


def _neighbours(space: Space, current: Configuration, goal: Configuration) -> Iterator[Configuration]:
    """The legal configurations with one more tuned value. What that switches on starts at its default."""
    without_default = {name: value for name, value in goal.items() if not space[name].has_default}
    for name in (name for name in goal if name in current and current[name] != goal[name]):
        with suppress(ParameterError):
            yield space.complete(without_default | current | {name: goal[name]})


def _walks(session: Session, manifest: Manifest, label: str | None, size: Size | None) -> Iterator[_Walk]:
    solvers = {solver.label: solver for solver in session.study.solvers if solver.is_frozen}
    configs = [each for each in manifest.configs if each.solver in solvers and each.size in session.splits]
    configs = select_configs(configs, label, size, f"{session.folder} has no tuned")
    on_file = read_configs(session.folder) if (session.folder / CONFIGS_FILE).exists() else []
    frozen = {(config.solver, config.size): config.parameters for config in on_file}
    for config in configs:
        if frozen.get((config.solver, config.size), config.parameters) != config.parameters:
            notify(
                f"Warning: {solver_at(config.solver, config.size)} is ablated as the report has it, not "
                f"as in {CONFIGS_FILE}. To ablate that entry, run paretune compare first."
            )
        solver, split = solvers[config.solver], session.splits[config.size]
        if not (split.train and split.test):
            raise InputError(f"{session.study.source}: ablation needs both training and test instances")
        default, goal = solver.default(), solver.whole(config.parameters)
        if other := solver.other_search(goal):
            notify(f"Leaving out {config.solver} at size {config.size}: it is for {other}.")
        elif default is None or default == goal:
            cause = (
                "it has no default, and no starting configuration" if default is None else "it is the default"
            )
            notify(f"Leaving out {config.solver} at size {config.size}: {cause}.")
        else:
            yield _Walk(session, solver, config.size, [default, goal])


def _record_plan(session: Session, walks: list[_Walk]) -> None:
    study, steps = session.study, {(s.phase, s.label, s.size): s for s in session.store.get(PLAN) or ()}
    for walk in walks:
        budget, label = study.budget(walk.size), walk.solver.label
        blocks = len(session.splits[walk.size].test) * (study.compare.runs if study.objectives else 1)
        runs = walk.choosing_runs + blocks * (walk.changes + 1)
        steps[ABLATE, label, walk.size] = PlanStep(
            ABLATE, label, walk.size, runs, budget.seconds if budget else None
        )
    session.store.put({PLAN: list(steps.values())})


def _as_typed(command: str) -> tuple[str, list[str]]:
    """The file that a stored command names, and those of its flags that set a scenario's options."""
    source, flags, words = "", [], iter(shlex.split(command)[2:])
    for word in words:
        if word.startswith("--") and "=" in word:
            flags.append(word)
        elif word.startswith("--"):
            value = next(words, "")
            source = value if word == "--scenario" else source
        else:
            source = source or word
    return source, flags


def _study_of(manifest: Manifest, folder: Path, given: StudySource | None, seed: int | None) -> Study:
    """The study as the folder remembers it. Format 1 has its place only in the command that was typed."""
    meanings = meanings_in(folder)
    if given is not None and not isinstance(given, str | Path):
        return load_study(given, meanings)
    if manifest.in_python and given is None:
        raise InputError(
            f"the study in {folder} was defined in Python. Call ablate_study(folder, study=study)"
        )
    typed, flags = ("", []) if manifest.in_python else _as_typed(manifest.command)
    path = Path(given or (folder.resolve() / manifest.study_path if manifest.study_path else typed))
    try:
        if not manifest.objectives:
            return replace(read_scenario(path, lambda _: None, given=parse_flags(flags)), seed=seed)
        study = (
            load_study(given, meanings) if given else parse_study(manifest.study_file, str(path), meanings)
        )
        study.problem.split({})
        return study
    except ValueError as error:
        hint = "" if given else "\nIf the study has moved, name its file with --study."
        raise InputError(f"{error}{hint}") from None
