"""What the names of presets and solvers mean. In a folder, they mean what they did when it was started."""

from dataclasses import dataclass
from itertools import chain

from solvers.catalog import REVISION, fitting_revision, latest_revision
from solvers.expressions import parse_expression
from studies.definition.presets import preset_text
from studies.definition.settings import SolverSettings
from studies.model.notices import notify
from studies.targets.built_in import BuiltIn

FORMAT_OF_REVISIONS = 4


@dataclass(frozen=True)
class Meanings:
    """Those of a folder that an earlier release started in `first_format`, or else today's."""

    first_format: int | None = None

    def preset(self, name: str) -> str:
        """The study file that a preset stands for."""
        if (text := preset_text(name, self.first_format)) != preset_text(name):
            notify(
                f"This folder was started by an earlier release, so {name} keeps the settings it had then. "
                "For today's, use a new folder."
            )
        return text

    def built_in(self, label: str, entry: SolverSettings) -> BuiltIn:
        """The search that an entry stands for."""
        if REVISION in entry.fixed:
            return BuiltIn(entry.name, {REVISION: entry.fixed[REVISION]})
        if latest_revision(entry.name) == 1:
            return BuiltIn(entry.name)
        if self.first_format and self.first_format < FORMAT_OF_REVISIONS:
            cause = "an earlier release started this folder"
        else:
            rules = (parse_expression(rule).names for rule in entry.forbidden)
            revision = fitting_revision(entry.name, entry.fixed, chain(entry.ranges, *entry.starts, *rules))
            if revision > 1:
                return BuiltIn(entry.name, {REVISION: revision})
            cause = "its parameters were written for that one"
        notify(
            f"Solver {label!r} runs revision 1 of {entry.name}, since {cause}. For the better revision 2, "
            "add an entry with another label and fixed = { revision = 2 }."
        )
        return BuiltIn(entry.name)


TODAY = Meanings()
