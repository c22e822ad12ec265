"""What the tests of synthetic logs share."""
import json

import numpy as np
from link_case import LinkCase
from rig import attempt

FLOW = ("[meter.m]\ntype = 'formula'\ninputs.q = { from = 'daq.q', as = 'kg/s' }\n"
        "formulas.mass_flow = { expression = 'q', unit = 'kg/s' }\n"
        "outputs = { mass_flow = 'kg/h', total_mass = 'kg' }\n")
PRODUCT = FLOW.replace("'q', unit", "'q * c', unit") + "inputs.c = 'ana.c'\n"
PLATE = ("[meter.m]\ntype = 'orifice'\nfluid = 'air'\npipe_diameter = '150 mm'\nbore = '90 mm'\ntaps = 'corner'\n"
         "cutoff = '1 Pa'\ninputs = { dp = 'daq.dp', pressure = 'met.p', temperature = '25 degC' }\n")
TENTHS = np.arange(6001) / 10


class LogCase(LinkCase):
    def run_on(self, verb, cell, *options, **logs):
        """Each log is a table of its columns. Returns the finished command."""
        self.cell.write_text(cell)
        for stream, columns in logs.items():
            rows = zip(*np.broadcast_arrays(*columns.values()))
            lines = [",".join(columns), *(",".join(map(str, row)) for row in rows)]
            (self.folder / f"{stream}.csv").write_text("\n".join(lines) + "\n")
        finished = attempt(verb, self.cell, *(f"{stream}={self.folder / stream}.csv" for stream in logs), *options)
        self.assertEqual(finished.returncode, 0, finished.stderr)
        return finished

    def flow(self, cell, *options, **logs):
        """The summary of the mass flow, with the warnings."""
        finished = self.run_on("summary", cell, "--json", *options, **logs)
        self.interval = json.loads(finished.stdout)["intervals"][0]
        return self.interval["values"]["m.mass_flow"] | {"warnings": finished.stderr.splitlines()}

    def assert_good(self, flow, total, delta=1e-9):
        self.assertEqual((flow["status"], flow["warnings"]), ("good", []))
        self.assertAlmostEqual(flow["total"], total, delta=delta)

    def assert_in_doubt(self, flow, truth, cause):
        self.assertTrue(flow["status"].startswith("uncertain"))
        self.assertGreaterEqual(flow["doubt"] * flow["total"] * (1 + 1e-9), abs(flow["total"] - truth))
        self.assertEqual(flow["causes"][0]["cause"], cause)
        self.assertAlmostEqual(sum(each["doubt"] for each in flow["causes"]), flow["doubt"])
        self.assertEqual(len(flow["warnings"]), 1, flow["warnings"])
