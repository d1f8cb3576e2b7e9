"""`assess` as a function."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from studies.assess.naming import ONLY_INSTANCE, find_files, look_crossed
from studies.assess.records import check_pairing, default_names, join_runs, objective_names, to_records
from studies.assess.references import PerInstance, known_references, option_words
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.model.notices import notify, suggest
from studies.model.out import OUTPUTS, STORE_FILE, check_folder
from studies.model.versions import software_versions
from studies.report.data import Report, ReportData, RunRecord, check_control
from studies.report.output import LISTING
from studies.report.wording import counted, goals
from studies.report.writer import write_report
from studies.storage.front_files.reading import FrontFile, read_fronts

_TITLE = "Assessment of fronts"


def assess_fronts(
    files: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    objectives: str | Sequence[str] = (),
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
) -> Report:
    """Score and test the fronts in `files` (files or folders), and write a report into `out`.

    `objectives` picks the columns of a table, or names those of a file with no header. `maximise` lists
    objectives by name or from 1, or is "all". With `paired`, run k of every solver forms a block.

    `reference` is a file with the known front, or a folder with one for each instance. `reference_point`
    is numbers or text such as "11,11", and `bounds` pairs of numbers or text such as "0:1,0:10". Either may
    also be a mapping from instance names, or a list of texts such as "zdt1=11,11". With `unscaled`, the
    indicators are in the objectives' own units.

    With `solver_folders`, folders name the solvers and files the instances. `significance` is the level of
    the tests, `title` the page's heading, and `control` the solver that the table of problems tests against.
    """
    if not 0 < significance < 1:
        raise InputError(f"--significance must lie between 0 and 1, not {significance}")
    sources, out = [files] if isinstance(files, str | Path) else list(files), Path(out)
    wanted, raised = _entries(objectives), _entries(maximise)
    if len({name.casefold() for name in wanted}) < len(wanted):
        raise InputError(f"--objectives names a column twice: {', '.join(wanted)}")
    known_fronts = Path(reference).resolve() if reference else None
    paths = [
        path
        for path in find_files(sources)
        if not (known_fronts and path.resolve().is_relative_to(known_fronts))
    ]
    if not paths:
        raise InputError(f"--reference {reference} holds all the files of fronts, which leaves no runs")
    _check_out(out, paths)
    read = [read_fronts(path, wanted) for path in paths]
    names = objective_names(read, wanted)
    senses = _senses(names, raised)
    read = join_runs(read)
    records = to_records(read, default_names(read, solver_folders=solver_folders), names)
    if paired:
        check_pairing(read, records)
    known = known_references(reference, reference_point, bounds, unscaled)
    scales = known.scales(list(dict.fromkeys((one.size, one.instance) for one in records)), names, senses)
    solvers = list(dict.fromkeys(record.solver for record in records))
    check_control(control, solvers)
    _announce(records, names, senses)

    words = ["paretune", "assess", *map(str, sources), "--out", str(out), "--significance", str(significance)]
    for given, option in (
        (wanted, ["--objectives", ",".join(wanted)]),
        (raised, ["--maximise", ",".join(raised)]),
        (paired, ["--paired"]),
        (solver_folders, ["--solver-folders"]),
        (control, ["--control", str(control)]),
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
        scales=scales,
        flags=_doubts(read, records),
        command=shlex.join(words),
        versions=software_versions(),
    )
    return write_report(data, out)


def _entries(value: str | Sequence[str]) -> list[str]:
    return [
        entry.strip() for entry in (value.split(",") if isinstance(value, str) else value) if entry.strip()
    ]


def _senses(names: Sequence[str], raised: Sequence[str]) -> list[bool]:
    spellings = [(name.casefold(), str(number), "all") for number, name in enumerate(names, 1)]
    for entry in raised:
        if not any(entry.casefold() in own for own in spellings):
            raise InputError(f"--maximise: there is no objective {entry!r}.{suggest(entry, names)}")
    return [not set(own).isdisjoint(map(str.casefold, raised)) for own in spellings]


def _doubts(files: Sequence[FrontFile], records: Sequence[RunRecord]) -> list[str]:
    doubts = list(dict.fromkeys(doubt for file in files for doubt in file.doubts))
    solvers = list({record.solver for record in records})
    if all(record.instance == ONLY_INSTANCE for record in records) and look_crossed(solvers):
        doubts.append(
            "Every file is taken for a solver on one and the same instance. If the names also say the "
            "instance, the verdicts are void: lay the files out as INSTANCE/SOLVER.txt."
        )
    return doubts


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


def _announce(records: Sequence[RunRecord], names: Sequence[str], senses: Sequence[bool]) -> None:
    """Say how the files were understood, since a misread one would give a wrong verdict."""
    notify(f"Objectives: {goals(names, senses)}.")
    for solver, own in group_by(records, lambda record: record.solver).items():
        instances = len({(record.size, record.instance) for record in own})
        notify(f"Solver {solver}: {counted(len(own), 'run')} on {counted(instances, 'instance')}.")
