"""`irace --check` as a function: a few trial calls, before a night is spent on a scenario."""

import shlex
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

import numpy as np

from solvers.expressions import Scalar
from studies.definition.irace.scenario import LABEL, read_scenario
from studies.model.configs import ANY_SIZE
from studies.model.errors import StudyError
from studies.model.notices import notify
from studies.model.runs import REJECTED, TUNE, RunKey, RunRequest
from studies.pipeline.evaluating import with_costs
from studies.running.execution import execute
from tuner.surrogates.encoding import Encoding

RANDOM_CONFIGURATIONS = 2
SEED = 1234567


def check_scenario(scenario: str | Path, *, options: Mapping[str, Scalar] | None = None) -> list[str]:
    """Read a scenario, and try its initial and two random configurations on its first training instance.

    Returns each call with its cost, and stores nothing. `scenario` and `options` are as in `tune_scenario`.

    Raises:
        StudyError: A call failed.
    """
    study = read_scenario(Path(scenario), notify, given=options)
    solver, member = study.solvers[0], study.problem.split({})[ANY_SIZE].train[0]
    drawn = islice(Encoding(solver.space).uniform(np.random.default_rng(SEED)), RANDOM_CONFIGURATIONS)
    key = RunKey(TUNE, LABEL, ANY_SIZE, "", member.name, 1)
    requests = [
        RunRequest(key, study.runner, member.instance, parameters, SEED, None, configuration_id=number)
        for number, parameters in enumerate(
            [*solver.starts(), *(point.parameters for point in drawn)], start=1
        )
    ]
    runs, lines = [(request, execute(request)) for request in requests], []
    for request, result in zip(requests, with_costs(study.evaluator, runs), strict=True):
        call = shlex.join(study.runner.arguments(request))
        if result.error and result.failure != REJECTED:
            raise StudyError(
                f"{study.source}: the check failed, because {result.error}\nThe call was: {call}"
            )
        lines.append(f"{call}\n  {'rejected' if result.error else f'cost {result.cost:g}'}")
    return lines
