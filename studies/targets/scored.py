"""A function that gives one score for a configuration, as a solver."""

from collections.abc import Callable
from typing import Any


class Boxed:
    """An instance that a study is not to look into."""

    def __init__(self, content: Any) -> None:
        self.content = content


class Scored:
    """Calls `function(config, instance, seed)`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, instance: Any, parameters: dict[str, Any], seed: int, budget: object) -> Any:
        """The score."""
        return self.function(parameters, instance.content if isinstance(instance, Boxed) else instance, seed)
