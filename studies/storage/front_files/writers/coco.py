"""The archives of COCO's bi-objective logger.

A run starts with "% instance = 1, name = ..." and "% function evaluation | 2 objectives | 5 variables". Each
row is a point that no earlier one dominated, and "% evaluations = 200" ends the run.
"""

import os
import re
from pathlib import Path

from instances.decoding import read_text
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files.columns import wanted_columns
from studies.storage.front_files.runs import FrontFile, FrontOptions, Key, Log, numbered
from studies.storage.front_files.sheet import Row, Sheet

_FORMAT = "COCO"
_MARK = re.compile(r"^% f(unction)? evaluations? \|", re.MULTILINE)
_ARCHIVE = re.compile(r"^% function evaluation \| (\d{1,2}) objectives", re.MULTILINE)
_INSTANCE = re.compile(r"% instance = (\d+)")
_TOTAL = re.compile(r"% evaluations = (\d{1,18})")
_FILE = re.compile(r".+_(f\d+)(?:_i\d+)?_d(\d{1,9})_nondom_\w+\.adat")
_SOLVER = re.compile(r"algorithm = '([^']*)'")


def is_coco(text: str) -> bool:
    return bool(_MARK.search(text[:5000]))


def coco_fronts(text: str, source: str, place: Path, options: FrontOptions) -> FrontFile:
    """Each instance of a function has its own scale, so it is an instance here too. Dimensions are groups."""
    if not (archive := _ARCHIVE.search(text)):
        raise InputError(
            f"{source}: COCO's record of an indicator or of a single objective, which holds no fronts. Give "
            "the .adat files in the folder 'archive' of a bi-objective experiment"
        )
    width, named = 1 + int(archive[1]), _FILE.fullmatch(place.name)
    rows, instances, totals = [], ["1"], {}
    for number, line in enumerate(text.split("\n"), 1):
        if match := _INSTANCE.match(line):
            instances.append(match[1])
        elif match := _TOTAL.match(line):
            totals[str(len(instances) - 1)] = float(match[1])
        elif not line.startswith("%") and (cells := line.split()):
            rows.append(Row(number, len(instances) - 1, (cells + [""] * width)[:width]))
    if not rows:
        raise InputError(f"{source}: holds no points")
    sheet, own = Sheet(source, place, _FORMAT, None, rows), list(range(1, width))
    columns = wanted_columns(sheet, options.objectives, own) if options.objectives else own
    points, evaluations = sheet.numbers(columns), sheet.numbers([0])[:, 0]
    size, function = (f"{int(named[2])}-D", f"{named[1]}_") if named else (None, "")
    keys = [Key(size, f"{function}i{name.zfill(2)}", None, str(at)) for at, name in enumerate(instances)]
    rows_of = group_by(range(len(rows)), lambda index: keys[rows[index].stretch])
    if named:  # The same function in another dimension is another instance.
        rows_of = {key._replace(instance=f"{key.instance}_d{named[2]}"): run for key, run in rows_of.items()}
    rows_of = numbered(rows_of)
    is_complete = "nondom_final" not in place.name
    folder = Path(os.path.abspath(place)).parent
    experiment = folder.parent if folder.name == "archive" else folder
    return FrontFile(
        source,
        place,
        _FORMAT,
        None,
        {key: points[run] for key, run in rows_of.items()},
        {
            key: Log(evaluations[run] if is_complete else None, None, totals.get(str(rows[run[0]].stretch)))
            for key, run in rows_of.items()
        },
        experiment=experiment if named else None,
        solver=_solver(experiment) if named else None,
    )


def _solver(experiment: Path) -> str | None:
    """The algorithm's name in the experiment's summary, unless it is COCO's placeholder."""
    summary = min(experiment.glob("*.info"), default=None)
    match = _SOLVER.search(read_text(summary)) if summary else None
    return match[1] if match and match[1] != "ALG" else None
