"""Find the header and the points among the rows of a table, and leave out titles, comments and totals."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from instances.delimited import SPACES, split_text
from instances.grid import COMMENT, SURE_COMMENT
from instances.headers import is_unit
from instances.instance import InstanceError
from studies.model.errors import InputError
from studies.storage.front_files.sheet import Row, Sheet, is_number, whole_number
from studies.storage.front_files.vocabulary import BOOKKEEPING, KEYS, kind_of, named_objectives, plain

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|σ|mean|average|avg|median|min|max|std|stdev|sd)[.:]?",
    re.IGNORECASE,
)
_PROSE = {"of", "the", "for", "from", "in", "on", "with", "and", "by", "after", "first", "last", "final"}
_NAMED_ROW = re.compile(r'^"[0-9]+"[ \t,;][^"\n]*$', re.MULTILINE)


class NoPoints(InputError):
    """A table with no row of numbers."""


def text_sheet(text: str, source: str, place: Path) -> Sheet:
    """The table in CSV, TSV or text in columns."""
    try:
        delimiter, lines = split_text(text, source)
        quoted_names = len(_NAMED_ROW.findall(text)) if '"' in text else 0
        return find_table(lines, source, place, "text", delimiter, quoted_names)
    except InstanceError as error:
        raise InputError(str(error)) from None


def find_table(
    lines: Iterable[tuple[int, list[str]]],
    source: str,
    place: Path,
    kind: str,
    delimiter: str = "",
    quoted_names: int = 0,
) -> Sheet:
    """Rows of a single cell above the table are taken for a title.

    `quoted_names` counts the rows that start as R numbers them, with nothing else in quotes.
    """
    rows, comments, written = _rows(lines)
    _mend_pandas_header(rows)
    first = _first_point(rows)
    if first is None:
        raise NoPoints(f"{source}: holds no points. A point is a row with a number for each objective")
    above, rows = rows[:first], rows[first:]
    notes: list[str] = []
    if _has_row_names(above, rows, quoted_names, delimiter):
        notes.append("The first cell of each row is taken for its name, and counts as no column.")
        rows = [
            row if above and row.cells == above[-1].cells else row._replace(cells=row.cells[1:])
            for row in rows
        ]
        kind, written = "R's write.table", {line: count - 1 for line, count in written.items()}
    header = _header(above, rows, source, delimiter)
    if header:
        rows = _without_repeats(header, rows)
        top = next(row for row in above if row.cells is header)
        header += [""] * (min(written[top.line], len(rows[0].cells)) - len(header))
    # Without a header, the first row may end in an empty cell that other rows fill.
    alike = (row for row in rows if written[row.line] == written[rows[0].line])
    width = len(header) if header else max(len(row.cells) for row in alike)
    rows = _without_summaries(header, rows, notes)
    for row in rows:
        # A worksheet does not store the empty cells at the end of a row.
        row.cells.extend([""] * ((min(width, written[row.line]) if delimiter else width) - len(row.cells)))
        if len(row.cells) != width:
            raise InputError(
                f"{source}, row {row.line}: has {len(row.cells)} values, but the rows above have {width}"
            )
    sheet = Sheet(source, place, kind, header, rows, notes=notes)
    return sheet if header else _with_names_in_comment(sheet, comments, delimiter, written[rows[0].line])


def _rows(lines: Iterable[tuple[int, list[str]]]) -> tuple[list[Row], list[Row], dict[int, int]]:
    """The rows and the comments without their last empty cells, and how many cells each line had."""
    rows: list[Row] = []
    comments: list[Row] = []
    written, stretch, in_gap = {}, 0, True
    for number, cells in lines:
        written[number] = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        is_gap = not cells or (
            bool(COMMENT.match(cells[0])) and not (rows and _is_label(cells, rows[0].cells))
        )
        if cells:
            (comments if is_gap else rows).append(Row(number, stretch, cells))
        stretch, in_gap = stretch + (is_gap and not in_gap), is_gap
    return rows, comments, written


def _is_label(cells: list[str], header: list[str]) -> bool:
    """A run or a solver may be called #1. Its rows are no comments."""
    fits = len(cells) == len(header) and any(map(is_number, cells)) and kind_of(header[0]) in KEYS
    return fits and not SURE_COMMENT.match(cells[0])


def _mend_pandas_header(rows: list[Row]) -> None:
    """pandas numbers the columns that have no names, and writes Optuna's multi_index on two rows."""
    if len(rows) < 2:
        return
    top = rows[0].cells
    if top == ["", *map(str, range(len(top) - 1))]:
        top[1:] = [f"objective {at}" for at in range(1, len(top))]
    elif {"number", "state"} <= {*top} and not any(rows[1].cells[: top.index("number") + 1]):
        top[:] = ["_".join(filter(None, pair)) for pair in zip_longest(top, rows.pop(1).cells, fillvalue="")]


def _first_point(rows: list[Row]) -> int | None:
    """The first row with two numbers, or else with one."""
    found = (at for least in (2, 1) for at, row in enumerate(rows) if sum(map(is_number, row.cells)) >= least)
    first = next(found, None)
    # Below a header, a first row may have gaps, as a failed trial does.
    named = (
        at for at, row in enumerate(rows[:first]) if len(row.cells) > 1 and not any(map(is_number, row.cells))
    )
    header = next(named, None)
    return (
        header + 1 if first and header is not None and any(map(is_number, rows[header + 1].cells)) else first
    )


def _has_row_names(above: Sequence[Row], rows: Sequence[Row], quoted: int, delimiter: str) -> bool:
    """R starts each row with a name of its own, for which the header has no cell."""
    header = above[-1].cells if above else None
    points = [row for row in rows if row.cells != header]
    if header is None:
        return quoted == len(points) and len(points[0].cells) > 1
    if any(len(row.cells) != len(header) + 1 for row in points):
        return False
    names = [row.cells[0] for row in points]
    is_distinct = len(set(names)) == len(names) or len(points) < len(rows)
    numbers = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 19]
    # Between commas, the cell too many may be the first half of a number.
    counts = len(names) == len(numbers) > 2 and (delimiter != "," or numbers == [*range(1, len(names) + 1)])
    is_text = not any(map(is_number, names))
    if len(header) == 1:  # It may be a title.
        return quoted == len(points)
    return is_distinct and (quoted == len(points) or is_text or counts or _has_words(points[0].cells[1:]))


def _has_words(cells: Sequence[str]) -> bool:
    return not all(map(is_number, cells))


def _header(above: list[Row], rows: list[Row], source: str, delimiter: str) -> list[str] | None:
    wide = [row for row in above if len(row.cells) > 1 or is_number(row.cells[0])]
    if wide and all(map(is_unit, wide[-1].cells)) and (wide[1:] or not "".join(wide[0].cells).isalnum()):
        wide.pop()
    if len(wide) == 2 and (len(wide[0].cells) < len(wide[1].cells) or "" in wide[0].cells):
        wide = wide[1:] if not any(map(is_number, wide[0].cells)) else wide  # The first row groups columns.
    if delimiter == SPACES or len(rows[0].cells) == 1:  # A title has as many cells as words.
        wide = [
            row for row in wide if is_number(row.cells[0]) or len(row.cells) == len(rows[0].cells)
        ] or wide
    if len(rows[0].cells) == 1 and not wide:
        # Of two words right above one column, the second may be what a run gave in place of a value.
        wide = [row for row in above[-2:] if row.line + 1 >= above[-1].line]
    elif above and not wide and delimiter == "," and _has_decimal_commas(above[-1], rows):
        raise InputError(
            f"{source}, row {rows[0].line}: under a header of one name, the comma could mark decimals or "
            "part two objectives. Write decimal points, or name both columns"
        )
    for row in wide:
        if row is not wide[0] or any(map(is_number, row.cells)):
            raise InputError(
                f"{source}, row {row.line}: a point needs a number for each objective. "
                "If this is a remark, start it with #"
            )
    return wide[0].cells if wide else None


def _has_decimal_commas(name: Row, rows: list[Row]) -> bool:
    is_named = name.line + 1 == rows[0].line and " " not in name.cells[0]
    return is_named and all(re.fullmatch(r"-?\d+,\d+", ",".join(row.cells)) for row in rows)


def _without_repeats(header: list[str], rows: list[Row]) -> list[Row]:
    kept, section = [], 0
    for row in rows:
        if row.cells == header:
            section += 1
        else:
            kept.append(row._replace(stretch=row.stretch + section, section=section) if section else row)
    return kept


def _without_summaries(header: list[str] | None, rows: list[Row], notes: list[str]) -> list[Row]:
    """Drop rows of totals or means. Where names belong, such a word must stand out to be more than a name."""
    keys = {at: kind for at, name in enumerate(header or ()) if (kind := kind_of(name)) in KEYS}
    dropped: dict[int, str] = {}
    for column in {0, *keys}:
        cells = [row.cells[column] if column < len(row.cells) else "" for row in rows]
        words = {cell for cell in set(cells) if _SUMMARY.fullmatch(cell)}
        others = [cell for cell in cells if cell and cell not in words] if words else []
        among_numbers = keys.get(column) == "run" or (column not in keys and all(map(is_number, others)))
        for row, cell in zip(rows, cells, strict=True) if others else ():
            if cell in words:
                has_gap = any(at >= len(row.cells) or not row.cells[at] for at in keys)
                is_last = row is rows[-1] and cells.count(cell) == 1 and len(set(others)) < len(others)
                if among_numbers or has_gap or is_last or cell.casefold().endswith("total"):
                    dropped[row.line] = cell
    if dropped:
        notes.append(f"Rows that sum up others are left out, such as {dropped[min(dropped)]!r}.")
    return [row for row in rows if row.line not in dropped] or rows


def _with_names_in_comment(sheet: Sheet, comments: list[Row], delimiter: str, written: int) -> Sheet:
    """numpy's savetxt writes the header as a comment, with whatever separator the user typed in it."""
    for comment in reversed([row for row in comments if row.line < sheet.rows[0].line]):
        text = COMMENT.sub("", (delimiter or "\t").join(comment.cells), count=1).strip("#% ")
        text = re.sub(r"^(columns|fields|header)\s*:\s*", "", text, flags=re.IGNORECASE)
        for names in (re.split(r"\s*[,;\t|]\s*", text), text.split()):
            if sheet.width < len(names) == written:
                missing = [""] * (written - sheet.width)
                sheet = replace(sheet, rows=[row._replace(cells=row.cells + missing) for row in sheet.rows])
            if len(names) == sheet.width and _are_names(names, sheet):
                is_alone = all(
                    row.cells == comment.cells for row in comments if row.line > sheet.rows[0].line
                )
                is_known = any(kind_of(name) in BOOKKEEPING for name in names)
                if named_objectives(names) or (is_known and is_alone):
                    return replace(sheet, header=names, notes=[*sheet.notes, "A comment names the columns."])
                return replace(sheet, remark=names) if is_alone else sheet
    return sheet


def _are_names(words: list[str], sheet: Sheet) -> bool:
    """Whether the words of a comment fit the columns, as those of "# first run" do not."""
    if any(is_number(word) or word in _PROSE or "=" in word or word.endswith(":") for word in words):
        return False
    if len(set(words)) < len(words) or not all(words[1:]) or all(kind_of(w) in BOOKKEEPING for w in words):
        return False
    for column, word in enumerate(words):
        if kind_of(word) == "run":
            labels = {cell: whole_number(cell) for cell in sheet.cells(column) if is_number(cell)}
            numbers = sorted(number for number in labels.values() if number is not None)
            counts = not numbers or numbers[-1] - numbers[0] < len(numbers)
            if len(numbers) < len(labels) or not (len(words) > 2 or counts or plain(word) == "seed"):
                return False
    return True
