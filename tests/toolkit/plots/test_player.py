"""Drives the player in a real browser. Every test also checks the console and the requests."""

import json
import os
from dataclasses import replace
from itertools import accumulate, count

import networkx as nx
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

import wsnlife
from support.browser import resize, start_browser
from wsnlife import InputError, Instance, Slot, VerificationError, plots
from wsnlife.core.energy import residual_energy

LINE = Instance.from_positions(
    [(0, 0), (4, 0), (8, 0)], [(2, 0), (6, 0)], ranges=[3, 7], powers=[1, 2], batteries=10
)
SLOTS = [Slot(2, {"s2": 1}), Slot(3, {"s1": 1, "s3": 1}), Slot(1, {"s1": 2})]
ODD_IDS = ["</script><script>alert(1)", '<img src=x onerror="alert(1)">', "__proto__", "'\"&amp;"]
ODD_IDS += ["{{ 7*7 }}", "Žluť 传感器 🌲", "<!--"]
_NUMBERS = count()


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder

    def open(self, instance, result):
        path = self.folder / f"{next(_NUMBERS)}.html"
        plots.play_schedule(instance, result).save(path)
        self.browser.get(path.as_uri())
        self.wait_for(lambda: self["slot"].text)

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def wait_for(self, condition):
        WebDriverWait(self.browser, 60, 0.02).until(lambda _: condition())

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def set(self, name, value):
        script = (
            "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('change'))"
        )
        self.browser.execute_script(script, self[name], value)

    def rows(self, name):
        script = "return [...arguments[0].children].map(cell => cell.textContent)"
        cells = self.browser.execute_script(script, self[name])
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def sensor(self, at):
        self.set("sensor", at)
        return self.rows("details")

    def legend(self):
        return self["legend"].text.splitlines()

    def colour_at(self, across, down):
        """The map's RGBA at these shares of its width and height."""
        script = """const [map, across, down] = arguments, pen = map.getContext('2d');
            return [...pen.getImageData(across * map.width, down * map.height, 1, 1).data]"""
        return self.browser.execute_script(script, self["map"], across, down)


@pytest.fixture(scope="module")
def browser():
    try:
        started = start_browser()
    except FileNotFoundError as error:
        if os.environ.get("WSNLIFE_NEEDS_BROWSER"):
            raise
        pytest.skip(str(error))
    with started:
        started.get("about:blank")
        yield started


@pytest.fixture
def page(browser, tmp_path):
    resize(browser, 1000, 720)
    browser.get_log("performance")
    yield Page(browser, tmp_path)
    events = [json.loads(each["message"])["message"] for each in browser.get_log("performance")]
    sent = [each["params"] for each in events if each["method"] == "Network.requestWillBeSent"]
    requested = {each["request"]["url"] for each in sent}
    assert requested == {path.as_uri() for path in tmp_path.glob("*.html")}
    assert [each for each in browser.get_log("browser") if each["level"] == "SEVERE"] == []


def test_the_keyboard_steps_and_plays(page):
    page.open(LINE, SLOTS)
    page.press(Keys.RIGHT)
    assert (page["slot"].text, page.rows("now")["Awake"]) == ("Slot 2 of 3", "2 of 3")
    page.press(Keys.END)
    assert (page["slot"].text, page["time"].get_property("value")) == ("Slot 3 of 3", "6")
    page.press(Keys.LEFT, Keys.LEFT)
    assert page["time"].get_property("value") == "2"
    page.press(Keys.HOME, Keys.SPACE)
    page.wait_for(lambda: float(page["time"].get_property("value")) > 0)
    page.set("speed", "64")
    page.wait_for(lambda: page["play"].text == "Play")
    assert page["time"].get_property("value") == "6"


def test_each_control_takes_the_focus_and_has_a_name(page):
    page.open(LINE, SLOTS)
    keys = {"next": Keys.ENTER, "slider": Keys.END, "sensor": Keys.DOWN}
    names, slots = [], []
    for _ in range(7):
        page.press(Keys.TAB)
        focused = page.browser.switch_to.active_element
        assert focused.value_of_css_property("outline-style") == "solid"
        names.append(focused.accessible_name)
        if key := keys.get(focused.get_attribute("id")):
            page.press(key)
            slots.append(page["slot"].text)
    assert names == ["Play", "Previous slot", "Next slot", "Time", "Time", "Speed", "Sensor"]
    assert slots == ["Slot 2 of 3", "Slot 3 of 3", "Slot 3 of 3"]
    assert page.rows("details")["State"] == "sensing at level 2"


def test_a_click_chooses_a_sensor_and_a_phone_needs_no_scrolling_sideways(page):
    resize(page.browser, 320, 640)
    page.open(replace(LINE, name="long" * 40), SLOTS)
    page["map"].click()
    assert page.rows("details")["Id"] == "s2"
    script = "const it = document.documentElement; return it.scrollWidth - it.clientWidth"
    assert page.browser.execute_script(script) == 0


def until(schedule, time):
    starts = accumulate((slot.duration for slot in schedule), initial=0)
    begun = ((slot, start) for slot, start in zip(schedule, starts, strict=False) if start < time)
    return [replace(slot, duration=min(slot.duration, time - start)) for slot, start in begun]


RELAYED = LINE.with_conditions(radio_range=5, base=(12, 0), relay_power=0.5, sleep_power=0.1)
GATHERING = wsnlife.generate("gathering", seed=1, sensors=5)


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (RELAYED.with_conditions(reserve=0.2), {}),
        (GATHERING, {}),
        (GATHERING.with_conditions(aggregate=True), {"method": "pegasis", "rounds": True}),
        (Instance.from_graph(nx.cycle_graph(5), batteries=3), {"method": "hef", "rounds": True}),
    ],
    ids=["sleep and relays", "traffic", "merging", "graph"],
)
def test_the_batteries_are_true_at_any_time(page, instance, options):
    result = wsnlife.solve(instance, **options)
    page.open(instance, result)
    for time in (0.37 * result.lifetime, result.lifetime):
        page.set("time", time)
        shown = [page.sensor(at)["Battery"].split()[0] for at in range(len(instance.sensors))]
        expected = residual_energy(instance, until(result.schedule, time))
        assert list(map(float, shown)) == pytest.approx(expected, rel=1e-5, abs=1e-8)


def test_it_shows_relays_and_each_route_ends_at_its_own_base(page):
    network = RELAYED.with_conditions(bases=[(-30, 0), (12, 0)])
    page.open(network, [Slot(1, {"s2": 1, "s3": 0}, {"s2": "s3", "s3": "base"})])
    assert (page.sensor(1)["Range"], page.sensor(1)["Next hop"]) == ("3", "s3")
    assert (page.sensor(2)["State"], page.sensor(2)["Next hop"]) == ("relaying", "base 2")
    assert {"relaying", "route", "base station"} <= set(page.legend())


@pytest.mark.parametrize("direction", [90, -90])
def test_a_sector_faces_its_direction(page, direction):
    camera = Instance.from_positions([(0, 0)], [(0, 4), (0, -4)], ranges=[5], powers=1)
    level = replace(camera.sensors[0].levels[0], direction=direction, angle=90)
    sensors = (replace(camera.sensors[0], levels=(level,)),)
    page.open(replace(camera, sensors=sensors, coverage_fraction=0.5), [Slot(1, {"s1": 1})])
    north, south = (page.colour_at(0.5, down)[3] > 0 for down in (0.3, 0.7))
    assert (north, south) == (direction > 0, direction < 0)
    assert page.rows("now")["Not watched"] == ("t2" if north else "t1")
    assert page.sensor(0)["Sector"].startswith("90° towards")


def test_it_draws_the_chain_of_a_barrier(page):
    network = replace(LINE.with_conditions(barrier=1), targets=())
    page.open(network, [Slot(1, {"s1": 1, "s2": 1, "s3": 1})])
    assert page.colour_at(0.4, 0.5) == [0x00, 0x72, 0xB2, 255]
    assert {"barrier", "end of the belt"} <= set(page.legend())


def test_a_replan_shows_the_failed_sensor_and_the_true_charge(page):
    network = LINE.with_conditions(reserve=0.2)
    result = wsnlife.replan(network, wsnlife.solve(network), at=0, failed=["s2"])
    page.open(network, result)
    assert "failed" in page.legend()
    assert [page.sensor(1)[row] for row in ("Id", "Battery", "Reserve")] == ["s3", "10 of 10", "2"]


def test_it_counts_ninety_million_rounds(page):
    network = Instance.from_coverage([[1], [1]], batteries=4.5e7)
    page.open(network, wsnlife.solve(network, rounds=True))
    page.set("time", 89_999_998)
    assert page.rows("now")["Round"] == "89,999,999 of 90,000,000"
    assert page["unplaced"].is_displayed()


def odd_network():
    places = [(at, 0) for at in range(len(ODD_IDS))]
    names = {"sensor_ids": ODD_IDS, "target_ids": ODD_IDS, "name": "</title>" + ODD_IDS[1]}
    network = Instance.from_positions(places, places, ranges=[0.5], **names)
    return network.with_conditions(coverage_fraction=0.1), [Slot(1, {"__proto__": 1})]


def test_ids_and_names_stay_text(page):
    network, schedule = odd_network()
    page.open(network, schedule)
    assert page.browser.title == page.browser.find_element("tag name", "h1").text == network.name
    assert [page.sensor(at)["Id"] for at in range(len(ODD_IDS))] == ODD_IDS
    assert page.rows("now")["Not watched"] == ", ".join(ODD_IDS[:2] + ODD_IDS[3:])
    assert page.browser.find_elements("tag name", "img") == []


def test_two_players_in_a_notebook_keep_to_themselves(page):
    players = [plots.play_schedule(LINE, SLOTS), plots.play_schedule(*odd_network())]
    path = page.folder / "notebook.html"
    cells = "".join(player._repr_html_() for player in players)
    path.write_text(f'<meta charset="utf-8">{cells}', encoding="utf-8")
    page.browser.get(path.as_uri())
    shown = []
    for frame in page.browser.find_elements("tag name", "iframe"):
        page.browser.switch_to.frame(frame)
        page.wait_for(lambda: page["slot"].text)
        page["next"].send_keys(Keys.ENTER)
        shown.append((page["slot"].text, page.browser.execute_script("return origin")))
        page.browser.switch_to.default_content()
    assert shown == [("Slot 2 of 3", "null"), ("Slot 1 of 1", "null")]


def test_it_refuses_what_cannot_be_played():
    short = LINE.with_conditions(demand=4)
    with pytest.raises(InputError, match="no slot to play: the result is infeasible"):
        plots.play_schedule(short, wsnlife.solve(short))
    with pytest.raises(InputError, match="no slot to play"):
        plots.play_schedule(LINE, [])
    with pytest.raises(InputError, match="another network"):
        plots.play_schedule(GATHERING, wsnlife.solve(LINE))
    with pytest.raises(VerificationError, match="slot 1: target t2 is not watched"):
        plots.play_schedule(LINE, [Slot(1, {"s1": 1})])
    with pytest.raises(VerificationError, match="s1"):
        plots.play_schedule(LINE.with_conditions(max_awake=3), SLOTS)


def test_the_command_writes_the_same_page(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wsnlife.write(LINE, "line.json")
    (tmp_path / "slots.json").write_text(json.dumps([slot.to_dict() for slot in SLOTS]))
    assert run("plot", "line.json", "slots.json", "-o", "plan.HTML").status == 0
    expected = plots.play_schedule(LINE, wsnlife.read_schedule("slots.json", LINE)).html
    assert (tmp_path / "plan.HTML").read_text(encoding="utf-8") == expected
    for arguments in (["line.json"], ["."], ["line.json", "slots.json", "--slot", 1]):
        ran = run("plot", *arguments, "-o", "other.html")
        assert (ran.status, "the player needs a RESULT" in ran.err) == (2, True)
