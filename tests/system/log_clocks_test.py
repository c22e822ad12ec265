"""No channel is on a wrong clock, under a wrong name or in a wrong unit: log_clocks_test.py BUILD"""
import io
import json
import re
import resource
import subprocess
import unittest

import numpy as np
import openpyxl
from binary_logs import Mdf4, mdf3, plain_mdf4, records, tdms_segment, tdms_times, waveform
from rig import CELLFLOW, attempt, cellflow, site

TEN_O_CLOCK = 1_710_410_400  # 2024-03-14T10:00:00Z
RATIO = """[meter.m]
type = "formula"
inputs = { air = { from = "daq.air", as = "kg/s" }, fuel = { from = "ecu.fuel", as = "kg/s" } }
formulas.ratio = { expression = "air / fuel", unit = "1" }
"""


def flow_cell(variable="fuel", stream=""):
    return (f"[stream.daq]\n{stream}\n[meter.m]\ntype = 'formula'\n"
            f"inputs.x = {{ from = 'daq.{variable}', as = 'kg/s' }}\n"
            "formulas.mass_flow = { expression = 'x', unit = 'kg/s' }\n")


def flow(count, **properties):
    """1 kg/s, so the total is the time that the channel lasts."""
    return np.ones(count), {"unit_string": "kg/s", **properties}


def seconds(count, step):
    return np.arange(count) * float(step), {"unit_string": "s"}


def stamps(count, step):
    return tdms_times(*(TEN_O_CLOCK + np.arange(count) * step)), {}


class LogCase(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())

    def file(self, content, name="log"):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.folder / name

    def summary(self, cell, *logs):
        files = [self.file(log, f"log{number}") if isinstance(log, bytes) else log for number, log in enumerate(logs)]
        return attempt("summary", self.file(cell, "cell.toml"), *files, "--json")

    def value(self, run, name="m.mass_flow"):
        self.assertEqual(run.returncode, 0, run.stderr)
        return json.loads(run.stdout)["intervals"][0]["values"][name]

    def assert_total(self, run, total, warning=None):
        self.assertAlmostEqual(self.value(run)["total"], total, places=6)
        self.assertIn(warning, run.stderr) if warning else self.assertEqual(run.stderr, "")

    def assert_refused(self, run, *parts):
        self.assertEqual(run.returncode, 2, run.stdout)
        for part in parts:
            self.assertIn(part, run.stderr)


class Clocks(LogCase):
    def test_each_tdms_channel_takes_the_time_channel_of_its_own_length(self):
        for first, times in ("Time_dp", stamps), ("Time", seconds):
            log = tdms_segment({first: times(100, 0.1), "dp": flow(100), "Time_fuel": times(10, 1), "fuel": flow(10)})
            self.assert_total(self.summary(flow_cell(), log), 9)
            self.assert_total(self.summary(flow_cell("dp"), log), 9.9)
        lone = tdms_segment({"Time": seconds(100, 0.1), "fuel": flow(10)})
        self.assert_total(self.summary(flow_cell(), lone), 0.9, "'fuel' has 10 values")

    def test_two_clocks_of_one_length_are_refused_only_if_they_differ(self):
        log = tdms_segment({"A": stamps(10, 0.1), "dp": flow(10), "B": stamps(10, 1), "fuel": flow(10)})
        self.assert_refused(self.summary(flow_cell(), log), "'A' and 'B'", "`time`")
        self.assert_total(self.summary(flow_cell(stream="time = 'B'"), log), 9)
        same = tdms_segment({"Stamp": stamps(10, 1), "Time": seconds(10, 1), "fuel": flow(10)})
        self.assert_total(self.summary(flow_cell(), same), 9)

    def test_a_text_log_with_a_clock_before_each_channel_is_refused(self):
        rows = "".join(f"{row / 10},1,{row},1\n" for row in range(10))
        log = f"time_dp [s],dp [kg/s],time_fuel [s],fuel [kg/s]\n{rows}".encode()
        self.assert_refused(self.summary(flow_cell(), log), "time_dp", "time_fuel")
        self.assert_total(self.summary(flow_cell(stream="time = 'time_fuel'"), log), 9)
        self.assert_total(self.summary(flow_cell("dp"), log), 0.9)

    def test_timestamps_overrule_an_increment_that_contradicts_them(self):
        log = tdms_segment({"Time": stamps(5, 0.5), "fuel": flow(5, wf_increment=0.001)})
        self.assert_total(self.summary(flow_cell(), log), 2, "wf_increment is 0.001 s")
        agreeing = tdms_segment({"Time": stamps(5, 0.501), "fuel": flow(5, wf_increment=0.5)})
        self.assert_total(self.summary(flow_cell(), agreeing), 2)

    def test_no_measured_time_and_no_doubtful_clock_overrules_an_increment(self):
        injection = np.linspace(1, 3, 101), {"unit_string": "ms", "wf_increment": 0.1}
        by_the_minute = tdms_times(*(TEN_O_CLOCK + np.arange(6000) // 600 * 60.0)), {}
        for channels, count in [({"Started": stamps(1, 1), "t_inj": injection}, 101),
                                ({"Time": (np.arange(101.0) * 100, {})}, 101), ({"Time": by_the_minute}, 6000)]:
            log = tdms_segment(channels | {"fuel": flow(count, wf_increment=0.1)})
            self.assert_total(self.summary(flow_cell(), log), (count - 1) / 10)

    def test_a_second_clock_is_found_by_any_name_and_at_any_rate(self):
        logs = [tdms_segment({"Time": seconds(81, 0.1), "Time_fuel": seconds(81, 1), "fuel": flow(81)})]
        for heading, row in [("time_dp [s],dp,time_fuel [s]", "{0},1,{1}"), ("time_dp [s],time_fuel [s]", "{0},{1}"),
                             ("Time,dp,Time_fuel", "{0},1,{1}")]:
            logs.append((heading + ",fuel [kg/s]\n" + "".join(row.format(i / 10, i / 8) + ",1\n"
                                                              for i in range(81))).encode())
        for log in logs:
            self.assertRegex(self.summary(flow_cell(), log).stderr, "both .* could be (the|its) time")

    def test_a_waveform_offset_has_the_unit_of_its_increment(self):
        log = tdms_segment({"fuel": flow(2, wf_increment=250, wf_start_offset=500, wf_xunit_string="ms")})
        self.assertEqual(cellflow("export", self.file(log)).split()[-2:], ["0.5,1", "0.75,1"])

    def test_the_key_time_is_followed_or_refused(self):
        cell = flow_cell(stream="time = 'Clock'")
        apart = tdms_segment({"Clock": stamps(5, 1)}, group="times") + tdms_segment({"fuel": flow(5)})
        self.assert_total(self.summary(cell, apart), 4)
        own = plain_mdf4(np.arange(5.0), {("Clock", "ms"): np.arange(5.0) * 500, ("fuel", "kg/s"): np.ones(5)})
        self.assert_total(self.summary(cell, own), 2)
        for log in tdms_segment({"fuel": flow(5, wf_increment=0.5)}), mdf3(np.arange(5.0), "fuel", "kg/s", [1] * 5, 0,
                                                                           1):
            self.assert_refused(self.summary(cell, log), "no channel 'Clock'")

    def test_a_fraction_of_a_day_is_not_taken_for_seconds(self):
        def log(start, step):
            return ("Time,fuel [kg/s]\n" + "".join(f"{start + row * step:.10f},1\n" for row in range(61))).encode()
        for start, step in (0.5, 1), (0, 0.1), (0.3141, 1.03), (0.9, 60), (0.375, 300):
            self.assert_refused(self.summary(flow_cell(), log(start, step / 86400)), "count of days")
        self.assertAlmostEqual(self.value(self.summary(flow_cell(stream="time_unit = 'd'"),
                                                       log(0.5, 1 / 86400)))["total"], 60, 3)
        for start, step in (0, 1 / 51200), (0.5, 1e-5), (0.123456, 0.01), (0.5, 1 / 1024), (0.5, 1 / 60):
            self.assertAlmostEqual(self.value(self.summary(flow_cell(), log(start, step)))["total"], 60 * step)


class Starts(LogCase):
    """The fuel rises each second from ten o'clock. The air is 20 times the fuel, and is logged from 30 s on."""
    TIMES = np.arange(100.0)

    def ratio(self, ecu, daq=None, streams=""):
        air = 20 * (np.arange(60.0) + 31)
        daq = daq or tdms_segment({"air": (air, waveform("kg/s", 1000, wf_xunit_string="ms",
                                                         wf_start_time=tdms_times(TEN_O_CLOCK + 30)))})
        run = self.summary(RATIO + streams, f"ecu={self.file(ecu, 'ecu')}", f"daq={self.file(daq, 'daq')}")
        return self.value(run, "m.ratio")["mean"], re.sub(".*mere default.*\n", "", run.stderr)

    def mdf4(self, start, **header):
        return plain_mdf4(self.TIMES, {("fuel", "kg/s"): self.TIMES + 1}, start_ns=start * 10**9, **header)

    def test_files_are_lined_up_by_their_start_unless_there_is_an_offset(self):
        self.assertEqual(self.ratio(self.mdf4(TEN_O_CLOCK)), (20, ""))
        self.assertEqual(self.ratio(self.mdf4(TEN_O_CLOCK - 999), streams="[stream.daq]\ntime_offset = '30 s'"),
                         (20, ""))
        self.assertGreater(self.ratio(self.mdf4(TEN_O_CLOCK), streams="[stream.daq]\ntime_offset = '0 s'")[0], 30)
        dated = "time,air [kg/s]\n" + "".join(f"2024-03-14T10:00:{row}Z,{20 * (row + 1)}\n" for row in range(30, 60))
        self.assertEqual(self.ratio(self.mdf4(TEN_O_CLOCK), dated), (20, ""))

    def test_a_local_start_needs_its_zone(self):
        version_3 = mdf3(self.TIMES, "fuel", "kg/s", self.TIMES, 1, 1, began=b"11:00:00")
        for ecu in version_3, self.mdf4(TEN_O_CLOCK + 3600, is_local=True):
            self.assertIn("11:00:00, in local time", cellflow("info", self.file(ecu)))
            self.assertEqual(self.ratio(ecu, streams="[stream.ecu]\ntime_zone = 'Europe/Berlin'"), (20, ""))
            mean, warnings = self.ratio(ecu)
            self.assertIsNone(mean)
            for text in "set `time_zone` or `utc_offset` in [stream.ecu]", "the logs do not overlap", "`time_offset`":
                self.assertIn(text, warnings)

    def test_dates_with_no_zone_are_compared_only_with_a_local_start(self):
        dated = "time,air [kg/s]\n" + "".join(f"2024-03-14T11:00:{row},{20 * (row + 1)}\n" for row in range(30, 60))
        self.assertEqual(self.ratio(self.mdf4(TEN_O_CLOCK + 3600, is_local=True), dated), (20, ""))
        self.assertIn("`utc_offset` in [stream.daq]", self.ratio(self.mdf4(TEN_O_CLOCK), dated)[1])

    def test_parts_in_mdf_3_00_follow_each_other(self):
        parts = [mdf3(np.arange(60.0), "fuel", "kg/s", [1] * 60, 0, 1, began) for began in (b"10:00:00", b"10:01:00")]
        self.assert_total(self.summary(flow_cell(), *parts), 119)


class NamesAndUnits(LogCase):
    def test_columns_with_one_heading_are_named_by_their_source_or_their_place(self):
        log = b"Time,Flow,Flow,Flow\ntrip,EFM,ECU,ECU\n[s],[kg/s],[kg/s],[kg/s]\n0,1,2,3\n1,1,2,3\n2,1,2,3\n"
        self.assert_refused(self.summary(flow_cell("Flow"), log), "'Flow (EFM)'", "'#3' or '#4'")
        self.assert_total(self.summary(flow_cell("Flow (EFM)"), log), 2)
        self.assert_total(self.summary(flow_cell("#4"), log), 6)
        self.assert_refused(self.summary(flow_cell("#2"), log, log.replace(b"EFM,ECU", b"ECU,EFM")),
                            "in place of the number")

    def test_an_mdf_group_is_named_by_its_name(self):
        def log(start, *names):
            mdf = Mdf4(start * 10**9)
            return mdf.finish(*[
                mdf.data_group([mdf.group([mdf.channel("fuel", "kg/s", 8)], 16, 5, name=name)],
                               mdf.block("DT", body=records(np.arange(5.0), np.full(5, 1.0 if name == "ECU" else 99))))
                for name in names])
        runs = log(TEN_O_CLOCK, "ECU", "Bench"), log(TEN_O_CLOCK + 5, "Bench", "ECU")
        self.assert_total(self.summary(flow_cell("ECU/fuel"), *runs), 9)
        self.assert_total(self.summary(flow_cell("0/fuel"), runs[0]), 4, "write 'ECU/fuel'")
        self.assert_refused(self.summary(flow_cell("0/fuel"), *runs), "'ECU/fuel'", "'Bench/fuel'")
        self.assertIn("Bench/fuel", cellflow("info", self.file(runs[0])))

    def test_a_sensors_letter_is_no_unit(self):
        log = tdms_segment({"fuel (A)": (np.full(5, 1000.0), {"wf_increment": 0.5})})
        self.assert_total(self.summary(flow_cell("fuel (A)").replace(" }", ", unit = 'g/s' }", 1), log), 2)

    def test_a_unit_is_found_in_a_name_a_property_or_after_a_symbol(self):
        for name, properties in ("fuel (g/s)", {}), ("fuel", {"Unit": "g/s"}), ("fuel", {"unit_string": "[g/s]"}):
            log = tdms_segment({name: (np.full(5, 1000.0), {"wf_increment": 0.5, **properties})})
            self.assert_total(self.summary(flow_cell(), log), 2)
        self.assertEqual(cellflow("export", self.file("t/s,I/mA,p / bar\n0,4,1\n1,4,1\n")).splitlines()[0],
                         "time [s],I [mA],p [bar]")

    def test_only_a_heading_says_that_per_cent_cells_are_in_per_cent(self):
        book = openpyxl.Workbook()
        for row in [[None, "50% load", "in %"], [], ["time [s]", "a", "b at 50% load", "CO2 % dry"], [0, .25, .25, .25],
                    [1, .5, .5, .5]]:
            book.active.append(row)
        for cell in (*book.active["B4:D4"][0], *book.active["B5:D5"][0]):
            cell.number_format = "0%"
        book.save(file := io.BytesIO())
        self.assertEqual(cellflow("export", self.file(file.getvalue())).splitlines()[1], "0,0.25,0.25,25")


class NothingLost(LogCase):
    def test_a_short_last_chunk_is_read(self):
        first = {"a": (np.arange(4.0), waveform("V", 0.5)), "b": (np.arange(4, dtype="i2") * 10, waveform("V", 0.5))}
        log = tdms_segment(first, more_data=np.array([4.0, 5]).tobytes() + np.array([40, 50], "i2").tobytes())
        self.assertEqual(cellflow("export", self.file(log + tdms_segment(first))).splitlines()[5:8],
                         ["2,4,40", "2.5,5,50", "3,0,0"])
        unclear = attempt("export", self.file(tdms_segment(first, more_data=bytes(3))))
        self.assertEqual((len(unclear.stdout.splitlines()), "is missing" in unclear.stderr), (5, True))

    def test_a_signal_with_a_fault_code_and_a_default_formula(self):
        log = mdf3(np.arange(3.0), "fuel", "kg/h", [100, 32767, 300], -1, 0.05, fault_code=32767)
        self.assertEqual(cellflow("export", self.file(log)).splitlines()[1:], ["0,4", "1,", "2,14"])
        self.assertIn("LINEAR_CONV", attempt("export", self.file(log.replace(b"*{X}", b"^{X}"))).stderr)

    def test_info_on_2000_groups_needs_little_memory(self):
        times = np.arange(200.0)
        apart, mixed = Mdf4(), Mdf4()
        tdms = b"".join(tdms_segment({"x": (times + n, waveform("V", 0.5 + n / 1e4))}, group=n) for n in range(2000))
        sorted_groups = [apart.data_group([apart.group([apart.channel("x", "V", 8)], 16, 200)],
                                          apart.block("DT", body=records(times + n / 1e4, times + n)))
                         for n in range(2000)]
        ids = np.arange(1, 2001, dtype="u2")
        data = b"".join(records(ids, np.full(2000, time), time + ids - 1.0) for time in times)
        groups = [mixed.group([mixed.channel("x", "V", 8)], 16, 200, record_id=each) for each in ids]
        unsorted = mixed.data_group(groups, mixed.block("DT", body=data), id_size=2)

        def limit_memory():
            if "sanitize" not in str(CELLFLOW):  # the sanitizers reserve terabytes
                resource.setrlimit(resource.RLIMIT_DATA, (100_000_000, 100_000_000))
        for log in tdms, apart.finish(*sorted_groups), mixed.finish(unsorted):
            printed = subprocess.check_output([CELLFLOW, "info", self.file(log)], text=True, preexec_fn=limit_memory)
            self.assertRegex(printed, r"1999/x +V +2098.5 +1999 +2198 +200 ")


if __name__ == "__main__":
    unittest.main(argv=["log_clocks_test"])
