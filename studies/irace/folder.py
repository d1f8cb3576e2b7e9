"""What a scenario keeps in its folder, in the form that `status`, `export` and `report` read."""

import secrets
import shlex
from pathlib import Path

from instances.decoding import read_text
from studies.configs import CONFIGS_FILE, fingerprint, freeze, write_configs
from studies.irace.calls import LABEL, SIZE
from studies.irace.scenario import Scenario
from studies.running.progress import notify
from studies.storage.pins import Pin, pin_settings
from studies.storage.records import TUNE
from studies.storage.store import OUTLINE, PLAN, RunStore, document_name
from studies.versions import software_versions
from tuner import Tuned

SEED_LIMIT = 2**31


def open_scenario(task: Scenario, store: RunStore, out: Path) -> int:
    """Refuse a folder with the runs of something else. Returns the seed, drawing one if need be."""
    seed = store.get("seed", secrets.randbelow(SEED_LIMIT)) if task.seed is None else task.seed
    settings = {
        "kind": "irace",
        "parameterFile": [task.space.describe(), list(task.runner.switches.items())],
        **task.runner.describe(),
        "the list or content of the training instances": fingerprint([one.digest for one in task.train]),
        "configurationsFile": task.starts,
        "maxExperiments": task.runs,
        "deterministic": task.deterministic,
        "seed": seed,
    }
    pin_settings(store, [Pin(name, value) for name, value in settings.items()], out)
    if not store.groups():  # Nothing has worked yet, so nothing was pinned: the runner may be a new one.
        store.forget_failures(TUNE, LABEL, SIZE)
    store.put({"seed": seed, PLAN: [{"phase": TUNE, "label": LABEL, "size": SIZE, "runs": task.runs}]})
    if task.seed is None:
        notify(f"The scenario sets no seed, so it is {seed}.")
    return seed


def freeze_scenario(task: Scenario, seed: int, tuned: Tuned, store: RunStore, out: Path) -> None:
    """Write the winner to configs.json, and store it as a study that was tuned but not compared."""
    config = freeze(
        LABEL,
        SIZE,
        tuned.parameters,
        task.space,
        trained_on=[instance.name for instance in task.train],
        trained_on_digests=[instance.digest for instance in task.train],
        seed=seed,
        score=tuned.score,
        runs=tuned.runs,
        versions=software_versions(),
    )
    command = ["paretune", "irace", "--scenario", str(task.file), "--seed", str(seed), "--out", str(out)]
    outline = {
        "title": task.file.name,
        "solvers": [LABEL],
        "objectives": ["cost"],
        "configs": [config.to_json()],
        "study_file": read_text(task.file),
        "command": shlex.join(command),
        "versions": software_versions(),
    }
    no_comparison: dict[str, object] = {"runs": 0, "significance": 0.01, "segments": False}
    no_comparison |= {key: [] for key in ("maximise", "budgets", "flags", "lineup")}
    tuning = {"config": config.to_json(), "tuned": tuned.to_json()}
    store.put({OUTLINE: outline | no_comparison, document_name("tuning", LABEL, SIZE): tuning})
    write_configs(out / CONFIGS_FILE, [config])
