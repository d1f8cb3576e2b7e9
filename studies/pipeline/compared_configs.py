"""The parameters that each solver is compared with, and what a reader must know about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from solvers.space import Value
from studies.definition.solvers import Solver, about_solver
from studies.definition.study import Study
from studies.model.configs import Config, budget_json, describe_budget, nearest_config
from studies.model.documents import Compared
from studies.model.errors import InputError
from studies.model.fingerprints import variant
from studies.model.notices import suggest
from studies.model.protocols import Split
from studies.model.runs import Size, solver_at
from studies.pipeline.freezing import borrowed
from studies.pipeline.session import Session
from studies.storage.tunings import tunings_behind


@dataclass(frozen=True)
class ComparedConfig:
    """What `solver` runs with at one size, and the warnings that go with it.

    Its runs are spread over the parameters in `tunings`. `tuned_at` is set if those are another size's.
    """

    solver: Solver
    config: Config
    tunings: list[dict[str, Value]]
    flags: list[str]
    tuned_at: Size | None = None

    @cached_property
    def variants(self) -> list[str]:
        """What marks the runs made with each of its parameters."""
        return [variant(parameters) for parameters in self.tunings]

    def entry(self, split: Split) -> Compared:
        """What the store is to remember of it."""
        names, solver = [member.name for member in split.test], self.solver
        return Compared(solver.label, self.config.size, self.variants, names, solver.is_frozen, self.tuned_at)


def choose_configs(session: Session, configs: Sequence[Config], origin: str) -> list[ComparedConfig]:
    """One for every size and solver, from `configs`, which were read from `origin`; then any across sizes."""
    try:
        chosen = [
            _choose(session, solver, size, configs)
            for size in session.splits
            for solver in session.study.solvers
        ]
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    return chosen + [
        replace(one, config=replace(one.config, size=size), tuned_at=one.config.size)
        for one in (chosen if session.study.compare.across_sizes else ())
        for size in session.splits
        if one.solver.is_frozen and size != one.config.size
    ]


def _choose(session: Session, solver: Solver, size: Size, configs: Sequence[Config]) -> ComparedConfig:
    subject = solver_at(solver.label, size)
    if not solver.is_frozen:
        config = Config(solver.label, size, solver.untuned_parameters(), {"algorithm": solver.settings.name})
        unused = nearest_config(configs, solver.label, size) is not None
        flag = f"{subject} runs as the study file sets it, not with its frozen configuration."
        return ComparedConfig(solver, config, [config.parameters], [flag] if unused else [])
    entry = _find(solver, size, configs)
    own = entry if entry.solver == solver.label else borrowed(solver, entry)
    with about_solver(solver.label):
        parameters = solver.whole(own.parameters)
        tunings = _repeated(session, solver, entry) or [parameters]
    flags = [
        *_origin_flags(solver, entry, own),
        *_donor_flags(solver, entry, configs),
        *_setting_flags(session.study, entry, size, session.splits[size]),
        *_repeat_flags(session.study, len(tunings)),
    ]
    config = replace(own, size=size, parameters=parameters)
    return ComparedConfig(solver, config, tunings, [f"{subject} {flag}." for flag in flags])


def _repeated(session: Session, solver: Solver, entry: Config) -> list[dict[str, Value]]:
    """The results of the repeated tunings behind an entry, if this folder has as many as the study wants."""
    wanted = min(session.study.tune.repeats, session.study.compare.runs)
    records = tunings_behind(session.store, entry, (solver.donor or solver).label)
    if not 1 < wanted <= len(records):
        return []
    results = [record.config.parameters for record in records[:wanted]]
    return [solver.borrow(result) if solver.donor else result for result in results]


def _repeat_flags(study: Study, used: int) -> Iterator[str]:
    repeats, runs = study.tune.repeats, study.compare.runs
    if used == 1 < min(repeats, runs):
        yield f"runs with one configuration, which did not come from {repeats} tunings in this folder"
    elif used < repeats:
        yield f"uses only {used} of its {repeats} tunings, since each needs a run and compare.runs is {runs}"


def _find(solver: Solver, size: Size, configs: Sequence[Config]) -> Config:
    """The solver's own entry, or else its donor's if that is all there is, or is for the very size."""
    labels = [source.label for source in (solver, solver.donor) if source]
    found = [entry for label in labels if (entry := nearest_config(configs, label, size))]
    if not found:
        others = dict.fromkeys(config.solver for config in configs if config.solver not in labels)
        raise InputError(
            f"no configuration for solver {labels[-1]!r} at size {size}.{suggest(labels[-1], others)} "
            "Tune it first, or set tune = false to compare it with its defaults."
        )
    return next((entry for entry in found if entry.size == size), found[0])


def _origin_flags(solver: Solver, entry: Config, own: Config) -> Iterator[str]:
    if entry.edited:
        yield "uses a configuration that was edited after freezing: its checksum does not match"
    if own.provenance.get("algorithm", solver.settings.name) != solver.settings.name:
        yield f"uses a configuration that was tuned for another solver, {own.algorithm}"
    if own.provenance.get("code", solver.target.code) != solver.target.code:
        yield "has other code than it was tuned with"
    if other := solver.other_search(own.parameters):
        yield f"runs {other} of its solver, as its configuration asks"
    for name, value in solver.settings.fixed.items():
        if own.parameters.get(name, value) != value:
            yield f"runs with the frozen {name} = {own.parameters[name]!r}, though the study fixes {value!r}"


def _donor_flags(solver: Solver, entry: Config, configs: Sequence[Config]) -> Iterator[str]:
    """A borrower's own entry comes first, even where its donor's says something else."""
    if solver.donor is None or entry.solver != solver.label:
        return
    donors = nearest_config(configs, solver.donor.label, entry.size)
    if donors is None or donors.size != entry.size:
        return
    shared = (name for name in entry.parameters if name not in solver.settings.fixed)
    if others := [n for n in shared if donors.parameters.get(n, entry.parameters[n]) != entry.parameters[n]]:
        yield f"should borrow from {donors.solver}, but runs with its own entry's {', '.join(others)}"


def _setting_flags(study: Study, entry: Config, size: Size, split: Split) -> Iterator[str]:
    if entry.size != size:
        here, other = (
            ("at that size", "the nearest size,") if isinstance(size, int) else ("there", "the group")
        )
        yield f"was never tuned {here}, and uses the configuration of {other} {entry.size}"
    digests = set(entry.provenance.get("trained_on_digests", ()))
    if seen := [member.name for member in split.test if member.instance.unordered_digest in digests]:
        yield f"was tuned on instances that it is also tested on, which flatters it: {', '.join(seen)}"
    tuned, given = entry.provenance.get("budget"), study.budget(size)
    if tuned and given and tuned != (budget := budget_json(given)):
        yield f"was tuned for a budget of {describe_budget(tuned)}, not for {describe_budget(budget)}"
