import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from epireach import load_network, read_result
from epireach.config.scenarios import Question
from epireach.files.networks.outlines import own_shapes
from epireach.networks.network import Network
from epireach.report.scenario import scenario_page
from epireach.report.words import rough
from epireach.scenarios.planning.plan import Plan
from tests.support import edit, epireach

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 3}
AGENCY_KEYS = """\
    start_date: 2027-12-01
    take_off_cases: 500
    groups: {shares: {young: 0.7, "<i>old</i>": 0.3}}
    outcomes:
      "<b>beds</b>": {share: 0.05, delay_days: 5, stay_days: 7}
      deaths: {share: {young: 0.001, "<i>old</i>": 0.02}, delay_days: 10}
    variants:
      distancing: [{transmission: 0.7, from_day: 5}]
"""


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


def made_up_places(plan):
    """With every column that a page can show."""
    table = pd.MultiIndex.from_product([plan.question.measures, plan.network.ids], names=["variant", "place"])
    table, random = table.to_frame(index=False), np.random.default_rng(1)
    table = table.merge(plan.network.places.rename(columns={"id": "place"}), how="left")
    days = ["mean_day", "p05", "p50", "p95"]
    shares = ["probability", "probability_low", "probability_high", "attack_ratio", "forecast_probability"]
    days += [*(f"forecast_{name}" for name in days), "delay_days", "delay_days_low", "delay_days_high"]
    table[days] = random.uniform(1, 300, (len(table), len(days)))
    table[shares] = random.random((len(table), len(shares)))
    return table.assign(forecast_method="")


def written(folder, plan, places, shapes=()):
    (folder / "report.html").write_text(scenario_page("test", "", 1, plan, places, None, [], shapes=shapes))
    return folder / "report.html"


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


def picture(page):
    return page.evaluate("map.toDataURL()")


def test_the_map_plays_the_spread_and_names_the_routes_by_keyboard(scenario_build, open_page):
    page = open_page(scenario_build / "results/scenarios/flu/report.html")
    assert "Natural Earth" in page.inner_text("#spread") and "3 of 4 places" in page.inner_text("#today")
    last = picture(page)
    page.press("#day", "Home")
    assert page.inner_text("#today") == "Day 0: 1 of 4 places" and picture(page) != last
    page.press("#play", "Enter")
    page.wait_for_function("day.valueAsNumber > 1")
    page.press("#play", "Enter")
    assert page.inner_text("#play") == "Play"
    for _ in range(3):
        page.press("#map", "ArrowRight")
    assert page.inner_text("#picked strong") == "=1+1 (09001)"
    assert page.locator("#picked li").all_inner_texts() == ["<script>window.ran=1</script> (NA): nearly all"]
    assert page.evaluate("window.ran") is None
    page.press("#day", "End")
    page.press("#variant", "ArrowDown")
    assert "2 of 4 places" in page.inner_text("#today")


def test_single_runs_stand_beside_the_band_of_the_chosen_variant(scenario_build, open_page):
    page = open_page(scenario_build / "results/scenarios/flu/report.html")
    chart = page.locator("#charts > div").first
    assert [chart.locator(part).count() for part in (".band", ".run", ".median")] == [1, 8, 2]
    band = chart.locator(".band").get_attribute("points")
    page.click("#key button:has-text('closed')")
    assert page.input_value("#variant") == "closed" and chart.locator(".band").get_attribute("points") != band


def test_a_warning_stands_once_and_has_no_backticks(scenario_build, open_page):
    text = open_page(scenario_build / "results/scenarios/flu/report.html").inner_text("body")
    assert text.count("cut off by") == 1 and "`" not in text


def test_the_page_fits_a_phone_and_paper(scenario_build, open_page):
    page = open_page(scenario_build / "results/scenarios/flu/report.html")
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("map.width <= 2 * 360")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 720, "height": 1000})
    page.emulate_media(media="print")
    assert page.is_visible("#map") and page.is_visible("#charts") and not page.is_visible("#play")
    assert page.evaluate("document.documentElement.scrollWidth") == 720


def test_a_users_shapes_are_drawn_and_can_be_picked(tmp_path, open_page):
    def square(name, west):
        ring = [[west, 50], [west + 1, 50], [west + 1, 51], [west, 51], [west, 50]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"id": name, "population": 5000}, "geometry": geometry}

    file = tmp_path / "places.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": [square("East", 1), square("West", 0)]}))
    network = load_network(file, pd.DataFrame({"origin": ["West"], "destination": "East", "travellers": 10}))
    plan = Plan(Question(model=SIR, initial_cases={"West": 5}, realisations=0), network)
    page = open_page(written(tmp_path, plan, made_up_places(plan), own_shapes(file, {})))
    assert "Natural Earth" not in page.inner_text("body")
    box = page.locator("#map").bounding_box()
    for name, across in {"West": 0.3, "East": 0.7}.items():
        page.click("#map", position={"x": across * box["width"], "y": 0.1 * box["height"]})
        assert page.inner_text("#picked strong") == name


def test_a_page_for_a_network_of_the_worlds_size_is_under_5_mb(tmp_path):
    random, size = np.random.default_rng(1), 4000
    places = pd.DataFrame({"id": [f"P{number}" for number in range(size)], "population": 10**6, "name": "Long name"})
    places[["latitude", "longitude"]] = random.uniform(-1, 1, (size, 2)) * (70, 180)
    origin = np.arange(size).repeat(10)
    destination = (origin + np.tile(np.arange(1, 11), size)) % size
    network = Network.from_links(places, origin, destination, np.full(len(origin), 10))
    variants = {f"slower {number}": [{"travel": 0.5}] for number in range(5)}
    plan = Plan(Question(model=SIR, initial_cases={"P0": 5}, realisations=0, variants=variants), network)
    assert written(tmp_path, plan, made_up_places(plan)).stat().st_size < 5e6


def test_a_page_with_outcomes_answers_on_its_first_screen(scenario_files, open_page):
    edit(scenario_files / "config.yaml", "r0: 1.8", "r0: {between: [1.6, 2.6]}")
    # The largest town happens to be about as large as the others together, which would get a warning.
    edit(scenario_files / "config.yaml", "places: places.csv", "places: {file: places.csv, exclude: {}}")
    config = (scenario_files / "config.yaml").read_text().partition("    variants:")[0]
    (scenario_files / "config.yaml").write_text(config + AGENCY_KEYS)
    epireach("run", cwd=scenario_files)
    folder = scenario_files / "results/scenarios/flu"
    page, totals = open_page(folder / "report.html"), read_result(folder / "totals.parquet")
    totals = totals.set_index(["variant", "group", "quantity", "realisation"]).sort_index()
    major = totals.total["baseline", "all", "infections"] >= 500
    beds = totals.loc["baseline", "all", "<b>beds</b>"][major]
    date = pd.Timestamp("2027-12-01") + pd.Timedelta(days=beds.peak_day.median())
    card = page.inner_text("#burden .card")
    assert "<b>beds</b> at the peak" in card and f"{rough(beds.peak.median())} at once" in card
    assert f"around {date.day} {date:%b %Y}" in card
    assert f"the {major.sum()} of 200 runs that take off" in page.inner_text("#basis")
    averted = totals.total["baseline", :, "deaths"] - totals.total["distancing", :, "deaths"]
    assert page.inner_text("#averted td:nth-child(3) b") == rough(averted["all"].mean())
    table = page.locator("#averted").bounding_box()
    assert table["y"] + table["height"] < page.viewport_size["height"]

    page.select_option("#variant", "distancing")
    old = page.inner_text(".groups:visible tr:has-text('<i>old</i>') td:nth-child(4)")
    assert f"averts {rough(averted['<i>old</i>'].mean())}" in old
    assert page.inner_text("#influence > div:has-text('infections') li code") == "model.r0"
    band = page.locator("#charts .band").first.get_attribute("points")
    assert page.locator("#charts .peak").count() and "Jan 2028" in page.text_content("#charts svg")
    page.select_option("#group", "young")
    assert page.locator("#charts .band").first.get_attribute("points") != band
    page.select_option("#shown", "compartments")
    assert page.locator("#charts h3").all_inner_texts() == ["In S", "In E", "In I", "In R"]
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("map.width <= 2 * 360")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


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
