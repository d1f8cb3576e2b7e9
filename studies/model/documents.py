"""What the store keeps beside the runs, so that `status`, `report` and `export` need only the folder."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeInt,
    PlainSerializer,
    PlainValidator,
    PositiveInt,
    TypeAdapter,
)

from solvers.space import Value
from studies.model.configs import Config
from studies.model.runs import COMPARE, TRANSFER, RunKey, Size, spread_runs
from studies.model.scales import KnownScale
from tuner import Tuned

T = TypeVar("T")


@dataclass(frozen=True)
class _Entry:
    """The keys of a configuration that are relied on. Whatever `configs.json` may hold must pass."""

    solver: str
    size: Size
    parameters: dict[str, Value]
    algorithm: str = ""
    budget: dict[str, Value] | None = None
    trained_on: Sequence[str] = ()
    trained_on_digests: Sequence[str] = ()
    inactive: Sequence[str] = ()
    repeats: PositiveInt = 1


_ENTRY, _TUNED = TypeAdapter(_Entry), TypeAdapter(Tuned)


def _config(entry: Any) -> Config:
    _ENTRY.validate_python(entry)
    return Config.from_json(entry)


def _tuned(data: Any) -> Tuned:
    _TUNED.validate_python(data)
    return Tuned.from_json(data)


StoredConfig = Annotated[Config, PlainValidator(_config), PlainSerializer(Config.to_json)]
Significance = Annotated[float, Field(gt=0, lt=1)]
StoredTuned = Annotated[Tuned, PlainValidator(_tuned), PlainSerializer(Tuned.to_json)]


@dataclass(frozen=True)
class Document(Generic[T]):
    """A document's name in the store, and the type of its content."""

    name: str
    kind: Any


class Pin(NamedTuple):
    """A setting that stored runs depend on, and its JSON value.

    Only runs of that `stage` and `label` depend on it, if those are given. A budget `may_rise`.
    """

    setting: str
    value: Any
    stage: str | None = None
    label: str | None = None
    may_rise: bool = False

    @property
    def key(self) -> str:
        """Its name among the stored settings."""
        return f"{self.stage or 'all'}: {self.setting}"


@dataclass(frozen=True)
class Listed:
    """What is remembered of an instance that has a role."""

    name: str
    source: str
    digest: str


@dataclass(frozen=True)
class Rosters:
    """The instances of one size, by their role."""

    tune: list[Listed] = field(default_factory=list)
    compare: list[Listed] = field(default_factory=list)


@dataclass(frozen=True)
class PlanStep:
    """The `runs` of one solver at one size in one phase; in tuning and run-off, for each of `repeats`.

    A tuning with a `max_time` has no fixed number of runs.
    """

    phase: str
    label: str
    size: Size
    runs: int
    seconds: float | None = None
    instances: list[str] = field(default_factory=list)
    repeats: int = 1
    max_time: float | None = None


@dataclass(frozen=True)
class Beginning:
    """How a tuning with this `budget` began: from its stored runs up to `last_number`, and from `sources`.

    `search` is the version of the search that has asked for the runs since.
    """

    budget: float
    last_number: int
    sources: list[StoredConfig]
    search: int


@dataclass(frozen=True)
class TuningRecord:
    """One finished tuning, and its `budget` of runs or time."""

    tuned: StoredTuned
    config: StoredConfig
    budget: float


@dataclass(frozen=True)
class RunOffRecord:
    """The winner among a solver's tunings, the runs that it took to find it, and the tunings' `budget`."""

    config: StoredConfig
    runs: int
    budget: float


@dataclass(frozen=True)
class Compared:
    """One solver's runs on the test instances of one size.

    It has a variant for each tuning that its runs are spread over. `tuned_at` is set for runs with the
    configurations of that other size.
    """

    label: str
    size: Size
    variants: Annotated[list[str], Field(min_length=1)]
    instances: list[str]
    is_tuned: bool
    tuned_at: Size | None = None

    def key(self, instance: str, number: int, runs: int) -> RunKey:
        """The key of its run `number` of `runs` on an instance."""
        variant = self.variants[spread_runs(runs, len(self.variants))[number - 1] - 1]
        return RunKey(
            COMPARE if self.tuned_at is None else TRANSFER, self.label, self.size, variant, instance, number
        )


@dataclass(frozen=True)
class Comparison:
    """The comparison that was last asked for. `defaults` has the label of each tuned solver's default."""

    runs: NonNegativeInt
    significance: Significance
    segments: bool
    entries: list[Compared]
    defaults: dict[str, str] = field(default_factory=dict)
    scales: list[tuple[Size, str, KnownScale]] = field(default_factory=list)
    repeats: int = 1
    control: str | None = None
    indicator: str | None = None
    margin: Annotated[float, Field(gt=0)] | None = None


@dataclass(frozen=True)
class Ablation:
    """The configurations from the default to the tuned one, and the keys of each one's test runs.

    `significance` and `scales` serve a folder that has no comparison to take them from.
    """

    path: Annotated[list[dict[str, Value]], Field(min_length=1)]
    tests: list[list[RunKey]]
    significance: Significance
    scales: list[tuple[Size, str, KnownScale]]


@dataclass(frozen=True)
class Manifest:
    """What there is to report on.

    `study_file` is the text of the study, and `study_path` where it was, seen from the folder. Without
    `objectives`, runs give a cost, and `tests` are the runs of the winner on the test instances.
    """

    title: str
    solvers: list[str]
    objectives: list[str]
    maximise: list[bool]
    budgets: list[tuple[Size, dict[str, float | int]]]
    configs: list[StoredConfig]
    study_file: str
    command: str
    versions: dict[str, str]
    study_path: str | None = None
    flags: list[str] = field(default_factory=list)
    comparison: Comparison | None = None
    tests: list[RunKey] = field(default_factory=list)
    in_python: bool = False


def _coherent(manifest: Manifest) -> Manifest:
    """The manifest, if its parts tell of the same study."""
    if comparison := manifest.comparison:
        if not 0 < len(manifest.objectives) == len(manifest.maximise):
            raise ValueError("its objectives and their directions do not match")
        if {entry.label for entry in comparison.entries} != set(manifest.solvers):
            raise ValueError("its solvers are not those of its comparison")
        if not {entry.size for entry in comparison.entries} <= dict(manifest.budgets).keys():
            raise ValueError("one of its sizes has no budget")
    return manifest


SETTINGS = Document[dict[str, Any]]("settings", dict[str, Any])
SEED = Document[int]("seed", int)
RELEASES = Document[list[str]]("releases", list[str])
PLAN = Document[list[PlanStep]]("plan", list[PlanStep])
MANIFEST = Document[Manifest]("manifest", Annotated[Manifest, AfterValidator(_coherent)])
WRITTEN_CONFIGS = Document[list[str]]("written configs", list[str])
"""The fingerprints of the entries that we wrote to configs.json. Any other is the user's."""
FIRST_FORMAT = Document[int]("first format", int)
"""The format in which the folder was started, if it has been migrated since."""


def split_document(size: Size) -> Document[Rosters]:
    """The roles of a size's instances."""
    return Document(_name("split", size), Rosters)


def jobs_document(digest: str) -> Document[dict[str, Any]]:
    """The columns and scales of a list of jobs, for `replay`."""
    return Document(_name("instance", digest), dict[str, list[int] | int])


def beginning_document(label: str, size: Size, repeat: int) -> Document[Beginning]:
    """The beginning of one tuning."""
    return Document(_name("beginning", label, size, repeat), Beginning)


def tuning_document(label: str, size: Size, repeat: int = 1) -> Document[TuningRecord]:
    """The result of one tuning."""
    return Document(_name("tuning", label, size, *([repeat] if repeat > 1 else [])), TuningRecord)


def values_document(label: str, size: Size, repeat: int) -> Document[dict[str, float]]:
    """The value of each configuration that one tuning tried, by the `variant` of its parameters."""
    return Document(_name("values", label, size, repeat), dict[str, float])


def run_off_document(label: str, size: Size, repeats: int) -> Document[RunOffRecord]:
    """The result of the run-off between the first `repeats` tunings."""
    return Document(_name("run-off", label, size, repeats), RunOffRecord)


def retried_document(label: str, size: Size) -> Document[int]:
    """How many of a solver's own failures on test instances were erased, to be made again."""
    return Document(_name("retried", label, size), int)


def ablation_document(label: str, size: Size) -> Document[Ablation]:
    """The latest ablation of a solver."""
    return Document(_name("ablation", label, size), Ablation)


def _name(kind: str, *subject: Size) -> str:
    return f"{kind} {json.dumps(subject)}"
