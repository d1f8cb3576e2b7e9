"""A whole scenario, read and checked before any run."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from instances.decoding import read_text
from solvers.expressions import Scalar
from studies.definition.irace.budget import Budget, read_budget, read_capping, read_goal
from studies.definition.irace.configurations import read_configurations
from studies.definition.irace.instances import read_instances
from studies.definition.irace.lines import Notify, at
from studies.definition.irace.options import Options
from studies.definition.irace.parameters import MAX_DIGITS, read_parameters
from studies.definition.irace.runner_options import read_runner
from studies.definition.probing import probe_space
from studies.definition.settings import SolverSettings, TuneSettings
from studies.definition.solvers import Solver
from studies.definition.splits import ListedInstances
from studies.definition.study import Study
from studies.model.configs import ANY_SIZE
from studies.model.documents import Pin
from studies.model.errors import InputError
from studies.model.fingerprints import fingerprint
from studies.model.protocols import Member, Split
from studies.model.runs import TUNE, Size
from studies.targets.runner import ScenarioInstance, TargetRunner
from tuner.sampling.by_name import check_sampler

LABEL = "target"


@dataclass(frozen=True, kw_only=True)
class Scenario(Study):
    """A study of one solver, the `runner`, whose runs give a cost. Its best `elites` are tested."""

    runner: TargetRunner
    elites: int

    @property
    def note(self) -> str | None:
        """What a reader of the costs must know."""
        bound, penalty = self.runner.bound, self.runner.penalty
        if bound is None or penalty == 1:
            return None
        return f"Costs are PAR{penalty:g} scores: a run that reached boundMax counts as {bound * penalty:g}."

    def tuning_name(self, label: str, size: Size) -> str:
        """The label alone, since a scenario has no sizes."""
        return label

    def tuning_seed(self, size: Size, repeat: int) -> int:
        """The scenario's own seed, since it has one tuning."""
        assert self.seed is not None
        return self.seed


def read_scenario(
    path: Path,
    notify: Notify,
    sampler: str = "race",
    given: Mapping[str, Scalar] | None = None,
    *,
    only_test: bool = False,
) -> Scenario:
    """Read `path`, the `given` options over it, and the files that they name.

    `notify` is told of whatever is not used as written. With `only_test`, what tuning needs may be missing.
    """
    check_sampler(sampler)
    options = Options(path, notify, given)
    parameter_file = options.path("parameterFile") or options.usual_path("parameters.txt")
    space, switches = read_parameters(
        parameter_file,
        notify,
        digits=MAX_DIGITS if options.count("aclib", 1) else options.count("digits", MAX_DIGITS),
        forbidden_file=options.path("forbiddenFile"),
    )
    runner = read_runner(options, switches)
    elites = 1 if only_test or (count := options.count("testNbElites")) is None else count
    train, test = _instances(options, runner.folder, notify, only_test=only_test, tested=elites > 0)
    table = None if only_test else options.path("configurationsFile")
    starts = read_configurations(table, space, notify) if table else []
    with at(parameter_file):
        probe_space(space, has_start=bool(starts) or only_test)
    budget, capping = Budget(None, None) if only_test else read_budget(options), read_capping(options, notify)
    goal, deterministic = read_goal(options, capping), bool(options.count("deterministic", 1))
    described = {
        "kind": "irace",
        "parameterFile": [space.describe(), list(switches.items())],
        **runner.describe(),
    }
    tuning_pins = (
        Pin("the list or content of the training instances", fingerprint([one.digest for one in train])),
        Pin("configurationsFile", starts),
        Pin("maxExperiments", budget.runs, may_rise=True),
        Pin("maxTime", budget.time, may_rise=True),
        Pin("deterministic", deterministic),
        Pin("tune.sampler", sampler, TUNE),
        Pin("the goal that testType sets", goal, TUNE),
        Pin("capping", capping and [capping.limit, capping.digits], TUNE),
    )
    settings = SolverSettings(name=LABEL, starts=starts, deterministic=deterministic)
    return Scenario(
        source=str(path),
        text=read_text(path) if options.has_file else "",
        title=path.name,
        seed=options.count("seed"),
        problem=ListedInstances({ANY_SIZE: Split(_numbered(train, ""), _numbered(test, "t"))}),
        solvers=(Solver(LABEL, settings, runner, space, space, True),),
        pins=(*(Pin(*pin) for pin in described.items()), *(() if only_test else tuning_pins)),
        tune=TuneSettings.model_construct(runs=budget.runs or 0, sampler=sampler, goal=goal),
        max_time=budget.time,
        capping=capping,
        evaluator=runner if runner.evaluator else None,
        workers=options.count("parallel") or 1,
        runner=runner,
        elites=elites,
    )


def _instances(
    options: Options, folder: Path, notify: Notify, *, only_test: bool, tested: bool
) -> tuple[list[ScenarioInstance], list[ScenarioInstance]]:
    train = []
    with suppress(*[InputError] if only_test else []):
        train = read_instances(options, "train", folder)
    test = read_instances(options, "test", folder) if tested else []
    if only_test and not test:
        raise options.error("testInstancesDir", "or testInstancesFile must name the test instances")
    trained_on = {instance.digest for instance in train}
    if shared := [instance.name for instance in test if instance.digest in trained_on]:
        notify(f"{len(shared)} of the test instances, such as {shared[0]!r}, are also training instances.")
    return train, test


def _numbered(instances: list[ScenarioInstance], suffix: str) -> list[Member]:
    return [Member(one.name, one.name, replace(one, id=f"{n}{suffix}")) for n, one in enumerate(instances, 1)]
