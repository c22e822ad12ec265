"""`exhaust`, `engine` and their summaries, against counted atoms and 40 CFR 1065: emissions_test.py BUILD"""
import csv
import io
import json
import math
import random
import sys
import unittest

from rig import attempt, cellflow, site

CARBON, AIR, WATER, NOX = 12.0107, 28.96559, 18.01528, 46.0055


def burn(alpha, beta, carbon, dry_air, humidity, no=0.0, thc=0.0):
    """The moles of each product. There is no CO, so no hydrogen, and the regulation's model is exact."""
    burnt = carbon - thc
    return dict(co2=burnt + 375e-6 * dry_air, water=alpha / 2 * burnt + dry_air * humidity / (1 - humidity), no=no,
                thc=thc, o2=0.209445 * dry_air - (1 + alpha / 4 - beta / 2) * burnt - no / 2,
                rest=0.79018 * dry_air - no / 2)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell, self.log = self.folder / "cell.toml", self.folder / "log.csv"

    def write(self, cell, rows):
        self.cell.write_text(cell)
        lines = [["time [s]", *rows[0]]] + [[time, *row.values()] for time, row in enumerate(rows)]
        self.log.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))

    def compute(self, cell, rows):
        self.write(cell, rows)
        table = csv.DictReader(io.StringIO(cellflow("compute", self.cell, self.log)))
        return [{name.split(" [")[0].split(".")[-1]: text if "status" in name else float(text or "nan")
                 for name, text in row.items()} for row in table]

    def assert_close(self, actual, expected, tolerance=1e-10):
        self.assertAlmostEqual(actual, expected, delta=tolerance * abs(expected))


def exhaust(row, keys="fuel = 'diesel'\ndried = []\n", **given):
    inputs = {name.split(" [")[0]: f"'d.{name.split(' [')[0]}'" for name in row} | given
    return "[meter.x]\ntype = 'exhaust'\n" + keys + "".join(f"inputs.{name} = {text}\n"
                                                            for name, text in inputs.items())


class Exhaust(Case):
    def test_counted_atoms_give_back_every_flow(self):
        seeded = random.Random(1065)
        for flow_input, is_dried, dilution in [(flow, dried, ratio) for dried in (False, True)
                                               for flow, ratio in [("air_flow", 0), ("fuel_flow", 0), ("air_flow", 4)]]:
            alpha, beta, rows, expected = seeded.uniform(1.6, 4), seeded.uniform(0, 0.5), [], []
            for _ in range(20):
                carbon, excess, humidity = seeded.uniform(0.1, 1), seeded.uniform(1.1, 6), seeded.uniform(0, 0.03)
                dry_air = carbon * excess * (1 + alpha / 4 - beta / 2) / 0.209445
                raw = burn(alpha, beta, carbon, dry_air, humidity, 0.004 * carbon, 0.001 * carbon)
                sample = burn(alpha, beta, carbon, dry_air * (1 + dilution), humidity, raw["no"], raw["thc"])
                moles, fuel = sum(sample.values()), carbon * (CARBON + 1.00794 * alpha + 15.9994 * beta)
                water, air = sample["water"] / moles, dry_air * (AIR + WATER * humidity / (1 - humidity))
                dried = (1 - min(0.0086, water)) / (1 - water) if is_dried else 1
                rows.append({f"{flow_input} [g/s]": air if flow_input == "air_flow" else fuel, "intake_water": humidity,
                             "co2": sample["co2"] / moles * dried, "nox": sample["no"] / moles * dried,
                             "thc": sample["thc"] / moles} | ({"dilute_flow [mol/s]": moles} if dilution else {}))
                expected.append({
                    "molar_flow": sum(raw.values()), "mass_flow": (air + fuel) / 1e3, "exhaust_water": water, "lambda":
                    excess, "co2_flow": sample["co2"] * 44.0095e-3, "nox_flow": raw["no"] * NOX / 1e3
                })
            keys = (f"fuel = {{ alpha = {alpha}, beta = {beta} }}\nno2_fraction = 0\noutputs = {list(expected[0])}\n"
                    f"dried = {['co2', 'nox'] if is_dried else []}\n")
            for row, right in zip(self.compute(exhaust(rows[0], keys, dryer_water=0.0086), rows), expected,
                                  strict=True):
                self.assertEqual(row["status"], "good")
                for name, value in right.items():
                    self.assert_close(row[name], value)

    def test_a_rich_mixture_matches_an_independent_solution(self):
        row = {
            "air_flow [g/s]": 1.963030060732 * (AIR * 0.988 + WATER * 0.012), "intake_water": 0.012, "co2":
            0.1249696613814, "co": 0.005258432034623, "no": 0.001971912012984, "no2": 0, "thc": 0.001577529610387
        }
        keys = "fuel = 'E10'\ndried = []\noutputs = ['molar_flow', 'hydrogen_dry', 'lambda']\n"
        [result] = self.compute(exhaust(row, keys), [row])
        for name, value in {"molar_flow": 2.109207241094, "hydrogen_dry": 0.001860478164063, "lambda":
                            1.000001708004}.items():
            self.assert_close(result[name], value, 1e-9)

    def test_a_motored_engine_has_no_pole_and_negative_readings_stay_negative(self):
        seeded = random.Random(2)
        rows = [{"air_flow [g/s]": 100, "intake_water": 0.01, "co2": 371e-6 + seeded.gauss(0, 50e-6),
                 "co": seeded.gauss(0, 10e-6), "no": -1e-6, "no2": 0} for _ in range(2000)]
        for row in self.compute(exhaust(rows[0]), rows):
            self.assertEqual(row["status"], "good")
            self.assert_close(row["mass_flow"], 0.1, 2e-4)
            self.assert_close(row["nox_flow"], -1e-6 * 100 / (AIR * 0.99 + WATER * 0.01) * NOX / 1e3, 2e-4)

    def test_what_cannot_be_is_not_good(self):
        rows = [{"fuel_flow [g/s]": fuel, "intake_water": water, "co2": co2}
                for fuel, water, co2 in [(0, 0.01, 371e-6), (5, 0.01, 9.3), (5, 1.2, 0.093), (5, 0.01, 0.2)]]
        self.assertEqual([row["status"] for row in self.compute(exhaust(rows[0]), rows)],
                         3 * ["bad invalid"] + ["uncertain limit"])
        self.write(exhaust({"co2": 0, "intake_water": 0}), [{"co2": 0.1, "intake_water [g/kg]": 8}])
        self.assertIn("fraction by mass", attempt("compute", self.cell, self.log).stderr)

    def nox_in_ppm(self, ppm, keys="", **given):
        row = {"dilute_flow [mol/s]": 1, "intake_water": 0.022, "co2": 0.02, "nox [ppm]": ppm}
        keys = "fuel = 'diesel'\ndried = []\nno2_fraction = 0.25\noutputs = ['nox_flow', 'dilution_fraction']\n" + keys
        [result] = self.compute(exhaust(row, keys, **given), [row])
        return result["nox_flow"] * 1e9 / NOX, result["dilution_fraction"]

    def test_the_examples_of_humidity_drift_and_background(self):
        self.assertAlmostEqual(
            self.nox_in_ppm(700.5, "nox_correction = 'compression_ignition'\n")[0], 736.2, delta=0.05)
        self.assertAlmostEqual(self.nox_in_ppm(154.7, "nox_correction = 'spark_ignition'\n")[0], 169.5, delta=0.05)
        drift = ("{ from = 'd.nox', drift = { refspan = '1800 ppm', prezero = '0.6 ppm', postzero = '-5.2 ppm', "
                 "prespan = '1800.5 ppm', postspan = '1695.8 ppm' } }")
        self.assertAlmostEqual(self.nox_in_ppm(435.5, nox=drift)[0], 450.2, delta=0.05)
        net, dilution = self.nox_in_ppm(2, nox_background="'0.05 ppm'")
        self.assert_close(net, 2 - 0.05 * dilution)
        self.assertAlmostEqual((2 - net) / dilution * 0.843 * 1e-6 * NOX * 23280.5, 0.0452, delta=1e-4)


ENGINE = "[meter.e]\ntype = 'engine'\nfuel = 'diesel'\ninputs.speed = 'd.speed'\ninputs.torque = 'd.torque'\n"


class Engine(Case):
    def test_work_is_cut_where_the_torque_crosses_zero(self):
        rows = [{"speed [Hz]": 10, "torque [N m]": torque, "fuel [g/s]": 2, "air [g/s]": 58.02}
                for torque in (300, -100, -100, 100)]
        keys = ("displacement = '2 L'\ninputs.fuel_flow = 'd.fuel'\ninputs.air_flow = 'd.air'\n"
                "inputs.pressure = '200 kPa'\ninputs.temperature = '300 K'\n")
        first, motored, _, last = self.compute(ENGINE + keys, rows)
        per_torque = 20 * math.pi
        self.assert_close(last["work"], per_torque * (300 * 0.75 / 2 + 100 * 0.5 / 2))
        self.assertEqual((motored["status"], motored["total_status"], math.isnan(motored["bsfc"])),
                         ("good", "good", True))
        self.assert_close(first["bmep"], 4 * math.pi * 300 / 2e-3)
        self.assert_close(first["lambda"], 2, 5e-5)  # diesel's stoichiometric ratio is 14.505
        self.assert_close(first["volumetric_efficiency"], 58.02e-3 / (2e5 * AIR / 8314.462618 / 300 * 2e-3 * 5), 1e-9)
        summary = json.loads(cellflow("summary", self.cell, self.log, "--json", "--from", "0.5", "--to", "2.75"))
        self.assert_close(summary["intervals"][0]["values"]["e.work"]["total"],
                          per_torque * (100 * 0.25 / 2 + 50 * 0.25 / 2))

    def summary(self, modes, engine_keys=""):
        """Each mode is its weight, seconds, kW, and the g/s of CO2 and of fuel carbon."""
        rows, intervals = [], "name,start,end,weight\n"
        for weight, seconds, kilowatts, co2, carbon in modes:
            intervals += f"m,{len(rows)},{len(rows) + seconds},{weight}\n"
            rows += [{"speed [Hz]": 1, "torque [N m]": kilowatts * 500 / math.pi, "n [mol/s]": co2 / 44.0095 / 0.02,
                      "fuel [g/s]": carbon / 0.8687672296664}] * (seconds + 1)
        self.write(ENGINE + "inputs.fuel_flow = 'd.fuel'\n" + engine_keys
                   + exhaust({}, dilute_flow="'d.n'", co2=0.02, intake_water=0, intake_co2=0), rows)
        (self.folder / "modes.csv").write_text(intervals)
        return json.loads(cellflow("summary", self.cell, self.log, "--json", "--intervals", self.folder / "modes.csv"))

    def test_the_examples_of_composites(self):
        varying = self.summary([(0.85, 120, 2.8375 * 30, 1.3753 / 120, 1), (0.15, 200, 0, 0.4135 / 200, 1)])
        self.assertAlmostEqual(varying["composite"]["brake_specific"]["x.co2"]["g_per_kWh"], 0.5001, delta=5e-5)
        self.assertIsNone(varying["intervals"][1]["brake_specific"]["x.co2"]["value"])
        fixed = self.summary([(0.1428, 1, 25.783 * 3600, 70.125, 1), (0.8572, 1, 25.783 * 3600, 64.975, 1)])
        self.assertAlmostEqual(fixed["composite"]["brake_specific"]["x.co2"]["g_per_kWh"], 2.548, delta=1e-3)
        self.assertAlmostEqual(fixed["intervals"][1]["brake_specific"]["x.co2"]["g_per_kWh"], 2.520, delta=5e-4)

    def test_the_examples_of_the_carbon_balance_and_its_limits(self):
        def mode(weight, seconds, carbon_out, carbon_in):
            return weight, seconds, 1, carbon_out / seconds * 44.0095 / CARBON, carbon_in / seconds
        balance = self.summary([mode(1, 1202, 1247.2, 975.3 + 278.6)])["intervals"][0]["carbon_balance"]["x"]
        self.assertAlmostEqual(balance["error"], -6.7e-3, delta=5e-5)
        self.assertAlmostEqual(balance["relative"], -0.0053, delta=5e-5)
        modes = [mode(0.85, 123, 2.873, 2.864 + 0.023), mode(0.15, 306, 0.125, 0.095 + 0.024)]
        self.assertAlmostEqual(self.summary(modes)["composite"]["carbon_balance"]["x"]["relative"], -0.0047, delta=5e-5)
        # At 230 kW the limits are 1.610 g and 71.300 g/h.
        near_limits = [mode(1, 10, 11.60, 10), mode(1, 10, 11.62, 10), mode(1, 360, 17.12, 10), mode(1, 360, 17.14, 10),
                       mode(1, 1, 1019, 1000), mode(1, 1, 1021, 1000)]
        intervals = self.summary(near_limits, "peak_power = '230 kW'\n")["intervals"]
        self.assertEqual([each["carbon_balance"]["x"]["verdict"] for each in intervals], 3 * ["PASS", "FAIL"])


if __name__ == "__main__":
    unittest.main(argv=["emissions_test", *sys.argv[2:]])
