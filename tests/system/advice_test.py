"""The findings of `cellflow check CELL LOG`, and the same guesses in a running cell: advice_test.py BUILD

All logs are synthetic, so each delay and each fault is known.
"""
import json
import sys
import unittest

import numpy as np
from log_case import FLOW, PLATE, PRODUCT, TENTHS, LogCase
from rig import Daq, attempt, until

WAVE = 30 + 20 * np.sin(2 * np.pi * TENTHS / 120)


def noise(size, seed=1):
    return np.random.default_rng(seed).normal(0, size, len(TENTHS))


def transient(seed):
    """A load that ramps to a new level every 10 s."""
    knots = np.arange(-60, 700, 5.0)
    levels = np.repeat(np.random.default_rng(seed).uniform(0.1, 1, len(knots)), 2)[:len(knots)]
    return lambda times: np.interp(times, knots, levels)


def delayed(load, delay, flow_hz=10, gas_hz=10):
    """`delay` may be a function of the time."""
    flow_times, gas_times = np.arange(0, 600, 1 / flow_hz), np.arange(0, 615, 1 / gas_hz)
    late = gas_times - (delay(gas_times) if callable(delay) else delay)
    gas = 1 + 8 * load(late)**2 + np.random.default_rng(7).normal(0, 0.02, len(late))
    return {"daq": {"time [s]": flow_times, "q [kg/s]": load(flow_times)}, "ana": {"time [s]": gas_times, "c": gas}}


def with_key(cell, key):
    return cell.replace("'ana.c'", f"{{ from = 'ana.c', {key} }}").replace("@", key)


class Advice(LogCase):
    def findings(self, cell, **logs):
        return json.loads(self.run_on("check", cell, "--json", **logs).stdout)["findings"]

    def only_finding(self, kind, cell, **logs):
        [finding] = self.findings(cell, **logs)
        self.assertEqual((finding["kind"], finding["meter"]), (kind, "m"))
        return finding

    def test_a_delay_is_found_and_its_line_confirms_it(self):
        for seed, delay in enumerate((0.5, 1.9, 3.4, 7.25, 12)):
            for rates in (10, 10), (10, 1), (1, 1):
                with self.subTest(delay=delay, rates=rates):
                    logs = delayed(transient(seed), delay, *rates)
                    found = self.only_finding("delay", PRODUCT, **logs)
                    self.assertAlmostEqual(found["value"], delay, delta=0.2)
                    self.assertEqual((found["input"], found["suggest"]), ("c", f'delay = "{found["value"]:g} s"'))
                    again = self.only_finding("delay", with_key(PRODUCT, found["suggest"]), **logs)
                    self.assertEqual(again["suggest"], "")
                    self.assertIn("confirms", again["message"])

    def test_the_effect_of_a_delay_is_that_on_the_total(self):
        logs = delayed(transient(1), 4)
        found = self.only_finding("delay", PRODUCT, **logs)
        flow, gas = logs["daq"]["q [kg/s]"], logs["ana"]["c"]
        change = 100 * (flow @ gas[40:6040] / (flow @ gas[:6000]) - 1)
        self.assertAlmostEqual(float(found["message"].split("total_mass by ")[1].split()[0]), change, delta=0.05)

    def test_a_delay_counts_from_that_of_the_trigger_and_from_a_time_offset(self):
        cell = PRODUCT.replace("as = 'kg/s'", "as = 'kg/s', delay = '1 s'") + "[stream.ana]\ntime_offset = '-2 s'"
        self.assertAlmostEqual(self.only_finding("delay", cell, **delayed(transient(2), 6))["value"], 5, delta=0.1)

    def test_no_line_is_given_where_the_log_cannot_tell(self):
        cases = {"too flat": delayed(lambda times: 0.5 + 0 * times, 3),
                 "too periodic": delayed(lambda times: 0.55 + 0.45 * np.sin(2 * np.pi * times / 12), 3),
                 "the clocks drift": delayed(transient(3), lambda times: 3 + times / 200),
                 "so it leads": delayed(transient(4), -4),
                 "too few sound samples": {"daq": {"time [s]": [0, 1], "q [kg/s]": 1},
                                           "ana": {"time [s]": [0], "c": 1}}}
        for reason, logs in cases.items():
            found = self.only_finding("delay", PRODUCT, **logs)
            self.assertIn(reason, found["message"])
            self.assertEqual(found["suggest"], "")
        self.assertAlmostEqual(self.only_finding("delay", PRODUCT, **cases["too periodic"])["value"], 3, delta=0.1)

    def check_warning_and_line(self, kind, cell, cause, **logs):
        """The finding is a warning that changes no status, and its line puts the rows in doubt."""
        found = self.only_finding(kind, cell.replace("@", "zero = '0 kg/s'"), **logs)
        flow = self.flow(cell.replace("@", "zero = '0 kg/s'"), **logs)
        self.assertEqual((flow["status"], flow["warnings"]), ("good", ["warning: " + found["message"]]))
        self.assertIn(found["message"], self.run_on("compute", cell.replace("@", "zero = '0 kg/s'"), **logs).stderr)
        self.assertEqual(self.flow(with_key(cell, found["suggest"]), **logs)["causes"][0]["cause"], cause)
        self.assertEqual(self.findings(with_key(cell, found["suggest"]), **logs), [])
        return found

    def test_a_noisy_signal_that_stands_still_is_frozen(self):
        flow = WAVE + noise(0.02)
        flow[2500:] = flow[2500]
        log = {"time [s]": TENTHS, "q [kg/s]": flow}
        found = self.check_warning_and_line("frozen", FLOW.replace("as = 'kg/s'", "as = 'kg/s', @"), "frozen:q",
                                            daq=log)
        self.assertEqual(found["value"], flow[2500])
        self.assertIn(f"for 350 s from 250 s, in which {100 * flow[2500:].sum() / flow.sum():.0f} %", found["message"])
        self.assertEqual(self.flow(FLOW, "--to", "240", daq=log)["warnings"], [])

    def test_a_noisy_signal_with_a_flat_top_is_clipped(self):
        for times, wave in (TENTHS, WAVE), (TENTHS * 10, 30 + 20 * np.sin(2 * np.pi * TENTHS / 4)):
            log = {"time [s]": times, "q [kg/h]": np.minimum(wave + noise(0.1), 48)}
            found = self.check_warning_and_line("clipped", FLOW.replace("as = 'kg/s'", "as = 'kg/s', @"), "limit:q",
                                                daq=log)
            self.assertEqual(found["suggest"], 'full_scale = "48 kg/h"')
            self.assertAlmostEqual(found["value"], 48 / 3600)

    def test_the_line_for_a_clipped_signal_holds_behind_a_scale(self):
        scale = "scale = { from = ['4 mA', '20 mA'], to = ['0 kg/h', '70 kg/h'] }"
        log = {"time [s]": TENTHS, "q [mA]": np.minimum(4 + (WAVE + noise(0.1)) / 4, 16)}
        self.check_warning_and_line("clipped", FLOW.replace("as = 'kg/s'", f"as = 'kg/s', {scale}, @"), "limit:q",
                                    daq=log)

    def test_signals_that_may_stand_still_give_no_finding(self):
        signals = {"a constant": 5 + 0 * TENTHS,
                   "at rest": np.where(TENTHS < 300, WAVE + noise(0.1), 0),
                   "coarse": (np.minimum(24 + TENTHS / 200, 25.5) + noise(0.02)).round(1),
                   "coarse, after a transient": np.where(TENTHS < 300, WAVE + noise(3), 12).round(),
                   "ramps and levels with no noise": transient(5)(TENTHS),
                   "a slow instrument in a fast log": np.repeat((WAVE + noise(1))[::50], 50)[:len(TENTHS)]}
        for name, signal in signals.items():
            self.assertEqual(self.findings(FLOW, daq={"time [s]": TENTHS, "q [kg/s]": signal}), [], name)

    def test_a_cutoff_that_removes_flow_is_found_but_not_one_that_removes_noise(self):
        cell = PLATE.replace("'1 Pa'", "'60 Pa'").replace("'met.p'", "'99 kPa'")
        log = {"time [s]": TENTHS, "dp [Pa]": np.where(TENTHS < 100, 40, 600) + noise(0.3)}
        found = self.only_finding("cutoff", cell, daq=log)
        cut, whole = (self.flow(each, daq=log) for each in (cell, cell.replace("cutoff = '60 Pa'", found["suggest"])))
        self.assertEqual((cut["warnings"], whole["warnings"]), (["warning: " + found["message"]], []))
        self.assertIn(f"removes {100 * (1 - cut['total'] / whole['total']):.2g} %", found["message"])
        log["dp [Pa]"] = np.where(TENTHS < 400, 0, 600) + noise(0.3)
        self.assertEqual(self.findings(cell, daq=log), [])

    def test_bad_rows_get_the_advice_that_fits_their_cause(self):
        cell = PLATE.replace("met.p", "daq.p")
        gauge = {"time [s]": TENTHS, "dp [Pa]": 600, "p [kPa]": -1.5}
        found = self.only_finding("bad_rows", cell, daq=gauge)
        self.assertEqual((found["input"], found["value"]), ("pressure", -1500))
        self.assertIn("ambient", found["suggest"])
        self.assertIn("`ambient`", self.run_on("compute", cell, daq=gauge).stderr)

        slow = {"daq": {"time [s]": TENTHS, "q [kg/s]": 2}, "ana": {"time [s]": TENTHS[::200], "c": 3}}
        found = self.findings(PRODUCT, **slow)[0]
        self.assert_good(self.flow(with_key(PRODUCT, found["suggest"]), **slow), 3600)

        failing = {"time [s]": TENTHS, "q [kg/s]": np.where(abs(TENTHS - 100) < 2, "OVER", 2)}
        found = self.only_finding("bad_rows", FLOW, daq=failing)
        self.assert_good(self.flow(FLOW + found["suggest"], daq=failing), 1200)

    def test_the_text_has_the_line_to_paste(self):
        self.assertRegex(self.run_on("check", PRODUCT, **delayed(transient(1), 4)).stdout,
                         r'^delay: m, input c\n.*r = 0\.9.*\n    delay = "(3\.9.|4|4\.0.) s"\n$')
        self.assertEqual(self.run_on("check", FLOW, daq={"time [s]": [0, 1], "q [kg/s]": 1}).stdout, "no finding\n")
        self.assertEqual(attempt("check", self.cell, "--json").returncode, 2)

    def test_a_frozen_input_raises_a_warning_and_is_not_stable(self):
        self.run_cell(FLOW)
        readings = 2 + noise(0.0005)
        self.is_frozen = False

        def point(variable):
            return attempt("point", self.cell, "p", "--for", "0.1s", "--timeout", "1", "--stable",
                           f"{variable} within 1 % for 0.1 s")

        with Daq(self.cell, lambda row: [("q", "kg/s", 2 if self.is_frozen else readings[row % len(readings)])]):
            self.assertEqual(point("m.mass_flow").returncode, 0)
            self.is_frozen = True
            until(lambda: ("frozen", "daq.q") in self.alarms())
            for variable in "m.mass_flow", "daq.q":
                self.assertIn("daq.q is frozen", point(variable).stderr)
            self.is_frozen = False
            until(lambda: not self.alarms())
            self.assertEqual(point("daq.q").returncode, 0)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
