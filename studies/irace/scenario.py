"""A whole scenario, read and checked before any run."""

from dataclasses import dataclass
from pathlib import Path

from solvers.space import Space, Value
from studies.definition.probing import probe_space
from studies.irace.configurations import read_configurations
from studies.irace.instances import ScenarioInstance, read_instances
from studies.irace.lines import Notify, at
from studies.irace.options import Options
from studies.irace.parameters import MAX_DIGITS, read_parameters
from studies.irace.runner import TargetRunner, read_runner
from tuner import MINIMUM_RUNS


@dataclass(frozen=True)
class Scenario:
    """What to tune, on which instances, and with how many `runs`."""

    file: Path
    space: Space
    runner: TargetRunner
    train: list[ScenarioInstance]
    test: list[ScenarioInstance]
    starts: list[dict[str, Value]]
    runs: int
    seed: int | None
    parallel: int
    deterministic: bool


def read_scenario(path: Path, notify: Notify) -> Scenario:
    """Read `path` and the files that it names. `notify` is told of whatever is not used as written."""
    options = Options(path, notify)
    parameter_file = options.path("parameterFile") or options.usual_path("parameters.txt")
    space, switches = read_parameters(
        parameter_file,
        notify,
        digits=options.count("digits", MAX_DIGITS),
        forbidden_file=options.path("forbiddenFile"),
    )
    runner = read_runner(options, switches)
    train, test = (read_instances(options, use, runner.folder) for use in ("train", "test"))
    trained_on = {instance.digest for instance in train}
    if shared := [instance.name for instance in test if instance.digest in trained_on]:
        notify(f"{len(shared)} of the test instances, such as {shared[0]!r}, are also training instances.")
    table = options.path("configurationsFile")
    starts = read_configurations(table, space, notify) if table else []
    with at(parameter_file):
        probe_space(space, has_start=bool(starts))
    return Scenario(
        path,
        space,
        runner,
        train,
        test,
        starts=starts,
        runs=_runs(options, notify),
        seed=options.count("seed"),
        parallel=options.count("parallel") or 1,
        deterministic=bool(options.count("deterministic", 1)),
    )


def _runs(options: Options, notify: Notify) -> int:
    most, least = options.count("maxExperiments"), options.count("minExperiments")
    runs = most or least or 0
    if runs < MINIMUM_RUNS:
        raise options.error("maxExperiments", f"must be set to {MINIMUM_RUNS} or more")
    if least:
        notify(f"{options.file}: minExperiments does not adapt the budget here, which is {runs} runs.")
    return runs
