import datetime as dt
import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InstanceError, ReadOptions, from_dataframe
from instances.dates import parse_date
from tests.instances.jobs import jobs_of

START = dt.datetime(2026, 3, 12, 6)
MOMENTS = [START, dt.datetime(2026, 3, 12, 22), dt.datetime(2026, 3, 12, 8, 30), dt.datetime(2026, 3, 13, 8)]
JOBS = [(1.5, 0, 16, 1, 1), (26, 2.5, 26, 1, 1)]


def table(form="%Y-%m-%d %H:%M", lengths=("1.5", "26"), header="Duration (h)"):
    a, b, c, d = (moment.strftime(form) for moment in MOMENTS)
    return f"Job;{header};Release;Due\nA;{lengths[0]};{a};{b}\n\nB;{lengths[1]};{c};{d}\n"


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%dT%H:%M:%S.000", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%m/%d/%y %H:%M"),
        *("%d-%b-%y %H:%M", "%a, %B %d, %Y %I:%M%p", "%d %b %Y, %H:%M"),
    ],
)
def test_dates_count_from_the_earliest_release(read, form):
    instance = read(table(form))
    assert (jobs_of(instance), instance.start, instance.time_unit) == (JOBS, START, "hours")


@pytest.mark.parametrize(
    "lengths",
    [
        ("1:30", "26:00"),
        ("90 min", "1 day, 2:00:00"),
        ("1h30", "1d 2h"),
        ("1,5 hours", "26h"),
        ("PT1H30M", "P1DT2H"),
    ],
)
def test_durations_may_say_their_unit(read, lengths):
    assert jobs_of(read(table(lengths=lengths, header="Duration") + "Total;27:30;;\n")) == JOBS


def test_cells_of_a_workbook_and_a_dataframe(read):
    rows = [(dt.time(1, 30), *MOMENTS[:2]), (dt.timedelta(hours=26), *MOMENTS[2:])]
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [("p", "r", "d"), *rows]:
        book.active.append(row)
    book.save(content)
    frame = pd.DataFrame(rows, columns=["p", "r", "d"]).assign(p=pd.to_timedelta([1.5, 26], "h"))
    assert jobs_of(read(content.getvalue())) == JOBS
    assert jobs_of(from_dataframe(frame, ReadOptions(time_unit="h"))) == JOBS


@settings(max_examples=50, derandomize=True)
@given(st.datetimes(dt.datetime(1970, 1, 1), dt.datetime(2068, 1, 1)), st.sampled_from(["dmy", "mdy", "ymd"]))
def test_any_date_is_read_back_in_its_order(moment, order):
    moment = moment.replace(microsecond=0)
    for form in (f"%{'/%'.join(order)} %X", f"%{'-%'.join(order)} %I:%M:%S %p".replace("y", "Y")):
        assert parse_date(moment.strftime(form)).readings[order] == moment


@pytest.mark.parametrize(
    ("text", "cause", "options", "job"),
    [
        (
            "p (d),r,d\n1,03/04/2026,05/04/2026",
            "3 April 2026 or 4 March.*--date-order",
            {"date_order": "dmy"},
            (1, 0, 2),
        ),
        (
            "p,r,d\n4,2026-03-02,2026-03-03",
            "'4' has no unit.*--time-unit",
            {"time_unit": "hours"},
            (4, 0, 24),
        ),
        ("p,d\n4 h,2026-03-03", "column 2.*--start", {"start": "2026-03-02 18:00"}, (4, 0, 6)),
        (
            "p,r,d\n4 h,2,2026-03-03",
            "--time-unit",
            {"start": dt.date(2026, 3, 2), "time_unit": "h"},
            (4, 2, 24),
        ),
        ("p (min),d (h)\n30,2", "--time-unit", {"time_unit": "minutes"}, (30, 0, 120)),
    ],
)
def test_what_is_unclear_names_the_option_that_settles_it(read, text, cause, options, job):
    with pytest.raises(InstanceError, match=f"jobs.csv.*{cause}"):
        read(text)
    assert jobs_of(read(text, **options))[0][:3] == job


@pytest.mark.parametrize(
    ("text", "options", "job", "words"),
    [
        ("p,r,d\n0:20,2026-03-02 06:00,2026-03-02 07:00", {}, (20, 0, 60), "counted in minutes"),
        ("p (mm:ss),d (min)\n1:30,5", {}, (1.5, 0, 5), "No release"),
        ("p,r,d\n1:00,8:00,2:30 PM", {}, (1, 8, 14.5), "Times of day"),
        ("p,r,d\n1:00,8:00,14:30", {"start": "2026-03-02 06:00"}, (1, 2, 8.5), "Times of day"),
        ("p,r,d\n1 h,2026-03-29T01:00+01:00,2026-03-29T04:00+02:00", {}, (1, 0, 2), "01:00+01:00"),
        ("p,r\n1 d,2026-03-02", {"due_date": "2026-03-05"}, (1, 0, 3), "start of that day"),
        ("p,r,d\n1 d,2026-03-01,2026-03-09", {"start": "2026-03-04"}, (1, 0, 5), "wait for it"),
        ("p,d\n1 d,2026-03-01", {"start": "2026-03-04"}, (1, 3, 0), "overdue at 2026-03-04"),
    ],
)
def test_each_assumption_about_time_is_a_notice(read, notices, text, options, job, words):
    assert jobs_of(read(text, **options))[0][:3] == job
    assert any(words in notice for notice in notices), notices


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1 h,2026-02-30,2026-03-03", "row 2, column 2.*no date of the calendar"),
        ("1 h,13/01/2026,01/14/2026", "row 2, column 3.*order of the dates before"),
        ("1 h,2026-03-02,2026-03-03T00:00Z", "time zone"),
        ("1 h,2026-03-02,2026-03-03\n1 h,2026-03-02,12:00", "row 3, column 3.*no date"),
        ("9999999 weeks,2026-03-02,2026-03-03", "after the year"),
    ],
)
def test_bad_dates_are_refused(read, rows, cause):
    with pytest.raises(InstanceError, match=cause):
        read(f"p,r,d\n{rows}\n")
