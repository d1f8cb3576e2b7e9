import json

import pytest

from instances import generate_bky
from studies import solve_file
from studies.solving import Pick
from studies.solving import page as page_module

ROWS = """() => [...document.querySelectorAll("#gantt .job")].map((row) => {
  const box = (selector) => row.querySelector(selector)?.getBBox();
  const [work, due, release, idle] = [".work", ".due", ".release", ".idle"].map(box);
  return {
    text: row.querySelector("title").textContent, classes: [...row.classList], idle: idle?.width ?? 0,
    start: work.x, completion: work.x + work.width,
    due: due.x + due.width / 2, release: release.x + release.width,
  };
})"""


@pytest.fixture
def show(browser, tmp_path):
    """Solve, and open the page. It must raise no error and ask for no other file."""
    page, problems = browser.new_page(), []
    address = (tmp_path / "solution.html").as_uri()
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: request.url == address or problems.append(request.url))

    def show(jobs, evaluations=500, **options):
        solution = solve_file(jobs, solver="dnsga2-an", evaluations=evaluations, out=tmp_path, **options)
        page.goto(address)
        return solution, page

    yield show
    page.close()
    assert problems == []


def assert_shows(page, plan, first=0):
    assert (page.inner_text("#earliness"), page.inner_text("#tardiness")) == (
        str(plan.earliness),
        str(plan.tardiness),
    )
    rows = page.evaluate(ROWS)
    assert len(rows) == (plan.instance.size if plan.instance.size <= 100 else 50)
    for row, slot in zip(rows, list(plan.slots())[first:], strict=False):
        assert row["text"].startswith(f"{slot.name}: ")
        assert (
            f"from {slot.start} to {slot.completion}\nReleased at {slot.release}, due at {slot.due}"
            in row["text"]
        )
        assert ("early" if slot.early_by else "late" if slot.late_by else "on-time") in row["classes"]
        assert bool(row["idle"]) == bool(slot.idle_before)


def test_clicking_a_point_shows_its_schedule(show, jobs_file):
    solution, page = show(jobs_file)
    assert_shows(page, solution.chosen)
    for index in range(len(solution.points)):
        page.locator("#front .point").nth(index).click()
        assert_shows(page, solution.plan(index))
    page.click("#reset")
    assert_shows(page, solution.chosen)


def test_bars_and_marks_share_one_time_axis(show, jobs_file):
    solution, page = show(jobs_file)
    pairs = [
        (float(getattr(slot, field)), row[field])
        for row, slot in zip(page.evaluate(ROWS), solution.chosen.slots(), strict=True)
        for field in ("start", "completion", "due", "release")
    ]
    (early, left), (late, right) = min(pairs), max(pairs)
    for time, x in pairs:
        assert x == pytest.approx(left + (right - left) * (time - early) / (late - early), abs=0.1)


def test_a_name_with_markup_stays_text(show, jobs_file):
    _, page = show(jobs_file.rename(jobs_file.with_name("<i id=x>.csv")))
    assert page.locator("#x").count() == 0
    assert page.inner_text("h1") == "<i id=x>"
    assert "</script><b id=x>[red]" in page.text_content("#gantt")


def test_a_schedule_between_corners_joins_the_front(show, jobs_file):
    solution, page = show(jobs_file, pick=Pick(max_earliness="0.0123"))
    assert solution.chosen_index is None
    assert page.locator("#front .point").count() == len(solution.points) + 1
    assert_shows(page, solution.chosen)
    page.press("#slider", "End")
    assert_shows(page, solution.plan(len(solution.points) - 1))


def test_a_single_job_makes_a_page(show):
    solution, page = show(generate_bky(1, 1, 1)[0])
    assert_shows(page, solution.chosen)


def test_a_thousand_jobs_are_paged_and_searchable(show, tmp_path):
    solution, page = show(generate_bky(1000, 1, 1)[0])
    assert (tmp_path / "solution.html").stat().st_size < 4_000_000
    assert page.locator("#front .point").count() == len(solution.points)
    page.click("#later")
    assert_shows(page, solution.chosen, first=50)
    page.fill("#find", str(solution.chosen.order[700]))
    assert page.text_content(".found .name") == str(solution.chosen.order[700])
    page.select_option("#rows", "1000")
    assert page.locator("#gantt .job").count() == 1000


def test_a_front_too_large_for_the_page_is_thinned_and_says_so(show, monkeypatch):
    monkeypatch.setattr(page_module, "MAX_CHANGES", 150)
    solution, page = show(generate_bky(40, 1, 1)[0], evaluations=5000)
    shown = page.locator("#front .point").count()
    assert 2 <= shown < len(solution.points)
    assert f"holds {shown} of the points" in page.inner_text("body")
    assert_shows(page, solution.chosen)
    page.press("#slider", "Home")
    assert_shows(page, solution.plan(0))


def test_jobs_with_dates_come_back_in_dates(show, tmp_path):
    path = tmp_path / "dated.csv"
    path.write_text(
        "job,p,r,d\nA,1:30,2026-03-02 23:00,2026-03-03 00:30\nB,2:00,2026-03-03 06:00,2026-03-03 07:00\n"
    )
    solution, page = show(path, evaluations=50)
    assert page.evaluate(ROWS)[1]["text"].startswith(
        "B: late by 1 h\nRuns from 2026-03-03 06:00 to 2026-03-03 08:00"
    )
    assert "3 Mar 02:00" in page.text_content("#axis")
    assert "A,2026-03-02 23:00:00,2026-03-03 00:30:00," in (tmp_path / "schedule.csv").read_text()
    chosen = json.loads("".join(solution.json_pieces()))["chosen"]
    assert (chosen["completion"], chosen["completion_dates"][1]) == ([1.5, 9], "2026-03-03 08:00:00")
