"""What scripts for each release rely on: commands, options, JSON fields and the columns of tables."""
import json
import re
import shutil
import unittest
import urllib.request

from releases import assert_same_columns, assert_same_fields, for_each_release, table
from rig import CELLFLOW, Daq, attempt, cellflow, free_port, running, site, status, until

# These fields of a running cell are the same in each run. The others, such as times and counters, keep only their type.
STEADY = "|".join([
    r"/cell", r"/connected", r".*/(name|type|unit|total_unit|state|status|weight|coverage|replayed)",
    r"/meters/plate/outputs/mass_flow\w*/value", r"/meters/\w+/sources/.*", r"/measured/.*/value",
    r"/intervals/\w+/values/plate\.mass_flow/(min|max)",
])

# Release 0.2 gave the mean of a ratio's rows, which is wrong wherever the load changes.
MEAN_OF_RATIO = r"(emissions\.lambda|engine\.bsfc)[/.]mean"


@for_each_release()
class Commands(unittest.TestCase):
    def test_commands_and_options_exist(self):
        for command, *options in map(str.split, self.release.file("commands.txt").read_text().splitlines()):
            listed = re.findall(r"(?m)^  (-\S+)", cellflow(command, "--help"))
            self.assertLessEqual(set(options), set(",".join(listed).split(",")), command)


class JsonCase(unittest.TestCase):
    def assert_json(self, name, document, equal=".*"):
        assert_same_fields(document, json.loads(self.release.file(f"json/{name}.json").read_text()), equal)


@for_each_release(since="0.2.0")
class ComputedOutput(JsonCase):
    def summary(self, *options):
        """Two weighted intervals of the demo, neither of which has a bad sample."""
        return cellflow("summary", self.release.file("cells/demo.toml"), self.release.file("demo.mcap"),
                        "--intervals", self.release.file("intervals.csv"), *options)

    def test_summary_json(self):
        self.assert_json("summary", json.loads(self.summary("--json")), f"(?!.*{MEAN_OF_RATIO}$).*")

    def test_summary_table(self):
        assert_same_columns(self.summary("-o", "-"), self.release.file("summary.csv"), MEAN_OF_RATIO)

    def test_calc_json(self):
        printed = cellflow("calc", self.release.file("bench.toml"), "plate", "dp=2 kPa", "pressure=200 kPa",
                           "temperature=25 degC", "--json")
        self.assert_json("calc", json.loads(printed))


@for_each_release(since="0.2.0")
class LiveOutput(JsonCase):
    """A cell with a steady flow. It has saved alarms and a sink, so that the lists of alarms and links have items."""

    @classmethod
    def setUpClass(cls):
        cls.folder = cls.enterClassContext(site())
        cls.release.copy("alarms", cls.folder / "state_of_bench")
        cls.cell = cls.folder / "bench.toml"
        cls.cell.write_text(cls.release.file("bench.toml").read_text()
                            + f"[sink.plc]\ntype = 'modbus_server'\nendpoint = 'tcp://127.0.0.1:{free_port()}'\n"
                            "variables.air = { from = 'plate.mass_flow', unit = 'kg/h', address = 0, type = 'f32', "
                            "order = 'ABCD' }\n")
        run = cls.enterClassContext(running(CELLFLOW, "run", cls.cell, "--web", "0"))
        cls.page = re.search(r"http://[^/\s]+", run.ready)[0]
        cls.enterClassContext(Daq(cls.cell, lambda row: [("dp", "Pa", 2000), ("p", "kPa", 200), ("t", "degC", 25)]))
        until(cls.values_of_flowing_cell)

    @classmethod
    def values_of_flowing_cell(cls):
        """What /api/values gives, or None until every process has reported since the flow began."""
        with urllib.request.urlopen(f"{cls.page}/api/values") as reply:
            values = json.load(reply)
        is_flowing = all(meter["state"] == "good" and meter["rate"] for meter in values["meters"])
        is_reported = all(task["state"] == "running" and not task["silent_inputs"] for task in values["tasks"])
        return values if is_flowing and is_reported and values["links"] and values["alarm_history"] else None

    def test_api_values(self):
        self.assert_json("values", until(self.values_of_flowing_cell), STEADY)

    def test_status_json(self):
        self.assert_json("status", json.loads(attempt("status", self.cell, "--json").stdout), STEADY)

    def test_point_json(self):
        printed = cellflow("point", self.cell, "steady", "--for", "0.2 s", "--weight", "0.5", "--json")
        self.assert_json("point", json.loads(printed), STEADY)

    def test_mark_json(self):
        def rows():
            return sum(task["rows"] for task in status(self.cell)["tasks"] if task["name"] == "orifice")

        cellflow("mark", self.cell, "start", "cycle")
        rows_at_start = rows()
        until(lambda: rows() > rows_at_start + 10)
        self.assert_json("mark", json.loads(cellflow("mark", self.cell, "stop", "cycle", "--json")), STEADY)

    def test_point_appends_to_a_table_that_the_release_began(self):
        points = self.folder / "points.csv"
        shutil.copy(self.release.file("points.csv"), points)
        appended = attempt("point", self.cell, "second", "--for", "0.2 s", "-o", points)
        self.assertEqual(appended.returncode, 0, appended.stderr)
        *earlier_lines, _ = points.read_text().splitlines()
        assert_same_columns("\n".join(earlier_lines), self.release.file("points.csv"))

        # Both points have the same steady flow, which shows whether the new cells are under the right headings.
        headings, first, second = table(points.read_text())
        self.assertEqual((second[0], len(second)), ("second", len(headings)))
        for heading, old, new in zip(headings, first, second):
            if old and re.search(r"\.(min|max|coverage|status)\b", heading):
                self.assertEqual(new, old, heading)
