"""Trials as the rows of Optuna's SQLite tables.

Optuna's own storage makes several queries for each parameter of each trial, which would take far longer than
the tuning of a wide space. These functions serve one version of its schema, and Optuna serves any other.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from optuna.distributions import distribution_to_json
from optuna.trial import FrozenTrial

SCHEMA = "v3.2.0.a"
_COMPARED = {
    "trial_params": "param_name, param_value, distribution_json",
    "trial_intermediate_values": "step, intermediate_value, intermediate_value_type",
    "trial_user_attributes": "key, value_json",
}
_TABLES = _COMPARED | {"trial_values": "objective, value, value_type"}
_KINDS = {float("inf"): "INF_POS", float("-inf"): "INF_NEG"}
_OF_STUDY = "study_id = (SELECT study_id FROM studies WHERE study_name = ?)"
_as_json = lru_cache(4096)(distribution_to_json)


def digest(trial: FrozenTrial) -> int:
    """Equal for trials with the same state, parameters, runs and attributes, within one process."""
    rows = _rows(trial)
    return hash(trial.state.name) + sum(hash(row) for table in _COMPARED for row in rows[table])


def stored_digests(db: sqlite3.Connection, study: str) -> list[int]:
    """The `digest` of each stored trial of a study."""
    sums: defaultdict[int, int] = defaultdict(int)
    for table, columns in _COMPARED.items():
        query = f"SELECT number, {columns} FROM {table} JOIN trials USING (trial_id) WHERE {_OF_STUDY}"
        for row in db.execute(query, (study,)):
            sums[row[0]] += hash(row[1:])
    states = db.execute(f"SELECT number, state FROM trials WHERE {_OF_STUDY} ORDER BY number", (study,))
    return [hash(state) + sums[number] for number, state in states]


def any_lacks(db: sqlite3.Connection, study: str, attribute: str) -> bool:
    """Whether a study has a trial without that user attribute."""
    marked = "SELECT 1 FROM trial_user_attributes AS a WHERE a.trial_id = trials.trial_id AND key = ?"
    query = f"SELECT 1 FROM trials WHERE {_OF_STUDY} AND NOT EXISTS ({marked}) LIMIT 1"
    return db.execute(query, (study, attribute)).fetchone() is not None


def replace_from(db: sqlite3.Connection, study: str, first: int, trials: Sequence[FrozenTrial]) -> None:
    """In one transaction, make `trials` the study's trials from the number `first` on."""
    with db:
        old = f"SELECT trial_id FROM trials WHERE {_OF_STUDY} AND number >= ?"
        for table in (*_TABLES, "trial_system_attributes", "trials"):
            db.execute(f"DELETE FROM {table} WHERE trial_id IN ({old})", (study, first))
        for number, trial in enumerate(trials, start=first):
            times = (_utc(moment) for moment in (trial.datetime_start, trial.datetime_complete))
            trial_id = db.execute(
                "INSERT INTO trials (number, study_id, state, datetime_start, datetime_complete) "
                "SELECT ?, study_id, ?, ?, ? FROM studies WHERE study_name = ?",
                (number, trial.state.name, *times, study),
            ).lastrowid
            for table, rows in _rows(trial).items():
                marks = ", ?" * len(_TABLES[table].split(","))
                db.executemany(
                    f"INSERT INTO {table} (trial_id, {_TABLES[table]}) VALUES ({trial_id}{marks})", rows
                )


def _rows(trial: FrozenTrial) -> dict[str, list[tuple[Any, ...]]]:
    domains = trial.distributions
    return {
        "trial_params": [
            (name, float(domains[name].to_internal_repr(value)), _as_json(domains[name]))
            for name, value in trial.params.items()
        ],
        "trial_intermediate_values": [(step, v, "FINITE") for step, v in trial.intermediate_values.items()],
        "trial_user_attributes": [(key, json.dumps(value)) for key, value in trial.user_attrs.items()],
        "trial_values": [(0, value, _KINDS.get(value, "FINITE")) for value in trial.values or ()],
    }


def _utc(moment: datetime | None) -> str | None:
    return None if moment is None else f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S.%f}"
