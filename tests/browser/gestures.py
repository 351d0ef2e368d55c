"""What a user does on either page, and sees."""

from pathlib import Path

from live import settle


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")
    return settle(page)


def drag(page, locator, start, end):
    """`start` and `end` are shares of the width."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], height)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], height, steps=4)
    page.mouse.up()
    return settle(page)


def downloaded(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).click()
    return Path(started.value.path()).read_text("utf-8")


def traces(page, key):
    """The curves that Plotly has drawn, by name."""
    page.wait_for_selector(f"#plot-{key} .area[aria-busy=false]")  # plots out of sight are drawn last
    drawn = "area => area._fullData.map(({name, x, y}) => [name, {x: Array.from(x), y: Array.from(y)}])"
    return dict(page.eval_on_selector(f"#plot-{key} .area", drawn))


def overflows_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
