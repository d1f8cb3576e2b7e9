import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from instances import InstanceError, read_instance, read_instances
from tests.instances.jobs import jobs_of

TABLE = [("Job", "Duration", "Due date"), ("A", 1.125, 4), (2, "3", 0.1 + 0.2 + 0.2)]
JOBS = [(1.125, 0, 4, 1, 1), (3, 0, 0.5, 1, 1)]


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_the_one_sheet_with_jobs_is_found(read, notices):
    offset = [("Week 12",), (), *((None, *row) for row in TABLE)]
    instance = read(
        workbook(["Old"], Notes=[("Made in", 2024)], Plan=offset, Old=TABLE[:2]), name="jobs.xlsx"
    )
    assert jobs_of(instance) == JOBS
    assert instance.job_names == ("A", "2")
    assert "'Plan'" in notices[0]


def test_several_sheets_with_jobs_are_several_instances(read, tmp_path):
    content = workbook(One=TABLE[:2], Two=TABLE)
    with pytest.raises(InstanceError, match=r"2 instances.*--sheet"):
        read(content, name="jobs.xlsx")
    assert [instance.size for instance in read_instances(tmp_path / "jobs.xlsx")] == [1, 2]
    assert jobs_of(read(content, sheet="two")) == JOBS
    with pytest.raises(InstanceError, match="Its sheets are 'One', 'Two'"):
        read(content, sheet="Three")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("12-May", "calendar date"),
        (True, "not a number"),
        (None, "empty"),
    ],
)
def test_a_bad_cell_is_named_with_its_sheet(read, value, cause):
    with pytest.raises(InstanceError, match=rf"sheet 'Plan', row 4, column 3 \('Due date'\).*{cause}"):
        read(workbook(Plan=[*TABLE, ("C", 1, value)]))


def test_a_damaged_or_old_workbook_is_refused(read):
    with pytest.raises(InstanceError, match="not a readable xlsx"):
        read(workbook(Plan=TABLE)[:-100])
    with pytest.raises(InstanceError, match="old or password-protected"):
        read(b"\xd0\xcf\x11\xe0" + bytes(100))


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read):
    buffer = io.BytesIO(workbook(Plan=TABLE))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("xl/padding.xml", "")
        archive.getinfo("xl/padding.xml").file_size = 300 * 2**20
    with pytest.raises(InstanceError, match="unpacks to 300 MB"):
        read(buffer.getvalue())


def test_real_workbooks_agree_with_pandas(data):
    decimals = read_instance(data / "job-files/Instance_10.xlsx")
    _, w, p, d = pd.read_excel(data / "job-files/Instance_10.xlsx").to_numpy().T
    assert np.array_equal(np.array(jobs_of(decimals), dtype=float).T, [p, 0 * p, d, w, w])
    assert decimals.time_unit == "hours"

    p, d, w = pd.read_excel(data / "job-files/data.xlsx", index_col=0).to_numpy()
    assert np.array_equal(
        np.array(jobs_of(read_instance(data / "job-files/data.xlsx"))).T, [p, 0 * p, d, w, w]
    )


def test_too_many_rows_are_refused_before_any_is_parsed(read):
    plain, swollen = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    rows = b"<sheetData>" + b"<row><c><v>no number</v></c></row>" * 101_001 + b"</sheetData>"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(swollen, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"<sheetData( ?/|></sheetData)>", rows, source.read(name)))
    with pytest.raises(InstanceError, match="too large"):
        read(swollen.getvalue(), name="jobs.xlsx")
