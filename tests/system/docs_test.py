"""Runs the README and the docs as a reader would: docs_test.py BUILD

A block with title="FILE" is written to that file, or added to it with `append`. Any other TOML must pass `check`.
In a console block each `$` line is run, and the lines under it must be among those that it prints, in order. There,
`...` stands for anything, and runs of spaces do not matter. Every link must lead somewhere.
The pages run against an installed tree that has been moved, with no path into the build folder. The Python guide also
runs in a virtual environment, into which pip has installed cellflow.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from rig import BUILD, site

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ANY_METER = "\n[meter.any]\ntype = 'filter'\nwindow = '1 s'\ninputs.x = 'daq.x'\n"


def pattern_of(lines):
    def line_pattern(line):
        return ".*".join(" +".join(map(re.escape, re.split(" +", part))) for part in line.strip().split("..."))
    return "(?m)" + r"(?s:.*)".join(f"^ *{line_pattern(line)} *$" for line in lines)


def prose_of(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.M | re.S)


def anchors_of(page):
    """The anchor of each heading, as GitHub makes it."""
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.+)$", prose_of(page), re.M)]


class Shell:
    """One bash for a page. A command that ends in & is left running once it has printed its first line."""

    def __init__(self, folder, tree):
        paths = {"PATH": f"{tree}/bin:/usr/bin:{os.environ['PATH']}", "PYTHONPATH": f"{tree}/lib/python3/dist-packages"}
        self.process = subprocess.Popen(["bash"], cwd=folder, env=os.environ | paths, text=True, bufsize=1,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def run(self, command):
        if command.endswith("&"):
            print(command, file=self.process.stdin)
            return 0, next(line for line in self.process.stdout if line.startswith(("ready", "error")))
        print(f"{command}\necho ended with $?", file=self.process.stdin)
        printed = ""
        while not (line := self.process.stdout.readline()).startswith("ended with"):
            printed += line
        return int(line.split()[-1]), printed

    def close(self):
        self.process.communicate("kill $(jobs -p) 2>/dev/null; wait\n")


class Docs(unittest.TestCase):
    def follow(self, page, folder, shell):
        for language, options, body in re.findall(r"^```(\w+)([^\n]*)\n(.*?)^```$", page.read_text(), re.M | re.S):
            if title := re.search(r'title="(.+?)"', options):
                with open(folder / title[1], "a" if "append" in options else "w") as file:
                    file.write(body)
            elif language == "toml":
                (folder / "block.toml").write_text(body if "[meter." in body else body + ANY_METER)
                status, printed = shell.run("cellflow check block.toml")
                self.assertEqual(status, 0, printed)
            elif language == "console":
                for command, *expected in (step.splitlines() for step in re.split(r"^\$ ", body, flags=re.M)[1:]):
                    status, printed = shell.run(command)
                    self.assertEqual(status, 0, f"{command}\n{printed}")
                    self.assertTrue(re.search(pattern_of(expected), printed), f"{command}\n{printed}")

    def follow_in(self, page, tree):
        with self.subTest(page.name), site() as folder:
            if page.name == "python.md" and not (BUILD / "python").exists():
                self.skipTest("this build has no Python module")
            (folder / "config").symlink_to(tree / "share/cellflow/config")
            shell = Shell(folder, tree)
            try:
                self.follow(page, folder, shell)
            finally:
                shell.close()

    def test_blocks_do_what_they_say(self):
        place = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run(["cmake", "--install", BUILD, "--prefix", place / "first"], check=True, capture_output=True)
        tree = (place / "first").rename(place / "moved")
        for page in PAGES:
            self.follow_in(page, tree)

    @unittest.skipUnless((BUILD / "python").exists(), "this build has no Python module")
    def test_the_python_guide_in_a_virtual_environment(self):
        place = Path(self.enterContext(tempfile.TemporaryDirectory()))
        source, tree = place / "source", place / "environment"
        shutil.copytree(ROOT / "tasks/python", source / "tasks/python")
        shutil.copy(ROOT / "CMakeLists.txt", source)
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (git + ["init"], git + ["add", "."], git + ["commit", "-m", "test"],
                     [sys.executable, "-m", "venv", "--system-site-packages", tree],
                     [tree / "bin/pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir",
                      f"git+file://{source}#subdirectory=tasks/python"]):
            done = subprocess.run(step, env=os.environ | {"CELLFLOW_BUILD": str(BUILD)}, capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertTrue(os.access(tree / "bin/cellflow", os.X_OK))
        self.follow_in(ROOT / "docs/guides/python.md", tree)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose_of(page)):
                with self.subTest(page.name, file=file, anchor=anchor):
                    target = page.parent / file if file else page
                    self.assertTrue(target.exists() and (not anchor or anchor in anchors_of(target)))

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"({page.relative_to(ROOT)})", PAGES[0].read_text())


if __name__ == "__main__":
    unittest.main(argv=["docs_test"])
