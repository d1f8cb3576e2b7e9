"""What a tuning begins with: the runs that the folder already has, and the result of another tuning."""

from collections.abc import Iterator
from pathlib import Path

from solvers.space import ParameterError, Space, Value
from studies.definition.solvers import Solver
from studies.definition.study import Study
from studies.model.configs import Config, nearest_config
from studies.model.documents import Beginning, beginning_document
from studies.model.errors import InputError
from studies.model.notices import notify, suggest
from studies.model.runs import RunKey, Size, solver_at
from studies.pipeline.session import Session
from studies.storage.configs import read_configs


def begin(session: Session, solver: Solver, size: Size, repeat: int, sources: list[Config]) -> Beginning:
    """How a tuning began. A new one, or one whose budget was raised, begins now, with `sources` as starts."""
    store, budget = session.store, session.study.tuning_budget
    document = beginning_document(solver.label, size, repeat)
    beginning = store.get(document)
    if beginning is None or beginning.budget != budget:
        last = max((key.number for key, *_ in store.tuning_runs(solver.label, size, repeat)), default=0)
        earlier = [] if beginning is None else beginning.sources
        beginning = Beginning(budget, last, earlier + [each for each in sources if each not in earlier])
        store.put({document: beginning})
    return beginning


def earlier_runs(
    session: Session, solver: Solver, size: Size, repeat: int, beginning: Beginning, keys: list[RunKey]
) -> Iterator[tuple[dict[str, Value], int, int]]:
    """The runs that a tuning goes on from, as the tuner takes them. Their keys are added to `keys`."""
    places: dict[str, int] = {}
    for place, member in enumerate(session.splits[size].train):
        places.setdefault(member.name, place)
    for key, parameters, seed in session.store.tuning_runs(solver.label, size, repeat, beginning.last_number):
        keys.append(key)
        yield parameters, places[key.instance], seed


def given_source(study: Study, solver: Solver, size: Size) -> list[Config]:
    """The entry for this solver and the nearest size in `tune.start_from`, if the study names any."""
    if study.tune.start_from is None:
        return []
    path = study.folder / Path(study.tune.start_from).expanduser()
    try:
        configs = read_configs(path)
        config = nearest_config(configs, solver.label, size)
        if config is None:
            labels = dict.fromkeys(each.solver for each in configs)
            if labels.keys().isdisjoint(each.label for each in study.solvers):
                raise InputError(
                    f"{path} has no configuration for {solver.label!r}.{suggest(solver.label, labels)}"
                )
            notify(f"{path} has no configuration for {solver_at(solver.label, size)}, which starts afresh.")
            return []
        fitted(solver.space, config.parameters)
    except ValueError as error:
        raise InputError(f"{study.source}: cannot start from that result: {error}") from None
    return [config]


def fitted(space: Space, parameters: dict[str, Value]) -> dict[str, Value]:
    """`parameters` with numbers moved into the ranges of `space`, and defaults for what it lacks."""
    values: dict[str, Value] = {}
    for parameter in space.parameters:
        if not space.is_active(parameter, values):
            continue
        value = parameters.get(parameter.name, parameter.default)
        if parameter.is_numeric and isinstance(value, int | float):
            low, high = space.bounds(parameter, values)
            value = min(max(value, low), high)
            value = parameter.stepped(round((value - low) / parameter.step)) if parameter.step else value
        try:
            values[parameter.name] = parameter.check(value)
        except ParameterError:
            values |= {parameter.name: parameter.default} if parameter.has_default else {}
    return space.complete(values)
