"""The Python module's public calls in each release."""
import inspect
import os
import shutil
import sys
import unittest
from inspect import Parameter

from releases import HERE, for_each_release, output_of
from rig import BUILD, CELLFLOW, running, site


def python(script, **options):
    return output_of(sys.executable, "-B", script, env=os.environ | {"PYTHONPATH": str(BUILD / "python")}, **options)


def calls_in(listing):
    """For each name that list_python_calls.py has printed, its parameters. A name that is no function has None."""
    calls = {}
    for line in listing.splitlines():
        name, bracket, rest = line.partition("(")
        calls[name] = list(inspect.signature(eval(f"lambda {rest[:-1]}: 0")).parameters.values()) if bracket else None
    return calls


def accepts_the_same_calls(parameters, released):
    """Each released parameter has its name, default and position, and each new parameter is optional."""
    by_position = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD, Parameter.VAR_POSITIONAL)
    positional = [each for each in released if each.kind in by_position]
    added = [each for each in parameters if each not in released]
    return (parameters[:len(positional)] == positional and all(each in parameters for each in released)
            and all(each.default is not each.empty or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
                    for each in added))


@for_each_release(since="0.2.0")
@unittest.skipUnless((BUILD / "python").exists(), "this build has no Python module")
class PythonModule(unittest.TestCase):
    def test_calls_keep_their_names_and_signatures(self):
        current = calls_in(python(HERE / "list_python_calls.py"))
        for name, released in calls_in(self.release.file("python/calls.txt").read_text()).items():
            with self.subTest(name):
                self.assertIn(name, current)
                if released is not None:
                    self.assertTrue(accepts_the_same_calls(current[name] or [], released),
                                    f"it took {released}, and takes {current[name]}")

    def test_the_script_prints_the_same(self):
        with site() as folder:
            for name in ("bench.toml", "cells/demo.toml", "demo.mcap", "intervals.csv"):
                shutil.copy(self.release.file(name), folder)
            with running(CELLFLOW, "run", folder / "bench.toml"):
                printed = python(self.release.file("python/script.py"), cwd=folder, timeout=120)
        self.assertEqual(printed, self.release.file("python/printed.txt").read_text())
