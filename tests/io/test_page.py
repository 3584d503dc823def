"""The page of a plan, in Chromium. These tests are skipped where there is none."""

import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import attrs
import pytest

from vrpfn import Customer, Depot, Instance, Key, Route, Solution, VehicleType, generate, write_solution

FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
MARKUP = '</script><img src=x onerror="document.title=1"><!-- $plan & {z}'


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    options, driver = webdriver.ChromeOptions(), shutil.which("chromedriver")
    options.binary_location = shutil.which("chromium") or ""
    if not (options.binary_location and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), "disable-sync", *["no-sandbox"] * as_root]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


class Page:
    def __init__(self, browser):
        self.browser = browser

    def run(self, script):
        """After the next frame has been drawn."""
        wrapped = f"requestAnimationFrame(() => requestAnimationFrame(() => arguments[0]({script})))"
        return self.browser.execute_async_script(wrapped)

    def texts(self, selector):
        return self.run(f"[...document.querySelectorAll({selector!r})].map((element) => element.textContent)")

    def find(self, selector):
        self.run("null")
        return self.browser.find_element("css selector", selector)

    def spot(self, place):
        return self.run(f"onScreen()[{place}].map((at, axis) => at + map.getBoundingClientRect()['xy'[axis]])")

    def touch(self, *moments):
        """Each moment is where the fingers are."""
        kinds = ["touchStart", *["touchMove"] * (len(moments) - 1), "touchEnd"]
        for kind, fingers in zip(kinds, [*moments, []], strict=True):
            points = [{"x": x, "y": y, "id": at} for at, (x, y) in enumerate(fingers)]
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


@pytest.fixture
def show(browser, tmp_path):
    def open_page(instance, plan, *, phone=False, fragment=""):
        write_solution(instance, plan, path := tmp_path / "plan.html", clock=True)
        screen = {"width": 390 if phone else 1300, "height": 800, "deviceScaleFactor": 1, "mobile": phone}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(path.as_uri() + fragment)
        return Page(browser)

    yield open_page
    assert [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_the_map_the_timetable_and_the_lists_are_linked(show, day):
    page = show(*day)
    assert page.texts("#map .route-number") == ["R1", "R2"]
    assert page.texts("#left-out b") == ["Left out: 1", "far"]
    page.find("#timetable .visit[data-call='4']").click()
    assert page.texts("#lists li.picked b") == page.texts("#card b") == ["school"]
    assert (page.texts("#map .route-number"), page.texts("#map .stop")) == (["R1"], ["1", "2"])
    assert page.texts(".route[open] li b")[2:4] == ["Reload at yard", "Break"]
    page.find(".route[open] li.visit").click()
    assert page.texts("#timetable .picked") == ["1"]
    assert "Phone: +44 117 496 0000" in page.find("#card").text
    page.find("#find").send_keys("far end")
    assert page.texts("#lists li:not([hidden]) b") == ["far"]


def test_on_a_phone_a_thousand_stops_can_be_pinched_open_and_tapped(show):
    instance = generate.mixed(Key(1), 1000, rules=[])
    plan = Solution(Route(range(first, first + 20)) for first in range(0, 1000, 20))
    page = show(instance, plan, phone=True)
    assert page.run("document.documentElement.scrollWidth") == 390
    assert (len(page.texts("#lists li.visit")), page.texts("#map .stop")) == (1000, [])
    x, y = page.spot(0)
    page.touch([(x, y), (x + 10, y)], [(x, y), (x + 50, y)], [(x, y), (x + 90, y)])
    assert page.run("view.scale / view.widest") > 5
    assert page.texts("#map .stop")
    nearest = min(range(1, 1001), key=lambda place: instance.distance(0, place))
    page.touch([page.spot(nearest)])
    assert page.texts("#card b") == [instance.customers[nearest - 1].id]


def test_a_link_opens_one_drivers_route(show, day):
    assert show(*day, fragment="#route-2").texts(".route[open] li.visit b") == ["farm", "shop"]


def test_the_users_text_stays_text(show):
    customers = [Customer(MARKUP, 1, 1, notes={MARKUP: MARKUP}), Customer(MARKUP * 2, 2, 0)]
    instance = Instance([Depot(MARKUP, 0, 0)], customers, [VehicleType(MARKUP)], name=MARKUP)
    page = show(instance, Solution([Route([0], label=MARKUP)]))
    page.find("#timetable .visit").click()
    assert page.run("[document.title, document.images.length, document.scripts.length]") == [MARKUP, 0, 3]
    assert page.texts("#card b") == [MARKUP]
    assert page.texts("#card small")[-1] == f"{MARKUP}: {MARKUP}"


@pytest.mark.parametrize("routes", [[], [Route([0, 1])]], ids=["no route", "a missing arc"])
def test_a_plan_with_no_coordinates_or_times_is_still_shown(show, routes):
    instance = Instance.from_arrays(distances=[[0, 1, 2], [1, 0, None], [2, None, 0]])
    page = show(instance, Solution(routes))
    assert "NOT FEASIBLE" in page.find("header").text
    assert len(page.texts("#map .stop, #map .left-out")) == 2


def test_nothing_is_requested_until_the_background_is_switched_on(show, browser, day):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    browser.get_log("performance")
    page = show(attrs.evolve(day[0], metric="haversine"), day[1])
    for control in ("#zoom-in", "#timetable .visit", "#show-all", "#background summary"):
        page.find(control).click()
    sent = [
        entry["message"]
        for entry in browser.get_log("performance")
        if '"Network.requestWillBeSent"' in entry["message"]
    ]
    assert sent and [message for message in sent if '"url":"http' in message] == []
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}"
        page.run(f"byId('tile-address').value = {address!r}")
        assert page.find("#tile-address").get_property("value") == address
        page.find("#use-tiles").click()
        page.run("null")
        browser.execute_async_script(
            "Promise.allSettled([...document.images].map((i) => i.decode())).then(() => arguments[0]())"
        )
        server.shutdown()
    level = int(asked[0].split("/")[1])
    assert f"/{level}/{2**level // 2}/{2**level // 2}" in asked  # the tile that holds the depot, at 0 north and 0 east
    page.find("#use-tiles").click()
    assert page.run("document.images.length") == 0
