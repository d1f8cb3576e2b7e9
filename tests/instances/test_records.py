from fractions import Fraction

import pandas as pd
import pytest

from instances import InstanceError, ReadOptions, from_dataframe
from tests.instances.jobs import jobs_of

FRAME = pd.DataFrame({"name": ["# a", "b"], "Duration": [0.1, 1.125], "due": [5, 5]})
JOBS = [(Fraction(1, 10), 0, 5, 1, 1), (1.125, 0, 5, 1, 1)]


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_json(),
        FRAME.to_json(orient="records"),
        FRAME.to_json(orient="split"),
        FRAME.to_json(orient="table", index=False),
        FRAME.set_index("name").to_json(orient="index"),
        '{"n": 2, "jobs": [{"id": "# a", "p": 0.1, "d": 5}, {"d": "5", "p": 1125e-3, "id": "b", "x": []}]}',
        '{"title": "x", "due_date": 5, "week": [{"job": "# a", "p": 0.1}, {"job": "b", "p": 1.125}]}',
        '{"jobs": ["# a", "b"], "processing_times": [0.1, 1.125], "due_dates": [5, 5], "tags": []}',
        '[["name", "p", "d"], ["# a", 0.1, 5], ["b", 1.125, 5]]',
    ],
)
def test_the_usual_shapes_of_json_give_the_same_jobs(read, text):
    instance = read(text, name="jobs.json")
    assert jobs_of(instance) == JOBS
    assert instance.job_names == ("# a", "b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[{"p": 1, "d": 2},]', "line 1, column 1.: not valid JSON"),
        ('[{"p": 1, "d": 2}, {"p": NaN, "d": 2}]', r"job 2, column 1 \('p'\).*not a number"),
        ('[{"p": 1, "d": 2}, {"p": 1}]', r"job 2, column 2 \('d'\).*empty"),
        ('[{"p": true, "d": 2}]', "not a number"),
        ('[{"p": 1, "p": 2, "d": 2}]', "twice"),
        ('[{"p": 1, "d": 2}, 7]', "job 2: expected an object"),
        ('{"p": [1, 2], "d": [3]}', "differ in length"),
        ('{"n": 3, "jobs": [{"p": 1, "d": 2}]}', "count says 3"),
        ("[[1, 2, 3], [4, 5, 6]]", "--columns"),
        ("[]", "no jobs"),
        ("{}", "no jobs"),
        ("7", "expected a list"),
        pytest.param("[" * 100_000, "nests too deeply", id="nested"),
    ],
)
def test_bad_json_is_refused(read, text, cause):
    with pytest.raises(InstanceError, match=f"jobs.json.*{cause}"):
        read(text, name="jobs.json")


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("name"),
        FRAME.set_index("name").rename_axis(None),
        FRAME.astype({"Duration": "float32", "due": "Int64"}),
        FRAME.set_index("name").T,
    ],
)
def test_a_dataframe_is_read_like_a_file(frame):
    instance = from_dataframe(frame)
    assert jobs_of(instance) == JOBS
    assert instance.job_names == ("# a", "b")


def test_a_dataframe_without_labels_takes_columns():
    frame = pd.DataFrame([[0.1, 5], [1.125, 5]])
    assert jobs_of(from_dataframe(frame, ReadOptions(columns="p,d"))) == JOBS


@pytest.mark.parametrize(
    ("due", "cause"),
    [([5, None], "job 2.*empty"), (pd.to_datetime(["2024-05-12"] * 2), "job 1.*--time-unit")],
)
def test_a_bad_value_in_a_dataframe_is_named(due, cause):
    with pytest.raises(InstanceError, match=f"orders, {cause}"):
        from_dataframe(FRAME.assign(due=due), name="orders")


def test_too_many_jobs_are_refused_before_the_end_of_the_json(read):
    with pytest.raises(InstanceError, match="too large"):
        read("[" + '{"p": 1},' * 101_001, name="jobs.json")
