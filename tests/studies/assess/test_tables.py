"""Tables that no known tool wrote: which columns are objectives, and which rows are runs."""

import bz2
import gzip
import io
import lzma

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies import InputError
from studies.storage.front_files.header import text_sheet
from studies.storage.front_files.reading import read_fronts
from studies.storage.front_files.runs import FrontOptions
from studies.storage.front_files.table import table_fronts
from tests.studies.assess.samples import front, points_of, said, tally, text

RUNS = [front(seed=1), front(0.1, seed=2)]
PISA = "\n".join(map(text, RUNS))
ROWS = [(run, *point) for run, points in enumerate(RUNS, 1) for point in points]
LONG = "run,cost,time\n" + text(ROWS, ",")


def saved(write, *arrays, **options):
    buffer = io.BytesIO()
    write(buffer, *arrays, **options)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def beside(name, values):
    return f"run,cost,time,{name}\n" + text(
        [(*row, value) for row, value in zip(ROWS, values, strict=False)], ","
    )


SAME_RUNS = {
    "savetxt.txt": saved(np.savetxt, ROWS, header="seed cost time"),
    "savetxt with commas.txt": saved(np.savetxt, ROWS, header="made today\nrun, cost, time", footer=""),
    "savetxt.csv": saved(np.savetxt, ROWS, header="run f1 f2", delimiter=",", footer="done"),
    "a remark.txt": "# best run\n" + PISA,
    "percent.txt": "% fronts\n" + PISA.replace("\n\n", "\n// next\n"),
    "r.txt": '"run" "a b" "c"\n' + text([(f'"{n}"', *row) for n, row in enumerate(ROWS, 4)]),
    "r unquoted.tsv": "run\ta\tb\n"
    + text([(n, *row) for n, row in zip(range(40, 0, -4), ROWS, strict=True)], "\t"),
    "r with words.txt": '"a" "b" "run"\n'
    + text([(f'"{n}"', a, b, f'"r{r}"') for n, (r, a, b) in enumerate(ROWS)]),
    "r appended.txt": "".join('"a" "b"\n' + text([(f'"{n}"', *p) for n, p in enumerate(r, 1)]) for r in RUNS),
    "repeated header.csv": "".join("a,b\n" + text(run, ",") for run in RUNS),
    "spaces after commas.csv": PISA.replace(" ", ", "),
    "tabs and spaces.txt": PISA.replace(" ", "\t", 3),
    "units.csv": ",Goals,\n" + LONG.replace("time\n", "time\n,EUR,[s]\n"),
    "total.csv": LONG + "Total,5.5,6.5\nMean,0.55,0.65\n",
    "marked runs.csv": LONG.replace("\n1,", "\n#1,").replace("\n2,", "\n#2,"),
    "remarks.csv": beside("Remarks", ["ok", "", "see 3", "7", *[""] * 6]),
    "numbered.csv": beside("solution_id", range(30, 0, -3)),
    "trials.csv": "seed,trial,a,b\n" + text([(r, n % 5, a, b) for n, (r, a, b) in enumerate(ROWS)], ","),
    "counter.csv": "k,run,f1,f2\n" + text([(n, *row) for n, row in enumerate(ROWS)], ","),
    "variables.csv": "x1,x2,run,f1,f2\n" + text([(0.5, n / 7, *row) for n, row in enumerate(ROWS)], ","),
    "a.csv.gz": gzip.compress(LONG.encode()),
    "a.csv.bz2": bz2.compress(LONG.encode("utf-16")),
    "a.xz": lzma.compress(PISA.encode()),
    "a.npy": saved(np.save, [[*run, [np.nan] * 2] for run in RUNS]),
    "records.npy": saved(np.save, np.array(ROWS, dtype=[("run", int), ("a", float), ("b", float)])),
    "appended.npy": b"".join(saved(np.save, run) for run in RUNS),
    "runs.npz": saved(np.savez_compressed, *RUNS),
    "columns.npz": saved(np.savez, **dict(zip(("seed", "f1", "f2"), np.transpose(ROWS), strict=True))),
    "result.npz": saved(np.savez, X=np.ones((10, 4)), F=np.array(ROWS)[:, 1:], run=np.array(ROWS)[:, 0]),
    "a.xlsx": workbook(
        Notes=[["by me"]], Data=[["Fronts"], ["Run", "Cost", "Time", "Note"], *ROWS, ["Sum", 1, 2]]
    ),
    "sheets.xlsx": workbook(run1=RUNS[0], run2=RUNS[1]),
}


@pytest.mark.parametrize("name", SAME_RUNS)
def test_a_table_as_tools_save_it_gives_the_same_runs(gather, name):
    data = gather({name: SAME_RUNS[name]})
    assert points_of(data) == RUNS
    assert list(tally(data)) == [(name.split(".")[0], "instance")]
    assert data.flags == []


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(
        st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=3), min_size=1, max_size=3
    ),
    st.sampled_from([" ", ",", ", ", ";", "\t", "|"]),
    st.sampled_from(["%.18e", "%.3f", "%r"]),
)
def test_any_numbers_come_back_whatever_parts_them(runs, separator, form):
    cells = [[[form % value for value in point] for point in run] for run in runs]
    sheet = text_sheet("\n".join(text(run, separator) for run in cells), "a", None)
    found = table_fronts(sheet, FrontOptions(objectives=["1", "2"])).runs.values()
    assert [run.tolist() for run in found] == [np.array(run, dtype=float).tolist() for run in cells]


NOISE = np.random.default_rng(3).random((10, 3)).round(4).tolist()
POINTS = [point for run in RUNS for point in run]
TWO_READINGS = {
    "counter": (
        text([(n, *p) for n, p in enumerate(RUNS[0])]),
        "number the rows",
        {"objectives": "2,3"},
        RUNS[:1],
    ),
    "named counter": (beside("k", [4, 2, 1, 3, 5] * 2), "'k' could number", {"objectives": "cost,3"}, RUNS),
    "counter with gaps": (
        "k,a,b\n" + text([(n * n, *p) for n, p in enumerate(front(count=8))], ","),
        "'k' could number the rows",
        {"objectives": "a,b"},
        [front(count=8)],
    ),
    "seeds": (text([(a, b, 17 * r) for r, a, b in ROWS]), "--runs 3", {"runs": 3}, RUNS),
    "folds": (LONG.replace("run", "fold"), "--runs fold", {"runs": "Fold"}, RUNS),
    "setting": (beside("population", [50] * 5 + [80] * 5), "whole run", {"objectives": [2, 3]}, RUNS),
    "rank": (beside("rank", [0, 0, 1] * 4), "may not all", {"objectives": "cost,time"}, RUNS),
    "clock": (beside("runtime", np.arange(10) ** 1.5), "time that a run", {"objectives": "2,3"}, RUNS),
    "variables": (
        text([(*x, *p) for x, p in zip(NOISE, sorted(front(count=10)), strict=True)]),
        "--objectives 4,5",
        {"objectives": "4,5"},
        [front(count=10)],
    ),
    "transposed": (
        text(zip(*RUNS[0], strict=True)),
        "transposed",
        {"objectives": "1,2,3,4,5"},
        [np.transpose(RUNS[0]).tolist()],
    ),
    "variants": (
        "variant,a,b\n" + text([("uv"[r - 1], a, b) for r, a, b in ROWS], ","),
        "'variant' holds no numbers",
        {"runs": "variant"},
        RUNS,
    ),
    "double spacing": (text(RUNS[0]).replace("\n", "\n\n"), "--runs file", {"runs": "file"}, RUNS[:1]),
    "a run a row": (
        "run,a,b\n" + text([(n, *p) for n, p in enumerate(RUNS[0])], ","),
        "--runs run",
        {"runs": "run"},
        [[point] for point in RUNS[0]],
    ),
}


@pytest.mark.parametrize("name", TWO_READINGS)
def test_two_readings_stop_until_an_option_settles_them(gather, name):
    content, message, options, runs = TWO_READINGS[name]
    with pytest.raises(InputError, match=rf"a\.txt.*{message}"):
        gather({"a.txt": content})
    assert points_of(gather({"a.txt": content}, **options)) == runs


@pytest.mark.parametrize(
    ("content", "width"),
    [
        ("vehicles,distance\n1,90\n2,70\n3,65\n4,64\n", 2),
        ("f1,f2,f3\n1,5,9\n2,4,8\n3,7,1\n4,1,7\n", 3),
        ("f1,f2,f3,f4,f5,note\n1,5,9,2,2,ok\n2,4,8,1,7,\n", 5),
        (text(np.random.default_rng(1).dirichlet([1] * 5, 30)), 5),
        (text(np.random.default_rng(1).dirichlet([1] * 8, 2)), 8),
    ],
)
def test_objectives_that_only_resemble_bookkeeping_stay(gather, content, width):
    assert len(gather({"a.csv": content}).objectives) == width


@pytest.mark.parametrize("name", ["trial_number", "Trial", "trial_id"])
def test_a_column_that_numbers_trials_does_not_split_the_front(gather, name):
    data = gather({"a.csv": f"{name},a,b\n" + text([(7 * n, *p) for n, p in enumerate(POINTS)], ",")})
    assert points_of(data) == [POINTS]
    assert "--runs 1" in data.flags[0]


@pytest.mark.parametrize("content", ["0.5\n\n0.25\n\n2\n", "best value\n0.5\n0.25\n2\n"])
def test_a_single_column_is_one_objective(gather, content):
    assert points_of(gather({"a.txt": content})) == [[[0.5]], [[0.25]], [[2]]]


def test_runs_of_one_point_are_doubted(gather):
    assert "single point" in gather({"a.txt": "1 2\n\n2 3\n\n0 5\n"}).flags[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (beside("mass", ["12 kg"] * 10), "row 2, column 'mass': '12 kg'"),
        (beside("mass", ["NA"] * 10), "row 2, column 'mass': 'NA'"),
        (LONG + LONG, "run 1 is also above the repeated header"),
        (b"MATLAB 5.0 MAT-file, Platform: x" + bytes(200), "MATLAB file.*writematrix"),
        (gzip.compress(b"RDX3\nX\n" + bytes(20)), "R data file.*write.csv"),
        (gzip.compress(LONG.encode())[:-9], "damaged gzip"),
        (saved(np.save, np.array([[1], [1, 2]], dtype=object)), "not safe to load"),
        (saved(np.save, np.ones((3, 2)))[:-5], "not a readable numpy file"),
        (saved(np.save, np.ones((3, 2))) + b"\x93NUM", "not a readable numpy file"),
        (saved(np.save, np.ones((2, 2, 2, 2))), "shape"),
        ('{"front": [[1, 2]]}', "JSON.*CSV"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(gather, content, message):
    with pytest.raises(ValueError, match=rf"a\.dat.*{message}"):
        gather({"a.dat": content})


def test_the_size_limit_holds_once_unpacked(gather, monkeypatch):
    monkeypatch.setattr("instances.containers.MAX_FILE_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        gather({"a.gz": gzip.compress(b"1 2\n" * 2501)})


def test_sheets_name_solvers_unless_one_is_chosen(gather):
    files = {"book.xlsx": workbook(fast=RUNS[0], slow=RUNS[1])}
    assert gather(files).solvers == ["fast", "slow"]
    assert points_of(gather(files, sheet="slow")) == RUNS[1:]


def test_comments_name_objectives_only_where_they_agree(gather):
    data = gather({"a.txt": "# cost time\n1 2\n", "b.txt": "# time cost\n3 4\n"}, maximise="time")
    assert (data.objectives, points_of(data)) == (("cost", "time"), [[[1, 2]], [[4, 3]]])
    data = gather({"b.txt": "# tabu search\n3 4\n"})
    assert (data.objectives, points_of(data)) == (("objective 1", "objective 2"), [[[1, 2]], [[3, 4]]])


def test_a_number_to_maximise_may_not_mean_two_columns(gather):
    files = {"a.txt": "9 1 2\n9 2 1\n"}
    assert gather(files, objectives="2,3", maximise="3").maximise == [False, True]
    with pytest.raises(InputError, match="'column 3' or 'column 2'"):
        gather(files, objectives="2,3", maximise="2")


def test_a_code_page_gets_a_notice_and_can_be_named(gather):
    files = {"a.csv": "solver,a,b\nЩит,1,2\n".encode("cp1251")}
    assert "not UTF-8" in said(gather(files))
    assert gather(files, encoding="cp1251").solvers == ["Щит"]


def test_a_reference_front_may_have_other_columns(save):
    path = save({"best.csv": "time,source,cost,x\n1,paper,2,0.5\n2,ours,1,0.7\n"}) / "best.csv"
    file = read_fronts(path, options=FrontOptions(expected=["cost", "time"]))
    assert [run.tolist() for run in file.runs.values()] == [[[2, 1], [1, 2]]]
