"""The import rules of docs/architecture.md."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "instances": set(),
    "solvers": {"instances"},
    "indicators": set(),
    "tuner": {"solvers"},
    "studies": {"instances", "solvers", "indicators", "tuner"},
}
BELOW_PIPELINE = {"model", "storage", "targets", "analysis", "report", "running", "definition"}
FOLDERS = {
    "model": set(),
    "storage": {"model"},
    "targets": {"model"},
    "analysis": {"model"},
    "report": {"model", "analysis"},
    "running": {"model", "storage", "targets"},
    "definition": {"model", "targets"},
    "pipeline": BELOW_PIPELINE,
    "assess": {"model", "storage", "analysis", "report"},
    "solving": {"model", "storage", "report"},
    "cli": {*BELOW_PIPELINE, "pipeline", "assess", "solving", None},
}
TUNER_FOLDERS = {
    "history": set(),
    "surrogates": {"history"},
    "storage": {"history", "surrogates"},
    "sampling": {"history", "surrogates"},
    "racing": {"history", "surrogates", "storage", "sampling"},
    "findings": {"history", "surrogates", "storage", "racing"},
}
KNOWN_TO = {
    "revision": {
        "definition/meanings.py",
        "targets/built_in.py",
        "solving/settings.py",
        "storage/migration.py",
    },
    "first_format": {
        *("definition/meanings.py", "definition/presets/__init__.py", "pipeline/opening.py"),
        *("model/documents.py", "storage/migration.py"),
    },
}


def imports(folder):
    """Each file, and the dotted name, as a list, of each thing that it imports anywhere."""
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    for path in files:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path, f"{prefix}{alias.name}".split(".")) for alias in node.names)


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_only_those_below_it(package):
    forbidden = PACKAGES.keys() - PACKAGES[package] - {package}
    assert [(path, name) for path, name in imports(package) if name[0] in forbidden] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_of_studies_imports_only_those_below_it(folder):
    ours = [(path, [*name, None][1]) for path, name in imports(f"studies/{folder}") if name[0] == "studies"]
    assert [(path, other) for path, other in ours if other not in {folder, *FOLDERS[folder]}] == []


def test_every_module_of_studies_is_in_a_folder_that_has_a_rule():
    places = {path.relative_to(ROOT / "studies").parts[0] for path in (ROOT / "studies").rglob("*.py")}
    assert places == {"__init__.py", *FOLDERS}


def test_optuna_lives_in_the_tuner_and_only_its_public_modules_are_used():
    used = [(package, name) for package in PACKAGES for _, name in imports(package) if name[0] == "optuna"]
    assert {package for package, _ in used} == {"tuner"}
    assert [name for _, name in used if any(part.startswith("_") for part in name)] == []


def test_sampling_and_pruning_know_a_tuning_only_through_its_study():
    hidden = {"run_history", "trials", "search", "run_queue", "tuning"}
    parts = [*imports("tuner/sampling"), *imports("tuner/surrogates")]
    parts += [(path, name) for path, name in imports("tuner/racing") if "pruner" in path.name]
    assert [(path, name) for path, name in parts if name[0] == "tuner" and hidden & set(name)] == []


def test_only_the_ask_and_tell_loops_write_to_the_history():
    writing = re.compile(
        r"history\.(deal|adopt|enter|forget_capped|next_instances)\(|queue\.(deal|adopt|enter)\("
    )
    writers = {
        path.name for path in (ROOT / "tuner").rglob("*.py") if writing.search(path.read_text("utf-8"))
    }
    assert writers == {"tuning.py", "run_queue.py", "run_off.py"}


@pytest.mark.parametrize("word", KNOWN_TO)
def test_what_an_earlier_release_meant_is_known_to_few_modules(word):
    files = (path for path in (ROOT / "studies").rglob("*.py") if word in path.read_text("utf-8").lower())
    assert {path.relative_to(ROOT / "studies").as_posix() for path in files} == KNOWN_TO[word]


@pytest.mark.parametrize("folder", TUNER_FOLDERS)
def test_a_folder_of_the_tuner_imports_only_those_below_it(folder):
    allowed = {folder, *TUNER_FOLDERS[folder], "experiments", "limits", "params", "result"}
    ours = [(path, name) for path, name in imports(f"tuner/{folder}") if name[0] == "tuner"]
    assert [(path, name) for path, name in ours if name[1] not in allowed] == []


def test_every_folder_of_the_tuner_has_a_rule():
    assert {path.parent.name for path in (ROOT / "tuner").glob("*/*.py")} == TUNER_FOLDERS.keys()


def test_the_analysis_draws_nothing_and_the_report_makes_no_test():
    assert [name for _, name in imports("studies/analysis") if name[0] in ("matplotlib", "jinja2")] == []
    used = {name[-1] for _, name in imports("studies/report") if name[0] == "indicators"}
    assert [name for name in used if name.startswith("compare_") or name.endswith(("_duels", "_of"))] == []
