"""Checking that a study's instances, objectives and solvers fit together."""

from collections.abc import Sequence

from instances import Instance
from studies.definition.listed import ListedProblem
from studies.definition.pymoo_spaces import ONE_OBJECTIVE, PREFIX
from studies.definition.settings import StudySettings
from studies.definition.solvers import Solver
from studies.model.errors import InputError
from studies.model.fronts import MAX_OBJECTIVES
from studies.model.notices import suggest
from studies.targets.named_instances import NamedInstance


def objectives_of(settings: StudySettings, listed: ListedProblem | None) -> tuple[str, ...]:
    """The names of the objectives. pymoo's problems may differ in their number, and have the first few."""
    given, names = settings.instances.model_fields_set, tuple(settings.instances.objectives)
    if listed is None:
        return names
    jobs = [isinstance(instance, Instance) for instance in listed.instances]
    if any(jobs):
        if not all(jobs) or given & {"objectives", "maximise"}:
            raise InputError("instances: lists of jobs go with no other instances, and no other objectives")
        return names
    counts = {getattr(instance, "objectives", None) for instance in listed.instances}
    if None in counts and "objectives" not in given:
        raise InputError('instances: name the objectives, such as objectives = ["cost", "time"]')
    if not (known := {count for count in counts if count}):
        return names
    if "maximise" in given:
        raise InputError("instances.maximise: pymoo's problems are all minimised")
    if max(known) > MAX_OBJECTIVES:
        raise InputError(
            f"instances: a problem has {max(known)} objectives, but {MAX_OBJECTIVES} is the limit"
        )
    if "objectives" in given and len(names) != max(known):
        raise InputError(
            f"instances.objectives has {len(names)} names, but a problem has {max(known)} objectives"
        )
    if min(known) == 1 < max(known):
        raise InputError("instances: problems with one objective need a study of their own")
    return names if "objectives" in given else tuple(f"f{number + 1}" for number in range(max(known)))


def check_fit(settings: StudySettings, solvers: Sequence[Solver], listed: ListedProblem | None) -> None:
    """Refuse a solver that cannot take the instances, and a control that is no solver."""
    labels, control = [solver.label for solver in solvers], settings.compare.control
    if control is not None and control not in labels:
        raise InputError(f"compare.control: there is no solver {control!r}.{suggest(control, labels)}")
    others = (
        [instance for instance in listed.instances if not isinstance(instance, Instance)] if listed else []
    )
    if others and settings.budget.seconds_per_job:
        raise InputError("budget.seconds_per_job needs a number of jobs. With these instances, use seconds")
    for solver in solvers:
        entry, subject = solver.settings, f"solver {solver.label!r}"
        if not entry.is_own and entry.name.startswith(PREFIX):
            if listed is None or not all(map(listed.is_pymoo, listed.instances)):
                raise InputError(f'{subject} takes only pymoo\'s problems, such as test = ["pymoo:zdt1"]')
            is_single = entry.name.removeprefix(PREFIX) in ONE_OBJECTIVE
            if is_single != (others[0].objectives == 1):
                wanted = "one objective" if is_single else "several objectives"
                raise InputError(
                    f"{subject} is for {wanted}, but {others[0].name} has {others[0].objectives}"
                )
        elif others and not entry.is_own:
            is_pymoo = listed and listed.is_pymoo(others[0])
            hint = (
                f'For pymoo\'s, write name = "{PREFIX}{entry.name}"'
                if is_pymoo
                else "Give those as instances.files"
            )
            raise InputError(f"{subject} is built in, and takes only lists of jobs. {hint}")
        elif entry.command:
            for instance in others:
                if isinstance(instance, NamedInstance) and instance.pickled and not instance.objectives:
                    raise InputError(
                        f"{subject} is a command, which cannot be given the object {instance.name!r}"
                    )
