"""What people read of a test: the summary, the report and the demo: report_test.py BUILD"""
import base64
import hashlib
import math
import os
import re
import subprocess
import unittest
from pathlib import Path

from browser_test import browser
from rig import CELLFLOW, attempt, cellflow, site

DEMO = Path(__file__).parents[2] / "config/demo"
HOSTILE = "<img src=x onerror=alert(1)>"
FLOWS = """
[meter.m]
type = "formula"
inputs.x = { from = "daq.x", as = "1" }
formulas.mass_flow = { expression = "x", unit = "g/h" }
formulas.liquid_flow = { expression = "x", unit = "mL/min" }
formulas.air_flow = { expression = "x", unit = "scfm" }
formulas.heat = { expression = "x", unit = "kW" }
outputs = { mass_flow = "g/h", liquid_flow = "mL/min", air_flow = "scfm", heat = "kW" }
"""
CYCLE = f"""
[test]
about = {{ operator = "{HOSTILE}" }}
standards = {{ nox = "0.4 g/kWh" }}
reference = {{ speed = "daq.n_ref", torque = "daq.t_ref", idle_speed = "600 rpm", max_speed = "2200 rpm", \
max_torque = "1200 N m", max_power = "230 kW" }}
[stream.daq]
time_zone = "Europe/Berlin"
[meter.exhaust]
type = "exhaust"
fuel = "diesel"
dried = []
no2_fraction = 0.25
inputs = {{ dilute_flow = "40 mol/s", intake_water = 0.012, co2 = "daq.co2", nox = "daq.nox" }}
[meter.engine]
type = "engine"
inputs = {{ speed = "daq.n", torque = "daq.t" }}
"""
START = 1774965900  # 2026-03-31T14:05:00Z


def cycle_log():
    """The torque is a fifth too low, 7 rows are missing, and the NOx analyser fails for 20 rows."""
    lines = ["time [s],n_ref [rpm],t_ref [N m],n [rpm],t [N m],co2 [%],nox [ppm]"]
    for i in [*range(100), *range(107, 300)]:
        speed, torque = 1400 + 700 * math.sin(i / 9), 500 + 450 * math.sin(i / 4)
        nox = "OVER" if 200 <= i < 220 else 20
        co2 = speed * torque / 1e6 + 0.1
        lines.append(f"{START + i}.123456789,{speed},{torque},{speed},{0.8 * torque},{co2},{nox}")
    return "\n".join(lines) + "\n"


class Report(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell, self.log = self.folder / "cell.toml", self.folder / "daq.csv"

    def test_a_total_is_printed_once_in_the_unit_that_goes_with_its_rate(self):
        self.log.write_text("time [s],x [1]\n" + "".join(f"{second},120\n" for second in range(31)))
        self.cell.write_text(FLOWS)
        rows = [re.split("  +", line.strip()) for line in cellflow("summary", self.cell, self.log).splitlines()[2:]]
        self.assertEqual([row[2] for row in rows], ["1 g", "60 mL", "60 scf", "1 kWh"])
        self.cell.write_text(FLOWS.replace('heat = "kW" }', 'heat = "kW", total_mass = "mg" }'))
        printed = cellflow("summary", self.cell, self.log, "--details")
        self.assertRegex(printed, r"m.mass_flow +120 g/h +0 +120 +120 +1000 mg +good")
        self.assertNotIn("total_mass", printed)

    def test_work_says_so_if_it_leaves_out_motoring(self):
        self.cell.write_text("[meter.e]\ntype = 'engine'\ninputs = { speed = '1500 rpm', torque = 'daq.t' }\n"
                             "outputs = { power = 'kW', work = 'kWh' }")
        self.log.write_text("time [s],t [N m]\n0,500\n1,500\n2,-400\n3,-400\n")
        self.assertRegex(cellflow("summary", self.cell, self.log), r"e.power .* kWh without motoring +good")

    def test_the_summary_of_the_demo_fits_a_screen(self):
        finished = attempt("summary", DEMO / "cell.toml", DEMO / "cycle.csv", "--intervals", DEMO / "modes.csv")
        lines = (finished.stderr + finished.stdout).splitlines()
        self.assertLess(len(lines), 40)
        self.assertLessEqual(max(map(len, lines)), 120)
        self.assertRegex(finished.stdout, r"(?m)^\* cruise: egr.mass_flow is uncertain: 47 % in doubt")
        modes = [line for line in lines if re.match(r"(idle|cruise|full) ", line)][:3]
        self.assertEqual(len({line.rindex(".") for line in modes}), 1)

    def test_the_demo_ends_with_its_verdict_and_a_report(self):
        printed = subprocess.run([DEMO / "run", "--speed", "max"], check=True, text=True, stdout=subprocess.PIPE,
                                 env=os.environ | {"CELLFLOW": str(CELLFLOW), "TMPDIR": str(self.folder)}).stdout
        lines = printed.splitlines()
        self.assertLess(len(lines), 100)
        self.assertIn("its page is at http://127.0.0.1:", lines[0])
        self.assertIn("verified: every result that could be compared is reproduced", lines)
        self.assertEqual(lines[-2], "verdict: PASS")
        self.assertIn("Verdict: PASS", Path(lines[-1].split()[-1]).read_text())

    def test_the_report_of_a_failed_test_with_a_gap(self):
        self.cell.write_text(CYCLE)
        self.log.write_text(cycle_log())
        report = self.folder / "report.html"
        printed = cellflow("summary", self.cell, self.log, "--report", report)
        self.assertIn("all: 299 s from 2026-03-31T16:05:00+02:00", printed)
        first_page, rest = report.read_text().split('<div class="page-break">')
        for text in "&lt;img src=x", "Verdict: FAIL (cycle, doubt)", "%: ABOVE", "torque.slope", "invalid:nox":
            self.assertIn(text, first_page)
        self.assertNotIn("speed.slope", first_page)
        for text in printed, first_page:
            self.assertIn("nox is ABOVE its standard of 0.4 g/kWh", text)
        for text in ">gap: no rows</text>", ">bad invalid:nox</text>", "torque: slope 0.8<":
            self.assertIn(text, rest)
        for file in self.cell, self.log:
            self.assertIn(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file}", rest)

        with browser() as driver:
            driver.get(report.as_uri())
            self.assertEqual(driver.execute_script("return document.querySelectorAll('img, script').length"), 0)
            self.assertEqual(driver.execute_script("return performance.getEntriesByType('resource')"), [])
            self.assertEqual(driver.get_log("browser"), [])
            self.assertTrue(base64.b64decode(driver.print_page()).startswith(b"%PDF"))
            # Within the margins, A4 is 182 mm wide and Letter is 249 mm high.
            driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
            driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                   {"width": 687, "height": 941, "deviceScaleFactor": 1, "mobile": False})
            right, first_page_end = driver.execute_script("""return [
                Math.max(...[...document.querySelectorAll('table')].map((each) => each.getBoundingClientRect().right)),
                document.querySelector('.page-break').getBoundingClientRect().top]""")
            self.assertLessEqual(right, 687)
            self.assertLessEqual(first_page_end, 941)


if __name__ == "__main__":
    unittest.main(argv=["report_test"])
