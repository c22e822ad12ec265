"""Totals of untidy logs, with their doubts and warnings: doubt_test.py BUILD

All logs are synthetic. Each expected total is the integral of the function that made its log.
"""
import csv
import json
import sys
import unittest

import numpy as np
from log_case import FLOW, PLATE, PRODUCT, TENTHS, LogCase


class Doubts(LogCase):
    def test_a_stall_and_the_ticks_of_a_clock_give_no_warning(self):
        stalled = np.ceil(np.where((TENTHS > 300) & (TENTHS < 300.4), 300.4, TENTHS) * 64) / 64
        ticks = np.ceil(np.arange(60001) * 0.64) / 64
        for times in stalled, ticks:
            log = {"time [s]": times.round(3), "q [kg/s]": np.random.default_rng(1).normal(2, 0.001, len(times))}
            self.assert_good(self.flow(FLOW, daq=log), 1200, delta=0.05)
            self.assertNotIn("warning", self.run_on("compute", FLOW, daq=log).stderr)

    def test_max_fill_does_not_bridge_a_bad_row_that_is_held_for_longer(self):
        cell = FLOW + "integration = 'hold'\nmax_fill = '1 s'\n"
        for sound_again, status in (101, "good"), (400, "uncertain gap"):
            log = {"time [s]": [0, 100, 100.5, sound_again, 500], "q [kg/s]": [5, 5, "OVER", 5, 5]}
            self.assertEqual(self.flow(cell + "max_gap = '1 h'", daq=log)["status"], status)

    def test_an_unknown_cut_between_two_modes_is_a_doubt_of_both(self):
        times = np.arange(901) / 10
        modes = np.where(times < 30, 1, np.where(times < 60, 2, 3))
        is_lost = (times > 25) & (times < 35)
        failed = {"time [s]": times, "q [kg/s]": 2, "mode": np.where(is_lost, "OVER", modes)}
        lacking = {"time [s]": times[~is_lost], "q [kg/s]": 2, "mode": modes[~is_lost]}
        for log in failed, lacking:
            intervals = json.loads(self.run_on("summary", FLOW, "--json", "--by", "daq.mode", daq=log).stdout)
            flows = [each["values"]["m.mass_flow"] for each in intervals["intervals"]]
            self.assertEqual([flow["status"] == "good" for flow in flows], [False, False, True])
            self.assertGreaterEqual(flows[1]["doubt"] * flows[1]["total"], 60 - flows[1]["total"])

    def test_holding_an_input_that_reports_on_change_costs_nothing(self):
        changes = np.arange(0, 601, 20)
        logs = {"daq": {"time [s]": TENTHS, "q [kg/s]": 1}, "ana": {"time [s]": changes, "c": 1 + changes / 20}}
        slow = PRODUCT.replace("'ana.c'", "{ from = 'ana.c', max_age = '1 h' }")
        self.assertEqual(self.flow(slow, **logs)["causes"][0]["cause"], "held:c")
        self.assert_good(self.flow(slow.replace("'1 h'", "'1 h', on_change = true"), **logs), 20 * 465, delta=2)
        through_meter = slow.replace("'ana.c'", "'steps.mass_flow', as = 'kg/s'") + (
            "[meter.steps]\ntype = 'formula'\nintegration = 'hold'\ninputs.x = 'ana.c'\n"
            "formulas.mass_flow = { expression = 'x', unit = 'kg/s' }\n")
        self.assert_good(self.flow(through_meter, **logs), 20 * 465, delta=2)

    def test_rows_with_whole_seconds_all_count(self):
        rows = np.arange(6001)
        self.assert_good(self.flow(FLOW,
                                   daq={"time [s]": rows // 100, "q [kg/s]": 10 + 5 * np.cos(np.pi * rows / 50)}), 600)
        ramp = self.flow(FLOW, "--from", "10", "--to", "40", daq={"time [s]": rows // 10, "q [kg/s]": 10 + TENTHS})
        self.assertAlmostEqual(ramp["mean"], 35)
        self.assert_in_doubt(ramp, 35 * 30 + 30, "clock")  # the truth, if every time was rounded up instead of down

    def test_every_total_of_a_meter_takes_all_rows(self):
        cell = FLOW.replace("outputs = {", "inputs.b = 'daq.b'\nformulas.b_flow = { expression = 'b', unit = 'kg/s' }\n"
                                           "outputs = { total_b = 'kg',")
        rows = np.arange(601)
        self.flow(cell, daq={"time [s]": rows // 10, "q [kg/s]": 10, "b": 100 * (abs(rows % 10 - 4.5) < 3)})
        self.assertAlmostEqual(self.interval["values"]["m.total_b"]["total"], 3600)

    def test_a_start_below_the_least_reynolds_number_spoils_no_test(self):
        opening = np.clip(np.minimum(TENTHS - 10, 590 - TENTHS) / 2, 0, 1)
        flow = self.flow(PLATE, daq={"time [s]": TENTHS, "dp [Pa]": 600 * opening**2},
                         met={"time [s]": TENTHS[::10] + 0.7, "p [kPa]": 99})
        self.assertEqual((flow["status"], flow["warnings"]), ("good", []))
        self.assertEqual([(each["cause"], each["first"]) for each in flow["causes"]], [("reynolds", 10)])

    def test_period_hides_no_outage_and_no_other_rate(self):
        cell = FLOW + "[stream.daq]\nperiod = '100 ms'\n"
        kept = TENTHS[(TENTHS <= 300) | (TENTHS >= 360)]
        self.assert_in_doubt(self.flow(cell, daq={"time [s]": kept, "q [kg/s]": 1}), 600, "gap")
        self.assert_good(self.flow(cell, daq={"time [s]": TENTHS // 1, "q [kg/s]": 1}), 600)
        buffered = np.where((TENTHS > 300) & (TENTHS < 303), 303, TENTHS)
        self.assert_good(self.flow(cell, daq={"time [s]": buffered, "q [kg/s]": 1}), 600)
        slower = {"time [s]": 2 * TENTHS, "q [kg/s]": 1}
        self.assertIn("disagrees with `period`", self.flow(cell, daq=slower)["warnings"][0])
        self.assertNotEqual(self.interval["values"]["m.mass_flow"]["status"], "good")
        self.assert_good(self.flow(cell + "time = 'none'", daq=slower), 600)

    def test_every_dropout_of_an_input_is_in_doubt(self):
        daq, tenths = {"time [s]": TENTHS[:401], "q [kg/s]": 1}, np.arange(401)
        twice = tenths[(abs(tenths - 110) >= 10) & ((tenths <= 125) | (tenths >= 170))] / 10
        self.assert_in_doubt(self.flow(PRODUCT, "--from", "13", "--to", "18", daq=daq,
                                       ana={"time [s]": twice, "c": twice}), 77.5, "held:c")
        flaky = tenths[tenths % 50 < 7] / 10
        self.assert_in_doubt(self.flow(PRODUCT, daq=daq, ana={"time [s]": flaky, "c": flaky}), 800, "held:c")

    def test_a_step_back_of_the_trigger_alone_puts_later_rows_in_doubt(self):
        times = TENTHS[:401]
        flow = self.flow(PRODUCT, "--from", "25", "--to", "30", ana={"time [s]": times, "c": times},
                         daq={"time [s]": (times - 3 * (times >= 10)).round(1), "q [kg/s]": 1})
        self.assert_in_doubt(flow, 152.5, "clock:c")
        self.assertEqual(flow["status"], "uncertain clock")

    def test_compute_and_summary_agree_after_a_step_back(self):
        for times in [t - 3 * (t >= 20) for t in range(41)], [t - 4.5 * (t > 20) for t in range(24)]:
            log = {"time [s]": times, "q [kg/s]": 1}
            last_row = self.run_on("compute", FLOW, daq=log).stdout.splitlines()[-1].split(",")
            self.assertEqual((float(last_row[2]), last_row[-1]), (len(times) - 1, "uncertain clock"))
            self.assertEqual(self.flow(FLOW, daq=log)["total"], len(times) - 1)

    def test_one_wild_time_of_day_adds_no_day(self):
        for hour, wild in ("14", "00:00:00"), ("02", "23:00:00"):
            times = [wild if second == 20 else f"{hour}:00:{second:02}" for second in range(41)]
            flow = self.flow(FLOW, daq={"time": times, "q [kg/s]": 1})
            self.assertEqual((flow["total"], flow["status"], len(flow["warnings"])), (40, "good", 1))

    def test_a_specific_result_has_the_doubts_of_its_parts(self):
        cell = (FLOW + "[meter.e]\ntype = 'engine'\nfuel = 'diesel'\n"
                "inputs = { speed = 'daq.n', torque = 'daq.m', fuel_flow = 'm.mass_flow' }\n")
        # 2 s of 600 s lack the torque, so each part of the engine's result lacks 1/299 of what it has.
        log = {"time [s]": TENTHS, "q [kg/s]": 0.01, "n [rpm]": 1500,
               "m [N m]": np.where(abs(TENTHS - 300) < 0.95, "OVER", "500")}
        self.flow(cell, "-o", self.folder / "table.csv", daq=log)
        fuel = self.interval["brake_specific"]["e.fuel"]
        self.assertAlmostEqual(fuel["doubt"], 2 / 299)
        self.assertEqual((fuel["status"], fuel["causes"][0]["cause"]), ("uncertain gap", "invalid:torque"))
        row, = csv.DictReader((self.folder / "table.csv").read_text().splitlines())
        self.assertAlmostEqual(float(row["e.fuel.brake_specific.doubt [%]"]), 200 / 299)
        self.assertIn("uncertain: 0.33 % in doubt (invalid:torque 0.33 %, from 299 s)",
                      self.run_on("summary", cell, daq=log).stdout)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
