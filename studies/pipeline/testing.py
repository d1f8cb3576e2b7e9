"""Running configurations of a scenario on its test instances."""

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.space import Value
from studies.definition.irace.scenario import LABEL
from studies.model.configs import ANY_SIZE
from studies.model.files import write_atomic
from studies.model.fingerprints import SEED_LIMIT, variant
from studies.model.runs import RunKey, RunRequest
from studies.pipeline.evaluating import evaluated
from studies.pipeline.session import Session
from studies.report.text import csv_text


class Tested(NamedTuple):
    """A configuration's cost on one test instance, or else the error."""

    instance: str
    seed: int
    cost: float | None
    error: str | None


class TestedConfiguration(NamedTuple):
    """A configuration with its `id`, its command-line `switches`, and its `test` runs."""

    id: int
    parameters: dict[str, Value]
    switches: str
    test: list[Tested]


def cost_requests(
    session: Session, phase: str, parameters: dict[str, Value], number: int
) -> list[RunRequest]:
    """One run on each test instance of a scenario, for the configuration whose id is `number`."""
    seeds, requests = random.Random(f"test {session.study.seed}"), []
    for place, member in enumerate(session.splits[ANY_SIZE].test, start=1):
        seed = seeds.randrange(1, SEED_LIMIT)
        key = RunKey(
            phase, LABEL, ANY_SIZE, variant([parameters, seed, member.instance.digest]), member.name, place
        )
        request = session.request(key, session.study.solvers[0], member, parameters, seed)
        requests.append(replace(request, configuration_id=number))
    return requests


def run_tests(session: Session, requests: Sequence[Sequence[RunRequest]]) -> list[list[Tested]]:
    """Make each configuration's runs, as `cost_requests` lists them."""
    cases = list(zip(*requests, strict=True))
    session.runner.serve("Testing", (request for case in cases for request in case))
    results = [evaluated(session, case) for case in cases]
    return [
        [
            Tested(run.key.instance, run.seed, case[own].cost, case[own].error)
            for run, case in zip(runs, results, strict=True)
        ]
        for own, runs in enumerate(requests)
    ]


def write_tests(session: Session, name: str, tested: Sequence[TestedConfiguration]) -> None:
    """Write the test runs of several configurations to the file `name`."""
    rows = [(each.id, *run, each.switches) for each in tested for run in each.test]
    write_atomic(session.folder / name, csv_text(("configuration", *Tested._fields, "switches"), rows))
