"""A table as LaTeX that fits the text block of an A4 page, and needs no package but booktabs.

A small table is a plain `tabular`. A larger one is set in a smaller font, with its keys as headings and its
long texts on several lines. If it is still too wide, it is cut into parts that repeat the first columns.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, product

from studies.report.table import Cell, Mark, Table, cell_text
from studies.report.text import latex_escape, latex_number

WIDTH, HEIGHT = 338, 530
"""In points. The article class has 345 by 598 on A4, and a float also needs room for its caption."""
_WIDEST_TEXT, _WIDEST_STUB, _WIDEST_HEADING = 150, 210, 62
_RULES, _GROUP_GAP = 24, 5
_MOST_PAGE_ROWS = 67
_MOST_TRIED_ROWS = 200
"""A longer table gets the densest layout, with no search for a nicer one."""
_CUT_SHORT = (
    r"\par{\footnotesize\itshape This table goes on. To print all of it, input it outside a float.\par}"
)


@dataclass(frozen=True)
class _Font:
    """`scale` is a letter's width over that at 10 points. `line` and the column `gap` are in points."""

    command: str
    scale: float
    line: float
    gap: float


_AS_THE_TEXT = _Font("", 1.15, 14.5, 13)  # as if at 12 points, the largest size of the standard classes
_SMALLER = (
    _Font(r"\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{3pt}", 0.85, 9.5, 6),
    _Font(r"\fontsize{7}{8}\selectfont\setlength{\tabcolsep}{2pt}", 0.8, 8, 4),
)
_LETTERS = {
    letter: width
    for letters, width in (
        ("il.,:;!'[]", 2.8),
        ("fjrstI() -", 3.9),
        ("acegovxyzk0123456789/", 5.2),
        ("bdhnpqu_", 5.6),
        ("mMW%@", 10.3),
        ("${}^", 0),
    )
    for letter in letters
}
_DIGITS = str.maketrans("123456789", "0" * 9)
_COMMAND = re.compile(r"\\[a-zA-Z]+|\\(?=.)")
_COMMANDS = {r"\textbf": 0, "\\": 2.5, r"\times": 12.3}


def to_latex(table: Table) -> str:
    """One `tabular`, or several. What a page cannot hold follows only outside a float, where pages break."""
    table = table.on_paper or table
    lines = [f"% {' '.join(table.caption.split())}", r"% Needs \usepackage{booktabs}."]
    if len(table.rows) < HEIGHT / _AS_THE_TEXT.line and (plain := _Layout(table, _AS_THE_TEXT, False)).fits:
        return "\n".join([*lines, *plain.pages()[0]]) + "\n"
    choices = list(product(_SMALLER, (False, True)))
    is_long = len(table.rows) > _MOST_TRIED_ROWS
    layouts = (_Layout(table, *choice) for choice in (choices[-1:] if is_long else choices))
    layout = min(
        layouts, key=lambda each: (not each.is_narrow, len(each.parts), is_long or each.height > HEIGHT)
    )
    first, *rest = layout.pages()
    lines += [rf"\begingroup{layout.font.command}\noindent{first[0]}", *first[1:]]
    if rest:
        lines += [rf"\par\ifinner{_CUT_SHORT}\else", *(line for page in rest for line in page), r"\par\fi"]
    return "\n".join([*lines, r"\endgroup"]) + "\n"


class _Layout:
    """The cells of a table as lines of LaTeX. A `compact` one has headings in place of its key columns."""

    def __init__(self, table: Table, font: _Font, compact: bool) -> None:
        self.font, self._table, self._skipped = font, table, table.keys * compact
        stub = (table.stub or table.keys + 1) - self._skipped
        rooms = [min(_WIDEST_TEXT, _WIDEST_STUB / stub)] * stub + [_WIDEST_TEXT] * len(table.header)
        self._rows = [
            [_lines(cell, room) for cell, room in zip(row[self._skipped :], rooms, strict=False)]
            for row in table.rows
        ]
        widths = [max(map(_width, _distinct(column))) for column in zip(*self._rows, strict=True)]
        self._header = [
            _heading(name, max(width, _WIDEST_HEADING / 2) if compact else room)
            for name, width, room in zip(table.shown_header[self._skipped :], widths, rooms, strict=False)
        ]
        widths = [max(width, *map(_width, own)) for width, own in zip(widths, self._header, strict=True)]
        self._widths = [font.scale * width + font.gap for width in widths]
        self.parts = list(_parts(self._widths, stub))

    @property
    def is_narrow(self) -> bool:
        return all(sum(self._widths[column] for column in part) <= WIDTH for part in self.parts)

    @property
    def height(self) -> float:
        return sum(self._height(self._header) + _RULES + sum(h for _, h in self._body(p)) for p in self.parts)

    @property
    def fits(self) -> bool:
        return len(self.parts) == 1 and self.is_narrow and self.height <= HEIGHT

    def pages(self) -> list[list[str]]:
        """The lines of each page."""
        pages: list[list[str]] = [[]]
        used, alignments = 0.0, self._table.alignments()[self._skipped :]
        for part in self.parts:
            header = " & ".join(_stacked(self._header[column], r"\vbox") for column in part) + r" \\"
            columns = "".join(alignments[column][0] for column in part)
            start, frame = 0, self._height(self._header) + _RULES
            while start < len(self._rows):
                body = list(self._body(part, start))
                count = bisect_right(list(accumulate(height for _, height in body)), HEIGHT - used - frame)
                if used and count < min(len(body), 5):
                    pages.append([])
                    used = 0
                    continue
                body = body[: max(count, 1)]
                opening = r"\par\medskip\noindent" * bool(used or len(pages) > 1)
                pages[-1] += [rf"{opening}\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule"]
                pages[-1] += [*(text for text, _ in body), r"\bottomrule", r"\end{tabular}"]
                start, used = start + len(body), used + frame + sum(height for _, height in body)
        return pages

    def _body(self, part: Sequence[int], start: int = 0) -> Iterator[tuple[str, float]]:
        """The text and height of each row from `start` on, for at most a page's worth of them."""
        table = self._table
        for index, (opens_group, printed) in enumerate(
            table.printed_rows(start, start + _MOST_PAGE_ROWS), start
        ):
            own = zip(printed[self._skipped :], self._rows[index], strict=True)
            cells = [[""] if isinstance(cell, str) and not cell else lines for cell, lines in own]
            lines = [" & ".join(_stacked(cells[column], r"\vtop") for column in part) + r" \\"]
            height = self._height([cells[column] for column in part])
            is_total = table.has_total and index == len(self._rows) - 1
            if opens_group and self._skipped and not is_total:
                title = ", ".join(table.key_text(index, column) for column in range(self._skipped))
                heading = _lines(title, min(_WIDEST_STUB, sum(self._widths[column] for column in part)))
                text = _stacked(heading, r"\vtop")
                lines.insert(0, rf"\multicolumn{{{len(part)}}}{{l}}{{\itshape {text}}} \\")
                height += self._height([heading])
            if opens_group and index > start:
                lines.insert(0, r"\midrule" if is_total else r"\addlinespace")
            yield "\n".join(lines), height + _GROUP_GAP * opens_group

    def _height(self, cells: Sequence[Sequence[str]]) -> float:
        """An exponent makes a line a little higher."""
        return self.font.line * max(map(len, cells)) + ("^" in "".join(own[0] for own in cells))


def _parts(widths: Sequence[float], stub: int) -> Iterator[list[int]]:
    """The columns of each part. Each starts with the `stub` columns, which name the rows."""
    part = list(range(stub))
    for column in range(stub, len(widths)):
        if len(part) > stub and sum(widths[each] for each in [*part, column]) > WIDTH:
            yield part
            part = list(range(stub))
        part.append(column)
    yield part


def _distinct(column: Sequence[Sequence[str]]) -> set[str]:
    """The lines of a column, with all digits as 0, since they are equally wide."""
    return set("\n".join(map("\n".join, column)).translate(_DIGITS).split("\n"))


def _lines(cell: Cell, room: float) -> list[str]:
    if cell is None:
        return ["--"]
    if isinstance(cell, Mark):
        return [cell.latex]
    return (
        list(_wrapped(str(cell), room)) if isinstance(cell, str | bool) else [latex_number(cell_text(cell))]
    )


def _heading(name: str, room: float) -> list[str]:
    """Broken between its words if they are wider than the column, but within a word only if that is long."""
    longest = max((_width(latex_escape(word)) for word in name.split()), default=0)
    return list(_wrapped(name, max(room, min(longest, 1.5 * _WIDEST_HEADING))))


@lru_cache(maxsize=4096)
def _wrapped(text: str, room: float) -> tuple[str, ...]:
    """Escaped lines, broken at a space, or else after a hyphen or the like, where there is one."""
    lines: list[str] = []
    while _width(latex_escape(text)) > room:
        stop = next(
            n for n in range(2, len(text) + 2) if n > len(text) or _width(latex_escape(text[:n])) > room
        )
        cut = (
            text.rfind(" ", 1, stop) + 1
            or max(text.rfind(mark, 1, stop - 1) for mark in "-_/") + 1
            or stop - 1
        )
        lines.append(latex_escape(text[:cut].rstrip()))
        text = text[cut:]
    return (*lines, latex_escape(text)) if text or not lines else tuple(lines)


def _stacked(lines: Sequence[str], box: str) -> str:
    return lines[0] if len(lines) == 1 else box + "{" + "".join(rf"\hbox{{\strut {x}}}" for x in lines) + "}"


@lru_cache(maxsize=4096)
def _width(latex: str) -> float:
    """About how wide this is in Computer Modern at 10 points, and rather more than less."""
    commands = sum(_COMMANDS.get(command, 8) for command in _COMMAND.findall(latex))
    signs = 4 * sum(math.count("-") for math in latex.split("$")[1::2])
    width = commands + signs + sum(_LETTERS.get(letter, 7.8) for letter in _COMMAND.sub("", latex))
    return width * (1.16 if r"\textbf" in latex else 1) + 5 * latex.count("\\$")
