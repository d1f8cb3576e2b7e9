"""What the store is told about a study, so that `status` and `report` need nothing but the folder."""

from collections.abc import Sequence
from typing import Any

from studies.configs import Config, budget_json
from studies.pipeline.lineup import Choice
from studies.pipeline.session import Session
from studies.storage.records import COMPARE, TUNE
from studies.storage.store import OUTLINE, PLAN
from studies.versions import software_versions


def record_plan(session: Session) -> None:
    """List the runs that the command is to make. The plan of a phase that it skips stays as it was."""
    settings = session.study.settings
    steps = []
    for size, split in session.splits.items():
        for entrant in session.study.entrants:
            step = {"label": entrant.label, "size": size, "seconds": session.study.budget(size).seconds}
            if entrant.is_tuned:
                steps.append(step | {"phase": TUNE, "runs": settings.tune.runs})
            names = [member.name for member in split.test]
            steps.append(
                step | {"phase": COMPARE, "runs": settings.compare.runs * len(names), "instances": names}
            )
    kept = [step for step in session.store.get(PLAN, []) if step["phase"] not in session.phases]
    plan = kept + [step for step in steps if step["phase"] in session.phases]
    session.store.put({PLAN: sorted(plan, key=lambda step: step["phase"] != TUNE)})


def record_tuning(session: Session, configs: Sequence[Config], command: str) -> None:
    """Describe a study that is only tuned, unless the folder has a comparison to report on."""
    if not session.store.get(OUTLINE, {}).get("lineup"):
        outline = _outline(session, command) | {"configs": [config.to_json() for config in configs]}
        session.store.put({OUTLINE: outline})


def record_comparison(session: Session, choices: Sequence[Choice], command: str) -> None:
    """Describe the comparison that is about to be made."""
    details = {
        "configs": [choice.config.to_json() for choice in choices],
        "flags": [flag for choice in choices for flag in choice.flags],
        "lineup": [
            {
                "label": choice.entrant.label,
                "size": choice.config.size,
                "variant": choice.variant,
                "instances": [member.name for member in session.splits[choice.config.size].test],
            }
            for choice in choices
        ],
    }
    session.store.put({OUTLINE: _outline(session, command) | details})


def _outline(session: Session, command: str) -> dict[str, Any]:
    study = session.study
    return {
        "title": study.title,
        "solvers": [entrant.label for entrant in study.entrants],
        "objectives": study.settings.instances.objectives,
        "maximise": study.maximise,
        **study.settings.compare.model_dump(),
        "budgets": [[size, budget_json(study.budget(size))] for size in session.splits],
        "flags": [],
        "lineup": [],
        "study_file": study.text,
        "command": command,
        "versions": software_versions(),
    }
