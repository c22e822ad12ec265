"""The earlier releases, and what the checks of their fixtures share."""
import csv
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Release:
    version: str
    cell_files: int  # how many its folder cells/ has
    new_doubts: str = ""  # a pattern for statuses that later releases give to rows of the demo that were good

    @property
    def folder(self):
        return HERE / self.version

    def file(self, name):
        """The release's file. A file that did not change is only in the folder of an earlier release."""
        for release in reversed(RELEASES[:RELEASES.index(self) + 1]):
            if (release.folder / name).exists():
                return release.folder / name
        raise FileNotFoundError(f"release {self.version} has no {name}")

    def copy(self, name, destination):
        """Copies one of the release's folders, with the files that did not change since an earlier release."""
        for release in RELEASES[:RELEASES.index(self) + 1]:
            if (release.folder / name).exists():
                shutil.copytree(release.folder / name, destination, dirs_exist_ok=True)
        return destination


RELEASES = [
    # The demo's plate is hot and names no material, which release 0.1 called good. No value differs.
    Release("0.1.0", cell_files=25, new_doubts="uncertain (temperature|input:egr)"),
    Release("0.2.0", cell_files=19),
]


def for_each_release(since="0.1.0"):
    """Replaces a test class with one class for each release, such as Recordings_0_2_0. Each has its `release`."""
    def replace(checks):
        first = [release.version for release in RELEASES].index(since)
        for release in RELEASES[first:]:
            name = f"{checks.__name__}_{release.version.replace('.', '_')}"
            members = {"release": release, "__module__": checks.__module__}
            setattr(sys.modules[checks.__module__], name, type(name, (checks,), members))
    return replace


def output_of(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def table(text):
    return list(csv.reader(text.splitlines()))


def assert_same_columns(text, released_file, corrected=None):
    """A later release may add columns, but only after those that the table had.

    `corrected` is a pattern for the headings of numbers that a later release has corrected.
    """
    rows, released = table(text), table(released_file.read_text())
    for number, (row, released_row) in enumerate(zip(rows, released), 1):
        assert len(row) >= len(released_row), f"line {number} has fewer columns than in {released_file}"
        for heading, cell, released_cell in zip(released[0], row, released_row):
            if number > 1 and corrected and re.match(corrected, heading):
                continue
            assert cell == released_cell, f"{released_file}:{number}: {heading} was {released_cell!r}, and is {cell!r}"
    assert len(rows) == len(released), f"{released_file} has {len(released)} lines, and not {len(rows)}"


def json_type(value):
    return {dict: "object", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}.get(type(value))


def json_fields(value, path=""):
    """Each field with its path, such as /meters/plate/state. A list's item is known by its name, or else its place."""
    fields = {path: value}
    if isinstance(value, dict):
        for key, item in value.items():
            fields |= json_fields(item, f"{path}/{key}")
    elif isinstance(value, list):
        for place, item in enumerate(value):
            fields |= json_fields(item, f"{path}/{item.get('name', place) if isinstance(item, dict) else place}")
    return fields


def assert_same_fields(document, released, equal=".*"):
    """Each released field must exist with its type. If its path matches `equal`, it must also have its value.

    A later release may add fields, and may fill a field that was null.
    """
    fields, faults = json_fields(document), []
    for path, old in json_fields(released).items():
        if path not in fields:
            faults.append(f"{path} is missing")
        elif old is not None and json_type(fields[path]) != json_type(old):
            faults.append(f"{path} was of type {json_type(old)}, and is {fields[path]!r}")
        elif json_type(old) in ("text", "boolean", "number") and re.fullmatch(equal, path) and fields[path] != old:
            faults.append(f"{path} was {old!r}, and is {fields[path]!r}")
    assert not faults, "\n".join(faults)
