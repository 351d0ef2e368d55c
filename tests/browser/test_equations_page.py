import math
import re
import shlex

import pytest
from gestures import downloaded, drag, enter, overflows_sideways, traces
from live import INTERPRETED, serving, settle, slider
from playwright.sync_api import expect

from eqsolve.cli import main

ENDLESS = {
    "text": "tan(1/x)*cos(1/x) = 2 + x*y; sin(1/y) = x; 0 < x, y < 1",
    "more": "--time-limit 1000",
}


@pytest.fixture(scope="module")
def address(browser):
    with serving("eqsolve", "k = 9", "x^2 = k", **INTERPRETED) as found:
        yield found


def marked_roots(page):
    return traces(page, "roots-0")["proven root"]["x"]


def test_a_system_is_typed_and_taken_away(visit, run, capsys):
    page = visit()
    assert marked_roots(page) == [-3, 3]  # from the command line

    page.fill("#text", "")
    assert settle(page) == "empty"
    page.keyboard.type("x + y = 3\nx*y = 2")
    settle(page)
    assert page.inner_text("#verdict").startswith("2 roots, proven. Proved too")
    assert traces(page, "roots-0")["proven root"] == {"x": [1, 2], "y": [2, 1]}
    expect(page.locator("#reading").get_by_alt_text("x*y = 2")).to_be_visible()

    exec(downloaded(page, "Python code"), {})
    printed = capsys.readouterr().out
    _, *arguments = shlex.split(page.inner_text("#command"))
    assert run(main, *arguments) == (0, printed, "")
    assert downloaded(page, "CSV table").splitlines()[1].startswith("1,1")


def test_a_slider_moves_the_roots_and_a_reload_restores_them(visit):
    page = visit()
    drag(page, slider(page, "k"), 0.45, 0.8)
    k = float(page.input_value("#text").split()[2])
    assert k > 12 and marked_roots(page) == pytest.approx([-math.sqrt(k), math.sqrt(k)])

    enter(page, "k: value", "4")
    slider(page, "k").press("ArrowRight")
    settle(page)
    assert page.input_value("#text") == "k = 4.2\nx^2 = k"

    expect(page).to_have_url(re.compile("4.2"))
    page.reload()
    settle(page)
    assert marked_roots(page) == pytest.approx([-math.sqrt(4.2), math.sqrt(4.2)])

    page.get_by_role("button", name="Sweep k").click()
    settle(page)
    branches = traces(page, "branches-0")["roots"]
    assert [x * x for x in branches["y"]] == pytest.approx(branches["x"]) and max(branches["x"]) == 20
    assert page.get_by_label("k: value").input_value() == "4.2"

    enter(page, "Equations", "k = 0.004; x^2 = k")
    assert page.get_by_label("k: highest").input_value() == "0.01"  # the old range has no step so fine


def test_an_error_is_marked_in_place_and_text_stays_text(visit):
    page = visit()
    page.fill("#text", "k = 2 # 𝜋 <img src=x onerror=fail()>\n𝑥^2 + * 3 = k")
    assert settle(page) == "failed"
    assert page.inner_text(".editor .faulty") == "𝑥^2 + * 3 = k" and page.inner_text(".editor mark") == "*"
    assert page.inner_text("#error").startswith("line 2, column 7: expected a number")
    expect(page.get_by_role("button", name="Report")).to_be_disabled()  # the old roots are not this text's

    enter(page, "Equations", "x = 1")
    page.get_by_text("More options").click()
    assert enter(page, "More options", "'<img src=x onerror=fail()>'") == "failed"
    assert "<img src=x" in page.inner_text("#error") and page.locator("img[src=x]").count() == 0


def test_a_long_job_can_be_cancelled_and_holds_up_no_other(visit, address):
    page = visit({"text": "x = 1", "more": ENDLESS["more"]})
    page.fill("#text", ENDLESS["text"])
    expect(page.locator("#progress")).to_be_visible()
    assert page.get_by_role("button", name="CSV table").is_disabled()  # it would be that of x = 1
    page.get_by_role("button", name="Cancel").click()
    assert settle(page) == "cancelled"

    page.get_by_role("button", name="Solve again").click()
    expect(page.locator("#progress")).to_be_visible()
    assert marked_roots(visit({"text": "2x = 5"})) == [2.5]  # in another tab, meanwhile
    page.fill("#text", "2x = 7")
    assert settle(page) == "answered" and marked_roots(page) == [3.5]


def test_a_late_answer_does_not_replace_a_newer_one(visit):
    page = visit()
    held = []
    page.route("**/job/answer", lambda route: held.append((route, route.fetch())), times=1)
    page.fill("#text", "x = 1")
    while not held:
        page.wait_for_timeout(20)
    page.fill("#text", "x = 2")
    settle(page)
    route, response = held[0]
    route.fulfill(response=response)
    page.wait_for_timeout(300)
    assert marked_roots(page) == [2]


def test_plots_zoom_show_values_and_fit_a_narrow_window(visit):
    page = visit()
    span = "area => area.layout.xaxis.range[1] - area.layout.xaxis.range[0]"
    area = page.locator("#plot-roots-0 .area")
    before = area.evaluate(span)
    area.locator(".point").last.hover(force=True)
    expect(area.locator(".hovertext")).to_contain_text(re.compile(r"\((3|3\.0\d+|2\.9\d+), "))
    page.get_by_role("button", name="Zoom in").press("Enter")
    assert area.evaluate(span) == pytest.approx(before / 2)

    page.set_viewport_size({"width": 360, "height": 700})
    assert not overflows_sideways(page)
