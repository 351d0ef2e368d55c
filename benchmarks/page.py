"""The time from a slider's move to the new picture, in Chromium, on each example of the live pages.

pip install ".[test]"
python benchmarks/page.py
"""

import statistics
import sys
from pathlib import Path

import shared  # noqa: F401  (one thread for each process)
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from live import find_chromium, serving, settle  # noqa: E402

WINDOW = {"width": 1440, "height": 900}
STEPS = [1] * 10 + [-1] * 5  # of the slider; no value is met twice in a row, which would be remembered
WARMING_MS = 20_000  # until every worker has started
PAUSE_MS = 100

# The clock stops in the task after the next frame, when that frame has been painted.
MOVE = """async (track, steps) => {
  const started = performance.now();
  track.stepUp(steps);
  track.dispatchEvent(new Event("input"));
  track.dispatchEvent(new Event("change"));
  await new Promise((done) => {
    const watcher = new MutationObserver(() => {
      if (document.body.dataset.status === "waiting") return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(done));
    });
    watcher.observe(document.body, { attributeFilter: ["data-status"] });
  });
  return performance.now() - started;
}"""


def milliseconds(page, sliders):
    times = []
    for steps in STEPS:
        times.append(page.locator(f"{sliders} [type=range]").first.evaluate(MOVE, steps))
        assert settle(page) == "answered"
        page.wait_for_timeout(PAUSE_MS)
    return times


def measure(browser, package, kinds):
    with serving(package) as address:
        page = browser.new_page(viewport=WINDOW)
        page.goto(address)
        settle(page)
        page.wait_for_timeout(WARMING_MS)
        _, *examples = page.locator("#examples option").all_inner_texts()
        for kind, sliders in kinds.items():
            times = {}
            for example in examples:
                page.select_option("#examples", example)
                settle(page)
                times[example] = milliseconds(page, sliders)
                print(kind, example, round(statistics.median(times[example])), file=sys.stderr)
            median = statistics.median(time for each in times.values() for time in each)
            slowest = max(times, key=lambda example: statistics.median(times[example]))
            print(f"| {kind} | {median:.0f} ms | {slowest}: {statistics.median(times[slowest]):.0f} ms |")
        page.close()


if __name__ == "__main__":
    print("| slider | median | slowest example |\n|---|---|---|")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(playwright))
        measure(chromium, "eqsolve", {"a constant": "#sliders"})
        measure(chromium, "control_tuning", {"a gain": "#gains", "the limit on Ms, which retunes": "#limits"})
