"""The web page in headless Chromium, and the server behind it: browser_test.py BUILD"""
import contextlib
import http.client
import json
import os
import shutil
import signal
import unittest
from urllib.parse import urlparse

from rig import CELLFLOW, Daq, cellflow, free_port, running, site, tasks
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

HOSTILE = "<img src=x onerror=alert(1)>"
CELL = f"""
[cell]
name = 'bed "7"'
[meter.intake]
type = "lfe"
correlation = "classic"
coefficients = [1, 0]
coefficient_units = "si"
standard_viscosity = "1 cP"
inputs = {{ dp = "daq.{HOSTILE}", viscosity = "1 cP", density = "2 kg/m3" }}
"""
FOLLOWER = """
[meter.twice]
type = "formula"
inputs.m = "intake.mass_flow"
formulas.y = { expression = "2 * m", unit = "1" }
"""
CLIPPED = """return [...document.querySelectorAll('html, .panel, .tile, #points')]
    .filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.textContent)"""
BROKEN_NUMBERS = """return [...document.querySelectorAll('.decimal, .number')].filter((node) => {
  const range = document.createRange();
  range.selectNodeContents(node);
  return new Set([...range.getClientRects()].map((line) => line.top)).size > 1;
}).map((node) => node.textContent)"""
EDGE_CROSSES_A_BOX = """
const boxes = [...document.querySelectorAll('#pipeline rect')].map((box) => box.getBoundingClientRect());
return [...document.querySelectorAll('#pipeline path')].some((path) => Array.from({ length: 99 }, (_, i) =>
  path.getPointAtLength(path.getTotalLength() * (i + 1) / 100).matrixTransform(path.getScreenCTM())).some(({ x, y }) =>
  boxes.some((box) => x > box.left + 2 && x < box.right - 2 && y > box.top && y < box.bottom)));
"""


def ramp(row):
    return [(HOSTILE, "Pa", 1 + row / 1000)]


@contextlib.contextmanager
def browser():
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--window-size=1400,900"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


class Page(unittest.TestCase):
    def setUp(self):
        self.cell = self.enterContext(site()) / "cell.toml"
        self.cell.write_text(CELL)
        self.run_process = self.enterContext(running(CELLFLOW, "run", self.cell, "--web", "0"))
        self.url = self.run_process.ready.split()[-1]

    def open(self):
        self.driver = self.enterContext(browser())
        self.driver.get(self.url)

    def use_a_phone(self):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True})

    def text(self, selector):
        return self.driver.execute_script("return document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def until(self, condition):
        WebDriverWait(self.driver, 30, poll_frequency=0.1).until(lambda _: condition())

    def until_shown(self, selector, text):
        self.until(lambda: text in self.text(selector))

    def request(self, path, method="GET", **headers):
        with contextlib.closing(http.client.HTTPConnection(urlparse(self.url).netloc, timeout=30)) as connection:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def test_values_change_then_turn_stale_and_names_stay_text(self):
        self.open()
        with Daq(self.cell, ramp):
            self.until_shown(".tile .badge", "good")
            first = float(self.text(".tile .value"))
            self.until(lambda: float(self.text(".tile .value")) > first)
            self.driver.find_element(By.CSS_SELECTOR, ".tile").click()
            self.until_shown("#inputs", HOSTILE)
            self.until_shown("#factors", "volume_flow")
            self.until(lambda: self.driver.find_elements(By.CSS_SELECTOR, "#detail-trend canvas"))
            self.cell.write_text(CELL + FOLLOWER)
            cellflow("reload", self.cell)
            self.until_shown("[data-meter=twice] .badge", "good")
            self.until_shown("#pipeline", "twice")
        self.until_shown(".tile .badge", "stale")
        self.assertEqual(self.text(".tile .value"), "—")
        self.assertIn(f"check daq.{HOSTILE}", self.text(".tile .cause"))
        self.assertEqual(self.driver.find_elements(By.TAG_NAME, "img"), [])
        self.assertEqual(self.driver.get_log("browser"), [])
        self.run_process.send_signal(signal.SIGINT)
        self.until_shown("#verdict", "The cell is gone")

    def test_a_total_outlasts_its_source_and_a_replay_is_marked(self):
        self.cell.write_text(CELL + 'outputs = ["total_mass"]')
        cellflow("reload", self.cell)
        self.open()
        with Daq(self.cell, lambda row: [(HOSTILE, "Pa", float("nan") if row % 50 == 5 else 500)]) as daq:
            self.until_shown(".tile .total-status", "in doubt (invalid:")
        self.until_shown(".tile .badge", "stale")
        sound_steps = sum(row % 50 not in (5, 6) for row in range(1, daq.sent))
        self.assertAlmostEqual(float(self.text(".tile .value")), sound_steps, delta=0.5)
        log = self.cell.with_name("log.csv")
        log.write_text(f"time [s],{HOSTILE} [Pa]\n0,1\n1,1\n")
        cellflow("replay", self.cell, log, "--speed", "max")
        self.until_shown("#verdict", "(replay)")
        meter = json.loads(self.request("/api/values")[1])["meters"][0]
        self.assertEqual(meter["totals"], [{"name": "total_mass", "value": 2, "unit": "kg", "status": "good",
                                            "text": "2", "status_text": "good", "doubt": 0, "causes": []}])

    def test_alarms_are_on_top_and_nothing_is_clipped_on_a_phone(self):
        self.cell.write_text(CELL + FOLLOWER + f'[limit.high]\ninput = "daq.{HOSTILE}"\nabove = "2 Pa"\n'
                             'enable = { input = "twice.y", above = 0 }')
        cellflow("reload", self.cell)
        self.open()
        self.use_a_phone()
        level = [3]
        with Daq(self.cell, lambda row: [(HOSTILE, "Pa", level[0] + row % 2 * 1e-12)]):
            self.until_shown("#alarms", f"daq.{HOSTILE} went above 2 Pa")
            self.assertIn("The cell has 1 alarm", self.text("#verdict"))
            self.assertIn('cellflow_alarm{cell="bed \\"7\\"",kind="limit"', self.request("/metrics")[1])
            labels = "[data-meter=intake] .dygraph-axis-label-y"
            self.until(lambda: len(self.driver.find_elements(By.CSS_SELECTOR, labels)) > 1)
            self.assertEqual(self.driver.execute_script(CLIPPED), [])
            self.assertFalse(self.driver.execute_script(EDGE_CROSSES_A_BOX))
            level[0] = 1
            self.until_shown("#history", "the limit high has tripped")
            self.until_shown("#verdict", "are good")
        self.until_shown("#tasks", ", twice.y")  # the line of silent inputs is the longest
        self.assertEqual(self.driver.execute_script(CLIPPED), [])

    def test_points_and_links_read_on_a_phone_and_watch_leads_with_the_same_sentence(self):
        self.cell.write_text(CELL + 'outputs = { mass_flow = "g/h", total_mass = "g" }\n[sink.plc]\n'
                             f"type = 'modbus_server'\nendpoint = 'tcp://127.0.0.1:{free_port()}'\nvariables.air = "
                             "{ from = 'intake.mass_flow', unit = 'kg/h', address = 0, type = 'f32', order = 'ABCD' }")
        cellflow("reload", self.cell)
        self.open()
        self.use_a_phone()
        level = [1.2345678]
        with Daq(self.cell, lambda row: [(HOSTILE, "Pa", level[0])]):
            self.until_shown("#verdict", "The meter is good")
            self.assertIn(': The meter is good\n', cellflow("watch", self.cell, "-n", "1"))
            cellflow("point", self.cell, HOSTILE, "--for", "0.2 s")
            self.until_shown("#points summary", HOSTILE)
            self.assertIn("8888888 g/h", self.text("#points"))
            self.until_shown("#links", "✓ up")
            level[0] = float("nan")
            self.until_shown("#verdict", "intake is bad")
            first_line = cellflow("watch", self.cell, "-n", "1").splitlines()[0]
            self.assertEqual(first_line, 'bed "7": ' + self.text("#verdict").removeprefix("✕ "))
            level[0] = 1.2345678
            self.until_shown("#verdict", "intake.total_mass is uncertain")
            self.assertRegex(cellflow("watch", self.cell, "-n", "1"), "^.*: intake.total_mass is uncertain: .* doubt")
            self.assertEqual(self.driver.execute_script(CLIPPED), [])
            self.assertEqual(self.driver.execute_script(BROKEN_NUMBERS), [])
        self.assertEqual(self.driver.find_elements(By.TAG_NAME, "img"), [])

    def test_five_pages_under_a_kilohertz_cost_the_tasks_no_frame(self):
        self.open()
        with Daq(self.cell, ramp) as daq:
            for _ in range(4):
                self.driver.switch_to.new_window("window")
                self.driver.get(self.url)
            opened_at = daq.sent
            for window in self.driver.window_handles:
                self.driver.switch_to.window(window)
                self.until_shown(".tile .badge", "good")
                self.until(lambda: float(self.text(".tile .value")) > 2 * (1 + (opened_at + 3000) / 1000))
        self.until(lambda: tasks(self.cell)["lfe"]["rows"] == daq.sent)
        self.assertEqual(tasks(self.cell)["lfe"]["lost_frames"], 0)

    def test_api_keeps_peaks_and_shows_bad_rows_as_gaps(self):
        self.driver = None
        with Daq(self.cell, lambda row: [(HOSTILE, "Pa", {100: 50, 200: float("nan")}.get(row, 3))]):
            def trend():
                return json.loads(self.request("/api/trend?meter=intake&output=mass_flow")[1])
            self.until(lambda: len(trend()) > 4)
            self.assertEqual(max(point[3] for point in trend() if len(point) > 1), 100)
            self.assertIn(1, [len(point) for point in trend()[1:]])
            meter = json.loads(self.request("/api/values")[1])["meters"][0]
            self.assertEqual(meter["outputs"][0], {"name": "mass_flow", "value": 6, "unit": "kg/s", "text": "6"})
            self.assertIn('cellflow_value{cell="bed \\"7\\"",meter="intake",output="mass_flow",unit="kg/s"} 6\n',
                          self.request("/metrics")[1])

    def test_server_is_read_only_and_answers_to_its_own_name_only(self):
        self.assertTrue(self.url.startswith("http://127.0.0.1:"))
        self.assertEqual(self.request("/", Host="localhost:1")[0], 200)
        self.assertEqual(self.request("/api/values", Host="rebound.example")[0], 403)
        self.assertEqual(self.request("/api/values", "POST")[0], 405)
        self.assertEqual(self.request("/api/factors?meter=none")[0], 404)


if __name__ == "__main__":
    unittest.main(argv=["browser_test"])
