"""What the name of a column in a file of fronts says about it."""

import re
from collections.abc import Sequence

KEYS = {
    "size": ("size", "group"),
    "instance": ("instance", "problem", "inst", "dataset", "benchmark"),
    "solver": ("solver", "algorithm", "algo", "alg", "method", "optimizer", "optimiser"),
    "run": (
        "run",
        "replicate",
        "replication",
        "repetition",
        "repeat",
        "rep",
        "trial",
        "set",
        "seed",
        "randomseed",
    ),
}
EVALUATIONS, CPU_SECONDS, STEP, INDEX = "evaluations", "CPU seconds", "step", "index"
# A column of these kinds may also be an objective. Its values and its neighbours decide.
TIME, NUMBERING, VARIABLE, DIAGNOSTIC = "time", "numbering", "variable", "diagnostic"
BOOKKEEPING = (*KEYS, EVALUATIONS, CPU_SECONDS, STEP, INDEX)

_PATTERNS = {
    **{role: "|".join(words) for role, words in KEYS.items()},
    EVALUATIONS: "(n|num)?(function|f)?eval(uation)?s?(count)?|nfe|nfev|nfes|fes",
    CPU_SECONDS: "cpuseconds",
    STEP: "n?gen|generation|iter|iteration|step|epoch|timestamp",
    INDEX: r"|unnamed\d+|index|idx|id|point|row",
    TIME: "(cpu|wall|wallclock|elapsed|run)?(time|seconds|secs)(s|secs?|seconds|ms)?|elapsed(s|ms)?",
    NUMBERING: "number|num|no|nr|n|i|solution|sol|individual|ind|member|candidate|config|configuration",
    VARIABLE: r"(x|var|variable|param|dv)\d+",
    DIAGNOSTIC: r"rank|front|crowding(distance)?|cv|(constraint)?violations?|(constraint|constr)\d+|"
    "feasible|hv|hypervolume|igd",
}
_KINDS = {kind: re.compile(pattern) for kind, pattern in _PATTERNS.items()}
_NUMBERS_SOMETHING = re.compile(
    r".*([\W_](?i:id|idx|index|no|nr|num|number)|[a-z](Id|ID|Index|No|Number))\.?"
)
_OBJECTIVE = re.compile(r"(f|obj|objective|y|z|values?|fitness)\d+")


def plain(name: str) -> str:
    """A header without its letter case and punctuation, and "run_id" as "run"."""
    return re.sub(r"(?<=...)(id|idx|index|name|number|num|no|nr)$", "", re.sub(r"[\W_]", "", name.casefold()))


def kind_of(name: str) -> str | None:
    """A role in `KEYS` or one of the kinds above, or None for a name that says nothing."""
    word = plain(name)
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(word)), None)
    return kind or (NUMBERING if _NUMBERS_SOMETHING.fullmatch(name) else None)


def named_objectives(names: Sequence[str]) -> list[int]:
    """The positions of names such as f1 and f2, if there are several with one stem."""
    stems = {at: match[1] for at, name in enumerate(names) if (match := _OBJECTIVE.fullmatch(plain(name)))}
    return list(stems) if len(stems) > 1 and len(set(stems.values())) == 1 else []


def is_series(names: Sequence[str]) -> bool:
    """Whether the names differ only in a number, as f1 to f5 do, and are not those of variables or steps."""
    stem, *others = {re.sub(r"\d+", "", plain(name)) for name in names}
    return not others and stem not in ("r", "x", "var", "variable", "gen", "generation")
