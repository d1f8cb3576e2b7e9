import shlex
from functools import partial
from html import unescape

import moocore
import numpy as np
import pandas as pd
import pytest

from studies import InputError, assess_fronts
from studies.assess import command
from studies.report.writer import write_report

LINE = np.linspace(0, 1, 20)
TRUE = np.column_stack([LINE, 1 - LINE])


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch):
    monkeypatch.setattr(command, "write_report", partial(write_report, figures=False))


@pytest.fixture
def runs(tmp_path):
    """`near` is much closer to the true front, but covers little of its first objective."""
    rng = np.random.default_rng(1)
    shapes = {
        "near": TRUE * [0.2, 1] + [0.8, 10],
        "wide": TRUE + np.array([0, 20]),
        "far": TRUE + np.array([0, 900]),
    }
    for name, shape in shapes.items():
        text = "\n".join("".join(f"{x} {y + rng.random()}\n" for x, y in shape) for _ in range(10))
        (tmp_path / f"{name}.txt").write_text(text)
    np.savetxt(tmp_path / "true.pf", TRUE)
    return [tmp_path / f"{name}.txt" for name in shapes]


def near_against_wide(report):
    return next(
        v.verdict for v in report.verdicts if (v.indicator, v.solver, v.other) == ("igd_plus", "near", "wide")
    )


def test_the_true_front_makes_the_values_independent_of_other_solvers(runs, tmp_path):
    values = []
    for count in (3, 2):
        report = assess_fronts(runs[:count], tmp_path / "known", reference=tmp_path / "true.pf")
        assert near_against_wide(report) == "better"
        assert "wholly beyond the reference point" in report.warnings[0]
        values.append(pd.read_csv(tmp_path / "known/results.csv").igd_plus[:20].tolist())
    assert values[0] == values[1]
    assert values[0][0] == pytest.approx(moocore.igd_plus(np.loadtxt(runs[0], max_rows=20), TRUE))


def test_the_options_reach_the_values_and_the_printed_command_repeats_them(runs, tmp_path, paretune):
    options = ["--reference", tmp_path / "true.pf", "--reference-point", "2,1000", "--bounds=-1:1,0:100"]
    assert paretune("assess", *runs, "--out", tmp_path / "out", *options)[0] == 0
    results, front = pd.read_csv(tmp_path / "out/results.csv"), np.loadtxt(runs[0], max_rows=20)
    assert results.hypervolume[0] == pytest.approx(moocore.hypervolume(front, ref=[2, 1000]))
    assert results.epsilon[0] == pytest.approx(moocore.epsilon_additive(front / [2, 100], TRUE / [2, 100]))
    printed = unescape(
        (tmp_path / "out/report.html").read_text().partition("<pre>")[2].partition("</pre>")[0]
    )
    assert paretune(*shlex.split(printed)[1:])[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out/results.csv"), results)


def test_a_folder_gives_each_instance_its_own_front_also_under_jmetals_names(tmp_path):
    for instance, shift, file in (("ZDT1", 0, "zdt1.pf"), ("DTLZ2", 5, "DTLZ2.2D.csv")):
        for folder in ("runs/" + instance, "runs/true"):
            (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        np.savetxt(tmp_path / "runs/true" / file, TRUE + shift)
        for gap in (1, 2):
            np.savetxt(tmp_path / "runs" / instance / f"s{gap}.txt", TRUE + shift + gap / 10)
    np.savetxt(tmp_path / "runs/true/DTLZ2.3D.csv", np.eye(3))
    assess_fronts(tmp_path / "runs", tmp_path / "out", reference=tmp_path / "runs/true")
    assert pd.read_csv(tmp_path / "out/results.csv").epsilon.tolist() == pytest.approx([0.1, 0.2] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reference": "nowhere"}, "nowhere does not exist"),
        ({"reference_point": "1,2,3"}, "needs 2 entries"),
        ({"reference_point": "1,x"}, "takes finite numbers"),
        ({"reference_point": ["1,1", "2,2"]}, "given twice"),
        ({"reference_point": {"zdt1": [1, 1]}}, "nothing for the instance"),
        ({"reference_point": ["9,9", "instanse=1,1"]}, "Did you mean 'instance'"),
        ({"bounds": "0:1e-320,0:1"}, "too close together"),
        ({"bounds": "0:1,5:5"}, "objective 2 needs a low and a higher bound"),
        ({"bounds": [(0, 1), (0, 1)], "reference_point": (2, -1)}, "worse than the front in every objective"),
    ],
)
def test_bad_references_are_refused(runs, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        assess_fronts(runs, tmp_path / "out", **options)


def test_a_spreadsheets_error_value_is_no_comment_that_would_drop_a_point(runs, tmp_path):
    (tmp_path / "true.csv").write_text("f1,f2\n0,1\n#DIV/0!,0.5\n1,0\n")
    with pytest.raises(InputError, match=r"true\.csv, row 3"):
        assess_fronts(runs, tmp_path / "out", reference=tmp_path / "true.csv")


def test_one_sizes_front_never_stands_in_for_anothers(tmp_path):
    rows = [(size, "i1", *point) for size in (20, 40) for point in TRUE + size]
    table = pd.DataFrame(rows, columns=["size", "instance", "f1", "f2"])
    table.to_csv(tmp_path / "true.csv", index=False)
    table.assign(f1=table.f1 + 0.1).to_csv(tmp_path / "a.csv", index=False)
    assess_fronts(tmp_path / "a.csv", tmp_path / "out", reference=tmp_path / "true.csv")
    assert pd.read_csv(tmp_path / "out/results.csv").igd_plus.between(0.01, 0.1).all()
    (tmp_path / "true/20").mkdir(parents=True)
    np.savetxt(tmp_path / "true/20/i1.txt", TRUE + 20)
    with pytest.raises(InputError, match="no reference front for the instance 'i1'"):
        assess_fronts(tmp_path / "a.csv", tmp_path / "out", reference=tmp_path / "true")


def test_a_reference_point_that_drowns_the_differences_is_flagged(runs, tmp_path):
    report = assess_fronts(runs, tmp_path / "out", reference_point="1e12,1e12")
    assert "so far out that rounding hides" in report.warnings[0]
