"""Write users' text into CSV, LaTeX and plain columns so that it stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LATEX = str.maketrans(
    {chr(code): " " for code in (*range(32), 127)}
    | {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a table row, these would be taken for options of the \\ or rule before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_LATEX_LETTERS = frozenset(
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž×–°µ"
)


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A CSV table. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    Numbers are written unchanged, and None as an empty cell.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each row as a line for a terminal, with the columns padded to one width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def latex_escape(text: str) -> str:
    """`text` with LaTeX's special characters written so that they print as themselves.

    Characters that plain pdfLaTeX stops at, such as Greek or Chinese, become their code points.
    """
    escaped = re.sub("-(?=-)", "-{}", text.translate(_LATEX))  # two hyphens would print as a dash
    return "".join(c if c.isascii() or c in _LATEX_LETTERS else f"{{[}}U+{ord(c):04X}{{]}}" for c in escaped)


def latex_number(text: str) -> str:
    """A number as the page writes it, as a formula."""
    mantissa, _, exponent = text.replace("−", "-").replace(",", "{,}").replace("∞", r"\infty").partition("e")
    return f"${mantissa}\\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        cell = "'" + cell
    # The csv module quotes a cell for the line end it writes, but not always for a bare "\r".
    return cell.replace("\r\n", "\n").replace("\r", "\n")
