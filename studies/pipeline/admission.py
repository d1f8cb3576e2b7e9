"""Matching a study with what its folder already holds: it may grow, but not invalidate a stored run."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from instances import Instance
from instances.instance import COLUMNS
from studies.definition.entrants import Entrant
from studies.definition.settings import READ_OPTIONS
from studies.definition.sources import Pools
from studies.definition.splits import Split, draw_split, roster
from studies.definition.study import Study
from studies.errors import InputError
from studies.report.data import Size
from studies.storage.pins import Pin, check_settings, pin_settings
from studies.storage.records import COMPARE, TUNE
from studies.storage.store import RELEASES, RunStore, document_name
from studies.versions import software_versions


def admit(
    study: Study, pools: Pools, phases: Collection[str], store: RunStore, folder: Path
) -> dict[Size, Split]:
    """Refuse a study that does not fit the store. Otherwise record its settings, and split its instances."""
    pins = [pin for pin in _pins(study) if pin.phase in (None, *phases)]
    changed = check_settings(store, pins, folder)
    groups = store.groups()
    _refuse_stranger(study, pools, groups, folder)
    splits = {size: _resume_split(study, size, pools, groups, store) for size in pools}

    # A solver that never once succeeded gets a fresh start: always in tuning, and else when it was changed.
    for phase in phases:
        for group in ((phase, entrant.label, size) for entrant in study.entrants for size in pools):
            if group not in groups and (changed or phase == TUNE):
                store.forget_failures(*group)
    pin_settings(store, pins, folder)
    releases = sorted({*store.get(RELEASES, []), software_versions()["paretune"]})
    store.put({RELEASES: releases, **dict(_instance_documents(splits))})
    wanted = study.settings.instances.test
    return {size: split._replace(test=split.test[:wanted]) for size, split in splits.items()}


def stored_instance(store: RunStore, size: Size, name: str) -> Instance:
    """The jobs that a stored run was made on."""
    rosters = store.get(document_name("split", size))
    digest = next(entry["digest"] for entry in rosters[TUNE] + rosters[COMPARE] if entry["name"] == name)
    return Instance(name, **store.get(document_name("instance", digest)))


def _pins(study: Study) -> Iterator[Pin]:
    settings = study.settings
    yield Pin("kind", "study")
    yield Pin("seed", settings.seed)
    instances = settings.instances.model_dump(mode="json")
    for key in ("generate", "train", "objectives", "maximise", *READ_OPTIONS):
        yield Pin(f"instances.{key}", instances.get(key))
    for phase in (TUNE, COMPARE):
        yield Pin("budget", settings.budget.model_dump(exclude_none=True), phase)
    yield Pin("tune.runs", settings.tune.runs, TUNE)
    yield Pin("compare.segments", settings.compare.segments, COMPARE)
    for entrant in study.entrants:
        for key, value in _solver_settings(entrant).items():
            yield Pin(f"{key} of solver {entrant.label!r}", value, label=entrant.label)


def _solver_settings(entrant: Entrant) -> dict[str, Any]:
    keys = ("name", "config_from", "fixed", "ranges", "starts", "space", "forbidden")
    given = entrant.settings.model_dump(mode="json", exclude_defaults=True)
    return {key: given.get(key) for key in keys} | {"tune": entrant.is_tuned, "the code": entrant.code}


def _refuse_stranger(study: Study, pools: Pools, groups: set[tuple[str, str, Size]], folder: Path) -> None:
    """A study that shares no comparison with the stored one would only overwrite its report."""
    compared = {(label, size) for phase, label, size in groups if phase == COMPARE}
    labels, sizes = {label for label, _ in compared}, {size for _, size in compared}
    for setting, stored, wanted in (
        ("solvers", labels, [entrant.label for entrant in study.entrants]),
        ("instances.sizes", sizes, list(pools)),
    ):
        if stored and stored.isdisjoint(wanted):
            raise InputError(
                f"{folder} holds a different study: its {setting} are {sorted(stored, key=str)}, and none "
                f"is among {wanted}. List them too, or use another folder."
            )


def _resume_split(
    study: Study, size: Size, pools: Pools, groups: set[tuple[str, str, Size]], store: RunStore
) -> Split:
    """Instances keep their role once the phase that uses them has a run at their size."""
    rosters = store.get(document_name("split", size), {})
    begun = {phase for phase, _, stored_size in groups if stored_size == size}
    train, test = (rosters[phase] if phase in begun else () for phase in (TUNE, COMPARE))
    return draw_split(study, size, pools[size], train, test)


def _instance_documents(splits: dict[Size, Split]) -> Iterator[tuple[str, Any]]:
    for size, split in splits.items():
        yield document_name("split", size), {TUNE: roster(split.train), COMPARE: roster(split.test)}
        for instance in (member.instance for member in split.train + split.test):
            if isinstance(instance, Instance):
                scales = {"time_scale": instance.time_scale, "weight_scale": instance.weight_scale}
                columns = {column: getattr(instance, column).tolist() for column in COLUMNS}
                yield document_name("instance", instance.digest), columns | scales
