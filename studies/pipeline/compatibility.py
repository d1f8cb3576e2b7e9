"""Matching a study with what its folder already holds: it may grow, but not invalidate a stored run."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from instances import Instance
from instances.instance import COLUMNS
from studies.definition.study import Study
from studies.model import documents
from studies.model.documents import PLAN, RELEASES, SEED, SETTINGS, Document, Listed, Pin, Rosters
from studies.model.errors import InputError
from studies.model.protocols import Member, Split
from studies.model.runs import COMPARE, TUNE, Size
from studies.model.versions import software_versions
from studies.storage.pins import check_settings
from studies.storage.store import RunStore

Groups = set[tuple[str, str, Size]]


def admit(study: Study, stages: Collection[str], store: RunStore, folder: Path) -> dict[Size, Split]:
    """Refuse a study that does not fit the store. Otherwise record its settings, and split its instances."""
    pins = [pin for pin in (*study.pins, Pin("seed", study.seed)) if pin.stage in (None, *stages)]
    changed = check_settings(store, pins, folder)
    groups, labels = store.groups(), [solver.label for solver in study.solvers]
    splits = study.problem.split({size: _roles(store, size, groups) for _, _, size in groups})
    _refuse_stranger(labels, list(splits), groups, folder)
    if study.tune.chain and TUNE in stages:
        _refuse_other_order(list(splits), store, groups, folder)

    # A solver that never once succeeded gets a fresh start: always in tuning, and else when it was changed.
    for stage, label, size in product(stages, labels, splits):
        if (stage, label, size) not in groups and (changed or stage == TUNE):
            store.forget_failures(stage, label, size)
    store.put(
        {
            SETTINGS: (store.get(SETTINGS) or {}) | {pin.key: pin.value for pin in pins},
            SEED: study.seed,
            RELEASES: sorted({*(store.get(RELEASES) or ()), software_versions()["paretune"]}),
            **dict(_instance_documents(splits)),
        }
    )
    return splits


def _refuse_stranger(labels: Sequence[str], sizes: Sequence[Size], groups: Groups, folder: Path) -> None:
    """A study that shares no comparison with the stored one would only overwrite its report."""
    compared = {(label, size) for stage, label, size in groups if stage == COMPARE}
    for setting, stored, wanted in (
        ("solvers", {label for label, _ in compared}, labels),
        ("instances.sizes", {size for _, size in compared}, sizes),
    ):
        if stored and stored.isdisjoint(wanted):
            raise InputError(
                f"{folder} holds a different study: its {setting} are {sorted(stored, key=str)}, and none "
                f"is among {wanted}. List them too, or use another folder."
            )


def _refuse_other_order(sizes: Sequence[Size], store: RunStore, groups: Groups, folder: Path) -> None:
    """With `tune.chain`, each group starts from the one before, so their order is part of the study."""
    planned = dict.fromkeys(step.size for step in store.get(PLAN) or () if step.phase == TUNE)
    before, now = [size for size in planned if size in sizes], [size for size in sizes if size in planned]
    if before != now and any(stage == TUNE for stage, _, _ in groups):
        raise InputError(
            f"{folder} holds a different study: with tune.chain, the groups were tuned in the order "
            f"{before}, and are now listed as {now}. Change that back, or use another folder."
        )


def _roles(store: RunStore, size: Size, groups: Groups) -> Rosters:
    """Instances keep their role once the stage that uses them has a run at their size."""
    rosters = store.get(documents.split_document(size)) or Rosters()
    begun = {stage for stage, _, stored_size in groups if stored_size == size}
    return Rosters(rosters.tune if TUNE in begun else [], rosters.compare if COMPARE in begun else [])


def _instance_documents(splits: dict[Size, Split]) -> Iterator[tuple[Document[Any], Any]]:
    for size, (train, test, retired) in splits.items():
        yield documents.split_document(size), Rosters(_listed(train), _listed([*test, *retired]))
        for instance in (member.instance for member in train + test):
            if isinstance(instance, Instance):
                scales = {"time_scale": instance.time_scale, "weight_scale": instance.weight_scale}
                columns = {column: getattr(instance, column).tolist() for column in COLUMNS}
                yield documents.jobs_document(instance.digest), columns | scales


def _listed(members: Sequence[Member]) -> list[Listed]:
    return [Listed(member.name, member.source, member.instance.digest) for member in members]
