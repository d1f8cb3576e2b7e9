"""Bringing a store of an earlier format up to date. No run is lost, and none changes its result."""

import json
import sqlite3
from typing import Any

from studies.model.documents import FIRST_FORMAT, MANIFEST, SETTINGS, WRITTEN_CONFIGS, Pin
from studies.model.fingerprints import fingerprint, variant
from studies.model.fronts import unpack
from studies.model.runs import CRASH, INFEASIBLE, MACHINE, REJECTED, TIMEOUT, TUNE
from studies.storage import notes

NEW_COLUMNS = ("repeat INTEGER NOT NULL DEFAULT 1", "cost REAL", "failure TEXT")

# Format 1 kept only the message of a failure. The first pattern that fits decides.
_FAILURES = (
    ("the runner rejected the configuration%", REJECTED),
    ("gave no points", INFEASIBLE),
    *((f"in _ attempts, its worker died (signal {number},%", CRASH) for number in (6, 8, 11)),
    ("in _ attempts, its worker died%", MACHINE),
    ("could not start %", MACHINE),
    ("timed out after %", TIMEOUT),
    ("the runner timed out after %", TIMEOUT),
    ("%", CRASH),
)


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Change a store of that `version` in one transaction.

    Formats 4 and 5 have the tables of format 3. From 4 on, a solver's name means its latest revision, and
    from 5 on, the presets have more tunings.
    """
    with db:
        db.execute("BEGIN IMMEDIATE")
        for step in (step for made, step in _STEPS.items() if made > version):
            documents = {
                name: json.loads(text) for name, text in db.execute("SELECT name, json FROM documents")
            }
            rows = [(name, json.dumps(document)) for name, document in step(db, documents).items()]
            db.executemany("INSERT OR REPLACE INTO documents VALUES (?, ?)", rows)
        db.execute("INSERT OR IGNORE INTO documents VALUES (?, ?)", (FIRST_FORMAT.name, str(version)))
        db.execute("PRAGMA user_version = 5")


def _to_format_2(db: sqlite3.Connection, old: dict[str, Any]) -> dict[str, Any]:
    for column in NEW_COLUMNS:
        db.execute(f"ALTER TABLE runs ADD COLUMN {column}")
    for pattern, failure in _FAILURES:
        db.execute("UPDATE runs SET failure = ? WHERE error LIKE ? AND failure IS NULL", (failure, pattern))
    settings = old.get(SETTINGS.name, {}) | {Pin("tune.sampler", None, TUNE).key: "race"}
    new = {SETTINGS.name: settings}
    if "outline" in old:
        new[MANIFEST.name] = _manifest(old["outline"], settings)
    if settings.get("all: kind") == "irace":
        _unpack_costs(db)
        new[WRITTEN_CONFIGS.name] = [
            fingerprint(entry) for entry in old.get("outline", {}).get("configs", ())
        ]
    db.execute("DELETE FROM documents WHERE name = 'outline'")
    return new


def _to_format_3(db: sqlite3.Connection, old: dict[str, Any]) -> dict[str, Any]:
    """Results get the budget that they were found with, which until now could not change."""
    db.execute(notes.TABLE)
    db.execute("ALTER TABLE runs ADD COLUMN notice TEXT")
    settings = old.get(SETTINGS.name, {})
    budget = settings.get("all: maxExperiments") or settings.get("tune: tune.runs", 0)
    new = {name: old[name] | {"budget": budget} for name in old if name.startswith(("tuning [", "run-off ["))}
    if "tune: tune.runs" in settings:
        new[SETTINGS.name] = settings | {"tune: tune.goal": "balanced", "tune: tune.chain": False}
    if settings.get("all: kind") == "study":
        new[SETTINGS.name] = new.get(SETTINGS.name, settings) | {"all: instances.test_on_train": False}
    return new


def _to_format_5(db: sqlite3.Connection, old: dict[str, Any]) -> dict[str, Any]:
    """Until now there was one pruner, and tunings did not record the version of their search."""
    new = {name: old[name] | {"search": 1} for name in old if name.startswith("beginning [")}
    if "tune: tune.sampler" in (settings := old.get(SETTINGS.name, {})):
        new[SETTINGS.name] = settings | {"tune: tune.pruner": "race"}
    return new


_STEPS = {2: _to_format_2, 3: _to_format_3, 5: _to_format_5}


def _manifest(outline: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    def is_tuned(label: str) -> bool:
        source = settings.get(f"all: config_from of solver {label!r}") or label
        return settings.get(f"all: tune of solver {source!r}", True)

    manifest = dict(outline)
    comparison = {key: manifest.pop(key) for key in ("runs", "significance", "segments")}
    entries = [
        {key: entry[key] for key in ("label", "size", "instances")}
        | {"variants": [entry["variant"]], "is_tuned": is_tuned(entry["label"])}
        for entry in manifest.pop("lineup")
    ]
    if settings.get("all: kind") == "irace":
        manifest["objectives"] = []
    return manifest | {"comparison": comparison | {"entries": entries} if entries else None}


def _unpack_costs(db: sqlite3.Connection) -> None:
    """A scenario's cost was a front of one number, and its tuning runs had keys of their own."""
    for run, packed in db.execute("SELECT run, packed FROM fronts").fetchall():
        db.execute("UPDATE runs SET cost = ? WHERE id = ?", (float(unpack(packed).points[0, 0]), run))
    db.execute("DELETE FROM fronts")
    for run, parameters, seed in db.execute(
        "SELECT id, parameters, seed FROM runs WHERE phase = 'tune'"
    ).fetchall():
        db.execute("UPDATE runs SET variant = ? WHERE id = ?", (variant([json.loads(parameters), seed]), run))
