"""Keeping a folder's `configs.json` up to date, without ever undoing what its user wrote there."""

from collections.abc import Iterable, Sequence

from studies.configs import CONFIGS_FILE, Config, fingerprint, freeze, read_configs, write_configs
from studies.definition.entrants import Entrant, about_solver
from studies.errors import InputError
from studies.pipeline.session import Session
from studies.report.data import Size
from studies.running.progress import notify
from studies.storage.records import TUNE
from studies.storage.store import document_name

WRITTEN = "written configs"


def check_room(session: Session) -> None:
    """Before tuning, make sure that each result will have its place in the file."""
    tuned = {entrant.label for entrant in session.study.entrants if entrant.is_tuned}
    for config in _users_entries(session):
        to_be_tuned = config.solver in tuned and config.size in session.splits
        if to_be_tuned and _tuned_config(session, config.solver, config.size) is None:
            raise InputError(
                f"{session.folder / CONFIGS_FILE} has an entry for {config.solver} at size {config.size} "
                "that was not tuned here. Use it with paretune compare, or remove it to tune."
            )


def freeze_all(session: Session) -> list[Config]:
    """Add the finished tunings, and what others borrow from them, to the file. Returns all its entries."""
    existing = _entries(session)
    configs = {(config.solver, config.size): config for config in existing}
    users = {(config.solver, config.size) for config in _users_entries(session)}
    ours = []
    for entrant in (entrant for entrant in session.study.entrants if entrant.is_frozen):
        for size in session.splits:
            tuned = _tuned_config(session, (entrant.donor or entrant).label, size)
            assert tuned is not None
            if (entrant.label, size) in users:
                notify(f"Keeping your entry for {entrant.label} at size {size} in {CONFIGS_FILE}.")
            else:
                ours.append(borrowed(entrant, tuned) if entrant.donor else tuned)
                configs[entrant.label, size] = ours[-1]
    if list(configs.values()) != existing or not (session.folder / CONFIGS_FILE).exists():
        _write(session, configs.values(), ours)
    return list(configs.values())


def keep_copy(session: Session, configs: Sequence[Config]) -> None:
    """Copy configurations from elsewhere into a folder that has none of its own."""
    if _entries(session) == list(configs):
        return
    if _users_entries(session) or any(phase == TUNE for phase, _, _ in session.store.groups()):
        notify(f"{session.folder / CONFIGS_FILE} is left as it is, and is not used for this comparison.")
    else:
        _write(session, configs, configs)


def borrowed(entrant: Entrant, donors: Config) -> Config:
    """The configuration that `entrant` makes of its donor's."""
    provenance = {key: value for key, value in donors.provenance.items() if key not in ("checksum", "code")}
    provenance |= {"algorithm": entrant.settings.name, "config_from": donors.solver}
    with about_solver(entrant.label):
        return freeze(
            entrant.label, donors.size, entrant.borrow(donors.parameters), entrant.space, **provenance
        )


def _tuned_config(session: Session, label: str, size: Size) -> Config | None:
    document = session.store.get(document_name("tuning", label, size))
    return None if document is None else Config.from_json(document["config"])


def _entries(session: Session) -> list[Config]:
    path = session.folder / CONFIGS_FILE
    return read_configs(path) if path.exists() else []


def _users_entries(session: Session) -> list[Config]:
    """The entries that are not as we wrote them."""
    written = set(session.store.get(WRITTEN, []))
    return [config for config in _entries(session) if fingerprint(config.to_json()) not in written]


def _write(session: Session, configs: Iterable[Config], ours: Iterable[Config]) -> None:
    written = {*session.store.get(WRITTEN, []), *(fingerprint(config.to_json()) for config in ours)}
    session.store.put({WRITTEN: sorted(written)})
    write_configs(session.folder / CONFIGS_FILE, configs)
