"""Settings that stored runs depend on, and that therefore may no longer change."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from studies.model.documents import SETTINGS, Pin
from studies.model.errors import InputError
from studies.model.fingerprints import fingerprint
from studies.storage.store import RunStore

LONGEST_SHOWN = 60
KINDS = {"study": "the runs of a study file", "irace": "the runs of an irace scenario"}


def check_settings(store: RunStore, pins: Sequence[Pin], folder: Path) -> bool:
    """Refuse a setting that differs from what successful runs were made with. Returns whether any changed."""
    stored, groups = store.get(SETTINGS) or {}, store.groups()
    changed = [pin for pin in pins if fingerprint(stored.get(pin.key, pin.value)) != fingerprint(pin.value)]
    for pin in changed:
        if (
            pin.may_rise
            and pin.value
            and isinstance(before := stored[pin.key], int | float)
            and pin.value > before > 0
        ):
            continue
        if any(pin.stage in (None, stage) and pin.label in (None, label) for stage, label, _ in groups):
            raise InputError(_refusal(pin, stored[pin.key], folder))
    return bool(changed)


def _refusal(pin: Pin, before: Any, folder: Path) -> str:
    if pin.setting == "kind":
        return f"{folder} holds a different study: {KINDS.get(before, before)}. Use another folder."
    old, new = ("not set" if value in (None, {}, []) else json.dumps(value) for value in (before, pin.value))
    change = f"was {old} and is now {new}" if max(len(old), len(new)) <= LONGEST_SHOWN else "has changed"
    if pin.may_rise and pin.value and before:
        return (
            f"{folder} holds a different study: {pin.setting} {change}. A budget can be raised, but not "
            "lowered. Change it back, or use another folder."
        )
    relabel = ", give the changed solver a new label" if pin.label else ""
    return (
        f"{folder} holds a different study: {pin.setting} {change}, which would invalidate its runs. "
        f"Change it back{relabel}, or use another folder."
    )
