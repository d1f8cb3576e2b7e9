"""paretune's tuner, driven by a problem's `score`."""

from tuner import Capping, Outcome, Tuning


def paretune(problem, runs, seed, *, time=None, **options):
    """The tuned configuration. With a total `time` in place of `runs`, the scores are capped times."""
    if time:
        options |= {"seconds": time, "capping": Capping(problem.LIMIT, digits=0)}
    count = len(problem.instances)
    tuning = Tuning(
        problem.space, name="benchmark", runs=runs, instances=count, seed=seed, goal=problem.goal, **options
    )
    while not tuning.done:
        for run in tuning.ask():
            score = problem.score(run.parameters, run.instance, run.seed, *([run.bound] if time else []))
            tuning.tell(run, Outcome(score, seconds=score if time else None))
    return tuning.result().parameters
