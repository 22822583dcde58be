"""The report in real Chromium, with the network off."""

import json
import os
import shutil

import pytest
from report_fleets import any_plant, designed, pendulums, rovers

from et_report.run_page import write_report
from et_sim.simulator import simulate
from support.formations import convoy, tuned

pytestmark = pytest.mark.browser

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1100,900"
)
PICTURE = "return document.getElementById('stage').toDataURL()"
SEEK = """
    const slider = document.getElementById('slider');
    slider.value = arguments[0];
    slider.dispatchEvent(new Event('input'));
"""
FLASHING_PIXELS = """
    const stage = document.getElementById('stage');
    const { data } = stage.getContext('2d').getImageData(0, 0, stage.width, stage.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
        count += data[i] > 225 && data[i + 2] < 60 && data[i + 3] > 99;
    }
    return count;
"""


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_network_conditions(offline=True, latency=0, throughput=0)
        yield browser


def show(browser, mapping, folder, source="fleet.yaml"):
    design = designed(mapping, source)
    trace = simulate(design)
    write_report(design, trace, folder / "report.html", "a test")
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get_log("browser")
    browser.get((folder / "report.html").as_uri())
    return trace


def requests(browser):
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event for event in events if event["method"] == "Network.requestWillBeSent"]
    addresses = [event["params"]["request"]["url"] for event in sent]
    return [address for address in addresses if not address.startswith("data:")]


def wait_for(browser, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    WebDriverWait(browser, 30, poll_frequency=0.02).until(lambda _: condition())


@pytest.mark.slow
@pytest.mark.parametrize(
    "mapping", [pendulums(), rovers(), any_plant(3)], ids=["pendulums", "mobile", "any plant"]
)
def test_the_animation_plays_offline_with_no_error_and_no_request(browser, mapping, tmp_path):
    trace = show(browser, mapping, tmp_path, source="<b>x</b>")
    play, readout = browser.find_element("id", "play"), browser.find_element("id", "readout")
    first = browser.execute_script(PICTURE)
    browser.execute_script("document.getElementById('speed').value = 16")
    play.click()
    wait_for(browser, lambda: readout.text.startswith(f"{trace.duration:.2f} s"))
    assert f" {trace.messages} messages" in readout.text
    assert play.text == "Play"
    assert browser.execute_script(PICTURE) != first
    browser.execute_script(SEEK, 0)
    assert browser.execute_script(PICTURE) == first
    assert browser.find_element("tag name", "h1").text == "<b>x</b>"
    heights = [svg.size["height"] for svg in browser.find_elements("tag name", "svg")]
    assert len(heights) == 5 + ("leader_input" in mapping["simulation"])
    assert min(heights) > 50
    assert browser.get_log("browser") == []
    assert requests(browser) == [(tmp_path / "report.html").as_uri()]


def test_pause_holds_the_picture_and_links_flash_only_at_broadcasts(browser, tmp_path):
    slow = any_plant(2, controller={"interval": 0.4, "heartbeat": 0}, simulation={"duration": 20})
    trace = show(browser, slow, tmp_path)
    play, readout = browser.find_element("id", "play"), browser.find_element("id", "readout")
    play.click()
    wait_for(browser, lambda: not readout.text.startswith("0.00"))
    assert play.text == "Pause"
    play.click()
    paused = readout.text
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert (play.text, readout.text) == ("Play", paused)

    broadcast = trace.broadcast_times[trace.broadcast_times > 5][0]
    lit = []
    for later in (-0.1, 0.02, 0.04, 0.06, 0.3):
        browser.execute_script(SEEK, broadcast + later)
        lit.append(browser.execute_script(FLASHING_PIXELS))
    assert lit[0] == lit[-1] == 0
    assert max(lit) > 100


@pytest.mark.slow
def test_a_formation_shows_its_headings_and_its_closest_pair(browser, tmp_path):
    turning = {"duration": 6, "leader_input": [[0, 0, 0], [1, 0.3, 0.4]]}
    trace = show(browser, tuned(convoy(2, simulation=turning)), tmp_path)
    browser.execute_script(SEEK, trace.closest.at)
    assert f"closest {trace.min_separation:.2f} m" in browser.find_element("id", "readout").text
    assert "least separation" in browser.find_element("tag name", "body").text.lower()
    assert json.loads(browser.find_element("id", "frames").get_attribute("textContent"))["headings"]
    assert browser.get_log("browser") == []
