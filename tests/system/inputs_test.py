"""Slow, late, smoothed and failing inputs: inputs_test.py BUILD

All logs are synthetic. Each expected total is NumPy's sum, or the integral of the function that made its log.
"""
import json
import sys
import unittest

import numpy as np
from log_case import FLOW, PRODUCT, TENTHS, LogCase
from rig import attempt

SCALE = ("[meter.m]\ntype = 'rate'\nfalling = true\ninputs.signal = { from = 'daq.w', as = 'kg' }\n"
         "outputs = { mass_flow = 'kg/h', total_mass = 'kg' }\n")
ENGINE = ("[meter.e]\ntype = 'engine'\nfuel = 'diesel'\npeak_power = '340 kW'\n"
          "inputs = { speed = 'daq.n', torque = 'daq.t', fuel_flow = 'm.mass_flow' }\n")
EXHAUST = ("[meter.m]\ntype = 'exhaust'\nfuel = 'diesel'\ndried = []\nno2_fraction = 0\n"
           "outputs = ['nox_flow', 'total_nox']\n"
           "inputs = { air_flow = 'daq.q', intake_water = 0.01, co2 = 'ana.co2', nox = 'ana.nox' }\n")
SECONDS = np.arange(611.0)
WATTS = 1500 * np.pi / 30 * 600


def load(times):
    return 0.55 + 0.45 * np.sin(2 * np.pi * times / 12)


class Inputs(LogCase):
    def intervals(self, cell, *options, **logs):
        return json.loads(self.run_on("summary", cell, "--json", *options, **logs).stdout)["intervals"]

    def statuses(self, cell, **logs):
        rows = self.run_on("compute", cell, **logs).stdout.splitlines()
        column = rows[0].split(",").index("m.status")
        return [row.split(",")[column] for row in rows[1:]]

    def test_a_late_or_slow_input_lies_on_the_straight_line_between_its_samples(self):
        for keys, delay, times in (("delay = '1.9 s'", 1.9, SECONDS[:601]), ("delay = '3 s'", 3, TENTHS),
                                   ("interpolate = true", 0, TENTHS)):
            flow = self.flow(PRODUCT.replace("'ana.c'", f"{{ from = 'ana.c', {keys} }}"),
                             daq={"time [s]": times, "q [kg/s]": load(times)},
                             ana={"time [s]": SECONDS, "c": load(SECONDS - 3)})
            line = np.interp(times + delay, SECONDS, load(SECONDS - 3))
            self.assert_good(flow, np.trapz(load(times) * line, times))

    def test_the_gases_of_exhaust_give_the_same_mass_at_1_hz_as_their_straight_lines_at_10_hz(self):
        def nox(times):
            gases = {"time [s]": times, "co2 [%]": 8, "nox [ppm]": np.interp(times, SECONDS, 900 * load(SECONDS + 2))}
            [whole] = self.intervals(EXHAUST, daq={"time [s]": TENTHS, "q [kg/s]": load(TENTHS)}, ana=gases)
            return whole["values"]["m.total_nox"]
        self.assertAlmostEqual(nox(SECONDS)["total"] / nox(TENTHS)["total"], 1, delta=1e-9)
        self.assertEqual(nox(SECONDS)["status"], "good")

    def test_a_window_changes_no_total_and_no_mean(self):
        used = np.where(TENTHS < 300, TENTHS, 300 + 10 * (TENTHS - 300)) / 1000
        log = {"time [s]": TENTHS, "w [kg]": 9 - used, "mode": 1 + (TENTHS >= 300), "n [rpm]": 1500, "t [N m]": 600}
        cell = SCALE + "window = '5 s'\n"
        self.assert_good(self.flow(cell, daq=log), 3.3)
        for mode, flow in zip(self.intervals(cell + ENGINE, "--by", "daq.mode", daq=log), (0.001, 0.01), strict=True):
            self.assertAlmostEqual(mode["values"]["m.mass_flow"]["mean"] / flow, 1, delta=1e-6)
            fuel = mode["brake_specific"]["e.fuel"]
            self.assertAlmostEqual(fuel["g_per_kWh"] / (flow / WATTS * 3.6e9), 1, delta=0.001)
            self.assertEqual(fuel["status"], "good")

    def test_a_ratio_or_a_product_with_a_rate_is_right_or_in_doubt_by_as_much(self):
        flow = np.where(TENTHS // 30 % 2 == 0, 0.01, 0.001)
        log = {"time [s]": TENTHS, "w [kg]": 9 - np.r_[0, np.cumsum(flow[:-1])] / 10, "mode": TENTHS // 30,
               "n [rpm]": 1500, "t [N m]": 600, "air [kg/s]": 25 * flow}
        engine = ENGINE.replace(" }", ", air_flow = 'daq.air' }")
        for window in "", "window = '5 s'\n":
            modes = self.intervals(SCALE + window + engine, "--by", "daq.mode", daq=log)
            for mode, true in zip(modes[1:5], flow[300::300]):
                ratio, fuel = mode["values"]["e.air_fuel_ratio"], mode["brake_specific"]["e.fuel"]
                self.assertTrue(ratio["min"] <= ratio["mean"] <= ratio["max"])
                self.assertTrue(abs(ratio["mean"] / 25 - 1) <= 0.003 or ratio["status"] != "good")
                self.assertLessEqual(abs(fuel["g_per_kWh"] / (true / WATTS * 3.6e9) - 1), 1.1 * fuel["doubt"] + 0.001)

        used = 0.55 * SECONDS - 0.45 * 12 / (2 * np.pi) * np.cos(2 * np.pi * SECONDS / 12)
        cell = SCALE.replace("meter.m", "meter.fuel") + PRODUCT.replace("daq.q", "fuel.mass_flow")
        product = self.flow(cell, "--from", "0", "--to", "600", daq={"time [s]": SECONDS, "w [kg]": 900 - used},
                            ana={"time [s]": SECONDS, "c": load(SECONDS + 3)})
        self.assertAlmostEqual(product["doubt"], abs(600 * 0.55**2 / product["total"] - 1), delta=0.01)
        self.assertGreater(product["doubt"], 0.05)

    def test_max_rate_allows_for_digits_counts_and_noise(self):
        used = TENTHS / 100
        noise = np.random.default_rng(1).normal(0, 0.0003, len(TENTHS))
        for weight in 9 - (used / 0.005).round() * 0.005, 9 - np.floor(TENTHS) / 100, 9 - used + noise:
            log = {"time [s]": TENTHS, "w [kg]": weight.round(5)}
            self.assert_good(self.flow(SCALE + "max_rate = '80 kg/h'", daq=log), 6, delta=0.005)
        counter = "[meter.m]\ntype = 'rate'\ninputs.signal = 'daq.n'\nwrap = 256\nmax_rate = '5 Hz'"
        [whole] = self.intervals(counter, daq={"time [s]": TENTHS, "n": np.floor(3.5 * TENTHS) % 256})
        self.assertAlmostEqual(whole["values"]["m.frequency"]["mean"], 3.5)

    def test_a_burst_at_the_start_is_not_good(self):
        stamps = np.r_[0.4 - np.arange(4, 0, -1) * 1e-5, TENTHS[4:]]
        statuses = self.statuses(SCALE, daq={"time [s]": stamps, "w [kg]": 9 - TENTHS / 500})
        self.assertEqual(statuses[:7], ["bad missing", *["uncertain clock"] * 4, "good", "good"])

    def test_samples_in_a_burst_give_no_huge_rate(self):
        stamps = TENTHS.copy()
        stamps[3000:3002] = stamps[3002] - [2e-6, 1e-6]
        log = {"time [s]": stamps, "w [kg]": 9 - TENTHS / 500}
        rates = [float(row.split(",")[1]) for row in self.run_on("compute", SCALE, daq=log).stdout.splitlines()[2:]]
        self.assertLess(max(rates), 1.01 * 7.2)
        self.assert_good(self.flow(SCALE, daq=log), 1.2)

    def test_a_refill_of_the_fuel_scale_leaves_the_work_good(self):
        for refill in 0, 1:
            weight = 9 - TENTHS / 200 + refill * np.clip((TENTHS - 150) / 6, 0, 1)
            log = {"time [s]": TENTHS, "w [kg]": weight, "n [rpm]": 1500, "t [N m]": 600}
            [whole] = self.intervals(SCALE + ENGINE, daq=log)
            self.assertAlmostEqual(whole["values"]["e.work"]["total"] / (600 * WATTS), 1, delta=1e-9)
            self.assertEqual(whole["values"]["e.work"]["status"], "good")
            self.assertEqual(whole["brake_specific"]["e.fuel"]["status"] == "good", not refill)

    def test_codes_for_not_available_give_no_power(self):
        is_code = (SECONDS >= 10) & (SECONDS < 15)
        log = {"time [s]": SECONDS, "q [kg/s]": 0.005, "n [rpm]": np.where(is_code, 8191.875, 1500),
               "t [N m]": np.where(is_code, 2618, 600)}
        [whole] = self.intervals(FLOW + ENGINE, daq=log)
        self.assertAlmostEqual(whole["brake_specific"]["e.fuel"]["g_per_kWh"], 0.005 / WATTS * 3.6e9)
        self.assertEqual(whole["values"]["e.work"]["status"], "uncertain gap")

    def test_max_rate_leaves_out_what_is_lifted_off_a_scale(self):
        log = {"time [s]": SECONDS, "w [kg]": 9 - SECONDS / 1000 - np.clip(SECONDS - 49, 0, 2)}
        flow = self.flow(SCALE + "max_rate = '50 kg/h'", daq=log)
        self.assertAlmostEqual(flow["total"], 0.608)
        self.assert_in_doubt(flow, 0.61, "invalid")

    def test_a_refill_that_is_slower_than_the_flow_is_known_from_its_valve(self):
        is_open = (SECONDS >= 100) & (SECONDS <= 200)
        log = {"time [s]": SECONDS, "w [kg]": 9 - SECONDS / 100 + np.clip(SECONDS - 100, 0, 100) / 200,
               "v": 1 * is_open}
        flow = self.flow(SCALE + "inputs.refilling = 'daq.v'", daq=log)
        self.assertAlmostEqual(flow["mean"], 0.01)
        self.assertAlmostEqual(flow["total"], 6.1 - 1.02)
        self.assertEqual(flow["status"], "uncertain gap")

    def test_full_scale_and_frozen_after_keep_the_value_and_lower_its_row(self):
        log = {"time [s]": range(7), "q [kg/s]": [1, 5, 2, 2, 2, 2, 3]}
        cell = FLOW.replace("as = 'kg/s'", "as = 'kg/s', full_scale = '18000 kg/h', frozen_after = '2 s'")
        self.assertEqual(self.statuses(cell, daq=log), ["good", "uncertain limit:q", "good", "good",
                                                        "uncertain frozen:q", "uncertain frozen:q", "good"])
        self.assertAlmostEqual(self.flow(cell, daq=log)["total"], np.trapz(log["q [kg/s]"]))

    def test_a_limit_of_the_method_is_named(self):
        logs = {"daq": {"time [s]": SECONDS, "q [kg/s]": 0.2},
                "ana": {"time [s]": SECONDS, "co2 [%]": 13, "nox [ppm]": 9}}
        report = self.folder / "report.html"
        self.assertIn("limit:lambda_without_co", self.run_on("summary", EXHAUST, "--report", report, **logs).stdout)
        self.assertIn("limit:lambda_without_co", report.read_text())
        explained = attempt("calc", self.cell, "m", "air_flow=0.2 kg/s", "co2=16 %", "nox=9 ppm").stdout
        self.assertIn("oxygen_shortfall", explained)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
