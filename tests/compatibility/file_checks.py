"""The recordings, cell files and keys of each release."""
import json
import os
import re
import shutil
import unittest

from releases import assert_same_columns, assert_same_fields, for_each_release
from rig import CELLFLOW, attempt, cellflow, running, site


@for_each_release()
class Recordings(unittest.TestCase):
    def test_export_gives_the_same_table(self):
        for recording in self.release.folder.glob("*.mcap"):
            with self.subTest(recording.name):
                assert_same_columns(cellflow("export", recording), recording.with_suffix(".csv"))

    def test_verify_finds_the_same_values(self):
        self.assertIn("fuel: 5 rows identical", cellflow("verify", self.release.file("live.mcap")))
        # The demo has faults, so the statuses of its other meters may differ. The test of `compute` judges those.
        verified = attempt("verify", self.release.file("demo.mcap")).stdout
        rows = len(self.release.file("demo.csv").read_text().splitlines()) - 1
        self.assertIn(f"intake: {rows} rows identical", verified)
        self.assertNotIn("rows move", verified)

    def test_a_difference_names_both_releases(self):
        current = cellflow("--version").strip()
        if current == f"cellflow {self.release.version}":
            self.skipTest("this build has the version that made the recording")
        with site() as folder:
            changed = folder / "changed.toml"
            text = self.release.file("live.toml").read_text()
            changed.write_text(text.replace('expression = "x"', 'expression = "2 * x"'))
            self.assertIn(f"cellflow {self.release.version} made this recording, and this is {current}",
                          cellflow("verify", self.release.file("live.mcap"), "--cell", changed))

    def test_compute_gives_the_same_bits(self):
        computed = cellflow("compute", self.release.file("cells/demo.toml"), self.release.file("demo.mcap"))
        if self.release.new_doubts:
            computed = re.sub(self.release.new_doubts, "good", computed)
        assert_same_columns(computed, self.release.file("demo.csv"))


@for_each_release(since="0.2.0")
class CleanRecording(unittest.TestCase):
    """A live run with no fault. It has a marked point, and a slow second stream whose values are held."""

    def setUp(self):
        self.cell, self.recording = self.release.file("held.toml"), self.release.file("held.mcap")

    def test_verify_passes(self):
        verified = attempt("verify", self.recording)
        self.assertEqual(verified.returncode, 0, verified.stdout + verified.stderr)
        rows = len(self.release.file("held.csv").read_text().splitlines()) - 1
        self.assertIn(f"plate: {rows} rows identical", verified.stdout)

    def test_compute_gives_the_same_bits(self):
        assert_same_columns(cellflow("compute", self.cell, self.recording), self.release.file("held.csv"))

    def test_summary_gives_the_point_that_was_taken_live(self):
        assert_same_fields(json.loads(cellflow("summary", self.cell, self.recording, "--json")),
                           json.loads(self.release.file("json/held_point.json").read_text()))


@for_each_release()
class Settings(unittest.TestCase):
    def test_cell_files_load(self):
        own = self.release.folder / "cells"
        names = sorted(file.relative_to(own) for file in own.rglob("*.toml"))
        self.assertEqual(len(names), self.release.cell_files)
        with site() as folder:
            cells = self.release.copy("cells", folder / "cells")  # a cell file may include one that did not change
            for name in names:
                with self.subTest(str(name)):
                    self.assertIn("publishes", cellflow("check", cells / name))

    def test_a_key_file_opens_the_bus(self):
        with site() as folder:
            os.chmod(shutil.copy(self.release.file("client.key"), folder), 0o600)
            key = re.search(r'public = (".*")', self.release.file("client.key").read_text())[1]
            cell = folder / "cell.toml"
            cell.write_text(self.release.file("live.toml").read_text()
                            + f"[bus]\nhub_key = {key}\nallowed_keys = [{key}]\n"
                            f"publish = 'ipc://{folder}/in'\nsubscribe = 'ipc://{folder}/out'\n"
                            "hub_key_file = 'client.key'\nclient_key_file = 'client.key'\n")
            with running(CELLFLOW, "run", cell):
                self.assertIn("running", cellflow("status", cell))
