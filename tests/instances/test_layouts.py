import gzip
from fractions import Fraction

import pytest

from instances import InstanceError
from tests.instances.jobs import jobs_of


@pytest.mark.parametrize("size", [3, 1000])
def test_computed_values_are_rounded_only_if_they_must_be(read, notices, size):
    rows = [(100 + job / 7, 5000 + job / 3, 1 + job % 5 / 3) for job in range(1, size + 1)]
    jobs = jobs_of(read("p,d,w\n" + "".join(f"{p!r},{d!r},{w!r}\n" for p, d, w in rows)))
    assert [float(job[at]) for job in jobs for at in (0, 2, 3)] == pytest.approx(sum(rows, ()), rel=1e-4)
    assert sum("rounded to" in notice for notice in notices) == 2
    assert jobs_of(read("p,d\n0.123456789012345,1\n"))[0][0] == Fraction("0.123456789012345")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("2026-03-02\n3.000, 5.000, 7\n4, 9, 2\n", {"columns": "p,d,w", "decimal": "."}),
        ("3.000, 5, 7\n4, 9, 2\n", {"columns": "p,d,w"}),
        ("p,d,w\n3,5,7\n4,9,2\n\n2026-03-02\n", {}),
        ("2 3\n3 5 7\n4 9 2\n", {"columns": "p,d,w"}),
        ("3 2\n3 5 7\n4 9 2\n", {"columns": "p,d,w"}),
        ("2 3\n3 5 7\n4 9 2\n88\n", {"columns": "p,d,w"}),
        ("2\n3 4\n5 9\n7 2\n88\n", {"columns": "p,d,w"}),
        ("3,5,7\n4,9,2\n88\n", {"columns": "p,d,w"}),
        ("2\n3 5 7 7\n4 9 2 2\n88\n", {}),
        ("2\np d w\n3 5 7\n4 9 2\n88\n", {}),
        ("p,d,cost_per_hour_of_lateness\n3,5,7\n4,9,2\n", {}),
        ("p,d,Late delivery penalty,Total tardiness cost\n3,5,7,1\n4,9,2,1\n", {}),
        ("p,d,late cost,tardiness_unit_time_cost\n3,5,7,1\n4,9,2,1\n", {}),
        (gzip.compress(b"p,d,w\n3,5,7\n4,9,2\n", mtime=0), {}),
    ],
)
def test_further_layouts_give_the_same_jobs(read, content, options):
    assert jobs_of(read(content, **options)) == [(3, 0, 5, 7, 7), (4, 0, 9, 2, 2)]


def test_a_first_job_with_an_empty_cell_is_not_the_shape_of_the_table(read):
    assert read("2,3,\n4,9,rush\n5,8,spare\n", columns="p,d,-").size == 3


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        ("3\n3 5 7\n4 9 2\n8\n", "p,d,w", "row 4: has 1 cells"),
        ("5 3\n3 5 7\n4 9 2\n", "p,d,w", "says 5 rows of 3 columns, but 2 follow"),
        ("2 2\n3 5\n4 9\n", "p,d", "--jobs 3 or --jobs 2"),
    ],
)
def test_a_count_that_does_not_fit_is_refused(read, content, columns, cause):
    with pytest.raises(InstanceError, match=cause):
        read(content, columns=columns)
