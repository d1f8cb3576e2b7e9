"""The command that tunes from irace's files."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

import studies
from studies.cli.study import Scheduler

if TYPE_CHECKING:
    from studies.pipeline.scenario import ScenarioResult
    from studies.pipeline.testing import Tested, TestedConfiguration


def irace(
    context: Context,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for runs and results. Needed for tuning.")
    ] = None,
    scenario: Annotated[Path, Option("--scenario", "-s", metavar="FILE", help="The scenario file.")] = Path(
        "scenario.txt"
    ),
    workers: Annotated[
        int | None,
        Option(
            "--workers", "--parallel", min=0, metavar="K", help="Runs at a time. Default: the scenario's."
        ),
    ] = None,
    seed: Annotated[int | None, Option(min=0, metavar="S", help="Replaces the scenario's seed.")] = None,
    scheduler: Scheduler = None,
    sampler: Annotated[str, Option(metavar="NAME", help="race, tpe, cmaes, gp or random.")] = "race",
    start_from: Annotated[
        Path | None, Option(metavar="DIR", help="Try the result in this folder, or configs.json, first.")
    ] = None,
    check: Annotated[
        bool, Option("--check", "-c", help="Only make a few calls, to see that they work.")
    ] = False,
    only_test: Annotated[
        Path | None, Option(metavar="FILE", help="Only run these configurations on the test instances.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help='Print {"best": {name: value}}.')] = False,
) -> None:
    """Tune an irace scenario. Run again, it resumes.

    The scenario's options are also taken as irace's flags, such as --max-experiments 500.
    """
    from studies.definition.irace.flags import parse_flags

    options = parse_flags(context.args)
    shared: dict[str, Any] = {"seed": seed, "scheduler": scheduler, "options": options}
    shared["workers"] = 1 if workers == 0 else workers  # as irace reads --parallel 0
    if check:
        print(*studies.check_scenario(scenario, options=options), "The check passed.", sep="\n")
    elif only_test:
        tested = studies.run_scenario_tests(scenario, only_test, out, **shared)
        print(json.dumps({"tested": list(map(_as_json, tested))}) if as_json else "\n".join(_table(tested)))
    elif out is None:
        raise studies.InputError("tuning needs a folder for its runs and results. Add --out DIR")
    else:
        result = studies.tune_scenario(scenario, out, sampler=sampler, start_from=start_from, **shared)
        print(json.dumps({"best": result.best}) if as_json else "\n".join(_summary(result, out)))


def _summary(result: "ScenarioResult", out: Path) -> Iterator[str]:
    from studies.model.out import CONFIGS_FILE

    tuned, width = result.tuned, max(map(len, result.best), default=0)
    capped = f", {tuned.capped_runs} of them capped" if tuned.capped_runs else ""
    time = "" if tuned.seconds is None else f", in a total time of {tuned.seconds:.6g}"
    yield f"Best of {tuned.configurations} configurations, after {tuned.runs} runs{capped}{time}:"
    yield from (f"  {name:{width}}  {value}" for name, value in result.best.items())
    yield f"As switches: {result.switches}"
    yield f"Mean cost in the final race: {tuned.score:.6g}"
    if (gain := tuned.versus_default) and gain.low is not None and tuned.default != result.best:
        interval = f"{gain.confidence:.0%} interval {gain.low:.4g} to {gain.high:.4g}"
        yield f"Against the first initial configuration: {gain.mean:+.4g} ({interval})"
    if any(run.cost is not None for run in result.test):
        yield f"Mean cost {_mean_cost(result.test)}"
    if result.test and len(result.elites) > 1:
        yield f"The {len(result.elites)} best in training:"
        yield from _table(result.elites)
    if result.note:
        yield result.note
    yield f"Configuration: {out / CONFIGS_FILE}"


def _table(tested: Sequence["TestedConfiguration"]) -> Iterator[str]:
    for each in tested:
        yield f"Configuration {each.id}: {each.switches}"
        worked = any(run.cost is not None for run in each.test)
        yield f"  Mean cost {_mean_cost(each.test)}" if worked else "  It failed on every test instance."


def _mean_cost(test: Sequence["Tested"]) -> str:
    costs = [run.cost for run in test if run.cost is not None]
    covered = len(costs) if len(costs) == len(test) else f"{len(costs)} of {len(test)}"
    return f"on {covered} test instances: {sum(costs) / len(costs):.6g}"


def _as_json(each: "TestedConfiguration") -> dict[str, Any]:
    return each._asdict() | {"test": [run._asdict() for run in each.test]}
