"""What reading a file of fronts takes, and what it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from studies.model.grouping import group_by

BLOCKS, WHOLE_FILE = "blocks", "file"


@dataclass(frozen=True)
class FrontOptions:
    """What the user says of a file.

    Attributes:
        objectives: Columns by name or number, or names for those of a file with no header.
        runs: The column that labels the runs, or `BLOCKS` or `WHOLE_FILE`.
        sheet: The worksheet or array to read.
        encoding: The code page of a text file.
        expected: The names of objectives that are known already, as for a reference front. A file that has
            just these needs no checks.
        is_bare: Whether, failing a header, all columns are known to be objectives.
    """

    objectives: Sequence[str] = ()
    runs: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    expected: Sequence[str] = ()
    is_bare: bool = False


class Key(NamedTuple):
    """What a file says of a run. None stands for a column that it does not have."""

    size: str | None
    instance: str | None
    solver: str | None
    run: str


class Log(NamedTuple):
    """What a run had spent at each of its rows, and in all if the file says so.

    A row joins the front for good, unless the rows are `snapshots`: then each moment lists the whole front.
    """

    evaluations: np.ndarray | None = None
    seconds: np.ndarray | None = None
    total_evaluations: float | None = None
    total_seconds: float | None = None
    snapshots: bool = False

    @property
    def stated_evaluations(self) -> float | None:
        """The run's evaluations, if they are stated as a total or are the same on all its rows."""
        counts = self.evaluations
        is_fixed = counts is not None and len(counts) > 1 and not np.ptp(counts)
        return self.total_evaluations or (float(counts[0]) if counts is not None and is_fixed else None)


@dataclass(frozen=True)
class FrontFile:
    """The runs in a file, a worksheet or an array. A run with no rows found nothing feasible.

    Attributes:
        source: What messages call it.
        place: Its path as far as that names things: with no .gz, and with a worksheet as a file in a folder.
        format: Who wrote it, in words.
        objectives: None if it does not name them. They are `tentative` if a mere remark may have been taken
            for their names.
        runs_by: What told the runs apart, as `FrontOptions.runs` would say it. None if its format did.
        labelled: Otherwise, the runs count from 1.
        maximise: The directions, if the file declares them.
        problem: The name of the problem, if the file declares one that the folders may override.
        experiment: The folder that holds all files of its solver, and `solver` the name that it declares.
        notes: How it was read.
        doubts: What may have been misread.
    """

    source: str
    place: Path
    format: str
    objectives: tuple[str, ...] | None
    runs: dict[Key, np.ndarray]
    logs: Mapping[Key, Log] = field(default_factory=dict)
    runs_by: str | None = None
    labelled: bool = False
    tentative: bool = False
    maximise: Sequence[bool] | None = None
    problem: str | None = None
    experiment: Path | None = None
    solver: str | None = None
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()

    @property
    def width(self) -> int:
        return next(iter(self.runs.values())).shape[1]


def numbered(rows_of: Mapping[Key, list[int]]) -> dict[Key, list[int]]:
    """The same rows, with the runs of each solver on each instance labelled from 1."""
    return {
        key._replace(run=str(number)): rows_of[key]
        for own in group_by(rows_of, lambda key: key[:3]).values()
        for number, key in enumerate(own, 1)
    }


def logs_of(
    rows_of: Mapping[Key, list[int]], evaluations: np.ndarray | None, seconds: np.ndarray | None = None
) -> dict[Key, Log]:
    """Each run's part of these columns; nothing if there is neither."""
    if evaluations is None and seconds is None:
        return {}
    return {
        key: Log(
            None if evaluations is None else evaluations[rows], None if seconds is None else seconds[rows]
        )
        for key, rows in rows_of.items()
    }
