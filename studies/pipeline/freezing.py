"""Keeping a folder's `configs.json` up to date, without ever undoing what its user wrote there."""

from collections.abc import Iterable, Sequence

from studies.definition.solvers import Solver, about_solver
from studies.model.configs import Config, freeze
from studies.model.documents import WRITTEN_CONFIGS, tuning_document
from studies.model.errors import InputError
from studies.model.fingerprints import fingerprint
from studies.model.notices import notify
from studies.model.out import CONFIGS_FILE
from studies.model.runs import TUNE, solver_at
from studies.pipeline.session import Session
from studies.storage.configs import read_configs, write_configs
from studies.storage.tunings import tuned_config


def check_room(session: Session) -> None:
    """Before tuning, make sure that each result will have its place in the file."""
    tuned = {solver.label for solver in session.study.solvers if solver.is_tuned}
    for config in _users_entries(session):
        to_be_tuned = config.solver in tuned and config.size in session.splits
        if to_be_tuned and session.store.get(tuning_document(config.solver, config.size)) is None:
            raise InputError(
                f"{session.folder / CONFIGS_FILE} has an entry for {solver_at(config.solver, config.size)} "
                "that was not tuned here. Use it with paretune compare, or remove it to tune."
            )


def freeze_all(session: Session) -> list[Config]:
    """Add the finished tunings, and what others borrow from them, to the file. Returns all its entries."""
    existing = _entries(session)
    configs = {(config.solver, config.size): config for config in existing}
    users = {(config.solver, config.size) for config in _users_entries(session)}
    ours = []
    for solver in (solver for solver in session.study.solvers if solver.is_frozen):
        for size in session.splits:
            tuned = tuned_config(
                session.store, (solver.donor or solver).label, size, session.study.tune.repeats
            )
            assert tuned is not None
            if (solver.label, size) in users:
                notify(f"Keeping your entry for {solver_at(solver.label, size)} in {CONFIGS_FILE}.")
            else:
                ours.append(borrowed(solver, tuned) if solver.donor else tuned)
                configs[solver.label, size] = ours[-1]
    if list(configs.values()) != existing or not (session.folder / CONFIGS_FILE).exists():
        _write(session, configs.values(), ours)
    return list(configs.values())


def keep_copy(session: Session, configs: Sequence[Config]) -> None:
    """Copy configurations from elsewhere into a folder that has none of its own."""
    if _entries(session) == list(configs):
        return
    if _users_entries(session) or any(stage == TUNE for stage, _, _ in session.store.groups()):
        notify(f"{session.folder / CONFIGS_FILE} is left as it is, and is not used for this comparison.")
    else:
        _write(session, configs, configs)


def borrowed(solver: Solver, donors: Config) -> Config:
    """The configuration that `solver` makes of its donor's."""
    provenance = {key: value for key, value in donors.provenance.items() if key != "code"}
    provenance |= {"algorithm": solver.settings.name, "config_from": donors.solver}
    with about_solver(solver.label):
        return freeze(solver.label, donors.size, solver.borrow(donors.parameters), solver.space, **provenance)


def _entries(session: Session) -> list[Config]:
    path = session.folder / CONFIGS_FILE
    return read_configs(path) if path.exists() else []


def _users_entries(session: Session) -> list[Config]:
    """The entries that are not as we wrote them."""
    written = set(session.store.get(WRITTEN_CONFIGS) or ())
    return [config for config in _entries(session) if fingerprint(config.to_json()) not in written]


def _write(session: Session, configs: Iterable[Config], ours: Iterable[Config]) -> None:
    written = {
        *(session.store.get(WRITTEN_CONFIGS) or ()),
        *(fingerprint(config.to_json()) for config in ours),
    }
    session.store.put({WRITTEN_CONFIGS: sorted(written)})
    write_configs(session.folder / CONFIGS_FILE, configs)
