"""The keys of `[compare]` and `[reference]`."""

from typing import Annotated, Any

from pydantic import (
    Field,
    field_validator,
)

from studies.definition.settings.section import Count, Number, Section


class CompareSettings(Section):
    """How the solvers are compared.

    Attributes:
        runs: The runs of each solver on each test instance.
        significance: The level of the tests.
        indicator: The one that decides the answer. By default it is "hv_difference", with more than four
            objectives "igd_plus", and with one objective "value".
        margin: A difference in that indicator that is too small to matter.
        segments: Whether to judge also by the schedules between the corners of an order of jobs.
        defaults: Whether each tuned solver's default takes part too.
        across_sizes: Whether each size's configurations also run on every other size.
        control: The label of the solver that the table of problems tests the others against. By default it
            is the first.
    """

    runs: Count = 20
    significance: Annotated[float, Field(gt=0, lt=1)] = 0.01
    indicator: str | None = None
    margin: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    segments: bool = False
    defaults: bool = False
    across_sizes: bool = False
    control: str | None = None


class ReferenceSettings(Section):
    """What is known of the objectives. A table in place of a value gives one for each instance, by name.

    Attributes:
        fronts: A file with the known front, or a folder with one for each instance.
        bounds: For each objective, the low and high value to scale by.
        point: The reference point of the hypervolume.
        unscaled: Whether the indicators are in the objectives' own units.
    """

    fronts: Annotated[str, Field(min_length=1)] | None = None
    bounds: dict[str | None, list[list[Number]]] = {}
    point: dict[str | None, list[Number]] = {}
    unscaled: bool = False

    @field_validator("bounds", "point", mode="before")
    @classmethod
    def _for_every_instance(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {None: given}
