"""Checks that what users wrote and stored for an earlier release still works: released_test.py BUILD"""
import csv
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import unittest
from pathlib import Path

from rig import BUILD, CELLFLOW, attempt, cellflow, running, site

ROOT = Path(__file__).parents[2]
RELEASE = Path(__file__).parent / "0.1.0"


def output_of(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def table(text):
    return list(csv.reader(text.splitlines()))


class StoredFiles(unittest.TestCase):
    def assert_same_columns(self, new_text, released_file):
        """A later release may add columns, but only after those that the table had."""
        released = table(released_file.read_text())
        self.assertEqual([row[:len(released[0])] for row in table(new_text)], released)

    def test_recordings_export_and_verify(self):
        for name in ("demo", "live"):
            self.assert_same_columns(cellflow("export", RELEASE / f"{name}.mcap"), RELEASE / f"{name}.csv")
        self.assertIn("fuel: 5 rows identical", cellflow("verify", RELEASE / "live.mcap"))
        # The demo's plate is hot and names no material, which release 0.1 called good. No value differs.
        verified = attempt("verify", RELEASE / "demo.mcap").stdout
        self.assertIn("intake: 301 rows identical", verified)
        self.assertNotIn("rows move", verified)

    def test_a_difference_names_both_releases(self):
        with site() as folder:
            changed = folder / "changed.toml"
            changed.write_text((RELEASE / "live.toml").read_text().replace('expression = "x"', 'expression = "2 * x"'))
            release = cellflow("--version").strip()
            self.assertIn(f"cellflow 0.1.0 made this recording, and this is {release}",
                          cellflow("verify", RELEASE / "live.mcap", "--cell", changed))

    def test_compute_gives_the_same_bits(self):
        computed = cellflow("compute", RELEASE / "cells/demo.toml", RELEASE / "demo.mcap")
        corrected = re.sub("uncertain (temperature|input:egr)", "good", computed)
        self.assert_same_columns(corrected, RELEASE / "demo.csv")

    def test_saved_totals_resume(self):
        with site() as folder:
            shutil.copytree(RELEASE / "totals", folder / "totals")
            cell = shutil.copy(RELEASE / "live.toml", folder)
            with running(CELLFLOW, "run", cell, "--record", folder / "r.mcap"):
                output_of(CELLFLOW, "replay", cell, "-", "--live", input="time [s],x [kg/s]\n10,2\n11,2\n")
            # The saved run summed 2 + 3 + 2 + 1 kg, and ended at 4 s. This run adds 2 kg after a pause of 6 s.
            self.assertEqual(table(cellflow("export", folder / "r.mcap"))[-1][:5], ["11", "2", "10", "6", "good"])

    def test_cell_files_load(self):
        cells = sorted((RELEASE / "cells").rglob("*.toml"))
        self.assertEqual(len(cells), 25)
        for cell in cells:
            with self.subTest(cell.name):
                self.assertIn("publishes", cellflow("check", cell))

    def test_a_key_file_opens_the_bus(self):
        with site() as folder:
            os.chmod(shutil.copy(RELEASE / "client.key", folder), 0o600)
            key = re.search(r'public = (".*")', (RELEASE / "client.key").read_text())[1]
            cell = folder / "cell.toml"
            cell.write_text((RELEASE / "live.toml").read_text() + f"[bus]\nhub_key = {key}\nallowed_keys = [{key}]\n"
                            f"publish = 'ipc://{folder}/in'\nsubscribe = 'ipc://{folder}/out'\n"
                            "hub_key_file = 'client.key'\nclient_key_file = 'client.key'\n")
            with running(CELLFLOW, "run", cell):
                self.assertIn("running", cellflow("status", cell))


class Interfaces(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.prefix = cls.folder / "prefix"
        output_of("cmake", "--install", BUILD, "--prefix", cls.prefix)
        with tarfile.open(RELEASE / "headers.tar.gz") as archive:
            archive.extractall(cls.folder / "released")
        cls.released_headers = cls.folder / "released/cellflow"

    def build(self, name):
        source = shutil.copytree(RELEASE / name, self.folder / name)
        output_of("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        output_of("cmake", "--build", source / "build")
        return source

    def test_commands_and_options_exist(self):
        for command, *options in map(str.split, (RELEASE / "commands.txt").read_text().splitlines()):
            listed = re.findall(r"(?m)^  (-\S+)", cellflow(command, "--help"))
            self.assertLessEqual(set(options), set(",".join(listed).split(",")), command)

    def test_wire_fields_keep_their_numbers_and_types(self):
        def fields(file):
            found, scope = set(), []
            for line in (line.split("//")[0].strip() for line in file.read_text().splitlines()):
                scope = scope + [line] if line.endswith("{") else scope[:-1] if line == "}" else scope
                found |= {(*scope, line)} if "=" in line else set()
            return found

        for name in ("frame.proto", "health.proto"):
            self.assertEqual(fields(RELEASE / "proto" / name) - fields(ROOT / "proto/cellflow/v1" / name), set())

    def test_headers_keep_their_paths_and_functions(self):
        for header in self.released_headers.rglob("*.hpp"):
            path = header.relative_to(self.released_headers)
            self.assertTrue((self.prefix / "include/cellflow" / path).exists(), path)
        symbols = output_of("nm", "-D", "--defined-only", self.prefix / "lib/libcellflow.so").split()
        self.assertEqual(set((RELEASE / "symbols.txt").read_text().split()) - set(symbols), set())

    def test_the_example_plugin_compiles_and_runs(self):
        # Bernoulli: sqrt(2 * 62.5 Pa / 1.25 kg/m3) is 10 m/s, which through 0.5 m2 is 6.25 kg/s.
        self.assertIn("6.25 kg/s", cellflow("calc", self.build("plugin") / "cell.toml", "duct", "dp=62.5 Pa"))

    def test_a_plugin_that_was_compiled_for_the_release_works_or_is_refused_by_name(self):
        source = shutil.copytree(RELEASE / "plugin", self.folder / "compiled")
        (source / "build").mkdir()
        output_of("c++", "-std=c++20", "-shared", "-fPIC", f"-I{self.released_headers}", source / "pitot.cpp", "-o",
                  source / "build/libpitot.so")
        finished = subprocess.run([CELLFLOW, "calc", source / "cell.toml", "duct", "dp=62.5 Pa"], capture_output=True,
                                  text=True)
        if "plugin_interface = 1;" in (ROOT / "plugins/registry/registry.hpp").read_text():
            self.assertIn("6.25 kg/s", finished.stdout)
        else:
            self.assertIn("libpitot.so was built for version 1", finished.stderr)

    def test_the_library_program_compiles_and_runs(self):
        program = self.build("program") / "build/program"
        self.assertEqual(output_of(program, cwd=RELEASE / "cells/devices"), "2.55 psi\n")


if __name__ == "__main__":
    unittest.main(argv=["released_test"])
