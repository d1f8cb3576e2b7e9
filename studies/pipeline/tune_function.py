"""`paretune.tune`: one call that tunes a function."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tuner
from solvers.space import Value
from studies.definition.function_study import function_study
from studies.model.configs import ANY_SIZE
from studies.model.errors import InputError, StudyError
from studies.model.notices import notify
from studies.model.out import OPTUNA_FILE
from studies.pipeline.commands import RETRY_ADVICE, tune_study
from studies.storage.folder import read_folder
from studies.storage.tunings import read_tunings
from tuner import Tuned, TuningError

_PLACES = re.compile(r"(?m)^(?:the study: |  )(?:solver '.*?': |solvers\[1\][.:] ?|tune\.(?!\w+ was))?")


@dataclass(frozen=True)
class TuneResult:
    """What `tune` found.

    Attributes:
        parameters: The best configuration.
        score: Its mean over the instances that it ran on after the search.
        study: An Optuna study in memory, with the trials of the tuning. Its best trial has these two.
        evidence: The difference from the default, the importances and the warnings. Here a lower score is
            always better, so with `maximise` the scores have the opposite sign.
    """

    parameters: dict[str, Value]
    score: float
    study: Any = field(repr=False, compare=False)
    evidence: Tuned = field(repr=False)


def tune(
    function: Callable[[dict[str, Any], Any, int], Any],
    space: Mapping[str, Any],
    instances: Iterable[Any],
    runs: int = 500,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    seed: int = 1,
    maximise: bool = False,
    goal: str = "balanced",
    deterministic: bool = False,
    forbidden: Sequence[str] = (),
    starts: Sequence[Mapping[str, Value]] = (),
    start_from: str | Path | None = None,
    sampler: Any = "race",
    pruner: Any = "race",
    storage: Any = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> TuneResult:
    """Find the configuration for which `function(config, instance, seed)` gives the least score.

    `goal`, `start_from`, `sampler`, `pruner` and `storage` are as in `TuneSettings`. `deterministic`,
    `forbidden`, `starts` and `timeout` are as in `SolverSettings`, and `workers` and `scheduler` as in
    `run_study`.

    Args:
        function: Returns a number. It runs in other processes, and an exception costs only that run.
        space: The parameters by name, each with the keys of `ParameterSettings`.
        instances: A list of any objects, or a dict from names to them.
        runs: How often the function may be called.
        out: A folder for the runs. With it, a second call goes on from them, also to a larger budget.
            Without it, they are kept only if the call is interrupted.
        seed: Decides every random choice.
        maximise: Whether a higher score is better.
    """
    entry = {"space": space, "forbidden": forbidden, "starts": starts, "timeout": timeout}
    settings = {"runs": runs, "goal": goal, "start_from": start_from}
    settings |= {"sampler": sampler, "pruner": pruner, "storage": storage}
    entry["deterministic"] = deterministic
    study = function_study(
        function, instances, maximise=bool(maximise), solver=entry, tune=settings, seed=seed
    )
    scratch = Path(tempfile.mkdtemp(prefix="paretune-")) if out is None else None
    folder = scratch / "tune" if scratch else Path(out or "")
    try:
        tune_study(study, folder, workers=workers, scheduler=scheduler)
        return _result(folder, study["solvers"][0]["name"], bool(maximise))
    except InputError as error:
        raise InputError(_PLACES.sub("", str(error)).replace("instances.train", "instances")) from None
    except BaseException as error:
        if scratch and _has_results(folder):
            notify(f"The runs so far are kept. To go on from them, add out={str(folder)!r}.")
            scratch = None
        if isinstance(error, TuningError):
            raise TuningError(str(error).removesuffix(RETRY_ADVICE)) from None
        raise
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _result(folder: Path, label: str, maximise: bool) -> TuneResult:
    from tuner.storage.database import Database
    from tuner.storage.reading import study_in_memory, tuned_trials

    with read_folder(folder) as store:
        records = read_tunings(store, label, ANY_SIZE, 1)
    if not records:
        raise InputError("space: every parameter has only one value, so there is nothing to tune")
    with closing(Database(folder / OPTUNA_FILE)) as database:
        trials, tuned = tuned_trials(database, f"{label} at size {ANY_SIZE}"), records[0].tuned
    study = study_in_memory(label, trials, tuned.score, maximise=maximise)
    study.sampler, study.pruner = tuner.RaceSampler(), tuner.RacePruner()
    return TuneResult(tuned.parameters, -tuned.score if maximise else tuned.score, study, tuned)


def _has_results(folder: Path) -> bool:
    with suppress(InputError, StudyError), read_folder(folder) as store:
        return bool(store.groups())
    return False
