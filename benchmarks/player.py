"""Times how long the player takes to open with 1,000 sensors, or redraws the README's picture.

python benchmarks/player.py
python benchmarks/player.py --picture docs/figures/player.png
"""

import argparse
import runpy
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import report
from selenium.webdriver.support.ui import WebDriverWait

import wsnlife
from wsnlife import plots

_SUPPORT = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "support" / "browser.py"))
_MOST_SECONDS = 2.0
# Under LEACH every sensor is awake in every slot, with a new route: a heavy page.
_METHODS = {"ten-1000": "colgen", "merging": "leach"}


def seconds_to_open(browser: Any, page: Path) -> float:
    """Until the first slot is on the screen."""
    browser.get("about:blank")
    started = time.perf_counter()
    browser.get(page.as_uri())
    WebDriverWait(browser, 60, 0.01).until(lambda _: browser.find_element("id", "slot").text)
    browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
    return time.perf_counter() - started


def measure(browser: Any, page: Path, time_limit: float) -> int:
    print(report.hardware(), f"Chromium {browser.capabilities['browserVersion']}.")
    report.heading("The player", "network", "slots", "kB", "writing", "opening", "slowest of 5")
    slowest = 0.0
    for preset, method in _METHODS.items():
        instance = wsnlife.generate(preset, seed=1, sensors=1000)
        rounds = method == "leach"
        result = wsnlife.solve(instance, method=method, rounds=rounds, time_limit=time_limit)
        started = time.perf_counter()
        plots.play_schedule(instance, result).save(page)
        writing = time.perf_counter() - started
        openings = [seconds_to_open(browser, page) for _ in range(5)]
        times = map(report.seconds, (writing, statistics.median(openings), max(openings)))
        report.row(preset, len(result.schedule), page.stat().st_size // 1000, *times)
        slowest = max(slowest, *openings)
    return int(slowest > _MOST_SECONDS)


def draw(browser: Any, page: Path, picture: Path) -> None:
    instance = wsnlife.generate("lu-asr-csc", seed=2, sensors=60, targets=20, base=(50, 50))
    result = wsnlife.solve(instance)
    plots.play_schedule(instance, result).save(page)
    seconds_to_open(browser, page)
    middle = len(result.schedule) // 2
    for _ in range(middle):
        browser.find_element("id", "next").click()
    browser.find_element("id", "sensor").send_keys(next(iter(result.schedule[middle].active)))
    browser.execute_script("document.activeElement.blur()")
    picture.write_bytes(browser.get_screenshot_as_png())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, help="where to save the picture")
    parser.add_argument("--time-limit", type=float, default=30.0, help="for each solve")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, _SUPPORT["start_browser"]() as browser:
        _SUPPORT["resize"](browser, 900, 720)
        page = Path(folder) / "plan.html"
        if given.picture is None:
            return measure(browser, page, given.time_limit)
        draw(browser, page, given.picture)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
