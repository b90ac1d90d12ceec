"""The studies' page, in a browser. The quick build is outside the checkout, in a folder with a space."""

import shutil
from urllib.parse import unquote

import pytest

from epireach import read_result
from epireach.report.studies import verdict_sentence
from epireach.studies.study import find_studies
from tests.figures.verdicts import pinned
from tests.scenarios.test_pages import open_page  # noqa: F401 (a fixture)
from tests.support import ROOT

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 700}
IN_VIEW = "element => { const box = element.getBoundingClientRect(); return box.top >= 0 && box.top < innerHeight }"


@pytest.fixture
def page(quick_build, open_page):  # noqa: F811
    return open_page(quick_build / "results" / "report.html")


def test_each_claim_has_a_view_with_a_figure_that_is_drawn():
    views = {f"{name}.{key}": view for name, study in find_studies().items() for key, view in study.claims.items()}
    assert sorted(views) == sorted(pinned().index)
    for claim, view in views.items():
        assert (ROOT / "scripts" / claim.partition(".")[0] / f"{view.figure}.py").is_file()


@pytest.mark.parametrize(
    ("verdict", "finding", "expected"),
    [
        ("reproduced", "it is {}", ("it is −0.123.", "No Fig. 4. More.")),
        ("differs", "it is {:.0%}", ("it is −12%.", "No Fig. 4. More.")),
        ("inconclusive", "it is {}", ("no Fig. 4.", "More.")),
    ],
)
def test_a_verdict_is_one_sentence(verdict, finding, expected):
    claim = {"verdict": verdict, "measured": -0.12345, "note": "No Fig. 4. More."}
    assert verdict_sentence(claim, finding) == expected


def test_every_link_leads_somewhere_in_a_copy_of_the_results(quick_build, open_page, tmp_path):  # noqa: F811
    results = shutil.copytree(quick_build / "results", tmp_path / "moved")
    page = open_page(results / "report.html")
    links = page.eval_on_selector_all("a", "links => links.map(link => link.getAttribute('href'))")
    ids = page.eval_on_selector_all("[id]", "elements => elements.map(element => element.id)")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in links if link.startswith("#")} <= set(ids)
    files = {(results / unquote(link)).resolve() for link in links if not link.startswith("#")}
    assert [file for file in files if not (file.is_file() and file.is_relative_to(results.resolve()))] == []
    for picture in results.glob("figures/*/*.png"):
        study, script = picture.parent.name, picture.with_suffix(".py")
        own = page.locator(f"#figure-{study}-{picture.stem}")
        assert own.locator(f"a[href='figures/{study}/{script.name}']").count() == 1
        assert script.read_bytes() == (ROOT / "scripts" / study / script.name).read_bytes()
        assert own.locator("a[href$='.parquet']").count() or picture.stem == "fig2_transmission"


def test_a_claim_gives_its_verdict_and_source_first_and_links_to_its_figure_and_back(quick_build, page):
    for claim in read_result(quick_build / "results" / "claims.parquet").itertuples():
        shown = page.locator(f"[id='{claim.id}']")
        statement, answer, links = [line for line in shown.inner_text().splitlines() if line][:3]
        assert statement == claim.statement
        assert f"{claim.verdict.replace('_', ' ')}: " in answer.lower() and answer.endswith(".")
        assert links.startswith(find_studies()[claim.id.partition(".")[0]].cited)
        assert claim.criterion in shown.text_content()
        if "No figure in this run" in links:
            assert claim.verdict == "not_run"
        else:
            figure = page.locator(shown.locator(".to-figure").get_attribute("href"))
            assert figure.locator(f"a[href='#{claim.id}']").count() == 1


def test_a_thumbnail_opens_the_figure_that_it_shows(page):
    page.set_viewport_size(DESKTOP)
    for thumbnail in [*page.locator(".overview img").all(), page.locator(".gallery img").last]:
        width = thumbnail.bounding_box()["width"]
        thumbnail.click()
        opened = page.locator("figure:target")
        assert opened.locator("img").get_attribute("src") == thumbnail.get_attribute("src")
        assert opened.locator("img").bounding_box()["width"] > 2 * width
        assert opened.evaluate(IN_VIEW) and opened.locator("span.opened").is_visible()


@pytest.mark.parametrize("screen", [DESKTOP, PHONE])
def test_the_contents_stay_in_view_and_no_claim_is_wider_than_the_screen(page, screen):
    page.set_viewport_size(screen)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    page.locator("nav a[href='#figures-contact_network']").click()
    assert page.evaluate("scrollY") > 5000
    assert page.locator("nav").evaluate(IN_VIEW) and page.locator(":target").evaluate(IN_VIEW)
    assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
    assert page.eval_on_selector_all(".claim", "claims => claims.every(each => each.scrollWidth <= each.clientWidth)")
