"""`assess` as a function."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from instances.containers import unpacked_name
from instances.options import check_encoding
from studies.analysis.records import Reading, ReportData, check_control
from studies.assess.account import account, file_records
from studies.assess.finding import JMETAL_FRONT, find_files
from studies.assess.layout import INSTANCE_FOLDERS, SOLVER_FOLDERS, lay_out
from studies.assess.objectives import align, directions
from studies.assess.plausibility import check_reading
from studies.assess.progress import WHOLE_BUDGET, with_progress
from studies.assess.records import check_pairing, to_records
from studies.assess.references import PerInstance, known_references, option_words
from studies.model.errors import InputError
from studies.model.indicators import check_indicator, indicators_for
from studies.model.notices import notify
from studies.model.out import OUTPUTS, STORE_FILE, check_folder
from studies.model.versions import software_versions
from studies.report.data import Report
from studies.report.output import LISTING
from studies.report.writer import write_report
from studies.storage.front_files.reading import read_tables
from studies.storage.front_files.runs import FrontFile, FrontOptions

_TITLE = "Assessment of fronts"


def assess_fronts(
    files: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    objectives: str | Sequence[str | int] = (),
    maximise: str | Sequence[str] = (),
    paired: bool = False,
    solver_folders: bool = False,
    significance: float = 0.01,
    title: str = _TITLE,
    reference: str | Path | None = None,
    reference_point: PerInstance = (),
    bounds: PerInstance = (),
    unscaled: bool = False,
    control: str | None = None,
    instance_folders: bool = False,
    runs: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    indicator: str | None = None,
    margin: float | None = None,
) -> Report:
    """Score and test the fronts in `files` (files or folders), and write a report into `out`.

    `objectives` picks the columns of a table by name or from 1, or names those of a file with no header.
    `maximise` lists objectives by name or from 1, or is "all". With `paired`, run k of every solver forms a
    block. `runs` is the column that labels the runs, or "blocks" if empty rows part them, or "file" if a file
    is one run. `sheet` is the worksheet or array to read, and `encoding` the code page of text files.

    `reference` is a file with the known front, or a folder with one for each instance. `reference_point`
    is numbers or text such as "11,11", and `bounds` pairs of numbers or text such as "0:1,0:10". Either may
    also be a mapping from instance names, or a list of texts such as "zdt1=11,11". With `unscaled`, the
    indicators are in the objectives' own units.

    With `solver_folders`, folders name the solvers and files the instances, and with `instance_folders` it is
    the other way round. `significance` is the level of the tests, `title` the page's heading, and `control`
    the solver that the table of problems tests against. `indicator` is the one that decides the answer, and
    `margin` a difference in it that is too small to matter.
    """
    if not 0 < significance < 1:
        raise InputError(f"--significance must lie between 0 and 1, not {significance}")
    if margin is not None and not 0 < margin < math.inf:
        raise InputError(f"--margin must be a number above 0, not {margin}")
    sources, out = [files] if isinstance(files, str | Path) else list(files), Path(out)
    wanted, raised = _entries(objectives), _entries(maximise)
    if len({name.casefold() for name in wanted}) < len(wanted):
        raise InputError(f"--objectives names a column twice: {', '.join(wanted)}")
    if solver_folders and instance_folders:
        raise InputError(f"give either {SOLVER_FOLDERS} or {INSTANCE_FOLDERS}, not both")
    if encoding is not None:
        check_encoding(encoding)
    options = FrontOptions(wanted, None if runs is None else str(runs), sheet, encoding)
    known_fronts = Path(reference).resolve() if reference else None
    found = find_files(sources)
    paths = [
        path for path in found.paths if not (known_fronts and path.resolve().is_relative_to(known_fronts))
    ]
    if not paths:
        raise InputError(f"--reference {reference} holds all the files of fronts, which leaves no runs")
    _check_out(out, paths)
    names, read = align([file for path in paths for file in _read(path, options)], wanted)
    check_indicator(indicator, indicators_for(len(names)), "--indicator")
    senses, doubts = directions(read, names, wanted, raised)
    folders = SOLVER_FOLDERS if solver_folders else INSTANCE_FOLDERS if instance_folders else None
    layout = lay_out(read, folders)
    logged = to_records(layout.placed)
    records = with_progress(logged, senses)
    known = known_references(reference, reference_point, bounds, unscaled, encoding)
    if not all(map(_is_exported, paths)):
        is_known = bool(known.fronts or known.point)
        doubts += check_reading(layout, logged, records, senses, runs_given=bool(runs), scale_known=is_known)
    if paired:
        check_pairing(layout.placed, records)
    scales = known.scales(list(dict.fromkeys((one.size, one.instance) for one in records)), names, senses)
    solvers = list(dict.fromkeys(record.solver for record in records))
    check_control(control, solvers)
    sentences = list(account(layout.placed, records, names, senses, [*found.notes, *layout.notes]))
    for sentence in sentences:
        notify(sentence)

    words = ["paretune", "assess", *map(str, sources), "--out", str(out), "--significance", str(significance)]
    for given, option in (
        (wanted, ["--objectives", ",".join(wanted)]),
        (raised, ["--maximise", ",".join(raised)]),
        (paired, ["--paired"]),
        (folders, [str(folders)]),
        (options.runs, ["--runs", str(runs)]),
        (sheet, ["--sheet", str(sheet)]),
        (encoding, ["--encoding", str(encoding)]),
        (control, ["--control", str(control)]),
        (indicator, ["--indicator", str(indicator)]),
        (margin, ["--margin", str(margin)]),
        (title != _TITLE, ["--title", title]),
    ):
        if given:
            words += option
    words += option_words(known)
    data = ReportData(
        title=title,
        solvers=solvers,
        control=control,
        runs=records,
        objectives=names,
        maximise=senses,
        paired=paired,
        significance=significance,
        indicator=indicator,
        margin=margin,
        of_jobs=False,
        scales=scales,
        flags=list(dict.fromkeys([*(doubt for file in read for doubt in file.doubts), *doubts])),
        reading=Reading(sentences, file_records(layout.placed), WHOLE_BUDGET),
        command=shlex.join(words),
        versions=software_versions(),
    )
    return write_report(data, out)


def _entries(value: str | Sequence[str | int]) -> list[str]:
    entries = (str(entry).strip() for entry in (value.split(",") if isinstance(value, str) else value))
    return [entry for entry in entries if entry]


def _read(path: Path, options: FrontOptions) -> list[FrontFile]:
    """jMetal's fronts, and those of a report, hold nothing but objectives."""
    is_bare = _is_exported(path) or bool(JMETAL_FRONT.fullmatch(unpacked_name(path).name))
    return read_tables(path, replace(options, is_bare=is_bare))


def _is_exported(path: Path) -> bool:
    """Whether a report wrote this file, as fronts/SIZE/INSTANCE/SOLVER.txt."""
    return any(
        folder.name == "fronts" and folder.with_name(LISTING).exists()
        for folder in path.resolve().parents[2:3]
    )


def _check_out(out: Path, files: Sequence[Path]) -> None:
    """An earlier assessment may be replaced, but neither a study, the user's own files nor the input."""
    check_folder(out)
    if (out / STORE_FILE).exists():
        raise InputError(f"{out} holds a study. Use another folder.")
    found = [name for name in OUTPUTS if (out / name).exists()]
    if found and not (out / LISTING).exists():
        raise InputError(f"{out} already holds {found[0]}. Use another folder.")
    outputs = [(out / name).resolve() for name in OUTPUTS]
    for path in files:
        if any(map(path.resolve().is_relative_to, outputs)):
            raise InputError(f"{path} would be overwritten by the report. Use another folder than {out}.")
