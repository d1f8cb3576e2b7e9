"""Know a column by its usual names."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

NAME, PROCESSING, RELEASE, DUE = "name", "processing", "release", "due"
ALPHA, BETA, WEIGHT = "alpha", "beta", "weight"
TIMES = (PROCESSING, RELEASE, DUE)
MEANINGS = {
    NAME: "job names",
    PROCESSING: "processing times",
    RELEASE: "release dates",
    DUE: "due dates",
    ALPHA: "earliness weights",
    BETA: "tardiness weights",
    WEIGHT: "weights",
}


class Match(NamedTuple):
    """What a header means. A loose name counts only where no column has a firm name for the role.

    A header that is `described` is no known name, but its words say that it is a cost of being early or late.
    """

    role: str
    firm: bool
    described: bool = False


def _penalties(sides: str) -> str:
    costs = (
        "weight",
        "penalty",
        "cost",
        "rate",
        "coefficient",
        "factor",
        "fee",
        "penaltyweight",
        "penaltycost",
        "w",
    )
    return " ".join(f"{side}{cost} {cost}{side}" for side in sides.split() for cost in costs)


# Names are in the singular and lower case, without spaces, units or the words in _FILLERS.
_FIRM = {
    NAME: "name jobname taskname ordername",
    PROCESSING: "p pt ptime proc proctime process processtime processing processingtime processingduration "
    "duration dur runtime executiontime exectime servicetime operationtime productiontime",
    RELEASE: "r rd rdate rtime release releasedate releasetime releaseday released ready readytime readydate "
    "arrival arrivaltime arrivaldate earlieststart earlieststarttime earlieststartdate availablefrom",
    DUE: "d dd ddate due duedate duetime dueday dueby commonduedate",
    ALPHA: "alpha α alphaweight we " + _penalties("early earliness e"),
    BETA: "beta β betaweight " + _penalties("tardy tardiness late lateness delay t"),
    WEIGHT: "w weight penaltyweight priorityweight",
}
_LOOSE = {
    NAME: "job task order id no nr number index label item product part j jobid jobno jobnr jobnumber "
    "jobindex taskid taskno tasknumber orderid orderno ordernumber workorder",
    PROCESSING: "time length worktime machinetime cycletime burst bursttime",
    RELEASE: "available availability",
    DUE: "deadline deliverydate targetdate targettime",
    ALPHA: "a early earliness holdingcost",
    BETA: "b tardy tardiness late lateness",
    WEIGHT: "penalty importance wt",
}
_MATCHES = {
    name: Match(role, firm)
    for firm, table in ((False, _LOOSE), (True, _FIRM))
    for role, names in table.items()
    for name in names.split()
}
_TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "milliseconds": "ms millisecond",
        "seconds": "s sec second",
        "minutes": "m min minute",
        "hours": "h hr hour",
        "shifts": "shift",
        "days": "d day",
        "weeks": "wk week",
        "months": "month",
    }.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = {"unit", "period", "eur", "usd", "gbp", "euro", "dollar"}
_MASS_UNITS = {"kg", "g", "lb", "oz", "ton", "tonne", "gram", "kilogram"}
_FILLERS = {"job", "task", "order", "of", "the", "for", "in", "per", "at", "unit", "j", "i"}
_SIDES = {ALPHA: {"early", "earliness"}, BETA: {"tardy", "tardiness", "late", "lateness", "delay", "overdue"}}
_COSTS = {
    "cost",
    "penalty",
    "weight",
    "fee",
    "fine",
    "price",
    "charge",
    "rate",
    "coefficient",
    "coef",
    "factor",
}
# With one of these, the cost is a result, or is paid once.
_NO_RATES = {
    "total",
    "sum",
    "cumulative",
    "max",
    "maximum",
    "cap",
    "fixed",
    "flat",
    "actual",
    "incurred",
    "date",
}
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LONGEST_HEADER = 100


@lru_cache(maxsize=4096)
def role_of(header: str) -> Match | None:
    """The role of the column with this header, whatever its letter case, punctuation and units."""
    if len(header) > _LONGEST_HEADER:
        return None
    header = unicodedata.normalize("NFKC", header)
    if _MASS_UNITS.intersection(_words(header)) and "/" not in header:
        return None
    # Brackets may carry the meaning, as in "Weight (late)", or only a unit.
    for words in (_words(header), _words(_BRACKETS.sub(" ", header))):
        for name in _readings(words):
            if name in _MATCHES:
                return _MATCHES[name]
    said = set(_words(header))
    sides = [role for role, words in _SIDES.items() if said & words]
    return (
        Match(sides[0], False, True) if len(sides) == 1 and said & _COSTS and not said & _NO_RATES else None
    )


def unit_named(word: str) -> str:
    """The unit of time that a word such as "h" or "Minutes" stands for, or ""."""
    return _TIME_UNITS.get(_singular(word.casefold()), "")


def time_unit(header: str) -> str:
    """The unit of time that a header names after the column's own name, or ""."""
    header = unicodedata.normalize("NFKC", header)
    brackets = [_words(text) for text in _BRACKETS.findall(header)]
    words = _words(_BRACKETS.sub(" ", header))
    named = [word for group in brackets for word in group] + words[1:]
    if role_of(header) == Match(DUE, True) and words[:1] != ["d"] and "day" not in named:
        named = [word for word in named if word != "d"]  # "Due date (d)" may just give the symbol.
    return next((_TIME_UNITS[word] for word in named if word in _TIME_UNITS), "")


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing else, such as "hours", "[kg]" or "$/h"."""
    if any(character.isdigit() for character in text):
        return False
    known = _TIME_UNITS.keys() | _OTHER_UNITS | _MASS_UNITS | {"in", "per"}
    return bool(_BRACKETS.fullmatch(text)) or known.issuperset(_words(text))


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return [_singular(word) for word in re.findall(r"[^\W_]+", spaced.casefold())]


def _singular(word: str) -> str:
    if len(word) < 3 or word.endswith("ss"):
        return word
    return re.sub("ies$", "y", word).removesuffix("s")


def _readings(words: list[str]) -> list[str]:
    """The words run together: as they are, then without fillers and units, then without the j of "pj"."""
    core = [word for word in words if word not in _FILLERS]
    while len(core) > 1 and (core[-1] in _TIME_UNITS or core[-1] in _OTHER_UNITS):
        core.pop()
    joined = "".join(core)
    bare = re.sub("^job|^task", "", joined)
    return ["".join(words), joined, bare, re.sub("^([prdw]|alpha|beta|α|β)[ij]$", r"\1", joined)]
