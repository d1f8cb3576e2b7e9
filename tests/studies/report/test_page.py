"""One full report, with names that mean something in HTML, CSV, LaTeX, matplotlib and paths."""

from dataclasses import replace
from itertools import product

import pandas as pd
import pytest

from studies.report.writer import write_report
from tests.studies.report.samples import make_data, make_runs

NAMES = ["<b id=x>a&b</b>", "=1+$\\bad{x$ 50%", "_../β^2"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    runs = make_runs(
        dict(zip(NAMES, (0.02, 0.1, 0.4), strict=True)),
        sizes=(20, 40),
        instances=1,
        runs=15,
        fractions=(0.1,),
    )
    runs = [replace(run, instance=f"../{run.instance}#$", tuning=run.run % 5 + 1) for run in runs]
    out = tmp_path_factory.mktemp("study") / "report"
    write_report(
        make_data(
            runs,
            with_tunings=True,
            tuned=dict.fromkeys(product(NAMES, (20, 40)), 5),
            segments=True,
            title="</title><script>x",
            command="a <b>",
        ),
        out,
    )
    assert list(out.parent.iterdir()) == [out]
    return out


def test_the_page_works_offline_and_shows_names_as_text(folder, browser):
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "report.html").as_uri())
    assert requests == [(folder / "report.html").as_uri()]
    headings = page.locator("h2").all_inner_texts()
    assert (headings[0], headings[-1]) == ("Answer", "Repeat this study")
    assert all(name in page.inner_text("#findings") for name in NAMES)
    assert page.locator("#x, script").count() == 0
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert len(widths) >= 14
    assert min(widths) > 0
    links = page.evaluate("[...document.links].map((link) => link.getAttribute('href'))")
    assert [link for link in links if link[0] != "#" or not page.locator(link).count()] == []
    named = [text.split(", ")[0] for text in page.locator(".files").all_text_contents()]
    assert len(named) > 20
    assert [name for name in named if not (folder / name).is_file()] == []


def test_the_answer_and_the_tuned_values_are_on_the_first_screen(folder, browser):
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    page.goto((folder / "report.html").as_uri())
    assert f"{NAMES[0]} is best at both sizes" in page.inner_text(".headline")
    standings, tuned = page.locator(".opening table").all()
    assert standings.locator("b").all_inner_texts() == ["best"] * 2 + ["behind"] * 4
    assert "population" in tuned.inner_text()
    assert tuned.bounding_box()["y"] + tuned.bounding_box()["height"] < 800


def test_the_page_is_short_and_its_verdicts_fit_a_phone(folder, browser):
    page = browser.new_page(viewport={"width": 375, "height": 700})
    page.goto((folder / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    marks = [cell.bounding_box() for cell in page.locator("td.verdict:visible").all()]
    assert 0 < max(box["x"] + box["width"] for box in marks) <= 375
    page.set_viewport_size({"width": 1200, "height": 700})
    assert page.evaluate("document.documentElement.scrollHeight") < 3500
    page.click("nav >> text=Tuning")
    assert page.locator("img:visible").count() > 0
    assert not {"≻", "≺", "not shown"} & {*page.content(), *page.locator("td").all_text_contents()}


@pytest.mark.parametrize(
    "kind", ["ranks", "boxes", "attainment", "difference", "progress", "winners", "tuning", "targets"]
)
def test_every_kind_of_figure_comes_in_three_formats(folder, kind):
    starts = {path.suffix: path.read_bytes()[:4] for path in folder.glob(f"figures/{kind}*")}
    assert starts == {".pdf": b"%PDF", ".png": b"\x89PNG", ".svg": b"<?xm"}


def test_a_spreadsheet_would_run_no_name(folder):
    results = pd.read_csv(folder / "results.csv")
    assert results.solver.unique().tolist() == [NAMES[0], "'" + NAMES[1], NAMES[2]]
    assert (results.segment_hv_difference >= 0).all()
