import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import Budget
from studies.model.errors import RunFailed
from studies.targets.output import Wanted, from_text

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def read(text, objectives):
    return from_text(text, Wanted(objectives, Budget(evaluations=1), ()), 0)


@given(
    st.lists(st.lists(NUMBERS, min_size=3, max_size=3), min_size=1, max_size=5),
    st.sampled_from([" ", "\t", ",", " ; ", "   "]),
    st.sampled_from(["\n", "\r\n", "\n\n", " # a point\n"]),
)
def test_printed_points_are_read_without_loss(points, separator, end):
    text = "# front\n" + "".join(separator.join(map(repr, point)) + end for point in points)
    assert read(text, 3).points.tolist() == points


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no points"),
        ("1 2\ngeneration 5\n", "'generation 5' on line 2, which is not 2 numbers"),
        ("1 2 3\n", "line 1"),
        ("1,5 2,5\n", "line 1"),
        ("1 2\n3 nan\n", "not finite"),
        ("inf 2\n", "not finite"),
    ],
)
def test_anything_else_fails_the_run(text, message):
    with pytest.raises(RunFailed, match=message):
        read(text, 2)


def test_the_last_count_of_evaluations_is_taken():
    assert read("# evaluations: 10\n1 2\n# Evaluations = 25\r\n", 2).evaluations == 25
    assert read("1 2\n", 2).evaluations is None
