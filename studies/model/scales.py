"""What a user knows of an instance's objectives beforehand."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KnownScale:
    """In the user's units and signs: a reference `front`, each objective's `bounds`, a reference `point`.

    With `unscaled`, indicators are in those units too. A `verbatim` front counts with all its points, also
    dominated ones. `objectives` is set for an instance that may have only the first few of the study's.
    """

    front: list[list[float]] | None = None
    bounds: list[list[float]] | None = None
    point: list[float] | None = None
    unscaled: bool = False
    verbatim: bool = False
    objectives: int | None = None
