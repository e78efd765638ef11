"""The results page, by clicking in headless Chromium."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.results.page import content

HOSTILE = '</script><img src=x onerror="window.ran=1"><b>&amp;{{script}}'
POINTS = "#front .scatterlayer .trace:first-child .point"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not (program and find_spec("playwright")):
        stop = pytest.fail if os.environ.get("NSGA_CORE_NEEDS_BROWSER") else pytest.skip
        stop("there is no Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # The browser's own libraries must not be loaded under a sanitiser's.
        yield playwright.chromium.launch(executable_path=program, env={"PATH": os.environ["PATH"]})


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page. Every request is answered here, and listed in `page.fetched`."""
    page, errors = browser.new_page(viewport={"width": 1300, "height": 900}), []
    page.fetched = []
    page.set_default_timeout(90_000)
    page.on("pageerror", errors.append)
    page.route(
        "http*://**/*", lambda route: (page.fetched.append(route.request.url), route.abort())
    )

    def open_page(points, **options):
        nc.results.view(points, tmp_path / "page.html", **options)
        page.goto((tmp_path / "page.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    page.close()
    assert errors == []


def click(page, locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 - 1, box["y"] + box["height"] / 2)
    page.wait_for_selector("#front .hovertext")
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def shows(page, panel, text):
    page.locator(f"#{panel} h2", has_text=text).wait_for()


def test_a_planner_picks_compares_and_follows_a_route(opened):
    document = nc.models.template("waste-routing").to_dict() | {"name": HOSTILE}
    document["depots"][0]["name"] = HOSTILE
    instance = nc.models.from_dict(document)
    result = nc.optimize(instance, generations=1, seed=1)
    routes = [{"depot": 0, "customers": [customer]} for customer in range(3)]
    present = {"format_version": 1, "model": "waste-routing", "routes": routes}
    page = opened(result, present=present)
    row = (nc.results.pick(result) + 1) % len(result)
    order = page.evaluate("document.getElementById('front').data[0].customdata")
    click(page, page.locator(POINTS).nth(order.index(row)))
    shows(page, "shown", f"plan {row}")
    page.click("#with-present")
    shows(page, "other", "present plan")
    assert f"{instance.check(present).objectives['cost']:.2f}".rstrip("0") in page.inner_text(
        "#values"
    )
    page.select_option("#other select", "2")
    page.locator("#other td", has_text="collect 450 paper, 200 glass").wait_for()
    assert "School" not in page.locator("#other details", has_text="stops").inner_text()

    assert page.inner_text("h1") == HOSTILE
    assert HOSTILE in page.locator("#shown .figure svg text").all_text_contents()
    assert page.evaluate("window.ran") is None and page.fetched == []
    with page.expect_request("https://tile.openstreetmap.org/*/*/*.png") as request:
        page.check("#streets")
    zoom, x, y = map(int, request.value.url.removesuffix(".png").split("/")[-3:])
    latitude = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y / 2**zoom))))
    assert (360 * x / 2**zoom - 180, latitude) == pytest.approx((0.13, 52.2), abs=0.2)


def test_limits_and_weights_recommend_what_pick_does(opened):
    values = np.random.default_rng(1).uniform(1, 100, (2000, 4))
    points = dict(zip(["a", "b", "c", HOSTILE], values.T, strict=True))
    page = opened(points | {"name": [f"p{n}" for n in range(2000)]}, maximize="b")
    shows(page, "shown", f"p{nc.results.pick(points, maximize='b')}")
    page.select_option("#form", "scatter")
    page.locator(".limit").nth(1).fill("90")
    page.locator(".weight").nth(0).fill("10")
    page.locator(".weight").nth(3).fill("0")
    best = nc.results.pick(points, maximize="b", limits="b >= 90", weights=[10, 5, 5, 0])
    assert page.inner_text("#summary").startswith(f"{(values[:, 1] >= 90).sum()} of 2,000")
    shows(page, "shown", f"p{best}")
    page.locator(".limit-slider").nth(0).fill("0")
    assert "Nothing is within" in page.inner_text("#shortlist")


@pytest.mark.parametrize(
    "model", ["bioenergy", "closed-loop", "treatment-network", "energy-portfolio"]
)
def test_each_model_shows_two_plans_from_a_folder(model, opened, tmp_path):
    result = nc.optimize(nc.models.template(model), generations=0, seed=1)
    nc.results.write(result, tmp_path / "out")
    page = opened(tmp_path / "out")
    page.click("#keep")
    page.locator("#other .figure .trace").first.wait_for(state="attached")
    page.locator("#other td").first.wait_for()
    expected = {"bioenergy": "1,300", "closed-loop": "2,000", "treatment-network": "1,300"}
    assert expected.get(model, "2031") in page.locator("#shown svg text").all_text_contents()


def test_a_page_that_is_full_keeps_plans_from_the_whole_front(monkeypatch, examples):
    monkeypatch.setattr(content, "MOST_BYTES", 3000)
    result = nc.optimize(nc.read(examples / "county-waste.json"), generations=1, seed=1)
    with pytest.warns(nc.InputWarning, match="has room for"):
        page = nc.results.view(result)
    assert page._repr_html_().startswith("<iframe") and "<script" not in page._repr_html_()


def test_results_of_the_first_format_need_their_instance(run_cli, tmp_path):
    stored = Path(__file__).parent.parent / "formats" / "1"
    command = ["view", stored / "solved", "--out", tmp_path / "page.html", "--force"]
    status, _, notes = run_cli(*command)
    assert status == 0 and "--instance" in notes
    assert run_cli(*command, "--instance", stored / "waste-routing" / "instance.json")[::2] == (
        0,
        "",
    )
    assert run_cli(*command, "--instance", stored / "bioenergy" / "instance.json")[0] == 2
