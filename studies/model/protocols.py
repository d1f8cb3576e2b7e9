"""What a study needs from its instances, from what it runs, and from the way it scores a run."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from studies.model.runs import RunRequest, RunResult, Size

if TYPE_CHECKING:
    from studies.model.documents import Rosters
    from tuner import Experiment, Outcome


class Hashed(Protocol):
    """An instance of any kind. Copies have one `digest`, and reordered copies one `unordered_digest`."""

    @property
    def digest(self) -> str: ...

    @property
    def unordered_digest(self) -> str: ...


class Member(NamedTuple):
    """An instance, the name it has in the study, and the file it came from, relative to the study file."""

    name: str
    source: str
    instance: Hashed


class Split(NamedTuple):
    """The instances of one size. Those `retired` were once tested on, and keep that role."""

    train: list[Member]
    test: list[Member]
    retired: Sequence[Member] = ()


class Problem(Protocol):
    """The instances of a study."""

    def split(self, earlier: "Mapping[Size, Rosters]") -> dict[Size, Split]:
        """For each size, what to tune and to test on. Instances with a role in `earlier` keep it."""


class Target(Protocol):
    """Something that makes runs. It pickles, so that any worker can run it."""

    @property
    def built_in(self) -> str:
        """The name of a built-in solver, or else empty."""

    @property
    def code(self) -> str | None:
        """A hash that changes with the code of a user's solver."""

    def warm_up(self) -> None:
        """Do what can be done before any clock starts."""

    def run(self, request: RunRequest) -> RunResult:
        """Make one run, or raise RunFailed."""


class Evaluator(Protocol):
    """Gives the runs of a case their costs, once all of them are made."""

    def evaluate(self, request: RunRequest, result: RunResult, ids: Sequence[int]) -> RunResult:
        """`result` with its cost, or with an error. `ids` are those of the case's configurations."""


class Scoring(Protocol):
    """Turns the results of one race into the outcomes that the tuner takes."""

    def expect(self, experiments: "Sequence[Experiment]") -> None:
        """Note experiments that have been handed out, in whole cases."""

    def outcomes(self, experiment: "Experiment", result: RunResult) -> "Iterable[tuple[Experiment, Outcome]]":
        """The outcomes that are known now that this result is in. It may be held back for later."""
