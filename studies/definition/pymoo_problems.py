"""pymoo's problems as instances, with their true fronts."""

import contextlib
import io
import math
import pickle
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from studies.definition.pymoo_spaces import PREFIX, require_pymoo
from studies.model.errors import InputError
from studies.model.notices import notify
from studies.model.scales import KnownScale
from studies.targets.named_instances import NamedInstance, by_name, pickled

WFG_OBJECTIVES = 3
"""pymoo has no default size for the WFG problems. They get 20 distance variables, as is usual."""
MOST_DIRECTIONS = 1000


def is_problem(value: object) -> bool:
    """Whether `value` is one of pymoo's problems. This does not import pymoo."""
    return any(
        (kind.__module__, kind.__name__) == ("pymoo.core.problem", "Problem") for kind in type(value).__mro__
    )


def load_problem(text: str) -> NamedInstance:
    """The instance that a text such as `pymoo:dtlz2 n_obj=5` names."""
    require_pymoo(text)
    from pymoo.problems import get_problem

    name, *settings = text.removeprefix(PREFIX).lower().split() or [""]
    try:
        options = {key: int(value) for key, _, value in (setting.partition("=") for setting in settings)}
    except ValueError:
        raise InputError(f"{text!r}: after the name, give whole numbers, such as n_obj=5 n_var=14") from None
    if name.startswith("dtlz") and "n_obj" in options:  # Keep the usual number of distance variables.
        usual = {"dtlz1": 5, "dtlz7": 20}.get(name, 10)
        options = {"n_var": options["n_obj"] + usual - 1} | options
    elif name.startswith("wfg"):
        objectives = options.get("n_obj", WFG_OBJECTIVES)
        options = {"n_obj": objectives, "n_var": 20 + max(2 * objectives - 2, 4)} | options
    try:
        problem = get_problem(name, **options)
    except Exception as error:
        raise InputError(f"{text!r}: pymoo cannot make this problem: {error}") from None
    instance = by_name(f"{PREFIX}{name} {sorted(options.items())}")
    shown = " ".join([name, *settings])
    return replace(instance, name=shown, pickled=pickled(problem, text), objectives=problem.n_obj)


def true_scale(instance: NamedInstance) -> KnownScale:
    """The problem's true front as pymoo gives it, in its own units; or else only its objectives."""
    assert instance.pickled is not None
    scale = KnownScale(objectives=instance.objectives)
    if instance.objectives == 1:
        return scale
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            front = np.asarray(_true_front(pickle.loads(instance.pickled)), dtype=float)
    except Exception as error:  # pymoo downloads some fronts
        front, cause = np.empty(0), f" ({error})"
    else:
        cause = ""
    if front.ndim != 2 or not front.size or not np.isfinite(front).all():
        notify(
            f"pymoo gives no true front for {instance.name}{cause}, so its runs are scored against each "
            "other."
        )
        return scale
    return replace(scale, front=front.tolist(), unscaled=True, verbatim=True)


def _true_front(problem: Any) -> Any:
    """pymoo's own default where it has one, and else its front along up to 1,000 even directions."""
    from pymoo.util.ref_dirs import get_reference_directions

    if hasattr(problem, "_rand_optimal_position"):  # The WFG fronts are sampled, by default with no seed.
        problem._rand_optimal_position = partial(
            problem._rand_optimal_position, random_state=np.random.default_rng(0)
        )
    try:
        return problem.pareto_front()
    except Exception:
        if problem.n_obj <= 3:
            raise
    parts = max(p for p in range(1, 40) if p == 1 or math.comb(p + problem.n_obj - 1, p) <= MOST_DIRECTIONS)
    return problem.pareto_front(get_reference_directions("das-dennis", problem.n_obj, n_partitions=parts))
