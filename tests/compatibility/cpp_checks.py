"""The wire contract, headers, plugins and C++ programs of each release."""
import functools
import re
import tarfile
import tempfile
import unittest
from pathlib import Path

from releases import for_each_release, output_of
from rig import BUILD, attempt, cellflow


@functools.cache
def installed():
    """The prefix of this build, installed once for all releases."""
    prefix = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    return prefix


def wire_fields(file):
    found, scope = set(), []
    for line in (line.split("//")[0].strip() for line in file.read_text().splitlines()):
        scope = scope + [line] if line.endswith("{") else scope[:-1] if line == "}" else scope
        found |= {(*scope, line)} if "=" in line else set()
    return found


def plugin_interface(include_folder):
    header = include_folder / "cellflow/plugins/registry/registry.hpp"
    return int(re.search(r"plugin_interface = (\d+);", header.read_text())[1])


class CppCase(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def released_headers(self):
        with tarfile.open(self.release.file("headers.tar.gz")) as archive:
            archive.extractall(self.folder / "include")
        return self.folder / "include"

    def build(self, name):
        source = self.release.copy(name, self.folder / name)
        output_of("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={installed()}")
        output_of("cmake", "--build", source / "build", "--parallel", "2")
        return source

    def assert_library_has(self, library, symbols_file):
        symbols = output_of("nm", "-D", "--defined-only", installed() / "lib" / library).split()
        self.assertEqual(set(self.release.file(symbols_file).read_text().split()) - set(symbols), set())


@for_each_release()
class Interfaces(CppCase):
    def test_wire_fields_keep_their_numbers_and_types(self):
        for name in ("frame.proto", "health.proto"):
            current = wire_fields(installed() / "share/cellflow/proto/cellflow/v1" / name)
            self.assertEqual(wire_fields(self.release.file(f"proto/{name}")) - current, set())

    def test_headers_keep_their_paths(self):
        released = self.released_headers()
        paths = [header.relative_to(released) for header in released.rglob("*.hpp")]
        self.assertEqual([str(path) for path in paths if not (installed() / "include" / path).exists()], [])

    def test_the_library_keeps_its_functions(self):
        self.assert_library_has("libcellflow.so", "symbols.txt")

    def test_the_example_plugins_compile_and_run(self):
        source = self.build("plugin")
        # Bernoulli: sqrt(2 * 62.5 Pa / 1.25 kg/m3) is 10 m/s, which through 0.5 m2 is 6.25 kg/s.
        self.assertIn("6.25 kg/s", cellflow("calc", source / "cell.toml", "duct", "dp=62.5 Pa"))
        if (source / "counter.cpp").exists():
            cell = source / "counter.toml"
            cell.write_text("cell.plugins = ['build/libcounter.so']\n"
                            "[source.c]\ntype = 'counter'\nendpoint = 'serial://absent'\nvariables.n = {}\n")
            self.assertIn("c: counter in process source:c", cellflow("check", cell))

    def test_a_plugin_that_was_compiled_for_the_release_works_or_is_refused_by_name(self):
        headers = self.released_headers()
        source = self.release.copy("plugin", self.folder / "plugin")
        (source / "build").mkdir()
        output_of("c++", "-std=c++20", "-shared", "-fPIC", f"-I{headers}", f"-I{headers}/cellflow",
                  source / "pitot.cpp", "-o", source / "build/libpitot.so")
        finished = attempt("calc", source / "cell.toml", "duct", "dp=62.5 Pa")
        if finished.returncode == 0:
            self.assertIn("6.25 kg/s", finished.stdout)
        else:
            self.assertIn(f"libpitot.so was built for version {plugin_interface(headers)}", finished.stderr)
            self.assertEqual(finished.returncode, 2)

    def test_the_library_program_compiles_and_runs(self):
        program = self.build("program") / "build/program"
        self.assertEqual(output_of(program, cwd=self.release.file("cells/devices/cmf100.toml").parent), "2.55 psi\n")


@for_each_release(since="0.2.0")
class TablesLibrary(CppCase):
    def test_the_library_keeps_its_functions(self):
        self.assert_library_has("libcellflow_tables.so", "tables_symbols.txt")
