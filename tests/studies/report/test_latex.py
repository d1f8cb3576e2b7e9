"""Every table, compiled: it fits the text block of an A4 page, in a float too, and loses no row."""

import re
import shutil
import subprocess
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from studies import export_configs
from studies.analysis.records import Tunings
from studies.model.configs import configs_json
from studies.report.latex import to_latex
from studies.report.table import Table
from studies.report.writer import make_report
from tests.studies.report.samples import make_data, make_runs

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
PLAIN = ["nsga2", "dnsga2-ws", "dnsga2-an", "dnsga2-an-capped-default", "MOEA/D-WMW"]
ODD = ["<b id=x>a&b</b>", "=1+$\\bad{x$ 50%", "_../β^2", "[多目标] \\fi", "W" * 100]
SIZES = (20, 40, 60, 80, 100)


def compiled(folder, texts, points=10):
    """TeX's log, for each table in the text and in a float with a caption."""
    body = []
    for number, text in enumerate(texts):
        (folder / f"t{number}.tex").write_text(text, encoding="utf-8")
        body.append(
            rf"\input{{t{number}}}\par\begin{{table}}\centering\caption{{A\\b}}\input{{t{number}}}\end{{table}}\clearpage"
        )
    head = rf"\documentclass[a4paper,{points}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (folder / "all.tex").write_text("\n".join([head, *body, r"\end{document}"]))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=folder, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-1000:]
    return (folder / "all.log").read_text(errors="replace")


def faults(log):
    return re.findall(r"Overfull.*|Float too large.*", log)


def study(names, sizes, repeats):
    gaps = {name: 0.02 * number for number, name in enumerate(names, 1)}
    runs = make_runs(gaps, sizes=sizes, instances=2, runs=10, points=4, fractions=(0.1,))
    runs[0] = replace(runs[0], points=None, error="Traceback: " + "a_long_name " * 40, failure="crash")
    data = make_data(runs, with_tunings=True)
    tunings = {place: Tunings(own.results * repeats) for place, own in data.tunings.items()}
    return replace(data, tunings=tunings, tuned=dict.fromkeys(product(names, sizes), 1))


@pytest.mark.parametrize(
    ("names", "sizes", "points"),
    [
        (PLAIN[:2], SIZES[:1], 12),
        (PLAIN, SIZES, 10),
        ([*PLAIN, *ODD[:3], "dibea", "memetic"], SIZES, 10),
        (ODD[2:], SIZES[:1], 11),
    ],
    ids=["2 solvers", "5 solvers", "10 solvers", "odd names"],
)
def test_every_table_fits(names, sizes, points, tmp_path):
    data = study(names, sizes, repeats=5)
    (tmp_path / "configs.json").write_text(configs_json(data.configs), encoding="utf-8")
    tables = dict(make_report(data, Path()).latex)
    assert len(tables) > 15
    assert faults(compiled(tmp_path, [*tables.values()], points)) == []
    exported = export_configs(tmp_path / "configs.json", "latex")
    assert faults(compiled(tmp_path, re.split(r"\n(?=% Frozen)", exported), points)) == []
    assert r"\ifinner" not in "".join(tables[name] for name in ("importance", "standings", "hv_difference"))
    if names == PLAIN:
        main = ("problems-hv_difference", "tuned_values")
        assert [name for name in main if r"\ifinner" in tables[name]] == []
        assert tables["hv_difference"].count(r"\toprule") == 1


def test_the_check_finds_a_table_that_does_not_fit(tmp_path):
    wide, tall = (rf"\begin{{tabular}}{{l}}{rows}\end{{tabular}}" for rows in ("wide " * 40, r"a\\" * 70))
    assert all(faults(compiled(tmp_path, [text])) for text in (wide, tall))


def test_a_table_of_many_pages_and_parts_has_every_cell_once(tmp_path):
    rows = [
        [f"group {row // 7}", f"r{row}", *(f"x{row}y{column}z" for column in range(14))] for row in range(150)
    ]
    text = to_latex(Table("t", "A table.", ["Key", "Row", *map(str, range(14))], rows, keys=1))
    assert sorted(re.findall(r"x\d+y\d+z", text)) == sorted(cell for row in rows for cell in row[2:])
    assert faults(compiled(tmp_path, [text])) == []
