"""The commands that work on files of jobs: generate, solve and decode."""

import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from studies.model.errors import InputError

if TYPE_CHECKING:
    from studies.solving import Pick, Solution

File = Annotated[
    str,
    Argument(
        metavar="FILE", help="CSV, TSV, xlsx, JSON or a benchmark layout. FILE#3 is its third instance."
    ),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Set a parameter. May be repeated.")
]
AsJson = Annotated[bool, Option("--json", help="Print the whole front, with its schedules, as JSON.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write front.csv, schedule.csv and a page of Gantt charts here.")
]
Weights = Annotated[str | None, Option(metavar="A,B", help="Choose the least A x earliness + B x tardiness.")]
MaxEarliness = Annotated[
    str | None, Option(metavar="E", help="Choose the least tardiness within this earliness.")
]
MaxTardiness = Annotated[
    str | None, Option(metavar="T", help="Choose the least earliness within this tardiness.")
]
Knee = Annotated[bool, Option("--knee", help="Choose the knee of the front (the default).")]
Columns = Annotated[
    str | None,
    Option(
        metavar="LIST",
        help="What the columns hold: by position (name,p,-,d,w) or by header (p=Dauer,d=Termin).",
    ),
]
DueDate = Annotated[
    str | None, Option(metavar="D", help="One due date for all jobs, where the file has none.")
]
Share = Annotated[
    str | None, Option("--h", metavar="H", help="A common due date, as a share of the total processing time.")
]
Layout = Annotated[
    str | None, Option(metavar="NAME", help="bky, tanaka, orlib-wt, orlib-sch or table. Usually recognised.")
]
Jobs = Annotated[int | None, Option(metavar="N", help="Jobs in each instance, for a file that does not say.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The worksheet to read.")]
DecimalMark = Annotated[str | None, Option(metavar="MARK", help="'.' or ',': settles what 1,234 means.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The file's code page, such as cp1251.")]
Start = Annotated[
    str | None, Option(metavar="DATE", help="When the machine is free.  [default: the earliest release date]")
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="dmy, mdy or ymd: settles what 03/04/2026 means.")
]
TimeUnit = Annotated[
    str | None, Option(metavar="UNIT", help="The unit of the results and of bare numbers, such as hours.")
]


def generate(
    jobs: Annotated[int, Option(metavar="N", help="Jobs in each instance.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    count: Annotated[int, Option(metavar="K", help="How many instances.")] = 1,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same instances.")] = 1,
) -> None:
    """Write instances that follow the scheme of the bky benchmark."""
    from studies.solving import generate_files

    _print("".join(f"{path}\n" for path in generate_files(jobs, count, seed, out)))
    _notify("These follow the scheme of the bky benchmark. They are not its published instances.")


def solve(
    file: File,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="A solver, or a label in --configs.  [default: memetic]")
    ] = None,
    seconds: Annotated[
        float | None, Option(metavar="S", help="CPU seconds.  [default: jobs / 100, from 0.1 to 60]")
    ] = None,
    evaluations: Annotated[int | None, Option(metavar="K", help="A budget that repeats exactly.")] = None,
    seed: Annotated[int, Option(metavar="S", min=0, help="The random seed.")] = 1,
    settings: Settings = None,
    configs: Annotated[
        Path | None,
        Option(metavar="FILE", help="Use the frozen configuration for this size from a configs.json."),
    ] = None,
    as_json: AsJson = False,
    out: Out = None,
    weights: Weights = None,
    max_earliness: MaxEarliness = None,
    max_tardiness: MaxTardiness = None,
    knee: Knee = False,
    columns: Columns = None,
    due_date: DueDate = None,
    h: Share = None,
    layout: Layout = None,
    jobs: Jobs = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    start: Start = None,
    date_order: DateOrder = None,
    time_unit: TimeUnit = None,
) -> None:
    """Find the trade-offs for a file of jobs, and choose a schedule."""
    from instances import ReadOptions
    from studies.solving import solve_file

    with _showing_unmet_cap(as_json, out), _spinner():
        solution = solve_file(
            file,
            solver=solver,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
            parameters=_assignments(settings),
            configs=configs,
            options=ReadOptions(
                layout, columns, due_date, h, jobs, sheet, decimal, encoding, start, date_order, time_unit
            ),
            pick=_pick(weights, max_earliness, max_tardiness, knee),
            out=out,
            notify=_notify,
        )
    _show(solution, as_json, out)


def decode(
    file: File,
    order: Annotated[
        str | None,
        Option(metavar="3,1,2", help="Positions in the file, from 1.  [default: the file's order]"),
    ] = None,
    decoder: Annotated[str, Option(metavar="NAME", help="ws, an, an-capped or exact.")] = "an",
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    weights: Weights = None,
    max_earliness: MaxEarliness = None,
    max_tardiness: MaxTardiness = None,
    knee: Knee = False,
    columns: Columns = None,
    due_date: DueDate = None,
    h: Share = None,
    layout: Layout = None,
    jobs: Jobs = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    start: Start = None,
    date_order: DateOrder = None,
    time_unit: TimeUnit = None,
) -> None:
    """Show the trade-offs of one order of the jobs."""
    from instances import ReadOptions
    from studies.solving import decode_file

    with _showing_unmet_cap(as_json, out):
        solution = decode_file(
            file,
            None if order is None else [_integer(job, "--order") for job in re.findall(r"[^,\s]+", order)],
            decoder=decoder,
            parameters={
                name: _integer(text, f"--set {name}") for name, text in _assignments(settings).items()
            },
            options=ReadOptions(
                layout, columns, due_date, h, jobs, sheet, decimal, encoding, start, date_order, time_unit
            ),
            pick=_pick(weights, max_earliness, max_tardiness, knee),
            out=out,
            notify=_notify,
        )
    _show(solution, as_json, out)


@contextmanager
def _showing_unmet_cap(as_json: bool, out: Path | None) -> Iterator[None]:
    """A cap that is not met fails the command, but does not lose the front."""
    from studies.solving import CapError

    try:
        yield
    except CapError as error:
        _show(error.solution, as_json, out)
        sys.stdout.flush()
        raise


def _spinner() -> AbstractContextManager[object]:
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(
        "Searching. A solver's first run compiles it, which can take a minute."
    )


def _assignments(settings: list[str] | None) -> dict[str, str]:
    values = {}
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as population=20, not {setting!r}")
        values[name.strip()] = text.strip()
    return values


def _integer(text: str, option: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a whole number") from None


def _pick(weights: str | None, max_earliness: str | None, max_tardiness: str | None, knee: bool) -> "Pick":
    from studies.solving import Pick

    pick = Pick(weights=weights, max_earliness=max_earliness, max_tardiness=max_tardiness)
    if knee and pick != Pick():
        raise InputError("choose the schedule by one rule: --knee does not go with weights or a cap")
    return pick


def _show(solution: "Solution", as_json: bool, out: Path | None) -> None:
    from studies.solving.output import FRONT_FILE, PAGE_FILE, SCHEDULE_FILE
    from studies.solving.terminal import solution_text

    if as_json:
        sys.stdout.writelines(solution.json_pieces())
    else:
        _print(solution_text(solution))
    if out is not None:
        sys.stdout.flush()
        print(f"Wrote {out / FRONT_FILE}, {out / SCHEDULE_FILE} and {out / PAGE_FILE}", file=sys.stderr)


def _print(text: str) -> None:
    """Print, with a question mark for each letter that the terminal cannot show."""
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, errors="replace").decode(encoding))


def _notify(notice: str) -> None:
    print(f"Note: {notice}", file=sys.stderr)
