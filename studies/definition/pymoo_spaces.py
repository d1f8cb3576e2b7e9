"""The algorithms of pymoo that a study can name, and the ranges over which they are tuned."""

from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from solvers.space import Parameter, Space
from studies.model.errors import InputError
from studies.model.notices import suggest
from studies.targets.function import Function, load_library_function

PREFIX = "pymoo:"


def _population(default: int) -> Parameter:
    return Parameter("population", "integer", low=12, high=300, log=True, default=default, limits=(8, 10**5))


def _rate(name: str, default: float, low: float = 0) -> Parameter:
    return Parameter(name, "real", low=low, high=1, default=default, limits=(0, 1))


def _wide(name: str, low: float, high: float, default: float, condition: str | None = None) -> Parameter:
    limits = (0, 1000)
    return Parameter(
        name, "real", low=low, high=high, log=low > 0, default=default, limits=limits, condition=condition
    )


def _genetic(crossover_rate: float, crossover_eta: float, *others: Parameter) -> Space:
    return Space(
        (
            _population(100),
            _rate("crossover_rate", crossover_rate, low=0.1),
            _wide("crossover_eta", 1, 60, crossover_eta),
            _wide("mutated_genes", 0.1, 8, 1),
            _wide("mutation_eta", 1, 100, 20),
            *others,
        )
    )


_NEIGHBOURS = Parameter("neighbours", "integer", low=3, high=50, log=True, default=20, limits=(2, 10**5))
_VARIANTS = ("DE/best/1/bin", "DE/rand/1/bin", "DE/rand/1/exp", "DE/best/1/exp")
_STEPS = (("w", 1, 0.9), ("c1", 4, 2), ("c2", 4, 2))
SEVERAL_OBJECTIVES = {
    "nsga2": _genetic(0.9, 15),
    "nsga3": _genetic(1.0, 30),
    "moead": _genetic(1.0, 20, _NEIGHBOURS, _rate("neighbour_rate", 0.9)),
    "smsemoa": _genetic(0.9, 15),
    "spea2": _genetic(0.9, 15),
}
ONE_OBJECTIVE = {
    "ga": _genetic(0.9, 15),
    "de": Space(
        (
            _population(100),
            Parameter("variant", "categorical", values=_VARIANTS, default=_VARIANTS[0]),
            _wide("weight", 0.1, 1.2, 0.5),
            _rate("crossover_rate", 0.2),
        )
    ),
    "pso": Space(
        (
            _population(25),
            Parameter("adaptive", "categorical", values=(True, False), default=True),
            *(_wide(name, 0, high, default, "!adaptive") for name, high, default in _STEPS),
            _wide("velocity", 0.02, 1, 0.2),
        )
    ),
}


def require_pymoo(name: str) -> None:
    """Refuse the name of a problem or algorithm, unless pymoo is installed."""
    if find_spec("pymoo") is None:
        raise InputError(f"{name} needs the package pymoo. Install it with: pip install pymoo")


def load_algorithm(name: str, folder: Path) -> tuple[Function, Space]:
    """The function and the space of a solver whose name starts with the `PREFIX`."""
    spaces, short = SEVERAL_OBJECTIVES | ONE_OBJECTIVE, name.removeprefix(PREFIX)
    if short not in spaces:
        raise InputError(f"unknown algorithm {short!r}.{suggest(short, spaces)}")
    require_pymoo(name)
    identity = f"{name} {version('pymoo')}"
    return load_library_function("studies.targets.pymoo_algorithms", short, identity, folder), spaces[short]
