"""The finished tunings of a solver at a size."""

from studies.model.configs import Config
from studies.model.documents import RunOffRecord, TuningRecord, run_off_document, tuning_document
from studies.model.runs import Size
from studies.storage.store import RunStore


def read_tunings(store: RunStore, label: str, size: Size, repeats: int) -> list[TuningRecord]:
    """Those of the first `repeats` tunings that have finished."""
    records = (store.get(tuning_document(label, size, repeat)) for repeat in range(1, repeats + 1))
    return [record for record in records if record]


def tuned_config(store: RunStore, label: str, size: Size, repeats: int) -> Config | None:
    """What `repeats` tunings came to: the winner of their run-off, or the result of the only one."""
    record: RunOffRecord | TuningRecord | None
    record = (
        store.get(tuning_document(label, size))
        if repeats == 1
        else store.get(run_off_document(label, size, repeats))
    )
    return record.config if record else None


def tunings_behind(store: RunStore, config: Config, label: str | None = None) -> list[TuningRecord]:
    """The tunings that `config` was chosen from; none if it was edited, tuned elsewhere, or outdated.

    A configuration that was borrowed is traced to the tunings of its donor, `label`.
    """
    label, repeats = label or config.solver, config.provenance.get("repeats", 1)
    ours = tuned_config(store, label, config.size, repeats)
    if ours is None or config.edited or not config.stems_from(ours):
        return []
    records = read_tunings(store, label, config.size, repeats)
    run_off = store.get(run_off_document(label, config.size, repeats))
    is_outdated = run_off and any(record.budget != run_off.budget for record in records)
    return [] if is_outdated else records
