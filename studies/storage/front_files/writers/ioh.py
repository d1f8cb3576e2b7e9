"""IOHprofiler's data: a .dat file for each function and dimension, in which each run repeats the header.

A .json file one folder up, or an .info file in earlier versions, names the algorithm and the direction.
"""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from instances.decoding import read_text
from studies.model.errors import InputError
from studies.storage.front_files.columns import wanted_columns
from studies.storage.front_files.runs import FrontFile, FrontOptions, Key, Log
from studies.storage.front_files.sheet import Sheet
from studies.storage.front_files.table import unused_note
from studies.storage.front_files.vocabulary import KEYS, VARIABLE, kind_of

_VALUES = ("raw_y", "current f(x)", "raw_y_best", "best-so-far f(x)")
_FURTHER_OBJECTIVE = re.compile(r"(?:f|y|obj|objective)_?(\d{1,2})", re.IGNORECASE)
_FILE = re.compile(r"IOHprofiler_(f\d+)_DIM(\d{1,9})(_i\d+)?\.[a-z]?dat", re.IGNORECASE)
_SETTING = re.compile(r"""(\w+) = ['"]([^'"]*)['"]""")
_DERIVED = re.compile(r".*(_y|f\(x\)).*")


class _Summary(NamedTuple):
    """What the experiment says of one .dat file."""

    path: str
    solver: str
    maximise: bool | None
    evaluations: list[float]


def is_ioh(sheet: Sheet) -> bool:
    header = sheet.header or [""]
    is_log = header[0] in ("evaluations", "function evaluation") and any(name in header for name in _VALUES)
    return is_log and not any(kind_of(name) in KEYS for name in header)


def ioh_fronts(sheet: Sheet, options: FrontOptions) -> FrontFile:
    """As in IOHanalyzer, the runs on all instances of a function count as runs on that function."""
    header = sheet.header or []
    columns = wanted_columns(sheet, options.objectives, ()) if options.objectives else _objectives(header)
    points, evaluations = sheet.numbers(columns), sheet.numbers([0])[:, 0]
    place = Path(os.path.abspath(sheet.place))
    named = _FILE.fullmatch(place.name)
    experiment = place.parents[1] if place.parent.name.startswith("data_f") else place.parent
    summary = _summary_of(place, experiment) if named else None
    size = instance = None
    if named:
        function = place.parent.name.removeprefix("data_") if experiment != place.parent else named[1]
        size, instance = f"{int(named[2])}-D", f"{function}{named[3] or ''}_d{named[2]}"
    starts = (np.diff([row.section for row in sheet.rows]) > 0) | (np.diff(evaluations) < 0)
    runs = np.split(np.arange(len(points)), np.flatnonzero(starts) + 1)
    totals = summary.evaluations if summary and len(summary.evaluations) == len(runs) else [None] * len(runs)
    keys = [Key(size, instance, None, str(number)) for number in range(1, len(runs) + 1)]
    unused = [at for at in range(1, len(header)) if at not in columns]
    watched = [at for at in unused if kind_of(header[at]) != VARIABLE and not _DERIVED.fullmatch(header[at])]
    doubts = []
    if watched and not options.objectives:
        doubts.append(
            f"IOHprofiler also logged {', '.join(map(sheet.label, watched))}. If there are objectives among "
            "them, name all objectives with --objectives."
        )
    maximise = summary.maximise if summary else None
    notes = ["IOHprofiler's instances of a function count as runs on it."] * bool(named)
    if maximise is None:
        notes.append("No summary of IOHprofiler's says whether to maximise. If so, give --maximise.")
    return FrontFile(
        sheet.source,
        sheet.place,
        "IOHprofiler",
        tuple("raw_y" if header[at] in _VALUES and not options.objectives else header[at] for at in columns),
        {key: points[rows] for key, rows in zip(keys, runs, strict=True)},
        {
            key: Log(evaluations[rows], None, total)
            for key, rows, total in zip(keys, runs, totals, strict=True)
        },
        maximise=None if maximise is None else [maximise] * len(columns),
        experiment=experiment if named else None,
        solver=summary.solver if summary and summary.solver != "algorithm_name" else None,
        notes=[*sheet.notes, *notes, *unused_note(sheet, unused)],
        doubts=doubts,
    )


def _objectives(header: list[str]) -> list[int]:
    """The function's value and watched ones such as F2; or the watched alone, if they start at the first."""
    further = {
        at: int(match[1]) for at, name in enumerate(header) if (match := _FURTHER_OBJECTIVE.fullmatch(name))
    }
    if len(further) > 1 and min(further.values()) <= 1:
        return list(further)
    return [next(header.index(name) for name in _VALUES if name in header), *further]


def _summary_of(place: Path, experiment: Path) -> _Summary | None:
    stem = "IOHprofiler_" + place.name.split("_")[1]
    for path in sorted(experiment.glob(f"{stem}[._]*")):
        read = {".json": _json_summaries, ".info": _info_summaries}.get(path.suffix)
        for summary in read(path) if read else ():
            if re.split(r"[/\\]", summary.path)[-1] == place.name:
                return summary
    return None


def _json_summaries(path: Path) -> list[_Summary]:
    try:
        document = json.loads(read_text(path))
        return [
            _Summary(
                str(scenario["path"]),
                str(document["algorithm"]["name"]),
                bool(document["maximization"]),
                [float(run["evals"]) for run in scenario["runs"]],
            )
            for scenario in document["scenarios"]
        ]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path}: not a summary as IOHprofiler writes it ({error!r}). Mend it, or move it away"
        ) from None


def _info_summaries(path: Path) -> Iterator[_Summary]:
    settings: dict[str, str] = {}
    for line in read_text(path).split("\n"):
        if "funcId" in line:
            settings = dict(_SETTING.findall(line))
        elif ".dat" in line and not line.startswith("%"):
            direction = settings.get("maximization", "")[:1].upper()
            evaluations = [float(count) for count in re.findall(r", *\d+:(\d+)\|", line)]
            yield _Summary(
                line.partition(",")[0],
                settings.get("algId", ""),
                direction == "T" if direction else None,
                evaluations,
            )
