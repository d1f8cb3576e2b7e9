"""The manual against the code: the reference, the notebooks, the README's script, and links."""

import re
import runpy
from inspect import getdoc
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
REFERENCE = runpy.run_path(str(ROOT / "docs/make_reference.py"))
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def test_the_reference_is_up_to_date():
    assert REFERENCE["PAGE"].read_text(encoding="utf-8") == REFERENCE["render"](), "run: make reference"


@pytest.mark.parametrize("package", REFERENCE["PACKAGES"])
def test_every_public_argument_is_described(package):
    assert [
        (name, argument.name)
        for name, value in REFERENCE["public_objects"](package)
        for argument in REFERENCE["arguments"](value)
        if not re.search(rf"`{argument.name}`|^    {argument.name}: ", getdoc(value) or "", re.MULTILINE)
    ] == []


@pytest.mark.parametrize("name", ["own_solver", "pymoo_table"])
def test_a_notebook_runs_and_shows_a_table_and_a_figure(name, tmp_path):
    notebook = nbformat.read(ROOT / f"examples/notebooks/{name}.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("Total +/=/−" in each.get("text/html", "") for each in shown)
    assert any("image/png" in each for each in shown)


def test_the_readme_has_the_example_script_and_it_is_short():
    script = (ROOT / "examples/compare_pymoo.py").read_text()
    assert f"```python\n{script}```" in (ROOT / "README.md").read_text(encoding="utf-8")
    assert len(script.splitlines()) <= 20


def test_every_link_leads_to_a_file_and_a_heading():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = [
        (page.name, page.parent / path if path else page, anchor)
        for page in PAGES
        for path, anchor in re.findall(
            r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
        )
    ]
    assert len(links) > 50
    assert [
        link for link in links if not link[1].exists() or (link[2] and link[2] not in anchors(link[1]))
    ] == []


@pytest.mark.parametrize(("page", "mark"), [("python.md", "paretune.tune("), ("tuning.md", "RacePruner()")])
def test_an_example_of_tuning_runs(page, mark, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    (code,) = (block for block in blocks if mark in block)
    exec(code.replace("runs=300", "runs=40, workers=1"), {"__name__": "__main__"})
    assert capsys.readouterr().out.startswith("{'")
