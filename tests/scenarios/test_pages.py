import os
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from epireach import read_result
from tests.support import edit, epireach


@pytest.fixture
def open_page():
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not browser:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    trouble = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(offline=True)
        page.on("pageerror", trouble.append)
        page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))
        yield lambda file: page.goto(file.as_uri()) and page
    assert not trouble


def column(page, number):
    return page.locator(f"#places tbody tr > :nth-child({number})").all_inner_texts()


def test_a_scenarios_page_leads_with_the_answer_and_its_table_works(scenario_build, open_page):
    folder = scenario_build / "results" / "scenarios" / "flu"
    page, variants = open_page(folder / "report.html"), read_result(folder / "variants.parquet")
    assert f"{100 * variants['mean'][0]:g}% chance" in page.inner_text("#take-off")
    assert re.search(r"Day [\d.]+ on average", page.inner_text("#arrival"))
    assert "cut off by" in page.inner_text("body")
    assert column(page, 1) == ["NO", "NA", "09001", "9001"]
    assert column(page, 2)[1:3] == ["<script>window.ran=1</script>", "=1+1"]
    assert page.evaluate("window.ran") is None
    assert page.evaluate("map.getContext('2d').getImageData(0, 0, map.width, map.height).data.some(value => value)")
    page.click("#places th:has-text('People') button")
    assert column(page, 1) == ["9001", "09001", "NA", "NO"]
    page.fill("#search", "alone")
    assert column(page, 1) == ["9001"]
    page.select_option("#variant", "closed")
    assert "Delay" in page.inner_text("#places thead")


def test_an_outbreak_that_cannot_grow_is_not_said_to_take_off(scenario_files, open_page):
    edit(scenario_files / "config.yaml", "r0: 1.8", "r0: 0.9")
    edit(scenario_files / "config.yaml", "{NO: 2}", "{9001: 100}")
    epireach("run", cwd=scenario_files)
    page = open_page(scenario_files / "results/scenarios/flu/report.html")
    assert page.inner_text("#take-off strong") == "No"
    assert "If it takes off" not in page.inner_text("body")


def test_names_stay_text_in_the_spreadsheet(scenario_build):
    places = pd.read_csv(scenario_build / "results/scenarios/flu/places.csv", dtype=str, keep_default_na=False)
    assert places[["place", "name"]][:2].to_numpy().tolist() == [["09001", "'=1+1"], ["9001", "Alone"]]


def test_the_studies_page_holds_every_claim_and_figure(quick_build, open_page):
    page, results = open_page(quick_build / "results" / "report.html"), quick_build / "results"
    text = page.inner_text("body")
    assert all(claim in text for claim in read_result(results / "claims.parquet").id)
    page.evaluate("Promise.all([...document.images].map(image => (image.loading = 'eager', image.decode())))")
    assert page.locator("figure:has(img):has(figcaption)").count() == len([*results.glob("figures/*/*.png")])
