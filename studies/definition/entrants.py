"""The solvers of a study, each with its label, its space and the origin of its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from solvers import solver_space
from solvers.space import ParameterError, Space, Value, suggest
from studies.definition.probing import never_active, probe_space
from studies.definition.settings import SolverSettings
from studies.errors import InputError
from studies.external import load_own_solver
from studies.running.progress import notify
from studies.running.requests import Solver


@dataclass(frozen=True)
class Entrant:
    """A solver in a study. `space` is what the entry's settings leave of its `full_space`."""

    label: str
    settings: SolverSettings
    solver: Solver
    full_space: Space
    space: Space
    donor: "Entrant | None" = None

    @property
    def is_tuned(self) -> bool:
        """Whether it has a tuning of its own."""
        has_choices = not all(parameter.is_fixed for parameter in self.space.parameters)
        return has_choices and self.settings.tune is not False and self.settings.config_from is None

    @property
    def is_frozen(self) -> bool:
        """Whether its parameters come from a tuning, its own or its donor's, and not from the study file."""
        return (self.donor or self).is_tuned

    @property
    def code(self) -> str | None:
        """A hash of a user's own solver."""
        return None if isinstance(self.solver, str) else self.solver.fingerprint

    def starts(self) -> list[dict[str, Value]]:
        """The configurations to try first, made whole."""
        return [self.space.complete(start) for start in self.settings.starts]

    def untuned_parameters(self) -> dict[str, Value]:
        """The parameters of a solver that is not frozen: the fixed ones, and defaults for the rest."""
        return self.borrow(self.donor.untuned_parameters() if self.donor else {})

    def borrow(self, parameters: Mapping[str, Value]) -> dict[str, Value]:
        """Those of a donor's `parameters` that this solver has and does not fix, made whole."""
        shared = {name: value for name, value in parameters.items() if name in self.space.names}
        return self.space.complete(shared | self.settings.fixed)


def load_entrants(entries: Sequence[SolverSettings], folder: Path) -> tuple[Entrant, ...]:
    """Check every entry. Files are relative to `folder`."""
    entrants: dict[str, Entrant] = {}
    for entry in entries:
        label = entry.label or entry.name
        with about_solver(label):
            if label in entrants:
                raise InputError("it is listed twice. Give each entry a label of its own")
            entrants[label] = _load(label, entry, folder)
    for label, entrant in entrants.items():
        with about_solver(label):
            entrants[label] = replace(entrant, donor=_donor(entrant, entrants))
            _check_parameters(entrants[label])
            _mention_idle_settings(entrants[label])
    return tuple(entrants.values())


@contextmanager
def about_solver(label: str) -> Iterator[None]:
    """Name the solver in an error."""
    try:
        yield
    except (InputError, ParameterError) as error:
        raise InputError(f"solver {label!r}: {error}") from None


def _load(label: str, entry: SolverSettings, folder: Path) -> Entrant:
    solver: Solver = load_own_solver(entry, folder) if entry.is_own else entry.name
    if isinstance(solver, str):
        full_space = solver_space(solver)
        space = replace(full_space, forbidden=(*full_space.forbidden, *entry.forbidden))
    else:
        space = full_space = solver.space
    return Entrant(label, entry, solver, full_space, space.restrict(entry.fixed, entry.ranges))


def _donor(entrant: Entrant, entrants: Mapping[str, Entrant]) -> Entrant | None:
    label = entrant.settings.config_from
    if label is None:
        return None
    others = [other for other in entrants if other != entrant.label]
    if label not in others:
        raise InputError(f"config_from = {label!r} is no other solver of this study.{suggest(label, others)}")
    if further := entrants[label].settings.config_from:
        raise InputError(f"config_from = {label!r}, which itself borrows from {further!r}. Name a source")
    if set(entrant.space.names).isdisjoint(entrants[label].space.names):
        raise InputError(f"config_from = {label!r}, but the two have no parameter in common")
    return entrants[label]


def _check_parameters(entrant: Entrant) -> None:
    if not entrant.is_frozen:
        entrant.untuned_parameters()
    elif entrant.donor and (defaults := entrant.donor.space.defaults()) is not None:
        entrant.borrow(defaults)
    for number, start in enumerate(entrant.settings.starts, start=1):
        try:
            _check_start(entrant.space, start)
        except ParameterError as error:
            raise InputError(f"starts, entry {number}: {error}") from None
    if entrant.is_tuned:
        probe_space(entrant.space, has_start=bool(entrant.settings.starts))


def _mention_idle_settings(entrant: Entrant) -> None:
    if entrant.is_frozen:
        inactive = set(never_active(entrant.space))
    else:
        inactive = set(entrant.space.names) - set(entrant.untuned_parameters())
    for name in (*entrant.settings.fixed, *entrant.settings.ranges):
        if name in inactive:
            condition = entrant.space[name].condition or "the parameters in its bounds are active"
            notify(f"Solver {entrant.label!r}: {name} is set, but has no effect unless {condition}.")


def _check_start(space: Space, start: Mapping[str, Value]) -> None:
    """A start must lie within the tuning ranges, which may be narrower than the legal values."""
    values = space.complete(start)
    for name, value in values.items():
        if space[name].is_numeric and not isinstance(value, str):
            low, high = space.bounds(space[name], values)
            if name in start and not low <= value <= high:
                raise ParameterError(f"{name} = {value!r} is outside the tuning range {low!r} to {high!r}")
