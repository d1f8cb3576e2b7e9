"""What a tuning begins with: the runs that the folder already has, and the result of another tuning."""

from collections.abc import Iterator

from solvers.space import ParameterError, Space, Value
from studies.definition.solvers import Solver
from studies.model.configs import Config
from studies.model.documents import Beginning, beginning_document
from studies.model.runs import RunKey, Size
from studies.pipeline.session import Session
from tuner.params import SEARCH_VERSION


def begin(session: Session, solver: Solver, size: Size, repeat: int, sources: list[Config]) -> Beginning:
    """How a tuning began. A new one begins now, with `sources` as starts.

    So does one whose budget was raised, or whose runs another version of the search asked for.
    """
    store, budget = session.store, session.study.tuning_budget
    document = beginning_document(solver.label, size, repeat)
    beginning = store.get(document)
    if beginning is None or (beginning.budget, beginning.search) != (budget, SEARCH_VERSION):
        last = max((key.number for key, *_ in store.tuning_runs(solver.label, size, repeat)), default=0)
        earlier = [] if beginning is None else beginning.sources
        sources = earlier + [each for each in sources if each not in earlier]
        beginning = Beginning(budget, last, sources, SEARCH_VERSION)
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
