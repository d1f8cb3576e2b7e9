"""What is fixed throughout a tuning."""

from dataclasses import asdict, dataclass
from typing import Any

from solvers.space import Parameter, Space
from tuner.experiments import Goal
from tuner.params import DEFAULT_PARAMS, SearchParams
from tuner.surrogates.encoding import Encoding, Point


@dataclass(frozen=True)
class Setup:
    """The space, the number of `instances`, the `starts` to try first, and the `seed` for the sampler."""

    encoding: Encoding
    instances: int = 1
    starts: tuple[Point, ...] = ()
    goal: Goal = "balanced"
    seed: int = 0
    params: SearchParams = DEFAULT_PARAMS

    @property
    def default(self) -> Point | None:
        """The configuration to beat."""
        return self.starts[0] if self.starts else None

    def to_json(self) -> dict[str, Any]:
        """Plain data, for an attribute of a study."""
        return {
            "space": asdict(self.encoding.space),
            "instances": self.instances,
            "starts": [start.parameters for start in self.starts],
            "goal": self.goal,
            "seed": self.seed,
            "params": asdict(self.params),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Setup":
        """The reverse of `to_json`."""
        parameters = tuple(Parameter(**each) for each in data["space"]["parameters"])
        encoding = Encoding(Space(**data["space"] | {"parameters": parameters}))
        starts = tuple(map(encoding.encode, data["starts"]))
        params = SearchParams(**data["params"])
        return cls(encoding, data["instances"], starts, data["goal"], data["seed"], params)
