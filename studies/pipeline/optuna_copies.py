"""Where a study's trials go for Optuna's tools: the folder's own file, and the storage that it may name.

Both are only copies. What either lacks of a finished tuning is made again from the stored runs.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from studies.definition.solvers import Solver
from studies.definition.study import Study
from studies.model.documents import TuningRecord, tuning_document, values_document
from studies.model.fingerprints import fingerprint, variant
from studies.model.notices import notify
from studies.model.out import JOURNAL_FILE, OPTUNA_FILE
from studies.model.runs import COMPARE, RunKey, Size
from studies.pipeline.scoring import CostScoring, FrontScoring
from studies.pipeline.session import Session
from tuner import Experiment, Outcome, TuningError
from tuner.storage.address import sqlite_file
from tuner.storage.inspection import trial_counts

if TYPE_CHECKING:
    from tuner.storage.database import Database
    from tuner.storage.stored_study import StoredStudy


class Subject(NamedTuple):
    """One tuning of a study."""

    solver: Solver
    size: Size
    repeat: int

    def name(self, study: Study) -> str:
        """What the folder's file and messages call it."""
        name = study.tuning_name(self.solver.label, self.size)
        return f"{name}, tuning {self.repeat}" if self.repeat > 1 else name


def located(study: Study, place: Any) -> Any:
    """A storage that the `study` names. Like all its paths, that of a file starts from its folder."""
    file = sqlite_file(place) if isinstance(place, str) else None
    return place if file is None else study.folder / file.expanduser()


class OptunaCopies:
    """Opens the storages when they are first needed, since that loads Optuna. `stack` closes them.

    Attributes:
        is_under_way: Whether runs are being made. From then on, a storage that fails costs only a warning.
    """

    def __init__(self, session: Session, stack: ExitStack) -> None:
        self._session, self._study, self._stack = session, session.study, stack
        self._path = session.folder / OPTUNA_FILE
        self._databases: dict[str, Database] = {}
        self.is_under_way = False

    def restore(self, finished: Sequence[Subject]) -> None:
        """Make sure that the storages can be reached, and have the trials of the `finished` tunings."""
        if self._study.tune.storage is not None:
            self._given()
        counts = self._sound_file()
        if lost := [
            each
            for each in finished
            if counts.get(each.name(self._study), 0) < self._record(each).tuned.configurations
        ]:
            notify(f"Rebuilding {self._path} from the stored runs.")
        for subject in lost:
            for copy in self._in_folder(subject):
                copy.update(self._rebuilt(subject), last=True)
        for subject in finished if self._study.tune.storage is not None else ():
            from tuner.storage.reading import tuned_trials

            trials = tuned_trials(self._own(), subject.name(self._study))
            self._in_storage(subject).update(trials, last=True)

    def of(self, subject: Subject) -> "list[StoredStudy]":
        """The studies that a tuning is to write to."""
        if self._study.tune.storage is None:
            return self._in_folder(subject)
        try:
            return [*self._in_folder(subject), self._in_storage(subject)]
        except TuningError as error:
            if not self.is_under_way:
                raise
            _warn(f"{error} The tuning goes on without it, and no run is lost.")
            return self._in_folder(subject)

    def _sound_file(self) -> dict[str, int]:
        """The trials in each study of the folder's file. A damaged one is put aside, and never deleted."""
        path, journal = self._path, self._session.folder / JOURNAL_FILE
        counts = trial_counts(path) if path.exists() and path.stat().st_size else {}
        if counts is None:
            names = (path.with_name(f"{path.name}.damaged{number or ''}") for number in count())
            aside = path.rename(next(name for name in names if not name.exists()))
            Path(f"{path}-journal").unlink(missing_ok=True)
            notify(f"{path} is damaged, and has been moved to {aside.name}. No run is lost with it.")
        if journal.exists():
            from tuner.storage.journal import absorb

            absorb(journal, self._own(), _warn)
            counts = trial_counts(path)
        return counts or {}

    def _own(self) -> "Database":
        return self._opened("own", self._path)

    def _given(self) -> "Database":
        try:
            return self._opened("given", located(self._study, self._study.tune.storage))
        except TuningError as error:
            raise TuningError(
                f"{self._study.source}: tune.storage: {error} No run is lost. Mend that or leave the key "
                "out, and the same command goes on."
            ) from None

    def _opened(self, role: str, place: Any) -> "Database":
        from tuner.storage.database import Database

        if role not in self._databases:
            self._databases[role] = self._stack.enter_context(closing(Database(place)))
        return self._databases[role]

    def _in_folder(self, subject: Subject) -> "list[StoredStudy]":
        """None if that fails, as when the user has added trials. The study must still go on."""
        from tuner.storage.stored_study import StoredStudy

        try:
            return [StoredStudy(self._own(), subject.name(self._study), _warn)]
        except TuningError as error:
            _warn(f"{error} The study goes on without it.")
            return []

    def _in_storage(self, subject: Subject) -> "StoredStudy":
        """Folders may share a storage, so the name also stands for what the runs rest on."""
        from tuner.storage.stored_study import StoredStudy

        study, label, train = self._study, subject.solver.label, self._session.splits[subject.size].train
        pins = [p for p in study.pins if p.label in (None, label) and p.stage != COMPARE and not p.may_rise]
        identity = [
            study.seed,
            {pin.key: pin.value for pin in pins},
            [each.instance.digest for each in train],
        ]
        prefix = f"{self._session.folder.resolve().name}-{fingerprint(identity)[:6]}"
        return StoredStudy(self._given(), f"{prefix}: {subject.name(study)}", _warn)

    def _record(self, subject: Subject) -> TuningRecord:
        record = self._session.store.get(tuning_document(subject.solver.label, subject.size, subject.repeat))
        assert record is not None
        return record

    def _rebuilt(self, subject: Subject) -> list[Any]:
        from tuner.storage.rebuilding import rebuilt_trials

        values = (
            self._session.store.get(values_document(subject.solver.label, subject.size, subject.repeat)) or {}
        )
        runs, winner = self._scored_runs(subject), self._record(subject).tuned.parameters
        return rebuilt_trials(subject.solver.space, runs, lambda each: values.get(variant(each)), winner)

    def _scored_runs(self, subject: Subject) -> Iterator[tuple[Experiment, Outcome]]:
        store, experiments = self._session.store, dict[RunKey, Experiment]()
        ids, instances, cases = dict[str, int](), dict[str, int](), dict[tuple[str, int], int]()
        for key, parameters, seed in store.tuning_runs(subject.solver.label, subject.size, subject.repeat):
            number = ids.setdefault(variant(parameters), len(ids) + 1)
            instance = instances.setdefault(key.instance, len(instances))
            case = cases.setdefault((key.instance, seed), len(cases))
            experiments[key] = Experiment(len(experiments), number, parameters, instance, case, seed)
        scoring = FrontScoring(self._study.maximise) if self._study.objectives else CostScoring()
        scoring.expect(list(experiments.values()))
        for key, experiment in experiments.items():
            result = store.result(key)
            assert result is not None
            yield from scoring.outcomes(experiment, result)


def _warn(message: str) -> None:
    notify(f"Warning: {message}")
