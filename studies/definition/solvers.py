"""The solvers of a study, each with its label, its space and the origin of its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from solvers import Budget
from solvers.expressions import ExpressionError
from solvers.space import ParameterError, Space, Value
from studies.definition.meanings import Meanings
from studies.definition.probing import never_active, probe_space
from studies.definition.pymoo_spaces import PREFIX, load_algorithm
from studies.definition.settings import OwnSolverSettings, SolverSettings
from studies.model.errors import InputError
from studies.model.notices import notify, suggest
from studies.model.protocols import Target
from studies.targets.built_in import BuiltIn
from studies.targets.command import load_command
from studies.targets.function import load_callable, load_function
from studies.targets.own import OwnSolver
from tuner.limits import check_size


@dataclass(frozen=True)
class Solver:
    """A solver in a study. `space` is what the entry's settings leave of its `full_space`.

    It `is_tuned` if it has a tuning of its own. `default_of` names the tuned solver whose default it is.
    """

    label: str
    settings: SolverSettings
    target: Target
    full_space: Space
    space: Space
    is_tuned: bool
    donor: "Solver | None" = None
    default_of: str | None = None

    @property
    def is_frozen(self) -> bool:
        """Whether its parameters come from a tuning, its own or its donor's, and not from the study file."""
        return (self.donor or self).is_tuned

    def default(self) -> dict[str, Value] | None:
        """What tuning has to beat: the defaults with the fixed parameters, or else the first start."""
        return self.full_space.restrict(self.settings.fixed).defaults() or next(iter(self.starts()), None)

    def starts(self) -> list[dict[str, Value]]:
        """The configurations to try first, made whole."""
        return [self.space.complete(start) for start in self.settings.starts]

    def untuned_parameters(self) -> dict[str, Value]:
        """The parameters of a solver that is not frozen: the fixed ones, and defaults for the rest."""
        return self.borrow(self.donor.untuned_parameters() if self.donor else {})

    def borrow(self, parameters: Mapping[str, Value]) -> dict[str, Value]:
        """Those of a donor's `parameters` that this solver has and does not fix, made whole."""
        shared = {name: value for name, value in parameters.items() if name in self.space.names}
        if isinstance(self.target, BuiltIn):
            shared = self.target.unmarked(shared)
        return self.space.complete(shared | self.settings.fixed)

    def whole(self, parameters: Mapping[str, Value]) -> dict[str, Value]:
        """A frozen configuration's `parameters`, checked and made whole. It keeps its own search."""
        space = self.target.space(parameters) if isinstance(self.target, BuiltIn) else self.full_space
        return space.complete(parameters)

    def other_search(self, parameters: Mapping[str, Value]) -> str | None:
        """The search that `parameters` ask for, in words, unless it is the one that this study would tune."""
        return self.target.other_search(parameters) if isinstance(self.target, BuiltIn) else None


def load_solvers(
    entries: Sequence[SolverSettings], folder: Path, budget: Budget, meanings: Meanings
) -> tuple[Solver, ...]:
    """Check every entry. Files are relative to `folder`, and `budget` shows the kind of budget."""
    solvers: dict[str, Solver] = {}
    for entry in entries:
        label = entry.label or entry.name.removeprefix("" if entry.is_own else PREFIX)
        with about_solver(label):
            if label in solvers:
                raise InputError("it is listed twice. Give each entry a label of its own")
            solvers[label] = _load(label, entry, folder, budget, meanings)
    for label, solver in solvers.items():
        with about_solver(label):
            solvers[label] = replace(solver, donor=_donor(solver, solvers))
            _check_parameters(solvers[label])
            _mention_idle_settings(solvers[label])
    return tuple(solvers.values())


@contextmanager
def about_solver(label: str) -> Iterator[None]:
    """Name the solver in an error."""
    try:
        yield
    except (InputError, ParameterError, ExpressionError) as error:
        raise InputError(f"solver {label!r}: {error}") from None


def load_own_solver(settings: OwnSolverSettings, folder: Path, budget: Budget | None = None) -> OwnSolver:
    """Check all that can be checked without a run. Paths in `settings` are relative to `folder`."""
    space, folder = settings.own_space(), folder.absolute()
    if callable(settings.function):
        return OwnSolver(load_callable(settings.function, folder), settings.timeout)
    if settings.command is None:
        return OwnSolver(load_function(settings.function or "", folder), settings.timeout)
    switches = {name: entry.switch for name, entry in settings.space.items()}
    command = load_command(settings.command, space, switches, folder)
    if budget:
        command.check_budget(budget)
    return OwnSolver(command, settings.timeout)


def untuned_twins(solvers: Sequence[Solver]) -> Iterator[Solver]:
    """For each tuned solver, one that runs with its default."""
    for solver in (solver for solver in solvers if solver.is_tuned):
        label, default = f"{solver.label}-default", solver.default()
        with about_solver(solver.label):
            if default is None:
                raise InputError("compare.defaults needs a default for each parameter, or a start")
            if any(other.label == label for other in solvers):
                raise InputError(f"compare.defaults calls its default {label!r}, but that label is taken")
        settings = solver.settings.model_copy(update={"fixed": default, "ranges": {}, "starts": []})
        space = solver.full_space
        yield Solver(label, settings, solver.target, space, space, False, default_of=solver.label)


def _load(label: str, entry: SolverSettings, folder: Path, budget: Budget, meanings: Meanings) -> Solver:
    target: Target
    if entry.is_own:
        target, full_space = load_own_solver(entry, folder, budget), entry.own_space()
        space = full_space
    else:
        if entry.name.startswith(PREFIX):
            function, full_space = load_algorithm(entry.name, folder.absolute())
            target = OwnSolver(function, entry.timeout)
        else:
            target = meanings.built_in(label, entry)
            full_space = target.space()
        space = replace(full_space, forbidden=(*full_space.forbidden, *entry.forbidden))
    space = space.restrict(entry.fixed, entry.ranges)
    has_choices = not all(parameter.is_fixed for parameter in space.parameters)
    is_tuned = has_choices and entry.tune is not False and entry.config_from is None
    if is_tuned:
        check_size(space)
    return Solver(label, entry, target, full_space, space, is_tuned)


def _donor(solver: Solver, solvers: Mapping[str, Solver]) -> Solver | None:
    label = solver.settings.config_from
    if label is None:
        return None
    others = [other for other in solvers if other != solver.label]
    if label not in others:
        raise InputError(f"config_from = {label!r} is no other solver of this study.{suggest(label, others)}")
    if further := solvers[label].settings.config_from:
        raise InputError(f"config_from = {label!r}, which itself borrows from {further!r}. Name a source")
    if set(solver.space.names).isdisjoint(solvers[label].space.names):
        raise InputError(f"config_from = {label!r}, but the two have no parameter in common")
    return solvers[label]


def _check_parameters(solver: Solver) -> None:
    if not solver.is_frozen:
        solver.untuned_parameters()
    elif solver.donor and (defaults := solver.donor.space.defaults()) is not None:
        solver.borrow(defaults)
    for number, start in enumerate(solver.settings.starts, start=1):
        try:
            _check_start(solver.space, start)
        except ParameterError as error:
            raise InputError(f"starts, entry {number}: {error}") from None
    if solver.is_tuned:
        probe_space(solver.space, has_start=bool(solver.settings.starts))


def _mention_idle_settings(solver: Solver) -> None:
    if solver.is_frozen:
        inactive = set(never_active(solver.space))
    else:
        inactive = set(solver.space.names) - set(solver.untuned_parameters())
    for name in (*solver.settings.fixed, *solver.settings.ranges):
        if name in inactive:
            condition = solver.space[name].condition or "the parameters in its bounds are active"
            notify(f"Solver {solver.label!r}: {name} is set, but has no effect unless {condition}.")


def _check_start(space: Space, start: Mapping[str, Value]) -> None:
    """A start must lie within the tuning ranges, which may be narrower than the legal values."""
    values = space.complete(start)
    for name, value in values.items():
        if space[name].is_numeric and isinstance(value, int | float):
            low, high = space.bounds(space[name], values)
            if name in start and not low <= value <= high:
                raise ParameterError(f"{name} = {value!r} is outside the tuning range {low!r} to {high!r}")
