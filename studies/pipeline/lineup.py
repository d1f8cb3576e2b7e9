"""The parameters that each solver is compared with, and what a reader must know about them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from solvers.space import suggest
from studies.configs import Config, budget_json, describe_budget, fingerprint, nearest_config
from studies.definition.entrants import Entrant, about_solver
from studies.definition.splits import Split
from studies.definition.study import Study
from studies.errors import InputError
from studies.pipeline.freezing import borrowed
from studies.report.data import Size
from studies.storage.records import VARIANT_LENGTH


@dataclass(frozen=True)
class Choice:
    """What `entrant` runs with at one size, and the warnings that go with it."""

    entrant: Entrant
    config: Config
    flags: list[str]

    @property
    def variant(self) -> str:
        """What marks the runs made with these parameters."""
        return fingerprint(self.config.parameters)[:VARIANT_LENGTH]


def line_up(
    study: Study, splits: Mapping[Size, Split], configs: Sequence[Config], origin: str
) -> list[Choice]:
    """A choice for every size and solver, from `configs`, which were read from `origin`."""
    try:
        return [
            _choose(study, entrant, size, split, configs)
            for size, split in splits.items()
            for entrant in study.entrants
        ]
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _choose(study: Study, entrant: Entrant, size: Size, split: Split, configs: Sequence[Config]) -> Choice:
    subject = f"{entrant.label} at size {size}"
    if not entrant.is_frozen:
        config = Config(
            entrant.label, size, entrant.untuned_parameters(), {"algorithm": entrant.settings.name}
        )
        unused = nearest_config(configs, entrant.label, size) is not None
        flag = f"{subject} runs as the study file sets it, not with its frozen configuration."
        return Choice(entrant, config, [flag] if unused else [])
    entry = _find(entrant, size, configs)
    own = entry if entry.solver == entrant.label else borrowed(entrant, entry)
    with about_solver(entrant.label):
        parameters = entrant.full_space.complete(own.parameters)
    flags = [
        *_origin_flags(entrant, entry, own),
        *_donor_flags(entrant, entry, configs),
        *_setting_flags(study, entry, size, split),
    ]
    config = replace(own, size=size, parameters=parameters)
    return Choice(entrant, config, [f"{subject} {flag}." for flag in flags])


def _find(entrant: Entrant, size: Size, configs: Sequence[Config]) -> Config:
    """The solver's own entry, or else its donor's if that is all there is, or is for the very size."""
    labels = [source.label for source in (entrant, entrant.donor) if source]
    found = [entry for label in labels if (entry := nearest_config(configs, label, size))]
    if not found:
        others = dict.fromkeys(config.solver for config in configs if config.solver not in labels)
        raise InputError(
            f"no configuration for solver {labels[-1]!r} at size {size}.{suggest(labels[-1], others)} "
            "Tune it first, or set tune = false to compare it with its defaults."
        )
    return next((entry for entry in found if entry.size == size), found[0])


def _origin_flags(entrant: Entrant, entry: Config, own: Config) -> Iterator[str]:
    if entry.edited:
        yield "uses a configuration that was edited after freezing: its checksum does not match"
    if own.provenance.get("algorithm", entrant.settings.name) != entrant.settings.name:
        yield f"uses a configuration that was tuned for another solver, {own.algorithm}"
    if own.provenance.get("code", entrant.code) != entrant.code:
        yield "has other code than it was tuned with"
    for name, value in entrant.settings.fixed.items():
        if own.parameters.get(name, value) != value:
            yield f"runs with the frozen {name} = {own.parameters[name]!r}, though the study fixes {value!r}"


def _donor_flags(entrant: Entrant, entry: Config, configs: Sequence[Config]) -> Iterator[str]:
    """A borrower's own entry comes first, even where its donor's says something else."""
    if entrant.donor is None or entry.solver != entrant.label:
        return
    donors = nearest_config(configs, entrant.donor.label, entry.size)
    if donors is None or donors.size != entry.size:
        return
    shared = (name for name in entry.parameters if name not in entrant.settings.fixed)
    if others := [n for n in shared if donors.parameters.get(n, entry.parameters[n]) != entry.parameters[n]]:
        yield f"should borrow from {donors.solver}, but runs with its own entry's {', '.join(others)}"


def _setting_flags(study: Study, entry: Config, size: Size, split: Split) -> Iterator[str]:
    if entry.size != size:
        yield f"was never tuned at that size, and uses the configuration of the nearest size, {entry.size}"
    digests = set(entry.provenance.get("trained_on_digests", ()))
    if seen := [member.name for member in split.test if member.instance.unordered_digest in digests]:
        yield f"was tuned on instances that it is also tested on, which flatters it: {', '.join(seen)}"
    tuned, budget = entry.provenance.get("budget"), budget_json(study.budget(size))
    if tuned and tuned != budget:
        yield f"was tuned for a budget of {describe_budget(tuned)}, not for {describe_budget(budget)}"
