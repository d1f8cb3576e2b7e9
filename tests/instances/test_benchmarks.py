import numpy as np
import pytest

from instances import InstanceError, ReadOptions, read_instance, read_instances
from tests.instances.jobs import jobs_of

SCH = "2\n2\n10 1 2\n19 3 4\n1\n100 5 6\n"


@pytest.mark.parametrize(
    "text",
    [
        "2\n3 0 5 1 2\n4 1 9 0 7\n",
        "  2\r\n  3\t0\t\t5\t1\t2 \r\n\r\n  4\t1\t\t9\t0\t7",
        "My instance\n# made in 2024\n2  # jobs\n3 0 5 1 2  # first\n4 1 9 0 7\n",
        "2,,,,\n3,0,5,1,2\n4,1,9,0,7\n",
        "2\np r d alpha beta\n3 0 5 1 2\n4 1 9 0 7\n",
    ],
)
def test_the_bky_layout_is_recognised(read, text):
    assert jobs_of(read(text)) == [(3, 0, 5, 1, 2), (4, 1, 9, 0, 7)]


def test_tanakas_layout_is_recognised_and_named(read, notices):
    assert jobs_of(read("2\n3 5 1 2\n4 9 0 7\n")) == [(3, 0, 5, 1, 2), (4, 0, 9, 0, 7)]
    assert "tanaka" in notices[0]


def test_a_first_column_that_numbers_the_jobs_is_not_taken_for_durations(read):
    text = "6\n" + "".join(f"{job} 5 2 30\n" for job in range(1, 7))
    with pytest.raises(InstanceError, match="--columns"):
        read(text)
    assert read(text, layout="tanaka").processing.tolist() == [1, 2, 3, 4, 5, 6]


def test_h_gives_the_exact_floor_of_the_common_due_date(tmp_path):
    (tmp_path / "sch.txt").write_text(SCH)
    first, second = read_instances(tmp_path / "sch.txt", ReadOptions(h=0.29))
    assert jobs_of(first) == [(10, 0, 8, 1, 2), (19, 0, 8, 3, 4)]
    assert jobs_of(second) == [(100, 0, 29, 5, 6)]  # In floats, 0.29 * 100 is below 29.
    assert (first.name, second.name) == ("sch#1", "sch#2")


def test_a_number_after_the_path_selects_an_instance(tmp_path):
    (tmp_path / "sch.txt").write_text(SCH)
    options = ReadOptions(due_date=3)
    assert read_instance(f"{tmp_path}/sch.txt#2", options).processing.tolist() == [100]
    for suffix, cause in [("", "holds 2 instances"), ("#0", "no instance #0"), ("#3", "no instance #3")]:
        with pytest.raises(InstanceError, match=cause):
            read_instance(f"{tmp_path}/sch.txt{suffix}", options)


def test_a_file_whose_own_name_ends_in_a_number_sign_is_read_whole(read):
    assert read("1\n3 0 5 1 2\n", name="order#7").size == 1


def test_weighted_tardiness_of_an_unpublished_size_needs_the_number_of_jobs(read):
    text = "3 4 5\n1 2 3\n9 8 7\n"
    with pytest.raises(InstanceError, match="no labels"):
        read(text)
    assert jobs_of(read(text, layout="orlib-wt", jobs=3)) == [
        (3, 0, 9, 0, 1),
        (4, 0, 8, 0, 2),
        (5, 0, 7, 0, 3),
    ]
    assert jobs_of(read("3 4\n1 2\n9 8\n", jobs=2)) == [(3, 0, 9, 0, 1), (4, 0, 8, 0, 2)]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("3\n3 0 5 1 2\n4 1 9 0 7\n", {}, "row 1, column 1: the count says 3 jobs, but 2 follow"),
        ("1\n3 0 5 1 2\n4 1 9 0 7\n", {}, "the count says 1 jobs, but 2 follow"),
        ("3\n3 0 5 1 2\n4 1 9 0\n4 1 9 0 7\n", {}, "row 3: .* 5 values on a row, but this row has 4"),
        ("2\n3 0 5 1 2\n4 1 x 0 7\n", {}, "row 3, column 3 .*'x' is not a number"),
        ("2\n3 5 1 2\n4 9 0 7\n", {"layout": "bky"}, "row 2: the bky layout"),
        ("3 0 5 1 2\n", {"layout": "bky"}, "number of jobs belongs here"),
        ("2\n3 5 1\n4 9 7\n", {}, "p d w.*p w d.*p alpha beta"),
        ("3\n1\n3 5 1\n1\n4 9 7\n", {"h": 1}, "says 3 instances, but 2 follow"),
        ("1\n1\n3 5 1\n", {}, "no due dates.*--h"),
        ("1 2 3 4 5 6 7 8\n1 2 3\n", {"jobs": 4}, "ends after 11 values"),
        ("1 2 3\n", {"layout": "orlib-wt"}, "--jobs"),
        ("1\n3 0 5 1 2\n", {"jobs": 2}, "holds 1 jobs, not the 2"),
        ("1\n3 0 5 1 2\n", {"h": 0.2}, "due dates of its own"),
    ],
)
def test_a_malformed_benchmark_file_is_refused_with_its_place(read, text, options, cause):
    with pytest.raises(InstanceError, match=f"jobs.csv.*{cause}"):
        read(text, **options)


@pytest.mark.parametrize("size", [40, 50, 100])
def test_or_librarys_weighted_tardiness_files_need_no_option(data, size):
    path = data / "orlib-wt" / f"wt{size}.txt"
    expected = np.array(path.read_text().split(), dtype=int).reshape(125, 3, size)
    instances = read_instances(path)
    assert np.array_equal([(each.processing, each.beta, each.due) for each in instances], expected)
    assert not any(each.alpha.any() or each.release.any() for each in instances)


def test_tanakas_files_agree_with_numpy(data):
    for path in sorted(data.glob("tanaka-wet/*/*.dat"))[::25]:
        instance = read_instance(path)
        columns = [instance.processing, instance.due, instance.alpha, instance.beta]
        assert np.array_equal(columns, np.loadtxt(path, skiprows=1).T)


def test_the_common_due_date_files_agree_with_their_csv_copy(data):
    published = read_instance(f"{data}/orlib-sch/sch100.txt#1", ReadOptions(h=0.4))
    copy = read_instance(data / "job-files/sch100k1.csv", ReadOptions(columns="p,alpha,beta", h=0.4))
    assert published.digest == copy.digest
    assert published.due[0] == published.processing.sum() * 2 // 5
