"""The import rules of docs/architecture.md."""

import ast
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
