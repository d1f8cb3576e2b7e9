"""The built-in solvers and decoders, with their parameters."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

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
_FEW = _count("population", 4, 200, 20, (2, 1000))
_KAPPA = Parameter("kappa", "real", low=0.002, high=1, log=True, default=0.05, limits=(0.002, 100))
_DECODING = (
    Parameter("decoder", "categorical", values=tuple(DECODERS), default="exact"),
    *(
        replace(parameter, condition=f'decoder == "{name}"')
        for name, entry in DECODERS.items()
        for parameter in entry.parameters
    ),
)
_MEMETIC_1 = (
    _count("population", 2, 40, 8, (2, 1000)),
    _share("crossover_rate", 0.1),
    _count("kick", 1, 16, 6, (1, 1000)),
    _count("kick_span", 4, 100, 30, (2, 100_000)),
    Parameter("temperature", "real", low=0.001, high=1, log=True, default=0.03, limits=(0, 100)),
    _count("patience", 2, 2000, 200, (1, 10**9)),
    _count("reach", 1, 20, 5, (0, 1000)),
    _count("polish", 1, 200, 15, (0, 100_000)),
)
_MEMETIC = (
    _count("population", 2, 200, 30, (1, 1000)),
    _count("slots", 16, 400, 128, (1, 1000)),
    _share("relax_rate", 0.2),
    _share("crossover_rate", 0.7),
    Parameter("kicks", "real", low=0.001, high=1, log=True, default=0.01, limits=(0, 1000)),
    _count("kick", 1, 16, 3, (1, 1000)),
    _count("kick_span", 3, 100, 12, (2, 100_000)),
    Parameter("temperature", "real", low=0.001, high=3, log=True, default=0.05, limits=(0, 100)),
    _count("patience", 1, 2000, 2, (1, 10**9)),
    _count("span", 4, 200, 24, (1, 100_000)),
    Parameter("far_work", "real", low=0.05, high=30, log=True, default=3, limits=(0, 100_000)),
    _count("reach", 1, 40, 6, (0, 1000)),
    _count("polish", 1, 500, 5, (0, 100_000)),
)

REVISION = "revision"
_SECOND = Parameter(REVISION, "integer", low=2, high=2)
# Revision 1 of each solver, which a configuration means unless it has the parameter `revision`.
_SPACES = {
    "nsga2": Space(
        (_BASELINE_POPULATION, *_VARIATION, _share("move_weight", 0.5)),
        (f"{_NO_MUTATION} & move_weight == 0",),
    ),
    **{
        f"dnsga2-{name}": Space((_POPULATION, *_VARIATION, *entry.parameters), (_NO_MUTATION,))
        for name, entry in DECODERS.items()
    },
    "dibea": Space((_FEW, _KAPPA, *_DECODING, *_VARIATION), (_NO_MUTATION,)),
    "memetic": Space(_MEMETIC_1),
}
_REVISED = {
    "dibea": Space((_SECOND, _FEW, *_DECODING, *_VARIATION), (_NO_MUTATION,)),
    "memetic": Space((_SECOND, *_MEMETIC)),
}

SOLVER_NAMES = tuple(_SPACES)
DECODER_NAMES = tuple(DECODERS)


def solver_space(name: str, revision: int = 1) -> Space:
    """The parameters of the built-in solver with this `name`, with their defaults and tuning ranges.

    `memetic` and `dibea` have a second `revision`, whose space holds `revision = 2` as a fixed parameter.
    """
    if name not in _SPACES:
        raise ParameterError(f"unknown solver {name!r}.{suggest(name, _SPACES)}")
    if revision not in range(1, latest_revision(name) + 1):
        choices = "the revisions 1 and 2" if name in _REVISED else "only revision 1"
        raise ParameterError(f"parameter {REVISION!r}: {name} has {choices}, not {revision!r}")
    return _SPACES[name] if revision == 1 else _REVISED[name]


def latest_revision(name: str) -> int:
    return 2 if name in _REVISED else 1


def revision_of(parameters: Mapping[str, Any]) -> Any:
    """The revision that a configuration asks for. It is not checked."""
    return parameters.get(REVISION, 1)


def space_for(name: str, parameters: Mapping[str, Any]) -> Space:
    """The space of the revision that `parameters` ask for. It has `revision` whenever they do."""
    space = solver_space(name, revision_of(parameters))
    if REVISION in parameters and REVISION not in space.names:
        return replace(space, parameters=(replace(_SECOND, low=1, high=1, default=1), *space.parameters))
    return space


def fitting_revision(name: str, fixed: Collection[str], mentioned: Iterable[str] = ()) -> int:
    """The latest revision, unless these parameters can only have been written for revision 1.

    That is so if the `fixed` ones are a whole configuration of it, or if any belongs to it alone.
    """
    latest, first = latest_revision(name), set(solver_space(name).names)
    retired = first - set(solver_space(name, latest).names)
    return 1 if set(fixed) == first or retired & {*fixed, *mentioned} else latest


def decoder_space(name: str) -> Space:
    if name not in DECODERS:
        raise ParameterError(f"unknown decoder {name!r}.{suggest(name, DECODERS)}")
    return Space(DECODERS[name].parameters)


def decoder_of(solver: str, parameters: Mapping[str, Value]) -> str:
    """The decoder that a D-NSGA-II or D-IBEA configuration uses."""
    return str(parameters.get("decoder", solver.removeprefix("dnsga2-")))
