"""The built-in solvers and decoders, with their parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from solvers.space import Parameter, ParameterError, Space, Value, suggest


@dataclass(frozen=True)
class DecoderEntry:
    """Where a decoder's kernel lives, and the parameters of its own."""

    module: str
    parameters: tuple[Parameter, ...] = ()


def _count(name: str, low: int, high: int, default: int, limits: tuple[int, int]) -> Parameter:
    return Parameter(name, "integer", low=low, high=high, log=low > 0, default=default, limits=limits)


def _share(name: str, default: float) -> Parameter:
    return Parameter(name, "real", low=0, high=1, default=default, limits=(0, 1))


# Each entry is a decoder for `decode`, a solver `dnsga2-NAME` and a choice of `dibea`.
DECODERS = {
    "ws": DecoderEntry("solvers.compiled.decoders.weighted_sum", (_count("n_alpha", 2, 30, 5, (2, 1000)),)),
    "an": DecoderEntry("solvers.compiled.decoders.aneja_nair"),
    "an-capped": DecoderEntry(
        "solvers.compiled.decoders.capped", (_count("max_points", 2, 30, 6, (2, 1000)),)
    ),
    "exact": DecoderEntry("solvers.compiled.decoders.exact"),
}

_POPULATION = _count("population", 4, 500, 40, (2, 10_000))
# With one point a genotype and mutations that stay within a block, NSGA-II does best with thousands.
_BASELINE_POPULATION = _count("population", 4, 5000, 200, (2, 10_000))
_VARIATION = (
    _share("crossover_rate", 0.5),
    _share("mutation_rate", 0.9),
    Parameter("crossover", "categorical", values=("between", "outside"), default="between"),
    _share("swap_weight", 0.5),
    _share("reinsert_weight", 0.5),
)
_NO_MUTATION = "swap_weight == 0 & reinsert_weight == 0"
_INDICATOR = (
    _count("population", 4, 200, 20, (2, 1000)),
    Parameter("kappa", "real", low=0.002, high=1, log=True, default=0.05, limits=(0.002, 100)),
    Parameter("decoder", "categorical", values=tuple(DECODERS), default="exact"),
    *(
        replace(parameter, condition=f'decoder == "{name}"')
        for name, entry in DECODERS.items()
        for parameter in entry.parameters
    ),
)
_MEMETIC = (
    _count("population", 2, 40, 8, (2, 1000)),
    _share("crossover_rate", 0.1),
    _count("kick", 1, 16, 6, (1, 1000)),
    _count("kick_span", 4, 100, 30, (2, 100_000)),
    Parameter("temperature", "real", low=0.001, high=1, log=True, default=0.03, limits=(0, 100)),
    _count("patience", 2, 2000, 200, (1, 10**9)),
    _count("reach", 1, 20, 5, (0, 1000)),
    _count("polish", 1, 200, 15, (0, 100_000)),
)
_SPACES = {
    "nsga2": Space(
        (_BASELINE_POPULATION, *_VARIATION, _share("move_weight", 0.5)),
        (f"{_NO_MUTATION} & move_weight == 0",),
    ),
    **{
        f"dnsga2-{name}": Space((_POPULATION, *_VARIATION, *entry.parameters), (_NO_MUTATION,))
        for name, entry in DECODERS.items()
    },
    "dibea": Space((*_INDICATOR, *_VARIATION), (_NO_MUTATION,)),
    "memetic": Space(_MEMETIC),
}

SOLVER_NAMES = tuple(_SPACES)
DECODER_NAMES = tuple(DECODERS)


def solver_space(name: str) -> Space:
    """The parameters of the built-in solver with this `name`, with their defaults and tuning ranges."""
    if name not in _SPACES:
        raise ParameterError(f"unknown solver {name!r}.{suggest(name, _SPACES)}")
    return _SPACES[name]


def decoder_space(name: str) -> Space:
    if name not in DECODERS:
        raise ParameterError(f"unknown decoder {name!r}.{suggest(name, DECODERS)}")
    return Space(DECODERS[name].parameters)


def decoder_of(solver: str, parameters: Mapping[str, Value]) -> str:
    """The decoder that a D-NSGA-II or D-IBEA configuration uses."""
    return str(parameters.get("decoder", solver.removeprefix("dnsga2-")))
