"""The checks of a test, and its verdict: verdict_test.py BUILD

All logs are synthetic. The limits are those of 40 CFR part 1065, and the statistics are NumPy's.
"""
import json
import math
import sys
import unittest

import numpy as np
from emissions_test import ENGINE, Case, exhaust
from rig import attempt, cellflow

GASES = {"air_flow [kg/h]": 840, "co2 [%]": 8.5, "nox [ppm]": 650}
LOADED = GASES | {"speed [rpm]": 1800, "torque [N m]": 900}
REFERENCE = ("[test.reference]\nspeed = 'd.n'\ntorque = 'd.t'\nidle_speed = '600 rpm'\nmax_speed = '2200 rpm'\n"
             "max_torque = '1200 N m'\nmax_power = '230 kW'\n")
TIMES = np.arange(600.0)


def cell_with(nox=""):
    keys = "fuel = 'diesel'\ndried = []\nno2_fraction = 0.25\n"
    return exhaust(GASES, keys, intake_water=0.012, nox=f"{{ from = 'd.nox'{nox} }}") + ENGINE


def drift(postspan):
    return f", drift = {{ refspan = '1800 ppm', postzero = '0 ppm', postspan = '{postspan} ppm' }}"


def rows_of(columns):
    return [dict(zip(columns, row)) for row in zip(*np.broadcast_arrays(*columns.values()))]


def reference(times):
    return 1400 + 700 * np.sin(times / 9), 500 + 450 * np.sin(times / 4)


class Verdicts(Case):
    def judged(self, cell, rows, *options):
        self.write(cell, rows)
        self.test = json.loads(cellflow("summary", self.cell, self.log, "--json", *options))
        return self.test["verdict"]

    def checks(self, name):
        return [check for check in self.test["checks"] if check["name"] == name]

    def failed(self):
        return [(each["name"], each["subject"], each["interval"]) for each in self.test["checks"]
                if each["verdict"] != "PASS"]

    def intervals(self, *lines):
        (self.folder / "intervals.csv").write_text("name,start,end,weight\n" + "\n".join(lines))
        return "--intervals", self.folder / "intervals.csv"

    def test_drift_fails_unless_the_standard_is_far_higher(self):
        self.assertEqual(self.judged(cell_with(drift(1400)), [LOADED] * 3), "FAIL")
        [check] = self.checks("drift")
        self.assertEqual((check["subject"], check["low"], check["high"]), ("x.nox", -0.04, 0.04))
        self.assertAlmostEqual(check["value"], 0.125, delta=1e-4)
        self.assertEqual(attempt("summary", self.cell, self.log).stdout.splitlines()[-1], "verdict: FAIL (drift)")
        self.assertEqual(attempt("summary", self.cell, self.log, "--strict").returncode, 1)
        # 5.667 g/kWh becomes 6.376 g/kWh, which fails for any standard under 17.7 g/kWh.
        self.judged(cell_with(), [LOADED] * 3)
        torque = 900 * self.test["intervals"][0]["brake_specific"]["x.nox"]["g_per_kWh"] / 5.667
        for standard, verdict in (17.6, "FAIL"), (17.8, "PASS"):
            cell = cell_with(drift(1400)) + f"[test]\nstandards = {{ nox = '{standard} g/kWh' }}"
            self.assertEqual(self.judged(cell, [LOADED | {"torque [N m]": torque}] * 3), verdict)
        self.assertAlmostEqual(self.test["intervals"][0]["brake_specific"]["x.nox"]["g_per_kWh"], 6.376, delta=1e-3)
        self.assertEqual(attempt("summary", self.cell, self.log, "--strict").returncode, 0)

    def test_drift_may_pass_in_the_composite_alone(self):
        offset = ", drift = { refspan = '1800 ppm', postzero = '-10 ppm', postspan = '1790 ppm' }"
        rows = [LOADED] * 3 + [LOADED | {"nox [ppm]": 20}] * 3
        self.assertEqual(self.judged(cell_with(offset), rows, *self.intervals("a,0,2,0.5", "b,3,5,0.5")), "PASS")
        self.assertEqual([check["interval"] for check in self.checks("drift")], ["composite"])
        self.assertAlmostEqual(self.checks("drift")[0]["value"], 10 / 670, delta=1e-4)
        self.judged(cell_with(offset), rows, *self.intervals("a,0,2,0.01", "b,3,5,0.99"))
        self.assertEqual(self.failed(), [("drift", "x.nox", "b"), ("drift", "x.nox", "composite")])

    def test_a_check_that_cannot_be_made_is_no_pass(self):
        self.assertEqual(self.judged(cell_with(), [LOADED] * 3), "PASS")
        self.assertIn("drift", [each["name"] for each in self.test["not_checked"]])
        particulates = "[test.particulates]\nsample_flow = 'x.mass_flow'\ntotal_flow = 'x.mass_flow'"
        for cell, lack in ((cell_with(drift(1790)) + "[test]\nstandards = { co2 = '700 g/kWh' }", "no `drift`"),
                           (cell_with() + REFERENCE, "no variable d.n"), (cell_with() + particulates, "filter_before"),
                           (cell_with() + "due = 2020-01-01", "`date`")):
            self.assertEqual(self.judged(cell, [LOADED] * 4), "UNKNOWN")
            self.assertIn(lack, " ".join(check["message"] for check in self.test["checks"]))
            self.assertEqual(attempt("summary", self.cell, self.log, "--strict").returncode, 1)

    def test_an_analyser_at_the_top_of_its_range_voids_that_interval(self):
        rows = [LOADED | {"mode": time // 1000, "nox [ppm]": 1000 if time == 1000 else 650} for time in range(3000)]
        for key in ", full_scale = '1000 ppm'", ", range = ['0 ppm', '999 ppm']":
            self.judged(cell_with(key), rows, "--by", "d.mode")
            self.assertEqual(self.failed(), [("range", "x.nox", "1")])
        self.assertEqual(self.judged(cell_with(", range = ['0 ppm', '1001 ppm']"), rows), "PASS")

    def cycle_rows(self, speed, torque, **more):
        n, t = reference(TIMES)
        return rows_of({"n [rpm]": n, "t [N m]": t, "speed [rpm]": speed, "torque [N m]": torque} | more)

    def test_the_statistics_of_a_cycle_and_their_rounding(self):
        n, t = reference(TIMES)
        noise = np.random.default_rng(1).normal(0, 20, (2, len(TIMES)))
        speed, torque = n + noise[0], 0.9 * t + 10 + noise[1]
        self.assertEqual(self.judged(ENGINE + REFERENCE, self.cycle_rows(speed, torque)), "PASS")
        values = {check["subject"]: check["value"] for check in self.checks("cycle")}
        for name, x, y in (("speed", n / 60, speed / 60), ("torque", t, torque),
                           ("power", n * t * math.pi / 30, speed * torque * math.pi / 30)):
            slope, intercept = np.polyfit(x, y, 1)
            see = np.sqrt(np.sum((y - slope * x - intercept)**2) / (len(x) - 2))
            for statistic, right in (("slope", slope), ("intercept", intercept), ("see", see),
                                     ("r2", np.corrcoef(x, y)[0, 1]**2)):
                self.assert_close(values[f"{name}.{statistic}"], right, 1e-7)
        for slope, verdict in (1.0304, "PASS"), (1.0306, "FAIL"), (0.8296, "PASS"), (0.8294, "FAIL"):
            self.assertEqual(self.judged(ENGINE + REFERENCE, self.cycle_rows(n, slope * t)), verdict)
        self.judged(ENGINE + REFERENCE.replace("max_speed", "#"), self.cycle_rows(n, t))
        self.assertEqual(self.failed(), [("cycle", "speed.see", "all")])

    def test_the_shift_applies_to_the_validation_and_to_the_work(self):
        rows = self.cycle_rows(*reference(TIMES - 3), **{"fuel [kg/h]": 36})
        cell = ENGINE + "inputs.fuel_flow = 'd.fuel'\n" + REFERENCE
        self.assertEqual(self.judged(cell, rows, "--from", "0", "--to", "40"), "FAIL")
        self.assertEqual(self.judged(cell + "shift = '3 s'", rows, "--from", "0", "--to", "40"), "PASS")
        n, t = reference(TIMES[:41])
        self.assert_close(self.test["intervals"][0]["brake_specific"]["e.fuel"]["value"],
                          0.4 / np.trapz(n * t * math.pi / 30), 1e-9)

    def test_points_at_the_ends_of_the_pedal_are_left_out_and_idle_does_no_work(self):
        n, t = reference(TIMES)
        is_idle, is_motoring = TIMES < 100, (TIMES > 300) & (TIMES < 400)
        n, t = np.where(is_idle, 600, n), np.select([is_idle, is_motoring], [0, -400], t)
        torque = np.select([is_idle, is_motoring], [20, -20], t)
        rows = rows_of({"n [rpm]": n, "t [N m]": t, "speed [rpm]": n, "torque [N m]": torque, "fuel [kg/h]": 36,
                        "pedal [%]": np.where(is_idle | is_motoring, 0, 50)})
        cell = ENGINE + "inputs.fuel_flow = 'd.fuel'\n" + REFERENCE
        self.assertEqual(self.judged(cell, rows), "FAIL")
        self.assertEqual(self.judged(cell + "demand = 'd.pedal'", rows), "PASS")
        [whole] = self.test["intervals"]
        work = whole["values"]["e.work"]["total"] - 99 * 20 * 20 * math.pi
        self.assert_close(whole["brake_specific"]["e.fuel"]["value"], 5.99 / work, 1e-9)

    def test_a_named_cycle_gives_the_weights_and_its_idle_has_no_work(self):
        torques, weights = [900, 675, 450, 90, 1000, 750, 500, 12], [0.15, 0.15, 0.15, 0.1, 0.1, 0.1, 0.1, 0.15]
        speeds = [2200] * 4 + [1400] * 3 + [600]
        rows = [GASES | {"mode": mode + 1, "speed [rpm]": speed, "torque [N m]": torque, "n [rpm]": speed,
                         "t [N m]": torque * (mode < 7)}
                for mode, (speed, torque) in enumerate(zip(speeds, torques)) for _ in range(20)]
        power = np.dot(weights[:7], np.multiply(speeds, torques)[:7]) * math.pi / 30
        for more in "", REFERENCE:
            self.assertEqual(self.judged(cell_with() + "[test]\ncycle = 'C1'\n" + more, rows, "--by", "d.mode"), "PASS")
            modes = self.test["intervals"]
            self.assertEqual([mode["weight"] for mode in modes], weights)
            self.assertIsNone(modes[7]["brake_specific"]["x.nox"]["value"])
            self.assert_close(self.test["composite"]["brake_specific"]["x.nox"]["value"],
                              modes[7]["values"]["x.nox_flow"]["mean"] / power)
        self.assertEqual(len(self.checks("cycle")), 12)
        self.assertEqual(self.judged(cell_with() + "[test]\ncycle = 'C1'", rows[:140], "--by", "d.mode"), "FAIL")
        self.assertIn("the cycle has 8 intervals, and the test has 7", self.checks("weights")[0]["message"])
        self.judged(cell_with(), rows, *self.intervals("a,0,10,0.5", "b,20,30,0.3"))
        self.assertEqual(self.failed(), [("weights", "sum", "")])

    def test_every_named_cycle_sums_to_one_and_ftp_weights_masses(self):
        for cycle, count in ("C2", 7), ("D2", 5), ("E2", 4), ("E3", 4), ("G2", 6), ("FTP", 2):
            rows = [LOADED | {"mode": mode, "nox [ppm]": 100 * (mode + 1), "torque [N m]": 900 / 30**mode}
                    for mode in range(count) for _ in range(100)]
            self.assertEqual(self.judged(cell_with() + f"[test]\ncycle = '{cycle}'", rows, "--by", "d.mode"), "PASS")
            self.assertAlmostEqual(self.checks("weights")[0]["value"], 1)
        masses, works = ([each["values"][label]["total"] for each in self.test["intervals"]]
                         for label in ("x.nox_flow", "e.work"))
        self.assert_close(self.test["composite"]["brake_specific"]["x.nox"]["value"],
                          np.dot([1, 6], masses) / np.dot([1, 6], works))

    def test_intervals_that_cannot_be_the_modes_of_their_cycle_fail(self):
        def message(cycle, *lines):
            (self.folder / "runs.csv").write_text("name,start,end\n" + "\n".join(lines))
            cell = cell_with() + f"[test]\ncycle = '{cycle}'"
            self.assertEqual(self.judged(cell, [LOADED] * 20, "--intervals", self.folder / "runs.csv"), "FAIL")
            return self.checks("weights")[0]["message"]
        self.assertIn("order of their times", message("FTP", "hot,10,19", "cold,0,9"))
        self.assertIn("they last 9 s and 3 s", message("FTP", "cold,0,9", "hot,10,13"))
        message("G2", *(f"m{mode},{2 * mode},{2 * mode + 2}" for mode in range(6)))
        self.assertEqual(self.failed(), [("cycle", "idle", "m5")])
        self.assertIn("'1' and '2' overlap", message("E2", "1,0,2", "2,1,3", "3,4,6", "4,6,8"))

    def test_a_standard_of_no_gas_hides_no_drift_and_a_pedal_needs_its_unit(self):
        self.judged(cell_with(drift(1400)) + "[test]\nstandards = { co = '3 g/kWh' }", [LOADED] * 3)
        self.assertEqual(self.failed(), [("drift", "x.nox", "all"), ("doubt", "co", "")])
        rows = self.cycle_rows(*reference(TIMES), pedal=50)
        self.assertEqual(self.judged(ENGINE + REFERENCE + "demand = 'd.pedal'", rows), "UNKNOWN")

    def sampling(self, total, sample):
        (self.folder / "filters.csv").write_text(
            f"name,start,end,filter_before [mg],filter_after [mg]\na,0,{len(total) - 1},100,101")
        rows = rows_of({"speed [Hz]": 10, "torque [N m]": 100, "total [mol/s]": total, "sample [mol/s]": sample})
        self.judged(ENGINE + "[test.particulates]\nsample_flow = 'd.sample'\ntotal_flow = 'd.total'", rows,
                    "--intervals", self.folder / "filters.csv")
        return self.checks("proportional_sampling")[0]

    def test_proportional_sampling(self):
        sample = [101.2, 200.9, 303.1, 402.6, 505.3, 604.2, 707.9, 806.1, 909.4, 1008.8]
        self.assert_close(self.sampling(np.arange(100, 1001, 100), sample)["value"] * np.mean(sample), 1.031990, 1e-6)
        total = reference(TIMES)[0]
        self.assertEqual(self.sampling(total, 1)["verdict"], "FAIL")
        for outliers, verdict in (30, "PASS"), (40, "FAIL"):
            self.assertEqual(self.sampling(total, total * np.where(TIMES < outliers, 0.02, 0.01))["verdict"], verdict)
        opposed = 0.024 * (-1)**TIMES
        self.assertIn("within 2.5 %", self.sampling(1 + opposed, 1 - opposed)["message"])

    def test_a_doubt_a_trip_and_an_overdue_calibration_each_fail(self):
        self.judged(cell_with(), [LOADED] * 10 + [LOADED | {"nox [ppm]": "OVER"}] + [LOADED] * 10)
        self.assertEqual([each[0] for each in self.failed()], ["doubt"])
        limit = "[limit.hot]\ninput = 'd.t'\nabove = '90 degC'\n"
        rows = [LOADED | {"t [degC]": 95 if time == 7 else 80} for time in range(10)]
        self.judged(cell_with() + limit, rows, *self.intervals("a,0,5,0.5", "b,5,9,0.5"))
        self.assertEqual(self.failed(), [("limit", "hot", "b")])
        for date, verdict in ("2026-03-31", "PASS"), ("2026-04-01", "FAIL"):
            self.assertEqual(self.judged(cell_with() + f"due = 2026-03-31\n[test]\ndate = {date}", rows), verdict)

    def test_the_report_has_the_verdict_and_keeps_text_as_text(self):
        self.write(cell_with(drift(1400)) + "[test]\nabout = { operator = '<b>A & B</b>' }", [LOADED] * 3)
        cellflow("summary", self.cell, self.log, "--report", self.folder / "report.html")
        report = (self.folder / "report.html").read_text()
        for text in "Verdict: FAIL", "&lt;b&gt;A &amp; B", "no certification":
            self.assertIn(text, report)

    def test_mistakes_in_the_test_are_named(self):
        for keys, message in (("cycle = 'C3'", "C1"), ("standards = { nxo = '1 g/kWh' }", "did you mean 'nox'"),
                              ("distance = 'e.power'", "expected a velocity"),
                              ("standards = { nox = 1 }", "expected a spec"),
                              ("mass_flows = { soot = 'x.soot' }", "does not publish")):
            self.write(cell_with() + "[test]\n" + keys, [LOADED])
            self.assertIn(message, attempt("check", self.cell).stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1], defaultTest="Verdicts")
