"""`assess` as a function."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from solvers.space import suggest
from studies.assess.naming import ONLY_INSTANCE, find_files, look_crossed
from studies.assess.reading import FrontFile, read_fronts
from studies.assess.records import check_pairing, default_names, join_runs, objective_names, to_records
from studies.errors import InputError
from studies.report.data import Report, ReportData, RunRecord
from studies.report.folder import LISTING
from studies.report.scores import group_by
from studies.report.wording import counted, goals
from studies.report.writer import write_report
from studies.running.progress import notify
from studies.solving.folder import check_folder
from studies.storage.folder import OUTPUTS, STORE_FILE
from studies.versions import software_versions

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
) -> Report:
    """Score and test the fronts in `files` (files or folders), and write a report into `out`.

    `objectives` picks the columns of a table, or names those of a file with no header. `maximise` lists
    objectives by name or from 1, or is "all". With `paired`, run k of every solver forms a block.
    """
    if not 0 < significance < 1:
        raise InputError(f"--significance must lie between 0 and 1, not {significance}")
    sources, out = [files] if isinstance(files, str | Path) else list(files), Path(out)
    wanted, raised = _entries(objectives), _entries(maximise)
    if len({name.casefold() for name in wanted}) < len(wanted):
        raise InputError(f"--objectives names a column twice: {', '.join(wanted)}")
    paths = find_files(sources)
    _check_out(out, paths)
    read = [read_fronts(path, wanted) for path in paths]
    names = objective_names(read, wanted)
    senses = _senses(names, raised)
    read = join_runs(read)
    records = to_records(read, default_names(read, solver_folders=solver_folders), names)
    if paired:
        check_pairing(read, records)
    _announce(records, names, senses)

    words = ["paretune", "assess", *map(str, sources), "--out", str(out), "--significance", str(significance)]
    for given, option in (
        (wanted, ["--objectives", ",".join(wanted)]),
        (raised, ["--maximise", ",".join(raised)]),
        (paired, ["--paired"]),
        (solver_folders, ["--solver-folders"]),
        (title != _TITLE, ["--title", title]),
    ):
        if given:
            words += option
    data = ReportData(
        title=title,
        solvers=list(dict.fromkeys(record.solver for record in records)),
        runs=records,
        objectives=names,
        maximise=senses,
        paired=paired,
        significance=significance,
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
