"""The result that `tune.start_from` names: frozen configurations, or the best trial of an Optuna study."""

import re
from contextlib import closing
from pathlib import Path

from solvers.space import Value
from studies.definition.solvers import Solver
from studies.definition.study import Study
from studies.model.configs import ANY_SIZE, Config, nearest_config
from studies.model.errors import InputError
from studies.model.notices import notify, suggest
from studies.model.runs import Size, solver_at
from studies.pipeline.beginning import fitted
from studies.pipeline.optuna_copies import located
from studies.storage.configs import read_configs
from tuner import TuningError
from tuner.storage.address import is_url, without_passwords
from tuner.storage.inspection import trial_counts

SQLITE_HEADER = b"SQLite format 3\0"


def given_source(study: Study, solver: Solver, size: Size) -> list[Config]:
    """What this solver starts from at this size, if the study names anything."""
    if (given := study.tune.start_from) is None:
        return []
    try:
        place, name = _database(study, given)
        if place is None:
            configs = read_configs(shown := study.folder / Path(given).expanduser())
        else:
            configs, shown = _best_trials(place, name, study, solver, size), Path()
        if (config := nearest_config(configs, solver.label, size)) is None:
            source = shown if place is None else without_passwords(given)
            labels = dict.fromkeys(each.solver for each in configs)
            if labels.keys().isdisjoint(each.label for each in study.solvers):
                hint = suggest(solver.label, labels)
                raise InputError(f"{source} has no configuration for {solver.label!r}.{hint}")
            notify(f"{source} has no configuration for {solver_at(solver.label, size)}, which starts afresh.")
            return []
        fitted(solver.space, config.parameters)
    except (ValueError, TuningError, OSError) as error:
        raise InputError(f"{study.source}: cannot start from that result: {error}") from None
    return [config]


def _database(study: Study, given: str) -> tuple[str | Path | None, str | None]:
    """The Optuna storage that is meant, if any is, and the study that follows a # in it."""
    named = re.fullmatch(r"(.*?)#([^@]*)", given)
    for address, name in [(given, None), *([named.groups()] if named else [])][:: -1 if is_url(given) else 1]:
        place = located(study, address)
        if isinstance(place, str):
            return place, name
        if place.is_file():
            with place.open("rb") as file:
                is_sqlite = file.read(len(SQLITE_HEADER)) == SQLITE_HEADER
            if (is_sqlite or is_url(given)) and trial_counts(place) is None:
                raise InputError(f"{place} is damaged, or is no database of Optuna's")
            return place if is_sqlite else None, name
        if is_url(given):
            raise InputError(f"{place} does not exist")
    return None, None


def _best_trials(
    place: str | Path, name: str | None, study: Study, solver: Solver, size: Size
) -> list[Config]:
    """From the study of that `name`, or those that are called after solvers, or else the only one."""
    from tuner.storage.database import Database  # loads Optuna
    from tuner.storage.reading import best_parameters, study_names

    with closing(Database(place, create=False)) as database:
        names = study_names(database)
        if name is not None and name not in names:
            raise InputError(f"{database.name} has no study {name!r}.{suggest(name, names)}")
        found = [_subject(each) for each in names if name is None]
        found = [each for each in found if each.solver in (other.label for other in study.solvers)]
        if not found and name is None and len(names) != 1:
            hint = f" Name one, as in {database.name}#{names[0]}" if names else ""
            raise InputError(
                f"{database.name} has {len(names)} studies, and none is called after a solver.{hint}"
            )
        found = found or [Config(solver.label, size, {}, {"study": name or names[0]})]
        if (nearest := nearest_config(found, solver.label, size)) is None:
            return found
        best = best_parameters(database, name := nearest.provenance["study"])
    known = {
        key: value for key, value in best.items() if key in solver.space.names and isinstance(value, Value)
    }
    if known:
        return [Config(solver.label, nearest.size, known, {})]
    others = [each.label for each in study.solvers if not best.keys().isdisjoint(each.space.names)]
    if not others:
        raise InputError(
            f"the study {name!r} has none of the parameters of {solver.label!r}, but {', '.join(best)}"
        )
    return [Config(others[0], size, {}, {})]


def _subject(name: str) -> Config:
    """The solver and the size that a study is called after."""
    parts = re.fullmatch(r"(?:.*-[0-9a-f]{6}: )?(.*?)(?: at size (.*))?", name, re.DOTALL)
    assert parts is not None
    size = parts[2] or ANY_SIZE
    return Config(parts[1], int(size) if size.isdecimal() else size, {}, {"study": name})
