"""`summary`, `mark` and `point`, against NumPy's sums: points_test.py BUILD"""
import csv
import json
import os
import signal
import subprocess
import sys
import unittest

import numpy as np
from link_case import LinkCase
from rig import CELLFLOW, Daq, attempt, cellflow, tasks, until

METER = (
    "[meter.m]\ntype = 'formula'\ninputs.x = { from = 'daq.x', as = 'kg/s' }\n"
    "formulas.mass_flow = { expression = 'x', unit = 'kg/s' }\noutputs = { mass_flow = 'kg/h', total_mass = 'g' }\n")
FOLLOWER = "[meter.f]\ntype = 'filter'\nwindow = '0.05 s'\ninputs.y = 'm.mass_flow'\n"


def intervals(*arguments):
    return json.loads(cellflow(*arguments, "--json"))["intervals"]


class Summary(LinkCase):
    def summary(self, times, flows, *options, cell=METER, modes=None):
        self.cell.write_text(cell)
        rows = zip(times, flows, [1] * len(times) if modes is None else modes)
        (self.folder / "daq.csv").write_text("time [s],x [kg/s],mode\n" + "".join(f"{t},{x},{m}\n" for t, x, m in rows))
        return intervals("summary", self.cell, self.folder / "daq.csv", *options)

    def flow(self, *arguments, **options):
        return self.summary(*arguments, **options)[0]["values"]["m.mass_flow"]

    def test_overlapping_intervals_of_an_uneven_log_are_weighted_by_time(self):
        seeded = np.random.default_rng(5)
        times = np.cumsum(seeded.uniform(0.05, 0.15, 3000)).round(6)
        flows = 1e6 + seeded.normal(0, 1, 3000)
        edges = np.sort(seeded.uniform(1, 290, (30, 2))).round(4)
        (self.folder / "i.csv").write_text("name;start [s];end [s]\n" + "".join(f"=a,b;{a};{b}\n" for a, b in edges))
        found = self.summary(times, flows, "--intervals", self.folder / "i.csv", "-o", self.folder / "o.csv")
        table = csv.DictReader((self.folder / "o.csv").read_text().splitlines())
        for (start, end), interval, row in zip(edges, found, table, strict=True):
            inside = np.concatenate([[start], times[(times > start) & (times < end)], [end]])
            values = np.interp(inside, times, flows)
            total = np.trapz(values, inside)
            mean = total / (end - start)
            std = np.sqrt(np.trapz((values - mean)**2, inside) / (end - start))
            ours = interval["values"]["m.mass_flow"]
            np.testing.assert_allclose([ours[key] for key in ("total", "mean", "min", "max")],
                                       [total, mean, values.min(), values.max()], rtol=1e-11)
            np.testing.assert_allclose([ours["std"], float(row["m.mass_flow.mean [kg/h]"])], [std, 3600 * mean],
                                       rtol=1e-8)
            self.assertEqual((ours["status"], row["name"]), ("good", "'=a,b"))

    def test_untidy_logs(self):
        steady = list(np.arange(101) / 10)
        cases = {  # times, flows, options; total, coverage, status
            "slow": ([0, 10, 20, 30], [2] * 4, ["--from", "12", "--to", "17"], 10, 1, "good"), "bad row":
            (steady, [2] * 50 + ["OVER"] + [2] * 50, [], 19.6, 0.98, "uncertain gap"), "bad row outside":
            (steady, [2] * 50 + ["OVER"] + [2] * 50, ["--to", "4.9"], 9.8, 1, "good"), "gap":
            (steady + [t + 90 for t in steady], [2] * 202, [], 40, 0.2, "uncertain gap"), "inside a gap":
            (steady + [t + 90 for t in steady], [2] * 202, ["--from", "20", "--to", "30"], None, 0,
             "bad missing"), "past the end": (steady, [2] * 101, ["--from", "5", "--to",
                                                                  "15"], 10, 0.5, "uncertain gap"), "wild ahead":
            (steady[:30] + [5000] + steady[31:], [2] * 101, ["--from", "1", "--to", "9"], 16, 1,
             "good"), "wild behind": (steady[:30] + [-5000] + steady[31:], [2] * 101, [], 20, 1,
                                      "good"), "two runs": (steady + steady, [2] * 202, [], 40, 1, "uncertain clock")
        }
        for name, (times, flows, options, total, coverage, status) in cases.items():
            with self.subTest(name):
                value = self.flow(times, flows, *options)
                self.assertEqual(
                    (value["total"] and round(value["total"], 9), round(value["coverage"], 9), value["status"]),
                    (total, coverage, status))

    def test_a_held_value_lasts_until_the_next(self):
        value = self.flow([0, 100, 160], [0, 12, 0], "--from", "90", "--to", "130", cell=METER + "integration = 'hold'")
        self.assertEqual((value["total"], value["mean"], value["status"]), (360, 9, "good"))

    def test_no_sample_of_one_mode_enters_another(self):
        modes = [1] * 10 + [2] * 10 + [1] * 11
        found = self.summary(range(31), [10 * mode for mode in modes], "--by", "daq.mode", "--variable", "daq.x",
                             modes=modes)
        self.assertEqual([(each["name"], each["start"], each["end"], each["values"]["daq.x"]["max"],
                           each["values"]["m.total_mass"]["total"]) for each in found],
                         [("1", 0, 10, 10, 100), ("2", 10, 20, 20, 200), ("1", 20, 30, 10, 100)])

    def test_a_mode_is_right_or_says_that_its_edges_are_in_doubt(self):
        modes, even = [1] * 10 + [2] * 10 + [3] * 11, list(range(31))

        def found(times, logged=modes):
            return [(each["values"]["m.mass_flow"]["total"], each["values"]["m.mass_flow"]["status"])
                    for each in self.summary(times, modes, "--by", "daq.mode", modes=logged)]
        for wild in 13, 400, -400:  # the sample is lost, so the first mode lasts one second longer
            self.assertEqual(found(even[:10] + [wild] + even[11:]), [(11, "good"), (18, "good"), (30, "good")])
        self.assertEqual(found(even, modes[:5] + ["OVER"] + modes[6:])[0], (10, "good"))
        self.assertEqual(found(even, modes[:10] + ["OVER"] * 10 + modes[20:])[0][1], "uncertain input")
        self.assertEqual([status for _, status in found(even[:18] + [t - 6 for t in even[18:]])],
                         ["good", "uncertain clock", "uncertain clock"])

    def test_a_meter_that_follows_a_held_value_holds_it_too(self):
        cell = METER + "integration = 'hold'\n" + METER.replace("meter.m", "meter.c").replace("daq.x", "m.mass_flow")
        values = self.summary([0, 100, 110, 200], [0, 12, 0, 0], cell=cell)[0]["values"]
        self.assertAlmostEqual(values["c.total_mass"]["total"], 120)

    def last_line(self, cell, **logs):
        self.cell.write_text(cell)
        for name, rows in logs.items():
            (self.folder / f"{name}.csv").write_text("time [s],x [kg/s],y\n" + "".join(f"{t},{x},1\n" for t, x in rows))
        run = attempt("compute", self.cell, *(f"{name}={self.folder / name}.csv" for name in logs))
        return run.stdout.splitlines()[-1].split(","), run.stderr

    def test_the_clock_of_a_second_log_spoils_no_total_silently(self):
        cell = METER.replace("'x', unit", "'x + b', unit") + "inputs.b = { from = 'b.x', as = 'kg/s' }\n"
        first, second = [(t, 1) for t in range(1100)], [(t, t) for t in range(1100)]
        whole = 1099 + 1099**2 / 2
        for row in 20, 1023:  # the second is the last row of a frame
            for ahead in 4.5, 400:
                line, _ = self.last_line(cell, daq=first, b=second[:row] + [(row + ahead, row)] + second[row + 1:])
                self.assertAlmostEqual(float(line[2]) / 1000, whole, delta=1.001)
                self.assertEqual(line[-1], "good")
        for back in 4, 50:
            stepped = second[:100] + [(t - back, t) for t in range(100, 1200)]
            self.assertEqual(self.last_line(cell, daq=first, b=stepped)[0][-1], "uncertain clock")

    def test_the_end_of_a_table_hides_no_fault(self):
        rows = [(t / 10, 1) for t in range(99)] + [(13.9, 1), (10, 1)]
        self.assertEqual(self.last_line(METER + "integration = 'hold'", daq=rows)[0][-1], "uncertain clock")
        _, warnings = self.last_line(METER, daq=[(t, 1 if t < 8 else "") for t in range(100)])
        self.assertIn("no_samples, for 92 s from 7 s", warnings)
        _, warnings = self.last_line(METER, daq=[(t, "") for t in range(100)])
        self.assertIn("an unknown share is in doubt", warnings)
        late = METER.replace("'x', unit", "'x * y', unit") + "inputs.y = { from = 'daq.y', delay = '4 s' }\n"
        for change, status in (50, "good"), (98, "uncertain input"):
            line, warnings = self.last_line(late, daq=[(t, 1 if t < change else 2) for t in range(100)])
            self.assertEqual(line[-1], status)
            self.assertEqual("the log of daq.y must go on for 4 s more" in warnings, status != "good")

    def test_time_that_is_lost_at_an_end_of_the_log_lowers_the_whole_log_but_not_the_rest(self):
        sound = [1] * 50
        for lost in [""] * 20, ["1,7"] * 20:
            for flows, rest in (sound + lost, ("--to", "49")), (lost[:8] + sound, ("--from", "8")):
                with self.subTest(flows=flows):
                    self.assertEqual(self.flow(range(len(flows)), flows)["status"], "uncertain gap")
                    self.assertEqual(self.flow(range(len(flows)), flows, *rest)["status"], "good")
        self.assertEqual(self.flow([*range(50), "x50", "x51", "x52"], [1] * 53)["status"], "uncertain gap")
        self.assertEqual(self.flow([*range(50), 49, 49, 49], sound + ["pump on,now"] * 3)["status"], "good")
        holds = METER + "integration = 'hold'"
        self.assertEqual(self.flow(range(10), [0, "", 2] + [""] * 7, cell=holds)["status"], "uncertain gap")
        self.assertEqual(self.flow(range(6), [2] * 5 + ["0,7"], cell=holds)["status"], "uncertain gap")
        self.assertEqual(self.flow(range(10), [2, "", 0] + [""] * 7, cell=holds)["status"], "good")

    def test_an_interval_that_ends_in_a_dropout_is_uncertain_down_the_chain(self):
        cell = METER.replace("'x', unit", "'x * mode', unit") + "inputs.mode = 'daq.mode'\n" + FOLLOWER
        gas = [1] * 266 + [""] * 39 + [1.5] * 100
        for end, status in ("26", "good"), ("30", "uncertain input"):
            interval, = self.summary(np.arange(405) / 10, [1] * 405, "--to", end, cell=cell, modes=gas)
            self.assertEqual({value["status"] for value in interval["values"].values()}, {status})

    def test_systematic_error_does_not_average_away(self):
        cell = METER.replace("total_mass = 'g'", "mass_flow_uncertainty = 'kg/s'") + "uncertainty = '1 %'"
        self.assertAlmostEqual(self.flow(range(1000), [3] * 1000, cell=cell)["uncertainty"], 0.03)


class Live(LinkCase):
    def start(self):
        self.recording = self.folder / "test.mcap"
        self.process = self.run_cell("[cell]\npoint_variables = { 'daq.t' = 'degC' }\n" + METER + FOLLOWER, "--record",
                                     self.recording)
        self.swing = 0.001
        self.enterContext(Daq(self.cell, lambda row: [("x", "kg/s", 2 + self.swing * np.sin(row / 7)),
                                                      ("t", "K", 300)]))

    def recomputed(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()
        return intervals("summary", self.cell, self.recording)

    def test_live_points_equal_the_summary_of_the_recording(self):
        self.start()
        cellflow("mark", self.cell, "start", "whole")
        self.assertEqual(attempt("mark", self.cell, "start", "whole").returncode, 2)
        table = self.folder / "points.csv"
        [point] = intervals("point", self.cell, "a", "--for", "0.3s", "-o", table, "--stable",
                            "m.mass_flow within 0.5 % for 0.1 s", "--stable",
                            "daq.t within 0.1 K of 26.85 degC for 0.1 s")
        cellflow("reset", self.cell, "--all")
        [whole] = intervals("mark", self.cell, "stop", "whole", "-o", table)
        self.assertEqual(attempt("mark", self.cell, "stop", "whole").returncode, 2)
        self.assertAlmostEqual(point["values"]["m.total_mass"]["total"], 0.6, delta=2e-5)
        self.assertEqual({value["status"] for value in point["values"].values()}, {"good"})
        self.assertEqual([row["name"] for row in csv.DictReader(table.read_text().splitlines())], ["a", "whole"])
        self.assertEqual(self.recomputed(), [whole, point])
        self.assertEqual(attempt("verify", self.recording).returncode, 0)

    def test_a_weighted_point_is_no_composite(self):
        self.run_cell("[meter.e]\ntype = 'engine'\nfuel = 'diesel'\n"
                      "inputs = { speed = 'daq.n', torque = '100 N m', fuel_flow = '5 kg/h' }")
        with Daq(self.cell, lambda row: [("n", "rpm", 1500)]):
            printed = cellflow("point", self.cell, "low", "--for", "0.1s", "--weight", "0.5")
        self.assertIn("318.31", printed)
        self.assertNotIn("composite", printed)

    def test_an_unmet_criterion_is_named_at_the_timeout(self):
        self.start()
        self.swing = 0.5
        finished = attempt("point", self.cell, "a", "--for", "1", "--timeout", "0.7", "--stable",
                           "daq.t within 1 % for 0.1 s", "--stable", "m.mass_flow within 0.5 % for 0.1 s")
        self.assertEqual(finished.returncode, 1)
        self.assertRegex(finished.stderr, r"taken: m.mass_flow within 0.5 % for 0.1 s: it is off by up to \d")

    def test_a_point_says_that_a_task_was_restarted_and_the_recording_has_it_whole(self):
        self.start()
        until(lambda: tasks(self.cell)["formula"]["rows"] > 0)
        cellflow("mark", self.cell, "start", "a")
        os.kill(tasks(self.cell)["formula"]["pid"], signal.SIGKILL)
        until(lambda: (task := tasks(self.cell)["formula"])["restarts"] == 1 and task["state"] == "running")
        [live] = intervals("mark", self.cell, "stop", "a")
        self.assertEqual([live["values"][name]["status"] for name in ("m.mass_flow", "daq.t")], ["bad missing", "good"])
        [whole] = self.recomputed()
        self.assertEqual(whole["values"]["m.mass_flow"]["status"], "good")

    def test_an_interrupted_point_leaves_no_open_interval(self):
        self.start()
        with subprocess.Popen([CELLFLOW, "point", self.cell, "long", "--for", "1h"],
                              stderr=subprocess.DEVNULL) as point:
            until(lambda: "did you mean 'long'" in attempt("mark", self.cell, "stop", "longg").stderr)
            point.send_signal(signal.SIGINT)
        self.assertEqual(point.returncode, 1)
        until(lambda: attempt("mark", self.cell, "start", "long").returncode == 0)


if __name__ == "__main__":
    unittest.main(argv=["points_test", *sys.argv[2:]])
