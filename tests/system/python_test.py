"""The Python module against the command, bit for bit: PYTHONPATH=BUILD/python python_test.py BUILD"""
import concurrent.futures
import io
import json
import os
import re
import signal
import subprocess
import sys
import threading
import unittest
import warnings
from pathlib import Path

import numpy as np
import pandas
from binary_logs import plain_mdf4
from numpy.testing import assert_array_equal
from rig import CELLFLOW, attempt, running, site, tasks, until
from rig import cellflow as command

import cellflow

ROOT = Path(__file__).parents[2]
DEMO = ROOT / "config/demo"
PLATE = ("[meter.plate]\ntype = 'orifice'\nfluid = 'air'\npipe_diameter = '100 mm'\nbore = '50 mm'\ntaps = 'corner'\n"
         "outputs = ['mass_flow', 'total_mass']\n"
         "inputs = { dp = 'daq.dp', pressure = 'daq.p', temperature = 'daq.t' }\n")
FLOW = ("[meter.m]\ntype = 'formula'\ninputs.q = { from = 'daq.q', as = 'kg/s' }\n"
        "formulas.mass_flow = { expression = 'q', unit = 'kg/s' }\noutputs = ['mass_flow', 'total_mass']\n")
STATE = {"p [kPa]": 200.0, "t [K]": 300.0}


def printed_table(*arguments):
    return pandas.read_csv(io.StringIO(command(*arguments)), float_precision="round_trip")


def assert_same(table, printed):
    assert list(table.columns) == list(printed.columns), (table.columns, printed.columns)
    for heading in printed:
        if table[heading].dtype == float:
            assert_array_equal(table[heading], printed[heading].astype(float), heading)
        else:
            assert list(table[heading].astype(object).fillna("")) == list(printed[heading].fillna("")), heading


class Python(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", cellflow.CellflowWarning)
        self.file = self.folder / "cell.toml"
        self.log = self.folder / "log.csv"

    def load(self, text):
        self.file.write_text(text)
        return cellflow.load(self.file)

    def test_every_meter_type_agrees_with_the_command(self):
        random = np.random.default_rng(5)
        for folder in sorted((ROOT / "plugins/meters").iterdir()):
            if folder.name != "common":
                with self.subTest(folder.name):
                    self.compare_type(command("types", folder.name), random)

    def compare_type(self, sample, random):
        """The sample cell of a type names a typical value for each input."""
        cell, rows = self.load(sample), 300
        name = cell.meters[0]
        typical = re.findall(r'^(\w+) *=.*?"(\w+)\.(\w+)".*typically (\S+) ?(.*)$', sample, re.M)
        logs, point = {}, {}
        for key, stream, variable, number, unit in typical:
            values = float(number) * random.uniform(0.97, 1.03, rows)
            values[random.integers(0, rows, 3)] = [np.nan, -values[0], 9.9e37]
            logs.setdefault(stream, {"time [s]": np.arange(rows) / 10})[f"{variable} [{unit or 1}]"] = values
            point[key] = f"{number} {unit}"
        frames = {stream: pandas.DataFrame(columns) for stream, columns in logs.items()}
        files = {stream: self.folder / f"{stream}.csv" for stream in frames}
        for stream, frame in frames.items():
            frame.to_csv(files[stream], index=False, na_rep="NaN")
        arguments = [f"{stream}={file}" for stream, file in files.items()]
        printed = printed_table("compute", self.file, *arguments)
        self.assertEqual(len(printed), rows)
        assert_same(cell.compute(**frames), printed)
        assert_same(cell.compute(**files), printed)
        assert_same(cell.summary(**frames), printed_table("summary", self.file, *arguments, "-o", "-"))

        def calc(given):
            return json.loads(command("calc", self.file, name, "--json", *map("=".join, given.items())))
        first = calc(point)
        inputs = {key: first["values"][key] * random.uniform(0.97, 1.03, 4) for key in point}
        arrays = cell.meter(name)(**inputs)
        self.assertGreater(len(arrays), 1)
        for row in range(4):
            single = cell.meter(name)(**{key: values[row] for key, values in inputs.items()})
            expected = calc({key: f"{values[row]!r} {first['units'][key]}".removesuffix(" 1")
                             for key, values in inputs.items()})
            for results in (single, {key: values[row] for key, values in arrays.items()}):
                self.assertEqual(results.pop("status"), " ".join([expected["quality"], *expected["reasons"]]))
                wanted = np.array([expected["values"][key] for key in results], float)
                assert_array_equal(list(results.values()), wanted)

    def test_the_demo_and_its_intervals(self):
        cell, log = cellflow.load(DEMO / "cell.toml"), DEMO / "cycle.csv"
        table = cell.compute(log, start=5, end="20 s")
        assert_same(table, printed_table("compute", cell.file, log, "--from", "5", "--to", "20"))
        self.assertEqual(table["intake.status"].dtype, "category")
        printed = printed_table("summary", cell.file, log, "--intervals", DEMO / "modes.csv", "-o", "-")
        assert_same(cell.summary(log, intervals=DEMO / "modes.csv"), printed)
        for frame in (cellflow.read(log), pandas.read_csv(log, skiprows=1)):
            with self.assertWarnsRegex(cellflow.CellflowWarning, "slower channels"):
                assert_same(cell.summary(frame, intervals=pandas.read_csv(DEMO / "modes.csv")), printed)

    def test_dates_in_an_index_keep_their_nanoseconds_and_take_the_streams_zone(self):
        cell = self.load(PLATE + "[stream.daq]\ntime_zone = 'Europe/Berlin'\ndecimal = ','\nseparator = ';'\n")
        local = pandas.date_range("2024-07-01 12:00:00.000000001", periods=3, freq="100ms")
        for index, hours in [(local, 2), (local.tz_localize("Asia/Tokyo"), 9)]:
            table = cell.compute(pandas.DataFrame(STATE | {"dp [Pa]": 800.125}, index=index))
            self.assertEqual(list(table["time"]), list((local - pandas.Timedelta(hours=hours)).tz_localize("UTC")))
            self.assertEqual(table["plate.mass_flow [kg/s]"][0],
                             cell.meter("plate")(dp=800.125, pressure=2e5, temperature=300)["mass_flow"])

    def test_a_date_with_no_zone_is_on_the_logs_clock(self):
        cell = self.load(FLOW + "[stream.daq]\ntime_zone = 'Europe/Berlin'\n")
        hours = pandas.date_range("2024-06-01 10:00", "2024-06-01 15:00", freq="min")
        pandas.DataFrame({"q [kg/s]": hours.hour - 9}, index=hours.rename("time")).to_csv(self.log)
        times = {"start": "2024-06-01T12:10:00", "end": "2024-06-01T12:20:00"}
        self.assertEqual(cell.summary(self.log, **times)["m.mass_flow.mean [kg/s]"][0], 3)
        self.assertEqual(cell.compute(self.log, **times)["m.total_mass [kg]"].iloc[-1], 1800)
        self.assertEqual(set(cellflow.read(self.log, cell=cell, **times)["q [kg/s]"]), {3})
        self.assertEqual(set(cell.compute(self.log, start="2024-06-01T12:10Z")["m.mass_flow [kg/s]"]), {5, 6})
        self.assertRaisesRegex(ValueError, "no single meaning", cell.summary, self.log, start="2024-10-27T02:30:00")

    def test_no_unit_offset_or_mask_is_lost_or_applied_twice(self):
        cell = self.load(FLOW + "[stream.daq]\ntime_offset = '10 s'\n")
        index = pandas.to_timedelta(pandas.Index([0, 1000, 2000], name="time [ms]"), unit="ms")
        self.assertEqual(list(cell.compute(pandas.DataFrame({"q [kg/s]": 1.0}, index))["m.total_mass [kg]"]), [0, 1, 2])
        self.assertRaisesRegex(ValueError, "no name", cell.compute, pandas.DataFrame({"inj [ms]": [1]}, index=[0.5]))
        self.log.write_text("time [s],q [kg/s]\n0,1\n")
        self.assertEqual(cell.compute(cellflow.read(self.log, cell=cell))["time [s]"][0], 10)
        for values in (np.ma.array([1, 999], mask=[0, 1]), pandas.Series([1, None], dtype="Int64")):
            assert_array_equal(cellflow.convert(values, "kPa", "Pa"), [1000, np.nan])
            assert_array_equal(cell.meter("m")(q=values)["mass_flow"], [1, np.nan])
        self.assertRaisesRegex(ValueError, "durations", cellflow.convert, index, "s", "ms")

    def test_rows_are_never_paired_or_dated_wrongly(self):
        cell = self.load(FLOW)
        time, flow = pandas.Series([0.0, 1.0]), pandas.Series([1.0, 3.0])
        self.assertRaisesRegex(ValueError, "different indexes", cell.compute, {"time": time, "q [kg/s]": flow[::-1]})
        far = np.array(["2600-01-01", "2600-01-02"], "datetime64[s]")
        self.assertRaisesRegex(ValueError, "too far", cell.compute, {"time": far, "q [kg/s]": flow})
        table = pandas.DataFrame({"run": "a", "time [s]": time, "q [kg/s]": flow}).set_index(["run", "time [s]"])
        self.assertEqual(list(cell.compute(table)["m.total_mass [kg]"]), [0, 2])

    def test_arrays_give_what_their_text_gives(self):
        random = np.random.default_rng(3)
        flows = random.uniform(1, 2, 5000)
        flows[[7, 8, 9, 3000, 4000]] = np.nan, np.nan, np.inf, -999, 1e31
        steps = np.cumsum(random.uniform(0.09, 0.11, len(flows)))
        dates = pandas.Timestamp("2024-07-01") + pandas.to_timedelta(steps, "s")
        one_missing = np.where(np.arange(len(steps)) == 4500, np.nan, steps)
        for time, keys in [({"time [s]": steps}, ""), ({"time [s]": steps + 1.7e9}, ""),
                           ({"time [s]": -steps[::-1]}, ""),
                           ({"time [ms]": steps * 1e3}, "time_offset = '3 s'"), ({"time [h]": steps / 3600}, ""),
                           ({"time [s]": one_missing}, ""), ({"time": dates}, "utc_offset = '+02:00'"),
                           ({"time": dates.tz_localize("Asia/Tokyo")}, "time_zone = 'Europe/Berlin'"),
                           ({"n": np.arange(len(flows))}, "period = '30 ms'")]:
            with self.subTest(list(time)[0], keys=keys):
                cell = self.load(FLOW + f"[stream.daq]\nfailed_values = [-999]\n{keys}\n")
                frame = pandas.DataFrame(time | {"note": "a", "q [kg/s]": flows})
                frame.to_csv(self.log, index=False, na_rep="NaN")
                pandas.testing.assert_frame_equal(cell.compute(frame), cell.compute(self.log), check_exact=True)

    def test_a_row_of_another_rate_is_no_bad_sample(self):
        cell = self.load(FLOW.replace("'q'", "'q * k'") + "inputs.k = 'daq.k'\n")
        fast = pandas.DataFrame({"q [kg/s]": 2.0, "note": None}, pandas.Index(np.arange(601) / 10, name="time [s]"))
        fast.loc[3.0, "note"] = "a remark"
        between = pandas.DataFrame({"k": 3.0}, pandas.Index([0, *np.arange(60) + 0.55], name="time [s]"))
        for frame, named in [(fast.assign(k=np.where(np.arange(601) % 2, np.nan, 3)), "k"),
                             (fast.join(between, how="outer"), r"q \[kg/s\], k")]:
            with self.assertWarnsRegex(cellflow.CellflowWarning, f"bad sample, in: {named}$"):
                last = cell.compute(frame).iloc[-1]
            self.assertAlmostEqual(last["m.total_mass [kg]"], 2 * 3 * 60)
            self.assertEqual(last["m.total_status"], "good")
        switch = pandas.DataFrame({"time [s]": range(4), "q [kg/s]": 2.0, "k": [True, False, None, True]})
        assert_array_equal(cell.compute(switch)["m.mass_flow [kg/s]"], [2, 0, np.nan, 2])
        self.assertRaisesRegex(cellflow.InputError, "name, start", cell.summary, switch, intervals=switch)

    def test_no_layout_of_an_array_changes_its_values(self):
        cell, flows = self.load(FLOW), np.arange(1.0, 7.0)
        unaligned = np.frombuffer(b" " + flows.tobytes(), offset=1)  # it is read-only too
        for values in (np.repeat(flows, 2)[::2], flows[::-1].copy()[::-1], flows.astype(">f8"), flows.astype("f4"),
                       flows.astype("u1"), unaligned, pandas.array(flows, "Float64"), pandas.array(flows, "Int64")):
            assert_array_equal(cell.meter("m")(q=values)["mass_flow"], flows)
            assert_array_equal(cellflow.convert(values, "kPa", "Pa"), flows * 1000)
            assert_array_equal(cell.compute({"time [s]": flows, "q [kg/s]": values})["m.mass_flow [kg/s]"], flows)
        assert_array_equal(cell.meter("m")(q=flows.reshape(2, 3).T)["mass_flow"], [[1, 4], [2, 5], [3, 6]])
        self.assertEqual(cell.meter("m")(q=[])["status"].shape, (0,))
        texts = pandas.Series(["1", None, "3.5"], dtype="string")
        for unit in ("s", "ms", "us"):
            table = cell.compute({"time": np.array([0, 1, 2], "datetime64[s]").astype(f"M8[{unit}]"),
                                  "q [kg/s]": texts})
            self.assertEqual(list(table["time"].diff().dt.total_seconds()[1:]), [1, 1])
            assert_array_equal(table["m.mass_flow [kg/s]"], [1, np.nan, 3.5])

    def test_findings_doubts_and_checks_are_those_of_the_command(self):
        cell = self.load(FLOW)
        flows = np.random.default_rng(4).normal(10, 0.1, 3000)
        flows[1000:1600], flows[2000:2100] = flows[1000], np.nan
        frame = pandas.DataFrame({"time [s]": np.arange(3000) / 10, "q [kg/s]": flows})
        frame.to_csv(self.log, index=False, na_rep="NaN")
        findings = cell.check(frame)
        self.assertEqual({finding["kind"] for finding in findings}, {"frozen", "bad_rows"})
        self.assertEqual([finding["message"] for finding in findings],
                         [each["message"]
                          for each in json.loads(command("check", self.file, self.log, "--json"))["findings"]])
        summary = cell.summary(frame)
        self.assertAlmostEqual(summary["m.mass_flow.doubt [%]"][0], 100 * 10.1 / 290, delta=0.2)
        self.assertEqual([check["verdict"] for check in summary.attrs["json"]["checks"] if check["name"] == "doubt"],
                         ["FAIL"])

    def test_a_long_array_keeps_each_rows_value_and_status(self):
        flows = np.arange(1.0, 200_002)
        flows[[5, 150_000]], flows[-1] = -1, np.nan
        results = self.load(FLOW).meter("m")(q=flows)
        assert_array_equal(results["mass_flow"], flows)
        self.assertEqual(list(np.flatnonzero(results["status"] != "good")), [5, 150_000, 200_000])
        self.assertEqual(list(results["status"][[5, 150_000, -1]]), ["good reverse", "good reverse", "bad invalid:q"])

    def test_threads_may_share_a_meter(self):
        meter, flows = self.load(FLOW).meter("m"), [np.arange(50_000.0) + 1e6 * k for k in range(40)]
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            assert_array_equal(list(pool.map(lambda flow: meter(q=flow)["mass_flow"], flows)), flows)

    def test_a_meter_broadcasts_and_solves_backwards(self):
        cell, state = self.load(PLATE), {"pressure": [[2e5], [3e5]], "temperature": 300}
        flows = cell.meter("plate")(dp=np.ma.array([500, 2000, 1], mask=[0, 0, 1]), **state)
        self.assertEqual(flows["status"].tolist(), [["good", "good", "bad invalid:dp"]] * 2)
        np.testing.assert_allclose(cell.meter("plate", solve="dp")(mass_flow=flows["mass_flow"], **state)["dp"],
                                   [[500, 2000, np.nan]] * 2, 1e-9)
        bores = cell.meter("plate", solve="bore")(mass_flow=flows["mass_flow"][:, 1:2], dp=2000, **state)["bore"]
        np.testing.assert_allclose(bores, 0.05, 1e-9)
        self.assertEqual(cell.meter("plate")(dp=[], pressure=2e5, temperature=300)["mass_flow"].shape, (0,))

    def test_errors_and_warnings_have_the_commands_words(self):
        with self.assertRaises(cellflow.InputError) as raised:
            self.load(PLATE.replace("bore", "bor"))
        self.assertIn(str(raised.exception), attempt("check", self.file).stderr)
        cell = self.load(PLATE)
        self.assertRaisesRegex(ValueError, "stream: temperature", cell.meter("plate"), dp=1, pressure=2e5)
        self.assertRaisesRegex(ValueError, "no input 'presure'", cell.meter("plate"), presure=2e5)
        self.assertRaisesRegex(ValueError, "no column 'dp'", cell.compute, {"time": [0], "p [Pa]": [1], "t [K]": [1]})
        pandas.DataFrame(STATE | {"time [s]": [0, 1, 2, 3, 500, 501], "dp [Pa]": 800}).to_csv(self.log, index=False)
        with self.assertWarnsRegex(cellflow.CellflowWarning, "in doubt because of gap") as warned:
            cell.compute(self.log)
        self.assertEqual(warned.filename, __file__)
        self.assertIn(str(warned.warning), attempt("compute", self.file, self.log).stderr)

    def test_read_convert_and_fit(self):
        self.log.write_bytes(plain_mdf4([0, 0.5], {("p", "kPa"): [1.5, np.nan]}))
        assert_same(cellflow.read(self.log), pandas.DataFrame({"time [s]": [0, 0.5], "p [kPa]": [1.5, np.nan]}))
        self.assertEqual(cellflow.convert("2 bar", "kPa"), 200)
        np.testing.assert_allclose(cellflow.convert([-40, 100], "degC", "degF"), [-40, 212], 1e-14)
        self.assertRaisesRegex(ValueError, "barometer", cellflow.convert, 1, "psig", "psia")
        self.file.write_text("[meter.m]\ntype = 'lfe'\ncoefficient_units = 'meriam'\ncorrelation = 'classic'\n")
        dp = np.linspace(1, 8, 8)
        points = pandas.DataFrame({"dp [inH2O@4C]": dp, "density [kg/m3]": 1.2, "viscosity [uP]": 181.87,
                                   "volume_flow [cfm]": 50 * dp - 0.2 * dp**2})
        points.to_csv(self.log, index=False)
        fit = cellflow.fit(self.file, "m", points, terms=2)
        self.assertEqual(fit.toml, command("fit", self.file, "m", self.log, "--terms", "2"))
        self.assertLess(max(abs(point.residual) for point in fit.points), 1e-6)

    def test_a_running_cell_gives_the_numbers_of_its_recording(self):
        cell, recording = self.load(PLATE), self.folder / "test.mcap"
        times, dp = np.arange(3000) / 100, np.random.default_rng(1).uniform(500, 900, 3000)
        with running(CELLFLOW, "run", self.file, "--record", recording), cell.connect() as bus:
            subscription = bus.subscribe("plate", timeout=30)
            bus.mark("start", "all")
            for time, value in zip(times[:2000], dp):
                bus.publish("daq", STATE | {"dp [Pa]": value}, time)
            bus.publish("daq", STATE | {"dp [Pa]": dp[2000:]}, times[2000:])
            rows = [next(subscription) for _ in times]
            self.assertRaises(TimeoutError, next, bus.subscribe("plate", timeout=0))
            self.assertRaisesRegex(ValueError, "itself publishes", bus.publish, "plate", {"x": 1})
            bus.close()
            interval = bus.mark("stop", "all")
            self.assertEqual((subscription.lost_frames, tasks(self.file)["orifice"]["lost_frames"]), (0, 0))
        table = cell.compute(pandas.DataFrame(STATE | {"time [s]": times, "dp [Pa]": dp}))
        assert_array_equal([row["total_mass"] for row in rows], table["plate.total_mass [kg]"])
        self.assertTrue(cellflow.read(recording).equals(table))
        self.assertEqual(interval, cell.summary(recording).attrs["json"]["intervals"][0])

    def test_verify_with_another_cell_carries_its_change_over_a_restart(self):
        cell, recording, doubled = self.load(FLOW), self.folder / "test.mcap", self.folder / "doubled.toml"
        doubled.write_text(FLOW.replace("expression = 'q'", "expression = '2 * q'"))
        with running(CELLFLOW, "run", self.file, "--record", recording), cell.connect() as bus:
            rows = bus.subscribe("m", timeout=30)
            for times in ([0, 1, 2, 3], [4, 5, 6]):
                bus.publish("daq", {"q [kg/s]": 1}, times)
                total = [next(rows)["total_mass"] for _ in times][-1]
                pid = tasks(self.file)["formula"]["pid"]
                os.kill(pid, signal.SIGTERM)
                until(lambda: (task := tasks(self.file)["formula"])["pid"] != pid and task["state"] == "running")
        self.assertEqual(total, 5)
        self.assertIn("at the end 5 -> 10 kg", attempt("verify", recording, "--cell", doubled).stdout)

    def test_ctrl_c_ends_a_wait_while_other_threads_run(self):
        cell = self.load(PLATE)
        with running(CELLFLOW, "run", self.file), cell.connect() as bus:
            rows = bus.subscribe("plate")
            for wait in (lambda: next(rows), lambda: bus.point("p", 1, stable="plate.mass_flow within 1 % for 9 s")):
                with self.assertRaises(KeyboardInterrupt):
                    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
                    wait()

    def test_pandas_is_needed_only_for_data_frames(self):
        self.load(PLATE)
        script = ("import sys; sys.modules['pandas'] = None; import cellflow;"
                  "print(cellflow.load(sys.argv[1]).meter('plate')(dp=[800], pressure=2e5, temperature=300)['status'])")
        self.assertEqual(subprocess.check_output([sys.executable, "-c", script, self.file]), b"['good']\n")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    unittest.main(argv=["python_test"])
