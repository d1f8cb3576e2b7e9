"""Frozen configurations. Imports nothing heavy."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from solvers.space import Space, Value
from studies.model.fingerprints import fingerprint
from studies.model.runs import Size

if TYPE_CHECKING:
    from solvers import Budget

ANY_SIZE = "all"
FORMAT = 1
REQUIRED = ("solver", "size", "parameters")


@dataclass(frozen=True)
class Config:
    """A frozen configuration.

    Attributes:
        solver: The solver's label.
        size: The number of jobs, or the name of the group, that it was tuned for.
        parameters: The values of the active parameters.
        provenance: The entry's other keys: how the parameters were found, and the checksum.
    """

    solver: str
    size: Size
    parameters: dict[str, Value]
    provenance: dict[str, Any]

    @property
    def algorithm(self) -> str:
        """The name of the solver behind the label."""
        return self.provenance.get("algorithm", self.solver)

    @property
    def edited(self) -> bool:
        """Whether anything was changed, or written by hand, after freezing."""
        return self.provenance.get("checksum") != _checksum(self.to_json())

    def stems_from(self, other: "Config") -> bool:
        """Whether this is `other`, or was borrowed from it: both tell of the same tuning."""
        same = ("trained_on_digests", "budget", "seed", "repeat", "repeats", "runs", "score")
        return all(self.provenance.get(key) == other.provenance.get(key) for key in same) and (
            self.solver != other.solver or self.parameters == other.parameters
        )

    def to_json(self) -> dict[str, Any]:
        """The entry as `configs.json` holds it."""
        return {"solver": self.solver, "size": self.size, "parameters": self.parameters, **self.provenance}

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Config":
        """The configuration in an `entry` that `to_json` made."""
        provenance = {key: value for key, value in entry.items() if key not in REQUIRED}
        return cls(entry["solver"], entry["size"], entry["parameters"], provenance)


def freeze(
    solver: str, size: Size, parameters: Mapping[str, Value], space: Space, **provenance: Any
) -> Config:
    """Seal `parameters` and their provenance (`trained_on`, `budget`, `seed`, ...) with a checksum."""
    provenance.pop("checksum", None)
    provenance["inactive"] = [name for name in space.names if name not in parameters]
    ordered = {name: parameters[name] for name in space.names if name in parameters}
    checksum = _checksum(Config(solver, size, ordered, provenance).to_json())
    return Config(solver, size, ordered, provenance | {"checksum": checksum})


def spelt_out(parameters: Mapping[str, Any]) -> dict[str, Value]:
    """`parameters` with the choice None as text, for where an empty cell means an inactive parameter."""
    return {name: "None" if value is None else value for name, value in parameters.items()}


def budget_json(budget: "Budget") -> dict[str, Any]:
    """A budget as an entry records it."""
    return {"evaluations": budget.evaluations} if budget.seconds is None else {"seconds": budget.seconds}


def describe_budget(budget: Mapping[str, Any]) -> str:
    """A recorded budget in words."""
    units = {"seconds": "CPU seconds"}
    return ", ".join(
        f"{str(n).removesuffix('.0')} {units.get(unit, unit)}".removesuffix("s" if n == 1 else "")
        for unit, n in budget.items()
        if n is not None
    )


def configs_json(configs: Iterable[Config]) -> str:
    """The text of a `configs.json`."""
    document = {"format": FORMAT, "configs": [config.to_json() for config in configs]}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def nearest_config(configs: Sequence[Config], solver: str, size: Size) -> Config | None:
    """The entry labelled `solver` at `size`, or else at the nearest number of jobs (the smaller on a tie).

    Groups have no distance, so there a solver's only entry counts as the nearest.
    """
    own = {config.size: config for config in configs if config.solver == solver}
    if size in own:
        return own[size]
    if isinstance(size, str):
        return next(iter(own.values())) if len(own) == 1 else own.get(ANY_SIZE)
    distances = [(abs(tuned - size), tuned) for tuned in own if isinstance(tuned, int)]
    return own[min(distances)[1]] if distances else own.get(ANY_SIZE)


def _checksum(entry: Mapping[str, Any]) -> str:
    return "sha256:" + fingerprint({key: value for key, value in entry.items() if key != "checksum"})
