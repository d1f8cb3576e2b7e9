import string
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InstanceError, ReadOptions, read_instance
from instances.headers import role_of
from instances.numbers import parse_number
from tests.instances.jobs import jobs_of

CLEAN = "name,p,r,d,alpha,beta\nCafé,12.5,0,1200,1,2\nB two,1300,10,2500.25,3,1.5\n"
JOBS = [(12.5, 0, 1200, 1, 2), (1300, 10, 2500.25, 3, 1.5)]
HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)
SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "name;p;r;d;alpha;beta\nCafé;12,5;0;1.200;1;2\nB two;1.300;10;2.500,25;3;1,5\n",
    "thousands commas": HEADER + 'Café,12.5,0,"1,200",1,2\nB two,"1,300",10,"2,500.25",3,$1.50\n',
    "thousands spaces": CLEAN.replace("1200", "1\u202f200").replace("2500", "2'500"),
    "exponents": CLEAN.replace("1200", "1.2E+03"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces around": CLEAN.replace(",", " , ").replace("B two", '"B two"'),
    "title": "Plan for week 12, line 3\nDuration,8 hours\n\n" + CLEAN,
    "empty rows": HEADER + "\n,,,,,\n" + FIRST + "  \n" + SECOND + ",,,,,\n",
    "comments": '# a, "quote\n' + HEADER + "// next\n" + FIRST + "# C,1,2,3,4,5\n" + SECOND,
    "commented header": "# " + CLEAN,
    "units row": HEADER + ",h,h,h,$/h,-\n" + FIRST + SECOND,
    "group row": ",Times,,,Weights,\n" + CLEAN,
    "totals": CLEAN + "Total,1312.5,,,,\n\nMade by planning\n",
    "count": "2\n" + CLEAN,
    "trailing separators": HEADER + (FIRST + SECOND).replace("\n", ",\n"),
    "aligned": "Job name  Processing time  Release date  Due date  alpha  beta\n"
    + (FIRST + SECOND).replace(",", "   "),
    "other names": "Notes,TARDINESS WEIGHT,Due date (h),Job,Weight (early),ready_time,ProcessingTime [h]\n"
    'a;1,2,1200,Café,1,0,12.5\n"b,\nc",1.5,2500.25,B two,3,10,1300\n',
    "across": "Plan\nJob,Café,B two\np,12.5,1300\nr,0,10\nd,1200,2500.25\nalpha,1,3\nbeta,2,1.5\n",
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_as_people_save_it_gives_the_same_jobs(read, content):
    instance = read(content)
    assert jobs_of(instance) == JOBS
    assert instance.job_names == ("Café", "B two")
    assert instance.digest == read(CLEAN).digest


@pytest.mark.parametrize(
    ("role", "headers"),
    {
        "processing": [
            "p_j",
            "Pj",
            "Duration (min)",
            "proc_time",
            "processing times",
            "Job duration in hours",
        ],
        "release": ["r_i", "Release dates", "ARRIVAL TIME", "earliestStart"],
        "due": ["d", "Due", "due-date [days]", "duedate", "Deadline"],
        "alpha": ["α", "Earliness penalty ($/h)", "cost_early", "Unit earliness cost"],
        "beta": ["β", "Late penalty per day", "weight of tardiness", "w_t"],
        "weight": ["w", "Weights", "Job weight"],
        None: ["Weight (kg)", "Setup time", "Priority", "Customer", "Start"],
    }.items(),
)
def test_columns_are_known_by_their_usual_names(role, headers):
    assert {header: (match := role_of(header)) and match.role for header in headers} == dict.fromkeys(
        headers, role
    )


@pytest.mark.parametrize(
    ("text", "job", "words"),
    [
        ("p,d\n3,5\n", (3, 0, 5, 1, 1), ["No release dates", "No weights"]),
        ("p,r,d,w\n3,,5,7\n", (3, 0, 5, 7, 7), ["No release dates", "serves both"]),
        ("p,d,late cost\n3,5,7\n", (3, 0, 5, 7, 7), ["serves both"]),
        ("p,d,w,alpha\n3,5,7,2\n", (3, 0, 5, 2, 7), ["serve as tardiness weights"]),
        ("p,d,w,tardiness\n3,5,7,99\n", (3, 0, 5, 7, 7), ["not used: 'tardiness'"]),
        ("time,due,deadline\n3,5,9\n", (3, 0, 5, 1, 1), ["'time' is taken for", "not used: 'deadline'"]),
        ('p,d\n3,"1,200"\n', (3, 0, 1200, 1, 1), ["read as 1200"]),
        ("p;d\n3;1,250\n", (3, 0, 1.25, 1, 1), ["read as 1.25"]),
    ],
)
def test_each_assumption_is_a_notice(read, notices, text, job, words):
    assert jobs_of(read(text)) == [job]
    assert all(any(word in notice for notice in notices) for word in words), notices


def test_a_complete_file_needs_no_notice(read, notices):
    read(CLEAN)
    assert notices == []


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("3,7,5\n4,2,9\n", {"columns": "p,w,d"}),
        ("#a,3,x,5,7\n#b,4,y,9,2\n", {"columns": ["name", "p", "-", "d", "w"]}),
        ("2\n3 4\n5 9\n7 2\n", {"columns": "p d w"}),
        ("3\t4\n5\t9\n7\t2\n", {"columns": "p,d,w"}),
        ("3,0 5,0 7\n4,0 9,0 2\n", {"columns": "p,d,w"}),
        ("Dauer;Termin;Gewicht\n3;5;7\n4;9;2\n", {"columns": "p,d,w"}),
        ("Dauer;Soll Termin;w;d\n3;5;7;0\n4;9;2;0\n", {"columns": "p=Dauer,d=soll termin"}),
        ("p,w,d\n3,5,7\n4,9,2\n", {"columns": "p,d,w"}),
        ("# p d w\n3 5 7\n4 9 2\n", {}),
        ("#,p,d,w\n1,3,5,7\n2,4,9,2\n", {}),
        ("p;d;w\n3.000;5;7\n4;9;2\n", {"decimal": "."}),
    ],
)
def test_options_and_marked_headers_say_what_the_columns_hold(read, text, options):
    assert jobs_of(read(text, **options)) == [(3, 0, 5, 7, 7), (4, 0, 9, 2, 2)]


def test_a_common_due_date_may_have_decimals(read):
    assert jobs_of(read("p\n3\n4\n", due_date="2.25")) == [(3, 0, 2.25, 1, 1), (4, 0, 2.25, 1, 1)]


@pytest.mark.parametrize("across", [False, True])
def test_jobs_named_by_letters_are_not_taken_for_a_header(read, across):
    rows = [("Job", "p", "d"), *((letter, "2", "9") for letter in string.ascii_uppercase)]
    instance = read("\n".join(map(",".join, zip(*rows, strict=True) if across else rows)))
    assert instance.job_names == tuple(string.ascii_uppercase)


def test_odd_names_stay_jobs(read):
    instance = read("name,p,d\n#12,1,5\n=1+1,2,5\n,3,5\n\x1b[31mred,4,5\nTotal,7,5\n")
    assert instance.job_names == ("#12", "=1+1", "3", "red", "Total")


def test_another_code_page_can_be_named(read):
    assert read("name,p,d\nЩит,3,5\n".encode("cp1251"), encoding="cp1251").job_names == ("Щит",)


DECIMALS = st.sampled_from([1, 2, 4, 7]).flatmap(lambda places: st.decimals(0, 10**7, places=places))


@given(DECIMALS, st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_spelling_of_a_decimal_is_read_exactly(value, marks):
    text = f"{value:,f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == Fraction(value)


def test_float_noise_is_not_taken_for_decimals():
    assert parse_number(repr(0.1 + 0.2)) == parse_number(Decimal(repr(0.1 + 0.2))) == Fraction(3, 10)
    assert parse_number("1000000000000000.5") == Fraction(2 * 10**15 + 1, 2)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2024-05-12", "calendar date"),
        ("12.05.2024", "calendar date"),
        ("5/12/24 10:00", "calendar date"),
        ("12-May", "calendar date"),
        ("1:75", "clock time"),
        ("", "empty"),
        ("-3", "negative"),
        ("NaN", "not a number"),
        ("inf", "not a finite number"),
        ("1_000", "not a number"),
        ("10²", "not a number"),
        ("1 2", "not a number"),
        ("9" * 5000, "overflow"),
        ("1e999999999999999999999", "overflow"),
        ("1e-30", "overflow"),
        ("900000000000000000", "overflow.*smaller numbers"),
        ("0.00000000000000003", "overflow.*fewer decimals"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_value_is_named_by_file_row_column_and_cause(read, cell, cause):
    with pytest.raises(InstanceError, match=rf"jobs.csv, row 4, column 2 \('Duration'\): .*{cause}"):
        read(f"Job,Duration,Due\nA,3,50\n\nB,{cell},9\n")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "empty"),
        ("p,d\n", {}, "no jobs"),
        ("just words\n", {}, "no jobs"),
        ("#a,3,x\n", {"columns": "p", "h": 1}, "row 1.*column 3"),
        (bytes(range(256)) * 4, {}, "not a text file"),
        ("p,d\n3,5\n".encode("utf-16")[:-1], {}, "not valid utf-16"),
        ("3,5,7\n4,9,2\n", {}, "'p d w' or 'p w d' or 'p alpha beta'.*--columns"),
        ("3,5,7\n4,9,2\n", {"columns": "p,alpha,beta"}, "--due-date"),
        ("3,5,7,1\n4,9,2,1\n", {"columns": "p,d,w"}, "names 3 columns, but the table has 4"),
        ("3,5\n4,9\n4,5,9\n", {"columns": "p,d"}, "row 3: has 3 cells"),
        ("3,5,7\n4,x,2\n", {"columns": "p,d,w"}, "row 2, column 2"),
        ("Dauer,Termin\n3,5\n", {}, "'Dauer', 'Termin'.*--columns"),
        ("Dauer,Due date\n3,5\n", {}, "processing times.*--columns"),
        ("p,d\n3,5\n", {"columns": "w=Gewicht"}, "names 'gewicht'"),
        ("p,due,Due date\n3,5,6\n", {}, "'due', 'Due date' could each"),
        ("p (min),d (hours)\n3,5\n", {}, "one unit"),
        ("p,d\nmin,h\n3,5\n", {}, "one unit"),
        ("p;d\n3;1.200\n", {}, "row 2, column 2.*--decimal"),
        ("p\td\n3\t1,200\n", {}, "--decimal"),
        ("p,d\n1,5,10\n", {}, "row 2: has 3 cells, but the header has 2"),
        ("p,d,notes\n2,10,\n1,5,10,\n", {}, "row 3: has 4 cells"),
        ("p r d note\n3 0 5 x\n3 5 7\n", {}, "row 3: has 3 cells"),
        ('p,d,notes\n3,5,"open\n4,9,\n', {}, "row 2.*quotation mark"),
        ("p,d\n#N/A,5\n3,5\n", {}, "row 2, column 1.*not a number"),
        ("job,p,d\nA,-,-\nB,3,5\n", {}, "row 2, column 2"),
        ("job,p,d\nA,3,5\nB,,\n", {}, "row 3, column 2.*empty"),
        ("3\np,d\n3,5\n", {}, "count says 3"),
        ("Job,A,B\np,3,\nd,5,9\n", {}, r"row 2 \('p'\), column 3.*empty"),
        ("p,d,w\n3,5,1\n3,5,2000000000\n", {}, "row 3, column 3.*overflow"),
        ("p,w\n3,50\n", {"due_date": 10**17}, "due date.*overflow"),
    ],
)
def test_an_unclear_or_broken_table_is_refused(read, content, options, cause):
    with pytest.raises(InstanceError, match=f"jobs.csv.*{cause}"):
        read(content, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "csv"}, "unknown layout"),
        ({"columns": "p,x"}, "unknown column 'x'"),
        ({"columns": "p,d,d"}, "twice"),
        ({"columns": "d,w"}, "must include p"),
        ({"columns": "p,d=Due"}, "not both"),
        ({"columns": "p,d", "layout": "bky"}, "fixed columns"),
        ({"h": 0.2, "due_date": 5}, "not both"),
        ({"h": float("nan")}, "h must be"),
        ({"due_date": "tomorrow"}, "due_date must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"decimal": ";"}, "decimal must be"),
        ({"encoding": "rot13"}, "unknown encoding"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InstanceError, match=cause):
        ReadOptions(**options)


def test_files_past_the_limits_are_refused(read, tmp_path):
    with pytest.raises(InstanceError, match="100,001 jobs are more than the limit"):
        read("p,d\n" + "1,1\n" * 100_001)
    with pytest.raises(InstanceError, match="too large"):
        read("p,d\n" + "1,1\n" * 2_000_001)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InstanceError, match="limit of 64 MB"):
        read_instance(tmp_path / "huge.csv")


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InstanceError, match="cannot be read"):
            read_instance(path)


def test_rows_without_labels_run_across_when_the_count_says_so(data):
    path = data / "job-files/P2_n10.txt"
    with pytest.raises(InstanceError, match="4 rows have no labels"):
        read_instance(path)
    p, d, alpha, beta = (map(int, line.split()) for line in path.read_text().splitlines()[1:])
    expected = list(zip(p, [0] * 10, d, alpha, beta, strict=True))
    assert jobs_of(read_instance(path, ReadOptions(columns="p,d,alpha,beta"))) == expected


def test_too_many_rows_are_refused_before_any_is_split(read):
    with pytest.raises(InstanceError, match="too large"):
        read('p,d\n"1"x,1\n' + "1,1\n" * 101_000)


def test_lines_within_a_cell_do_not_count_as_rows(read):
    note = '"' + "1\n" * 1000 + '"'
    assert read("p,d,note\n" + f"1,1,{note}\n" * 110).size == 110


@pytest.mark.parametrize(("job", "doubted"), [("2,45730", True), ("2,20250314", True), ("9000,45730", False)])
def test_dates_saved_as_numbers_get_a_notice(read, notices, job, doubted):
    read(f"p,d\n{job}\n")
    assert any("calendar dates" in notice for notice in notices) == doubted
