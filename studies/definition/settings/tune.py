"""The keys of `[tune]`."""

from os import PathLike, fspath
from typing import Annotated, Any

from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
)

from studies.definition.settings.section import MAX_COUNT, Section
from studies.model.notices import suggest
from tuner import MINIMUM_RUNS
from tuner.experiments import Goal
from tuner.parts import is_part, seeded_copy
from tuner.racing.by_name import PRUNER_NAMES
from tuner.sampling.by_name import SAMPLER_NAMES

MAX_REPEATS = 1000


class TuneSettings(Section):
    """How each solver is tuned.

    Attributes:
        runs: The most runs of one tuning.
        repeats: How many independent tunings each solver gets at each size.
        sampler: "race", "tpe", "cmaes", "gp" or "random". From Python, also any Optuna sampler. Each tuning
            gets a copy of it, whose random generators start from the study's seed.
        pruner: "race", "wilcoxon", "median" or "none". From Python, also any Optuna pruner.
        storage: A database's URL or an SQLite file, which gets the trials as the folder's `optuna.sqlite`
            does. From Python, also any Optuna storage.
        goal: "balanced" gives every instance the same say, and "mean" seeks the least mean score.
        start_from: A folder, a configs.json or an Optuna database, whose results are tried first.
        chain: Whether each size starts from the result of the size before it.
    """

    runs: Annotated[int, Field(ge=MINIMUM_RUNS, le=MAX_COUNT)] = 400
    repeats: Annotated[int, Field(ge=1, le=MAX_REPEATS)] = 1
    sampler: Any = "race"
    pruner: Any = "race"
    storage: Any = Field(default=None, repr=False)
    goal: Goal = "balanced"
    start_from: Annotated[str, Field(min_length=1)] | None = None
    chain: bool = False

    @field_validator("sampler", "pruner")
    @classmethod
    def _check_part(cls, given: Any, info: ValidationInfo) -> Any:
        kind = str(info.field_name)
        names = SAMPLER_NAMES if kind == "sampler" else PRUNER_NAMES
        if isinstance(given, str) and given not in names:
            raise ValueError(f"unknown {kind} {given!r}.{suggest(given, names)}")
        if not isinstance(given, str) and not is_part(given, kind):
            raise ValueError(f"{given!r:.60} is neither a name, such as {names[1]!r}, nor an Optuna {kind}")
        try:
            seeded_copy(given, 0)
        except Exception as error:
            raise ValueError(f"each tuning needs a copy of it, but that failed: {error}") from None
        return given

    @field_validator("storage")
    @classmethod
    def _check_storage(cls, given: Any) -> Any:
        given = fspath(given) if isinstance(given, PathLike) else given
        if given == "" or not (given is None or isinstance(given, str) or is_part(given, "storage")):
            raise ValueError('give a URL, such as "postgresql://host/name", a file, or an Optuna storage')
        return given
