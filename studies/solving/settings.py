"""The solver, parameters and budget of a single run."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from instances.decoding import Notify
from solvers import Budget
from solvers.catalog import REVISION, fitting_revision, latest_revision, revision_of, space_for
from solvers.solving import DEFAULT_SOLVER
from solvers.space import Value
from studies.model.configs import Config, nearest_config
from studies.model.errors import InputError
from studies.storage.configs import read_configs

SHIPPED_CONFIGS = Path(__file__).with_name("defaults.json")
REVISION_1_CONFIGS = Path(__file__).with_name("defaults-1.json")
_JOBS_PER_SECOND = 100
_LEAST_SECONDS, _MOST_SECONDS = 0.1, 60.0


def run_budget(size: int, seconds: float | None, evaluations: int | None) -> Budget:
    """The budget that was given, or else N/100 CPU seconds, kept between 0.1 and 60."""
    if seconds is not None and evaluations is not None:
        raise InputError("give either --seconds or --evaluations, not both")
    if seconds is None and evaluations is None:
        seconds = min(max(size / _JOBS_PER_SECOND, _LEAST_SECONDS), _MOST_SECONDS)
    return Budget(seconds=seconds, evaluations=evaluations)


def run_configuration(
    solver: str | None, size: int, configs: str | Path | None, overrides: Mapping[str, Value], notify: Notify
) -> tuple[str, dict[str, Value]]:
    """The solver's name and all its parameters: `overrides`, over a tuned configuration, over defaults."""
    asked = {REVISION: _revision(overrides[REVISION])} if REVISION in overrides else {}
    if configs is None:
        name = DEFAULT_SOLVER if solver is None else solver
        is_retired = asked.get(REVISION, fitting_revision(name, overrides)) == 1 < latest_revision(name)
        config = nearest_config(
            read_configs(REVISION_1_CONFIGS if is_retired else SHIPPED_CONFIGS), name, size
        )
        if is_retired and not asked:
            notify(f"Using revision 1 of {name}, since these parameters were written for that one.")
    else:
        config = _frozen_config(configs, solver, size, notify)
        name = config.algorithm
        if not asked and revision_of(config.parameters) == 1 < latest_revision(name):
            notify(f"That configuration is for revision 1 of {name}. Tune again for the better revision 2.")
    tuned = config.parameters if config else {}
    space = space_for(name, tuned | asked)
    if asked:
        tuned = {key: value for key, value in tuned.items() if key in space.names}
    given = {
        key: space.parse(key, value) if isinstance(value, str) else value for key, value in overrides.items()
    }
    parameters = space.complete(tuned | given)
    for key in sorted(given.keys() - parameters.keys()):
        notify(f"{key} has no effect here: it applies only when {space[key].condition}.")
    return name, parameters


def _revision(given: Value) -> Value:
    return int(given) if isinstance(given, str) and given.isdecimal() else given


def _frozen_config(path: str | Path, solver: str | None, size: int, notify: Notify) -> Config:
    configs = read_configs(path)
    label = _label(configs, solver, path)
    config = nearest_config(configs, label, size)
    if config is None:
        raise InputError(f"{path}: {label} was tuned on groups of files, not for a number of jobs")
    if config.size == size or isinstance(config.size, str):
        notify(f"Using the frozen configuration of {label} for size {config.size}.")
    else:
        notify(f"{label} was not tuned for {size} jobs. Using the nearest size, {config.size}.")
    if config.edited:
        notify("That configuration does not match its checksum: it was written or edited by hand.")
    return config


def _label(configs: Sequence[Config], solver: str | None, path: str | Path) -> str:
    """The entry that the user means: by its label, by its solver, or as the only one there is."""
    labels = list(dict.fromkeys(config.solver for config in configs))
    wanted = DEFAULT_SOLVER if solver is None else solver
    if wanted in labels:
        return wanted
    fitting = list(dict.fromkeys(config.solver for config in configs if config.algorithm == wanted))
    if solver is None and not fitting:
        fitting = labels
    if len(fitting) == 1:
        return fitting[0]
    amount = "more than one configuration" if fitting and solver else "no configuration"
    raise InputError(
        f"{path} has {amount} for {wanted!r}. Give --solver one of: {', '.join(labels) or '(none)'}"
    )
