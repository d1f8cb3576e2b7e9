"""Split text into cells, finding the separator that it uses. Lists of jobs and fronts both come this way."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile, islice

from instances.durations import is_value
from instances.grid import (
    COMMENT,
    MAX_CELLS,
    MAX_ROWS,
    SURE_COMMENT,
    Grid,
    check_row_count,
    collect_rows,
    too_large,
)
from instances.headers import role_of
from instances.instance import InstanceError
from instances.numbers import is_number

SPACES, WIDE_GAPS = " ", "  "
_SEPARATORS = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'"?sep=(.)"?[ \t;,]*(?=\n)', re.IGNORECASE)
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+(#|//).*")
_COMMA_AFTER_NUMBER = re.compile(r"(?<=\d),(?=\s|$)")
_QUOTED = re.compile(r'"[^"]*"')
_FROM_A_DIGIT_ON = re.compile(r"[0-9].*")
_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 1000


def text_grid(text: str, source: str) -> Grid:
    """The cells of CSV, TSV or text in columns. Rows keep their line numbers."""
    if text.count("\n") > 10 * MAX_ROWS or max(map(text.count, _SEPARATORS)) > MAX_CELLS:
        raise too_large(source)
    if text.count("\n") >= MAX_ROWS:
        check_row_count(_FROM_A_DIGIT_ON.finditer(_QUOTED.sub(_on_one_line, text)), source)
    delimiter, lines = split_text(text, source)
    return Grid(source, collect_rows(lines, source, comments=True), delimiter)


def split_text(text: str, source: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator of a text, and the cells of each row with its line number. An empty row has none."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text)
    return delimiter, _split(io.StringIO(text), delimiter, source)


def _on_one_line(quoted: re.Match[str]) -> str:
    return quoted[0].replace("\n", " ")


def _split(lines: Iterable[str], delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        (_prepare(line, delimiter) for line in lines),
        delimiter="\t" if delimiter == WIDE_GAPS else delimiter,
        skipinitialspace=True,
        strict=True,
    )
    start = 1
    try:
        for cells in reader:
            yield start, [cell.strip() for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        raise InstanceError(
            f"{source}, row {start}: cannot be split into cells ({error}). Is a quotation mark left open?"
        ) from error


def _prepare(line: str, delimiter: str) -> str:
    if '"' in line and (SURE_COMMENT if line.count('"') % 2 == 0 else COMMENT).match(line):
        line = _QUOTED.sub(lambda quoted: quoted[0].replace(delimiter, " "), line)
        line = line.replace('"', "")
    if delimiter == SPACES:
        line = _TRAILING_COMMENT.sub("", line)
        # The first comma of "1.500, 2" would make its point a separator of thousands.
        return " ".join((_COMMA_AFTER_NUMBER.sub("", line) if "," in line else line).split())
    if delimiter == WIDE_GAPS:
        return re.sub(r"\s{2,}|\t", "\t", _TRAILING_COMMENT.sub("", line).strip())
    return re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line) if '" ' in line else line


def _find_delimiter(text: str) -> str:
    """The separator that fits a header to the most rows, or else the first that sets numbers apart."""
    stripped = (line[:_SAMPLE_WIDTH].strip() for line in io.StringIO(text))
    lines = list(islice((line for line in stripped if line and not COMMENT.match(line)), _SAMPLE_LINES))
    samples = {
        each: [_sample_cells(line, each) for line in lines] for each in (*_SEPARATORS, SPACES, WIDE_GAPS)
    }
    best = max(samples, key=lambda each: _rows_under_header(samples[each]))
    if _rows_under_header(samples[best]):
        return best
    numeric = {each: _numeric_rows(rows) for each, rows in samples.items()}
    words = [_TRAILING_COMMENT.sub("", line).split() for line in lines]
    below = list(dropwhile(lambda row: not any(map(is_number, row)), words))
    if below and all(is_number(word) for row in below for word in row):
        if _only_spaces_fit(below, samples["\t"][-len(below) :]):
            return SPACES
        if numeric[SPACES] and (below == words or not any(word[-1] == "," for row in below for word in row)):
            numeric[","] = 0  # The commas in "1,5 2,5" are within numbers.
    most = max(numeric.values())
    return next((each for each in numeric if 2 * numeric[each] > most), ",")


def _only_spaces_fit(words: list[list[str]], tabbed: list[list[str]]) -> bool:
    """Whether rows of numbers are one column with a few decimal commas, or mix tabs with spaces."""
    if len({len(row) for row in words}) > 1:
        return False
    if len(words[0]) == 1:
        commas = sum("," in row[0] for row in words)
        return commas > 0 and len(words) - commas >= max(3, commas)
    is_ragged = len({len(row) for row in tabbed}) > 1
    return is_ragged or (
        len(tabbed[0]) > 1 and not all(is_number(cell) for row in tabbed for cell in row if cell)
    )


def _sample_cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(_split([line], delimiter, ""))[1]
    except InstanceError:
        return []


def _rows_under_header(rows: list[list[str]]) -> int:
    """How many rows are as wide as a header that names two known columns, the header included."""
    headers = (row for row in rows if len({match.role for match in map(role_of, row) if match}) >= 2)
    widths = {len(row) for row in headers if not any(map(is_number, row))}
    fitting = sum(len(row) in widths for row in rows)
    return fitting if 2 * fitting > len(rows) else 0


def _numeric_rows(rows: list[list[str]]) -> int:
    return sum(len(row) > 1 and any(map(is_value, row)) for row in rows)
