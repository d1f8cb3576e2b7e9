"""Reading the options of `scenario.txt`. The file is R code, of which only assignments are understood."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from solvers.expressions import Scalar, Vector, parse_expression
from studies.definition.irace.lines import QUOTED, Notify, at, content_lines, split_outside, unquote
from studies.model.errors import InputError
from studies.model.notices import suggest

SUPPORTED = (
    *("parameterFile", "forbiddenFile", "digits", "configurationsFile", "execDir"),
    *("targetRunner", "targetRunnerLauncher", "targetRunnerLauncherArgs", "targetCmdline"),
    *("targetRunnerRetries", "targetRunnerTimeout", "boundMax", "deterministic"),
    *("trainInstancesDir", "trainInstancesFile", "instances"),
    *("testInstancesDir", "testInstancesFile", "testInstances"),
    *("maxExperiments", "minExperiments", "seed", "parallel", "testNbElites", "testType"),
    *("maxTime", "minMeasurableTime", "capping", "boundPar", "boundDigits"),
    *("targetEvaluator", "batchmode", "aclib"),
)

# Options without which the task stays the same, by the reason they have no effect.
IGNORED = {
    "paretune has its own search and races": (
        *("firstTest", "eachTest", "confidence", "blockSize", "sampleInstances", "mu"),
        *("elitist", "elitistNewInstances", "elitistLimit", "softRestart", "softRestartThreshold"),
        *("nbIterations", "nbExperimentsPerIteration", "nbConfigurations", "minNbSurvival", "postselection"),
    ),
    "paretune has its own rules for bounds and time": (
        *("cappingType", "cappingAfterFirstTest", "boundType", "boundAsTimeout", "budgetEstimation"),
    ),
    "the search has no iterations": ("testIterationElites",),
    "use parallel or --scheduler": ("mpi", "loadBalancing"),
    "every run is kept in the --out folder, and the same command resumes": (
        *("logFile", "recoveryFile", "debugLevel", "quiet", "scenarioFile", "targetRunnerData"),
    ),
}

# Options without which another task would be tuned, with what to do instead.
REFUSED = {
    "repairConfiguration": "Repair it in the runner, or forbid such configurations",
    "targetRunnerParallel": "Set parallel",
    "initConfigurations": "Put them in a configurationsFile",
    "forbiddenExps": "Put them in a [forbidden] section of the parameter file",
    "parameters": "Put them in a parameterFile",
}

USUAL_SCENARIO = "scenario.txt"
KNOWN = (*SUPPORTED, *REFUSED, *(name for names in IGNORED.values() for name in names))
_ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:<-|=)\s*(.*)", re.DOTALL)
_INCLUDE = re.compile(rf"(?:eval\.parent\(\s*)?source\(\s*({QUOTED})[^()]*\)\s*\)?")


@dataclass(frozen=True)
class Option:
    """An option's value, where it was set, and the folder to which its paths are relative."""

    values: Vector
    place: str
    folder: Path


class Options:
    """The options that a scenario file sets, and over them the `given` ones. Errors name where it was set.

    With some options given, there need be no `scenario.txt`.
    """

    def __init__(self, path: Path, notify: Notify, given: Mapping[str, Scalar] | None = None) -> None:
        self.file = path
        self._options: dict[str, Option] = {}
        self.has_file = not given or path.exists() or path.name != USUAL_SCENARIO
        if self.has_file:
            self._read(path, {"T": True, "F": False, "NULL": None}, ())
        for name, value in (given or {}).items():
            if name not in KNOWN:
                raise InputError(f"unknown option {name!r}.{suggest(name, KNOWN)}")
            self._options[name] = Option((value,), "the command line", Path.cwd())
        for name, advice in REFUSED.items():
            if any(value not in ("", "0", 0) for value in self._values(name)):
                raise self.error(name, f"is not supported. {advice}.")
        for reason, names in IGNORED.items():
            if found := [name for name in names if name in self._options]:
                notify(f"{path}: not supported, and without effect ({reason}): {', '.join(found)}.")

    def error(self, name: str, cause: str) -> InputError:
        """An error about the option `name`."""
        place = self._options[name].place if name in self._options else self.file
        return InputError(f"{place}: {name} {cause}")

    def texts(self, name: str) -> list[str]:
        """The elements of a vector such as `c("a", "b")` or `1:10`."""
        values = (value for value in self._values(name) if value != "")
        return [f"{value:.15g}" if isinstance(value, float) else str(value) for value in values]

    def text(self, name: str) -> str | None:
        """The option's text, or None if it is not set."""
        value = self._single(name)
        if value is not None and not isinstance(value, str):
            raise self.error(name, f"must be text in quotes, not {value!r}")
        return value

    def number(self, name: str, most: float = 2**53) -> float | None:
        """The option's number, from 0 to `most`, or None if it is not set."""
        value = self._single(name)
        if value is None or value == "":
            return None
        try:
            if 0 <= float(value) <= most:
                return float(value)
        except ValueError:
            pass
        raise self.error(name, f"must be a number from 0 to {most}, not {value!r}")

    def count(self, name: str, most: int = 2**53) -> int | None:
        """As `number`, for whole numbers."""
        number = self.number(name, most)
        if number is not None and not number.is_integer():
            raise self.error(name, f"must be a whole number, not {number!r}")
        return None if number is None else int(number)

    def path(self, name: str) -> Path | None:
        """The path that the option gives, relative to the file that set it. None if unset or empty."""
        text = self.text(name)
        return self._options[name].folder / os.path.expanduser(text) if text else None

    def usual_path(self, name: str) -> Path:
        """Where irace looks for a file by default, in the working folder, or else beside the scenario."""
        return (Path(name) if Path(name).exists() else self.file.parent / name).absolute()

    def _values(self, name: str) -> Vector:
        values = self._options[name].values if name in self._options else ()
        return tuple(value for value in values if value is not None)

    def _single(self, name: str) -> Scalar:
        values = self._values(name)
        if len(values) > 1:
            raise self.error(name, f"takes one value, not {len(values)}")
        return values[0] if values else None

    def _read(self, path: Path, variables: dict[str, Scalar], including: tuple[Path, ...]) -> None:
        for place, statement in _statements(path):
            if include := _INCLUDE.fullmatch(statement):
                other = path.parent / unquote(include[1])
                if other.resolve() in including:
                    raise InputError(f"{place}: {other} includes itself")
                self._read(other, variables, (*including, other.resolve()))
                continue
            with at(place):
                name, values = _assignment(statement, variables)
            self._options[name] = Option(values, place, path.absolute().parent)
            if len(values) == 1:
                variables[name] = values[0]


def _statements(path: Path) -> Iterator[tuple[str, str]]:
    """Each statement after its place. One goes on over the next line while it is incomplete."""
    start, pending = "", ""
    for place, line in content_lines(path):
        start, pending = (start, f"{pending} {line}") if pending else (place, line)
        bare = re.sub(QUOTED, "''", pending)
        if bare.count("(") <= bare.count(")") and not bare.endswith(("=", "-", "+", "*", "/")):
            yield from ((start, part) for part in split_outside(pending, ";") if part)
            pending = ""
    if pending:
        yield start, pending


def _assignment(statement: str, variables: dict[str, Scalar]) -> tuple[str, Vector]:
    match = _ASSIGNMENT.fullmatch(statement)
    if not match:
        raise ValueError(f"expected OPTION = VALUE, found {statement[:80]!r}. R code is never run")
    name, text = match.groups()
    if name not in KNOWN and not name.startswith("."):
        raise ValueError(f"unknown option {name!r}.{suggest(name, KNOWN)}")
    with at(name):
        if re.match(r"function\b", text):
            raise ValueError(f"R functions are not supported. {REFUSED.get(name, 'Name an executable')}.")
        expression = parse_expression(text)
        for unknown in sorted(expression.names - variables.keys()):
            raise ValueError(f"{unknown!r} has no value. Text needs quotes")
        return name, expression.vector({key: each for key, each in variables.items() if each is not None})
