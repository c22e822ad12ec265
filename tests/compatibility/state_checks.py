"""The totals and alarms that each release saved."""
import contextlib
import json
import shutil
import unittest

from releases import assert_same_fields, for_each_release, output_of, table
from rig import CELLFLOW, cellflow, running, site, status, until


class TotalsCase(unittest.TestCase):
    def install_totals(self, name):
        self.folder = self.enterContext(site())
        self.release.copy(name, self.folder / "totals")
        self.cell = shutil.copy(self.release.file("live.toml"), self.folder)

    @contextlib.contextmanager
    def run_cell(self):
        """Runs the cell. Afterwards, `self.rows` has its result table, as one dict for each row."""
        recording = self.folder / "run.mcap"
        with running(CELLFLOW, "run", self.cell, "--record", recording, "--overwrite"):
            yield
        headings, *rows = table(cellflow("export", recording))
        self.rows = [dict(zip(headings, row)) for row in rows]

    def feed(self, times, flow):
        log = "time [s],x [kg/s]\n" + "".join(f"{time},{flow}\n" for time in times)
        output_of(CELLFLOW, "replay", self.cell, "-", "--live", input=log)

    def assert_total(self, row, mass, skipped, total_status):
        self.assertEqual((float(row["fuel.total_mass [kg]"]), float(row["fuel.skipped_time [s]"]),
                          row["fuel.total_status"], row["fuel.status"]), (mass, skipped, total_status, "good"))


@for_each_release()
class SavedTotals(TotalsCase):
    def test_a_good_total_resumes_and_stays_good(self):
        # The saved run summed 2 + 3 + 2 + 1 kg, and ended at 4 s. This run begins after a pause of 6 s.
        self.install_totals("totals")
        with self.run_cell():
            self.feed(range(10, 1011), flow=1000)
        self.assert_total(self.rows[0], 8, 6, "good")
        self.assert_total(self.rows[-1], 1_000_008, 6, "good")


@for_each_release(since="0.2.0")
class UncertainTotals(TotalsCase):
    def test_an_uncertain_total_resumes_and_stays_uncertain_until_a_reset(self):
        # The saved run summed 2 + 1 kg, left out 2 s around a bad row, and ended at 4 s. Its file does not say how
        # much flow is missing, so no amount of good flow can make that unimportant.
        self.install_totals("totals_with_gap")
        with self.run_cell():
            self.feed(range(10, 1011), flow=1000)
        self.assert_total(self.rows[0], 3, 8, "uncertain gap")
        self.assert_total(self.rows[-1], 1_000_003, 8, "uncertain gap")
        self.assertEqual({row["fuel.total_status"] for row in self.rows}, {"uncertain gap"})

        # This run reads the file as the new release has saved it.
        with self.run_cell():
            self.feed([1020, 1021], flow=1000)
            cellflow("reset", self.cell, "fuel")
        self.assert_total(self.rows[-1], 1_001_003, 18, "uncertain gap")

        with self.run_cell():
            self.feed([1030, 1031], flow=2)
        self.assertEqual((self.rows[-1]["fuel.total_mass [kg]"], self.rows[-1]["fuel.total_status"]), ("2", "good"))


@for_each_release(since="0.2.0")
class SavedAlarms(unittest.TestCase):
    def test_a_latched_alarm_and_the_history_resume(self):
        released = json.loads(self.release.file("json/status.json").read_text())
        with site() as folder:
            self.release.copy("alarms", folder / "state_of_bench")
            cell = shutil.copy(self.release.file("bench.toml"), folder)
            with running(CELLFLOW, "run", cell):
                resumed = status(cell)
                self.assertEqual(resumed["exit"], 1)
                for name in ("alarm_details", "alarm_history"):
                    self.assertEqual(len(resumed[name]), 1, resumed[name])
                    assert_same_fields(resumed[name], released[name])
                cellflow("clear", cell)
                until(lambda: status(cell)["exit"] == 0)
                self.assertEqual({alarm["subject"] for alarm in status(cell)["alarm_history"]}, {"high", "low"})
