"""Conditions and bounds in a small subset of R, parsed into a tree and never run as code.

The rules are R's, so that irace's files keep their meaning. An inactive parameter is NA (here None),
which spreads through arithmetic and comparisons, and a number compared with text is compared as text.
Python's words for logic are taken too, and so is its `None`, which is a choice like any other and not NA.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

Scalar = int | float | str | bool | None
Vector = tuple[Scalar, ...]
Formula = Callable[[Mapping[str, Any]], Vector]

MAX_DEPTH = 200
MAX_SEQUENCE = 100_000


class _Nothing(str):
    """The choice None. It equals only itself, has no order, and is false. Arithmetic on it gives NA."""

    def __bool__(self) -> bool:
        return False


_NONE = _Nothing("None")


class ExpressionError(ValueError):
    """An expression that cannot be parsed, or that makes no sense for the values it is given."""


@dataclass(frozen=True)
class Expression:
    """A parsed expression and the names of the parameters it reads."""

    text: str
    names: frozenset[str]
    formula: Formula

    def vector(self, values: Mapping[str, Any]) -> Vector:
        """What the expression gives. None stands for NA, and so does a name that `values` lacks."""
        try:
            return self.formula(values)
        except (TypeError, ValueError, ArithmeticError, RecursionError) as error:
            raise ExpressionError(f"cannot evaluate {self.text!r}: {error}") from None

    def value(self, values: Mapping[str, Any]) -> Scalar:
        """The single value that the expression gives."""
        result = self.vector(values)
        if len(result) != 1:
            raise ExpressionError(f"{self.text!r} gives {len(result)} values instead of one")
        return result[0]

    def holds(self, values: Mapping[str, Any]) -> bool:
        """Whether the expression is true. NA is not true."""
        result = self.value(values)
        if isinstance(result, str) and result is not _NONE:
            raise ExpressionError(f"{self.text!r} gives the text {result!r}, not TRUE or FALSE")
        return bool(result)


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    """Parse `text`, or raise ExpressionError saying what is wrong with it."""
    try:
        parser = _Parser(text)
        formula = parser.expression(0, 0)
        parser.expect("")
    except ValueError as error:
        raise ExpressionError(f"cannot read {text!r}: {error}") from None
    return Expression(text, frozenset(parser.names), formula)


def _text(value: Scalar) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, float):
        return str(value)
    # R writes a real in the shorter of the two notations: 0.001, but 1e-04.
    fixed = format(Decimal(f"{value + 0:.15g}"), "f")
    scientific = re.sub(r"\.?0*e", "e", f"{value:.14e}")
    return min(fixed, scientific, key=len)


def _number(value: Scalar) -> float:
    if value is _NONE:
        return math.nan
    if isinstance(value, str) or value is None:
        raise ValueError(f"{value!r} is text, not a number")
    return float(value)


def _truth(value: Scalar) -> bool:
    return value is not _NONE and bool(_number(value))


def _as_numeric(value: Scalar) -> float | None:
    try:
        return None if value is None else float(value)
    except ValueError:
        return None


def _each(function: Callable[..., Scalar], *, keep_na: bool = False) -> Callable[..., Vector]:
    """Apply `function` element by element, recycling the shorter vectors. NA in gives NA out."""

    def apply(*vectors: Vector) -> Vector:
        if set(map(len, vectors)) == {1}:  # the usual case, which a tuning meets for every candidate
            row = [vector[0] for vector in vectors]
            result = function(*row) if keep_na or None not in row else None
            return (None if isinstance(result, float) and math.isnan(result) else result,)
        length = max(map(len, vectors), default=1) if all(vectors) else 0
        rows = ([vector[i % len(vector)] for vector in vectors] for i in range(length))
        results = (function(*row) if keep_na or None not in row else None for row in rows)
        return tuple(None if isinstance(x, float) and math.isnan(x) else x for x in results)

    return apply


def _numeric(function: Callable[..., Scalar]) -> Callable[..., Vector]:
    return _each(lambda *row: None if any(x is _NONE for x in row) else function(*map(_number, row)))


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[..., Vector]:
    def apply(a: Scalar, b: Scalar) -> bool | None:
        if a is _NONE or b is _NONE:
            return compare(a is _NONE, b is _NONE) if compare in (operator.eq, operator.ne) else None
        return compare(_text(a), _text(b)) if isinstance(a, str) or isinstance(b, str) else compare(a, b)

    return _each(apply)


def _connect(decisive: bool, operands: Vector) -> bool | None:
    """Three-valued "or" (`decisive` is True) and "and" (False)."""
    if any(x is not None and _truth(x) == decisive for x in operands):
        return decisive
    return None if None in operands else not decisive


def _member(items: Vector, table: Vector) -> Vector:
    as_text = any(isinstance(x, str) and x is not _NONE for x in items + table)

    def key(x: Scalar) -> object:
        return ... if x is _NONE else _text(x) if as_text and x is not None else x

    known = set(map(key, table))
    return tuple(key(item) in known for item in items)


def _within(items: Vector, table: Vector) -> Vector:
    """Python's `in`. Unlike `%in%`, it is NA for an inactive parameter, as a comparison is."""
    return tuple(
        None if item is None else found for item, found in zip(items, _member(items, table), strict=True)
    )


def _sequence(first: Vector, last: Vector) -> Vector:
    if None in first + last:
        return (None,)
    start, end = (_number(x) for x in first + last)
    if abs(end - start) > MAX_SEQUENCE:
        raise ValueError(f"a sequence may hold at most {MAX_SEQUENCE} numbers")
    return tuple(start + math.copysign(i, end - start) for i in range(int(abs(end - start)) + 1))


def _divide(a: float, b: float) -> float:
    return a / b if b else a * math.inf


def _logarithm(x: float, base: float = math.e) -> float:
    if x <= 0:
        return -math.inf if x == 0 else math.nan
    return {2.0: math.log2(x), 10.0: math.log10(x)}.get(base, math.log(x, base))


def _join(*vectors: Vector) -> Vector:
    return tuple(x for vector in vectors for x in vector)


def _summary(function: Callable[[list[float]], float]) -> Callable[..., Vector]:
    def apply(*vectors: Vector) -> Vector:
        items = _join(*vectors)
        return (None if None in items else function([_number(x) for x in items]),)

    return apply


_OR = _each(lambda *row: _connect(True, row), keep_na=True)
_AND = _each(lambda *row: _connect(False, row), keep_na=True)
_NOT = _each(lambda x: not _truth(x))
_COMPARING = 4

# Binding powers follow R's ?Syntax.
_BINARY: dict[str, tuple[int, Callable[..., Vector]]] = {
    "|": (1, _OR),
    "||": (1, _OR),
    "&": (2, _AND),
    "&&": (2, _AND),
    "or": (1, _OR),
    "and": (2, _AND),
    "in": (4, _within),
    "not in": (4, lambda items, table: _NOT(_within(items, table))),
    "is": (4, _comparison(operator.eq)),
    "is not": (4, _comparison(operator.ne)),
    "==": (4, _comparison(operator.eq)),
    "!=": (4, _comparison(operator.ne)),
    "<": (4, _comparison(operator.lt)),
    "<=": (4, _comparison(operator.le)),
    ">": (4, _comparison(operator.gt)),
    ">=": (4, _comparison(operator.ge)),
    "+": (5, _numeric(operator.add)),
    "-": (5, _numeric(operator.sub)),
    "*": (6, _numeric(operator.mul)),
    "/": (6, _numeric(_divide)),
    "%%": (7, _numeric(lambda a, b: a % b if b else math.nan)),
    "%/%": (7, _numeric(lambda a, b: a // b if b else _divide(a, b))),
    "%in%": (7, _member),
    ":": (8, _sequence),
    "^": (10, _numeric(math.pow)),
    "**": (10, _numeric(math.pow)),
}
_UNARY: dict[str, tuple[int, Callable[..., Vector]]] = {
    "!": (3, _NOT),
    "-": (9, _numeric(operator.neg)),
    "+": (9, _numeric(operator.pos)),
}
_FUNCTIONS: dict[str, Callable[..., Vector]] = {
    "c": _join,
    "min": _summary(min),
    "max": _summary(max),
    "sum": _summary(sum),
    "any": lambda *vectors: (_connect(True, _join(*vectors)),),
    "all": lambda *vectors: (_connect(False, _join(*vectors)),),
    "abs": _numeric(abs),
    "round": _numeric(lambda x, digits=0: round(x, int(digits))),
    "floor": _numeric(math.floor),
    "ceiling": _numeric(math.ceil),
    "trunc": _numeric(math.trunc),
    "sqrt": _numeric(lambda x: math.sqrt(x) if x >= 0 else math.nan),
    "exp": _numeric(math.exp),
    "log": _numeric(_logarithm),
    "log2": _numeric(lambda x: _logarithm(x, 2)),
    "log10": _numeric(lambda x: _logarithm(x, 10)),
    "xor": _numeric(lambda a, b: bool(a) != bool(b)),
    "ifelse": _each(lambda test, yes, no: None if test is None else yes if test else no, keep_na=True),
    "is.na": _each(lambda x: x is None, keep_na=True),
    "as.numeric": _each(_as_numeric),
    "as.integer": _each(lambda x: None if (number := _as_numeric(x)) is None else math.trunc(number)),
    "as.character": _each(_text),
    "paste0": _each(lambda *parts: "".join(map(_text, parts))),
    "file.path": _each(lambda *parts: "/".join(map(_text, parts))),
}
_CONSTANTS: dict[str, Scalar] = {"TRUE": True, "FALSE": False, "true": True, "false": False}
_CONSTANTS |= {"NA": None, "Inf": math.inf, "True": True, "False": False, "None": _NONE}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
    | (?P<words>(?:not\s+in|is\s+not)(?![\w.]))
    | (?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`]+`)
    | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    | (?P<symbol>%[^%\s]*%|\|\||&&|\*\*|<-|[=!<>]=|\S)
    )""",
    re.VERBOSE,
)


class _Token(NamedTuple):
    kind: str
    text: str


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        yield _Token(kind, " ".join(match[kind].split()) if kind == "words" else match[kind])
    while True:
        yield _Token("end", "")


def _call(function: Callable[..., Vector], *arguments: Formula) -> Formula:
    return lambda values: function(*[argument(values) for argument in arguments])


def _constant(value: Scalar) -> Formula:
    return lambda _: (value,)


class _Parser:
    """Precedence climbing over the tokens of one expression."""

    def __init__(self, text: str) -> None:
        self.tokens = _tokens(text)
        self.token = next(self.tokens)
        self.names: set[str] = set()

    def advance(self) -> _Token:
        token, self.token = self.token, next(self.tokens)
        return token

    def expect(self, symbol: str) -> None:
        found = self.advance().text
        if found != symbol:
            hint = " (compare with '==')" if found == "=" else ""
            raise ValueError(f"unexpected {found!r}{hint}" if found else f"{symbol!r} is missing")

    def expression(self, power: int, depth: int) -> Formula:
        if depth > MAX_DEPTH:
            raise ValueError("it is nested too deeply")
        left, compared = self.operand(depth + 1), None
        while self.token.text in _BINARY and _BINARY[self.token.text][0] > power:
            binding, function = _BINARY[self.advance().text]
            from_the_right = binding == _BINARY["^"][0]
            right = self.expression(binding - from_the_right, depth + 1)
            if compared and binding == _COMPARING:  # 1 < x < 5, which R refuses, means what it does in Python
                left = _call(_AND, left, _call(function, compared, right))
            else:
                left = _call(function, left, right)
            compared = right if binding == _COMPARING else None
        return left

    def operand(self, depth: int) -> Formula:
        kind, text = self.advance()
        if kind == "number":
            return _constant(float(text))
        if kind == "text":
            return _constant(re.sub(r"\\(.)", r"\1", text[1:-1]))
        if text == "not" and (self.token.kind in ("name", "number", "text") or self.token.text in ("(", "!")):
            text = "!"  # Anywhere else, it is a parameter's name.
        elif kind == "name":
            return self.call(text, depth) if self.token.text == "(" else self.name(text.strip("`"))
        if text in _UNARY:
            binding, function = _UNARY[text]
            return _call(function, self.expression(binding, depth))
        if text not in _BRACKETS:
            raise ValueError(f"unexpected {text!r}" if text else "it ends too early")
        items = self.items(_BRACKETS[text], depth)
        return items[0] if len(items) == 1 else _call(_join, *items)

    def items(self, closing: str, depth: int) -> list[Formula]:
        items = [self.expression(0, depth)]
        while self.token.text == ",":
            self.advance()
            if self.token.text != closing:
                items.append(self.expression(0, depth))
        self.expect(closing)
        return items

    def name(self, name: str) -> Formula:
        if name in _CONSTANTS:
            return _constant(_CONSTANTS[name])
        self.names.add(name)
        return lambda values: (_NONE if (found := values.get(name)) is None and name in values else found,)

    def call(self, name: str, depth: int) -> Formula:
        if name not in _FUNCTIONS:
            raise ValueError(f"the function {name}() is not supported; these are: {', '.join(_FUNCTIONS)}")
        self.expect("(")
        return _call(_FUNCTIONS[name], *self.items(")", depth))
