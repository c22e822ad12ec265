"""Totals of one stream that has several logs, against NumPy's sums: several_logs_test.py BUILD"""
import json
import unittest

import numpy as np
from binary_logs import plain_mdf4
from rig import attempt, cellflow, site

CELL = """[meter.m]
type = 'formula'
inputs.x = { from = 'daq.flow', as = 'kg/s' }
formulas.mass_flow = { expression = 'x', unit = 'kg/s' }
outputs = ['total_mass']
"""
TIMES = np.arange(1200.0)
FLOWS = np.random.default_rng(5).integers(8, 4000, len(TIMES)) / 8


def text_log(times, flows):
    return ("time [s],flow [kg/s]\n" + "".join(f"{time},{flow}\n" for time, flow in zip(times, flows))).encode()


class SeveralLogs(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell = self.folder / "cell.toml"
        self.cell.write_text(CELL)

    def files(self, contents):
        files = [self.folder / f"{number}.dat" for number in range(len(contents))]
        for file, content in zip(files, contents):
            file.write_bytes(content)
        return files

    def summary_status(self, files):
        summary = json.loads(cellflow("summary", self.cell, *files, "--json"))
        return summary["intervals"][0]["values"]["m.total_mass"]["status"]

    def test_a_small_step_back_in_one_stream_keeps_the_streams_side_by_side(self):
        self.cell.write_text(CELL + CELL.replace("meter.m", "meter.n").replace("daq.", "ecu."))
        steady = np.arange(200) / 10
        stepped, other = self.files([text_log(steady - 0.25 * (steady > 10), FLOWS), text_log(steady, FLOWS)])
        table = cellflow("compute", self.cell, f"daq={stepped}", f"ecu={other}")
        times = [float(line.split(",")[0]) for line in table.splitlines()[1:]]
        self.assertAlmostEqual(min(np.diff(times)), -0.15)

    def results(self, *contents):
        """The total, its status and the warnings of `compute`, with the files named in both orders."""
        for ordered in contents, contents[::-1]:
            files = self.files(ordered)
            run = attempt("compute", self.cell, *files)
            _, total, _, status = run.stdout.splitlines()[-1].split(",")
            self.assertCountEqual(self.summary_status(files).split(), status.split())
            yield float(total), status, run.stderr

    def test_two_tests_that_both_begin_at_zero_give_no_good_total(self):
        others = {
            "the same times": text_log(TIMES, FLOWS + 1),
            "times in between": text_log(TIMES + 0.3, FLOWS),
            "nearly the same flow": text_log(TIMES, FLOWS * 1.0001),
            "a shorter and slower log": text_log(TIMES[:30:10], [1, 1, 1]),
        }
        for name, other in others.items():
            for _, status, warnings in self.results(text_log(TIMES, FLOWS), other):
                with self.subTest(name):
                    self.assertRegex(status, "uncertain.* input")
                    self.assertIn("If these are two tests, compute each by itself", warnings)

    def test_files_that_differ_only_in_a_second_input_give_no_good_total(self):
        self.cell.write_text(CELL.replace("'x', unit", "'x * gas', unit") + "inputs.gas = 'daq.gas'\n")
        first = ("time [s],flow [kg/s],gas\n" + "".join(f"{time},2,1\n" for time in TIMES)).encode()
        gas_alone = ("time [s],gas\n" + "".join(f"{time},5\n" for time in TIMES)).encode()
        for second in first.replace(b",1\n", b",5\n"), gas_alone:
            for _, status, _ in self.results(first, second):
                self.assertEqual(status, "uncertain input")

    def test_the_parts_of_one_test_give_its_total(self):
        parts = {
            "consecutive": [np.r_[:600], np.r_[600:1200]],
            "one row in both": [np.r_[:601], np.r_[600:1200]],
            "many rows in both": [np.r_[:700], np.r_[100:1200]],
            "one fills a gap of the other": [np.r_[:400, 800:1200], np.r_[400:800]],
        }
        for flows in FLOWS, np.ones(len(TIMES)):
            for name, rows in parts.items():
                for total, status, _ in self.results(*(text_log(TIMES[each], flows[each]) for each in rows)):
                    with self.subTest(name):
                        self.assertEqual((total, status), (np.trapz(flows, TIMES), "good"))

    def test_a_file_may_end_within_a_second_that_has_several_rows(self):
        times, flows = np.arange(400) // 4, 1 + np.arange(400) / 1e6
        for total, status, _ in self.results(text_log(times[:202], flows[:202]), text_log(times[202:], flows[202:])):
            self.assertAlmostEqual(total, np.trapz(flows[:397], dx=0.25), delta=1e-9)
            self.assertEqual(status, "good")

    def test_mdf_files_that_each_count_from_zero_follow_each_other_by_their_starts(self):
        files = [plain_mdf4(TIMES[:400], {("flow", "kg/s"): FLOWS[first:first + 400]},
                            start_ns=(1_700_000_000 + first) * 10**9) for first in (0, 400, 800)]
        for total, status, warnings in self.results(*files):
            self.assertEqual((total, status), (np.trapz(FLOWS, TIMES), "good"))
            self.assertNotIn("warning", warnings)

    def test_a_file_that_lacks_the_trigger_lowers_the_total(self):
        renamed = text_log(TIMES[600:], FLOWS[600:]).replace(b"flow", b"flux")
        for ordered in [text_log(TIMES[:600], FLOWS[:600]), renamed], [renamed, text_log(TIMES + 1200, FLOWS)]:
            files = self.files(ordered)
            self.assertIn("no_samples, for 600 s", attempt("compute", self.cell, *files).stderr)
            self.assertEqual(self.summary_status(files), "uncertain gap")


if __name__ == "__main__":
    unittest.main(argv=["several_logs_test"])
