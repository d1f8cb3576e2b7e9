import moocore
import numpy as np
import pytest

from studies import InputError
from studies.assess.naming import name_files
from studies.storage.front_files.reading import read_fronts

RUNS = [[[1.5, 2000], [3, -4]], [[5, 0.25]]]


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "fronts.txt"
    path.write_bytes(text.encode(encoding))
    return read_fronts(path, **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "1.5 2000\n3 -4\n\n5 0.25\n",
        "\r\n 1.5e0\t2E3\t\r\n3\t-4\t\r\n \r\n\r\n5\t.25\t",
        "# first run\n1.5 2000\n3 -4\n# second run\n5 0.25 # the only point\n",
        "\uff11\uff0e\uff15 2000\n3 -4\n\n5 0.25\n",
        "trial,f1,f2,id\n1,1.5,2000,\n1.0,3,-4,x\n2,5,0.25,\n",
        ",0,1\n0,1.5,2000\n1,3,-4\n\n2,5,0.25\n",
        "1,5 2000\n3 -4\n\n5 0,25\n",
        "1.5,2000\n3,-4\n,\n5,0.25\n",
        "f1,f2\n1.5,2000\n3,-4\n\n5,0.25\n",
        "run,f1,f2\n7,1.5,2000\n9,5,0.25\n\n7,3,-4\n",
        'My fronts;;\n\n"Run ID";Cost (€);Time\na;1,5;2.000\na;3;−4\nb;5;0,25\n',
        ',seed,f1,f2,evaluations\n0,1,1.5,"2,000",9\n1,1,3,-4,9\n2,2,5,0.25,9\n',
    ],
)
def test_layouts_give_the_same_runs(tmp_path, text, encoding):
    assert [run.tolist() for run in read(tmp_path, text, encoding).runs.values()] == RUNS


def test_the_authors_fronts_read_as_moocore_reads_them(data):
    for path in (data / "fronts").iterdir():
        runs = read_fronts(path).runs
        ours = [[*point, int(key.run)] for key, points in runs.items() for point in points]
        assert len(runs) == 20
        assert np.array_equal(ours, moocore.read_datasets(path))


def test_objectives_pick_columns(tmp_path):
    file = read(tmp_path, "Problem,Algorithm,run,a,note,b,c\np,s,1,1,x,2,3\n", objectives=["c", "a"])
    assert {key: run.tolist() for key, run in file.runs.items()} == {(None, "p", "s", "1"): [[3, 1]]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no points"),
        ("1 2\n3 nan\n", "row 2, column 2: 'nan' is not a finite"),
        ("1 2\n3 4\n5 1e999\n", "row 3, column 2"),
        ("1 2\n3 4 5\n", "row 2: has 3 values"),
        ("1 x\n3 4\n5 6\n", "row 1: a point needs"),
        ("x 1\n3 4\n5 6\n", "row 1: a point needs"),
        ("2\n3 4\n5 6\n", "row 1: a point needs"),
        ("run,a,b\n1,2,3\n1,x,3\n", "row 3, column 'a': 'x'"),
        ("run,a,b\n1,2,3\n,2,3\n", "row 3, column 1: the run is missing"),
        ("a,b\n1,2,3\n1,4,5\n", "row 2: has 3 values"),
        ("1 2 3 4 " * 4, "16 columns.*transposed.*--objectives"),
        ("a,b,c,d\n1,2,3,4\n", "--objectives"),
        ("a,a\n1,2\n", "'a' twice"),
        ("1,234;5\n", "decimals or thousands"),
        ("5 6 1\n6 5 1\n4 7 2\n7 4 2\n3 8 3\n8 3 3\n", "column 3 could number the runs"),
        ("run,a,b,size\n1,1,2,30\n1,2,1,40\n", "'size' could group the instances"),
        ("rep,seed,a,b\n1,7,1,2\n1,8,2,1\n", "'rep' and 'seed' could each name the run"),
        ("run,a,b\n1,2,3\n1,2,\n", "row 3, column 'b': the cell is empty"),
        ('instance,a,b\n"x,1,2\n', "row 2: .*quotation mark"),
        ("1,5;2.5\n", "mixes"),
    ],
)
def test_errors_name_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"fronts\.txt.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("paths", "solver_folders", "names"),
    [
        (["a.txt", "x/b.20"], False, ["all instance a", "all instance b"]),
        (["a.1", "a.2"], False, ["all instance a.1", "all instance a.2"]),
        (["i/a.txt", "i/b.txt", "j/a.txt"], False, ["all i a", "all i b", "all j a"]),
        (["20/i/a", "20/i/b", "40/i/a"], False, ["20 i a", "20 i b", "40 i a"]),
        (["a/out.txt", "b/out.txt"], False, ["all out a", "all out b"]),
        (["a/i", "a/j", "b/i"], True, ["all i a", "all j a", "all i b"]),
    ],
)
def test_names_come_from_files_and_folders(tmp_path, paths, solver_folders, names):
    found = name_files([tmp_path / path for path in paths], solver_folders=solver_folders)
    assert [" ".join(each) for each in found] == names


def test_doubled_returns_do_not_make_each_point_a_run(tmp_path):
    file = read(tmp_path, "1.5,2000\r\r\n3,-4\r\r\n\r\r\n5,0.25\r\r\n")
    assert [run.tolist() for run in file.runs.values()] == RUNS


def test_an_objective_may_be_called_size_in_any_letter_case(tmp_path):
    file = read(tmp_path, "run,Error,Size\n1,1,20\n1,2,10\n", objectives=["error", "size"])
    assert [run.tolist() for run in file.runs.values()] == [[[1, 20], [2, 10]]]


def test_problem_and_instance_name_an_instance_together(tmp_path):
    file = read(tmp_path, "problem,instance,run,a,b\nf,1,1,1,2\ng,1,1,2,1\n")
    assert [key.instance for key in file.runs] == ["f 1", "g 1"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("generation,a,b\n1,5,6\n1,6,5\n2,1,2\n", "'generation' is not used"),
        ("0,1\n5,6\n", "is read as a point"),
        ("point,a,b\n1,5,6\n2,6,5\n", None),
    ],
)
def test_a_doubtful_reading_is_flagged(tmp_path, text, doubt):
    assert [doubt in each for each in read(tmp_path, text).doubts] == [True] * bool(doubt)
