"""Settings that stored runs depend on, and that therefore may no longer change."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from studies.configs import fingerprint
from studies.errors import InputError
from studies.storage.store import RunStore

DOCUMENT = "settings"
LONGEST_SHOWN = 60
KINDS = {"study": "the runs of a study file", "irace": "the runs of an irace scenario"}


class Pin(NamedTuple):
    """A setting and its JSON value. Only runs of `phase` and `label` depend on it, if those are given."""

    setting: str
    value: Any
    phase: str | None = None
    label: str | None = None

    @property
    def key(self) -> str:
        """Its name in the store."""
        return f"{self.phase or 'all'}: {self.setting}"


def check_settings(store: RunStore, pins: Sequence[Pin], folder: Path) -> bool:
    """Refuse a setting that differs from what successful runs were made with. Returns whether any changed."""
    stored, groups = store.get(DOCUMENT, {}), store.groups()
    changed = [pin for pin in pins if fingerprint(stored.get(pin.key, pin.value)) != fingerprint(pin.value)]
    for pin in changed:
        if any(pin.phase in (None, phase) and pin.label in (None, label) for phase, label, _ in groups):
            raise InputError(_refusal(pin, stored[pin.key], folder))
    return bool(changed)


def pin_settings(store: RunStore, pins: Sequence[Pin], folder: Path) -> bool:
    """As `check_settings`, and record the settings."""
    changed = check_settings(store, pins, folder)
    store.put({DOCUMENT: store.get(DOCUMENT, {}) | {pin.key: pin.value for pin in pins}})
    return changed


def _refusal(pin: Pin, before: Any, folder: Path) -> str:
    if pin.setting == "kind":
        return f"{folder} holds a different study: {KINDS.get(before, before)}. Use another folder."
    old, new = ("not set" if value in (None, {}, []) else json.dumps(value) for value in (before, pin.value))
    change = f"was {old} and is now {new}" if max(len(old), len(new)) <= LONGEST_SHOWN else "has changed"
    relabel = ", give the changed solver a new label" if pin.label else ""
    return (
        f"{folder} holds a different study: {pin.setting} {change}, which would invalidate its runs. "
        f"Change it back{relabel}, or use another folder."
    )
