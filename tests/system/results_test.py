"""The inputs that laboratories have, and the results that follow: results_test.py BUILD

Expected values come from counted atoms, from 40 CFR part 1065, or from NumPy's sums of the synthetic logs.
"""
import json
import math
import sys
import unittest

import numpy as np
from emissions_test import AIR, CARBON, ENGINE, NOX, WATER, Case, burn, exhaust
from rig import attempt, cellflow

WET = "fuel = 'diesel'\ndried = []\n"
STANDARD_LITRES = 8.314462618 * 293.15 / 101.325


def raw_exhaust(excess=2, humidity=0.01):
    """The readings, the moles and the grams of the exhaust of 0.5 mol of a diesel's carbon, and the fuel's grams."""
    dry_air = 0.5 * excess * 1.45 / 0.209445
    products = burn(1.8, 0, 0.5, dry_air, humidity, no=0.002)
    moles, fuel = sum(products.values()), 0.5 * (CARBON + 1.8 * 1.00794)
    readings = {"co2": products["co2"] / moles, "no": products["no"] / moles, "no2": 0, "o2": products["o2"] / moles}
    return readings, moles, dry_air * (AIR + WATER * humidity / (1 - humidity)) + fuel, fuel


class Results(Case):
    def summary(self, cell, rows, *options):
        self.write(cell, rows)
        return json.loads(cellflow("summary", self.cell, self.log, "--json", *options))

    def whole(self, cell, rows):
        return self.summary(cell, rows)["intervals"][0]

    def test_a_measured_exhaust_flow_may_be_by_mass_by_mole_or_in_standard_volume(self):
        readings, moles, grams, _ = raw_exhaust()
        # Brettschneider takes the air's CO2 for burnt fuel, and does not count the oxygen in NO.
        from_air = 375e-6 * 1.45 / 0.209445
        brettschneider = (1.45 - 0.001 + 1.45 * from_air) / (1.45 * (0.5 + from_air))
        litres = moles * STANDARD_LITRES * 60
        for heading, flow, keys in (("g/s", grams, ""), ("mol/s", moles, ""), ("SL/min", litres, ""),
                                    ("mol/s", moles, ", unit = 'mol/s'"), ("L/min", litres, ", unit = 'SL/min'")):
            with self.subTest(heading + keys):
                cell = exhaust(readings, intake_water=0.01, exhaust_flow=f"{{ from = 'd.q'{keys} }}")
                [row] = self.compute(cell, [readings | {f"q [{heading}]": flow}])
                self.assertEqual(row["status"], "good")
                self.assert_close(row["nox_flow"], 0.002 * NOX / 1e3, 1e-9)
                self.assert_close(row["mass_flow"], grams / 1e3, 1e-9)
                self.assert_close(row["lambda_o2"], brettschneider, 1e-9)

    def test_a_measured_raw_flow_beside_a_diluted_one_gives_the_dilution_air(self):
        _, moles, grams, _ = raw_exhaust()
        diluted, all_moles, _, _ = raw_exhaust(excess=10)
        row = {name: diluted[name] for name in ("co2", "no", "no2")} | {"dilute_flow [mol/s]": all_moles}
        for raw in {"exhaust_flow [g/s]": grams}, {"exhaust_flow [mol/s]": moles}:
            self.assert_close(self.compute(exhaust(row | raw, intake_water=0.01), [row | raw])[0]["lambda"], 2, 1e-9)

    def test_every_measure_of_humidity_gives_the_same_exhaust(self):
        # At 20 degC, air is saturated at 2339 Pa times an enhancement of 1.004; at 10 degC it is 1228 Pa.
        water = 1228.2 * 1.004 / 100e3
        readings, _, grams, _ = raw_exhaust(humidity=water)
        readings["exhaust_flow [g/s]"] = grams
        [right] = self.compute(exhaust(readings, intake_water=water), [readings])
        state = {"pressure": "'100 kPa'", "temperature": "'20 degC'"}
        for humidity in (state | {"relative_humidity": f"'{100 * 1228.2 / 2339.3} %'"},
                         {"pressure": "'100 kPa'", "dew_point": "'10 degC'"},
                         {"humidity_ratio": f"'{1000 * WATER / AIR * water / (1 - water)} g/kg'"}):
            [row] = self.compute(exhaust(readings, **humidity), [readings])
            self.assert_close(row["exhaust_water"], right["exhaust_water"], 2e-4)
        self.write(exhaust(readings, relative_humidity=0.5), [readings])
        self.assertIn("needs the input 'pressure'", attempt("check", self.cell).stderr)

    def ppm(self, gas, molar_mass, keys="", **readings):
        row = {"dilute_flow [mol/s]": 1, "intake_water": 0.01, "co2": 0.02} | readings
        [result] = self.compute(exhaust(row, WET + keys + f"\noutputs = ['{gas}_flow']\n"), [row])
        return result[f"{gas}_flow"] * 1e9 / molar_mass

    def test_the_examples_of_hydrocarbons(self):
        def nmhc(thc, ch4, keys):
            return self.ppm("nmhc", 13.875389, keys, **{"thc [ppmC]": thc, "ch4 [ppm]": ch4})
        self.assertAlmostEqual(nmhc(145.6, 18.9, "ch4_response = 0.970"), 127.3, delta=0.05)
        for methane, ethane, response, right in (1, 0.019, 1.05, 131.40), (0.99 * 1.05, 0.02, 1.05, 132.26), (
                0.99, 0.019, 0.98, 132.50):
            keys = f"ch4_response = {response}\ncutter = {{ methane = {methane}, ethane = {ethane} }}"
            self.assertAlmostEqual(nmhc(150.3, 20.5, keys), right, delta=0.005)
        for methane, ethane, right in (1, 0.019, 7.698), (0.99 * 1.05, 0.02, 7.260), (0.99, 0.019, 7.777):
            keys = f"ch4_response = 1.05\ncutter = {{ methane = {methane}, ethane = {ethane} }}"
            self.assertAlmostEqual(self.ppm("ch4", 16.0425, keys, **{"thc [ppm]": 150.3, "ch4 [ppm]": 10.4}), right,
                                   delta=5e-4)
        row = {"dilute_flow [mol/s]": 1, "intake_water": 0.01, "co2": 0.02, "thc [ppm]": 150.3}
        [clean] = self.compute(exhaust(row, thc="{ from = 'd.thc', zero = '1.1 ppm' }"), [row])
        self.assertAlmostEqual(clean["thc_flow"] * 1e9 / 13.875389, 149.2)
        self.assertAlmostEqual(self.ppm("thc", 13.875389, **{"thc [ppmC3]": 10}), 30)
        self.assertAlmostEqual(self.ppm("thc", 13.875389, **{"thc [ppmC6]": 10}), 60)
        self.assertAlmostEqual(self.ppm("n2o", 44.0128, **{"n2o [ppm]": 7}), 7)
        self.assertAlmostEqual(self.ppm("nh3", 17.03052, **{"nh3 [ppm]": 7}), 7)

    def test_a_cell_file_that_multiplies_a_hexane_reading_itself_still_does(self):
        row = {"dilute_flow [mol/s]": 1, "intake_water": 0.01, "co2": 0.02, "thc [ppmC6]": 10}
        scaled = "{ from = 'd.thc', unit = 'ppm', scale = { from = ['0 ppm', '1 ppm'], to = ['0 ppm', '6 ppm'] } }"
        self.assertAlmostEqual(self.compute(exhaust(row, thc=scaled), [row])[0]["thc_flow"] * 1e9 / 13.875389, 60)

    def test_nmhc_is_at_most_98_per_cent_of_thc_and_a_negative_mass_adds_nothing_to_it(self):
        row = {"dilute_flow [mol/s]": 1, "intake_water": 0.01, "co2": 0.02, "thc [ppm]": 100, "no [ppm]": -1, "no2": 0}
        for gases in row, row | {"ch4 [ppm]": 0.5}:
            results = self.whole(exhaust(gases) + ENGINE, [gases | {"speed [Hz]": 10, "torque [N m]": 100}] * 2)
            thc, nmhc, both = (results["brake_specific"][f"x.{gas}"]["value"] for gas in ("thc", "nmhc", "nox_nmhc"))
            self.assert_close(nmhc, 0.98 * thc)
            self.assertEqual(both, nmhc)

    def test_the_example_of_brettschneider(self):
        row = {"intake_water": 0.01, "co2 [%]": 14.5, "co [%]": 0.5, "o2 [%]": 0.6, "thc [%]": 0.06}
        cell = exhaust(row, "fuel = 'gasoline'\ndried = ['co2', 'co', 'o2', 'thc']\n", dryer_water=0)
        self.assertAlmostEqual(self.compute(cell, [row])[0]["lambda_o2"], 1.00883, delta=5e-6)

    def test_an_engine_takes_hydrogen_and_fuel_by_volume(self):
        row = {"speed [rpm]": 2000, "torque [N m]": 100, "fuel [kg/h]": 2, "air [kg/h]": 137, "volume [L/h]": 2.5}
        for fuel in "'hydrogen'", "{ carbon = 0, hydrogen = 1 }":
            cell = ENGINE.replace("'diesel'", fuel) + "inputs.fuel_flow = 'd.fuel'\ninputs.air_flow = 'd.air'"
            self.assertAlmostEqual(self.compute(cell, [row])[0]["lambda"], 137 / 2 / 34.3, delta=0.002)
        [result] = self.compute(ENGINE + "inputs.fuel_flow = 'd.volume'\ninputs.fuel_density = '800 kg/m3'", [row])
        self.assertAlmostEqual(result["bsfc"] * 3.6e9, 95.49, delta=0.005)

    def test_the_mean_of_a_ratio_is_the_ratio_of_the_totals(self):
        torque = 420 + 400 * np.sin(np.arange(61) * np.pi / 10)
        fuel, air, power = (torque + 70) * 0.03, 300 + torque / 2, torque * math.pi / 20
        rows = [{"speed [rpm]": 1500, "torque [N m]": t, "fuel [kg/h]": f, "air [kg/h]": a}
                for t, f, a in zip(torque, fuel, air)]
        formula = ("[meter.f]\ntype = 'formula'\ninputs.fuel = { from = 'd.fuel', as = 'g/h' }\n"
                   "inputs.power = { from = 'e.power', as = 'kW' }\n"
                   "formulas.bsfc = { expression = 'fuel', divided_by = 'power', unit = 'g/kWh' }")
        whole = self.whole(ENGINE + "inputs.fuel_flow = 'd.fuel'\ninputs.air_flow = 'd.air'\n" + formula, rows)
        for label in "e.bsfc", "f.bsfc":
            self.assert_close(whole["values"][label]["mean"] * 3.6e9, 1000 * np.trapz(fuel) / np.trapz(power))
            self.assertEqual(whole["values"][label]["status"], "good")
        self.assert_close(whole["values"]["e.air_fuel_ratio"]["mean"], np.trapz(air) / np.trapz(fuel))
        self.assert_close(whole["values"]["e.lambda"]["mean"], np.trapz(air) / np.trapz(fuel) / 14.505, 5e-5)

        rows = [raw_exhaust(excess)[0] | {"exhaust_flow [g/s]": raw_exhaust(excess)[2] * fuel}
                for excess, fuel in ((6, 0.1), (1.5, 1))]
        mean = self.whole(exhaust(rows[0], intake_water=0.01), rows)["values"]["x.lambda"]["mean"]
        self.assert_close(mean, (6 * 0.1 + 1.5) / 1.1, 1e-9)

    def test_an_engine_at_rest_or_a_failed_analyser_does_not_raise_the_result(self):
        running = {"exhaust [g/s]": 20, "co2 [%]": 12, "speed [rpm]": 2000, "torque [N m]": 80}
        resting = {"exhaust [g/s]": -0.01, "co2 [%]": 0.04, "speed [rpm]": 0, "torque [N m]": 0}
        keys = "fuel = 'gasoline'\ndried = []\n"
        given = {"co2": "'d.co2'", "co": 0, "intake_water": 0.01}
        for cell in (exhaust({}, keys + "solve = 'air_flow'\n", mass_flow="'d.exhaust'", **given) + ENGINE,
                     exhaust({}, keys, exhaust_flow="'d.exhaust'", **given) + ENGINE):
            steady = self.whole(cell, [running] * 2)["brake_specific"]["x.co2"]["value"]
            stopped = self.whole(cell, [running] * 400 + [resting] * 400)["brake_specific"]["x.co2"]
            self.assert_close(stopped["value"], steady, 1e-5)
            self.assertEqual(stopped["status"], "good")
        failed = self.whole(cell, [running] * 400 + [resting | {"co2 [%]": "OVER"}] * 400)["brake_specific"]["x.co2"]
        self.assert_close(failed["value"], steady, 2e-3)

    def test_results_per_km_and_per_kg_of_fuel_and_a_balance_need_no_engine(self):
        readings, _, grams, fuel = raw_exhaust()
        readings["exhaust_flow [g/s]"] = grams
        rows = [readings | {"v [km/h]": 72, "soot [mg/s]": 4, "fuel [g/s]": 1.25 * fuel}] * 3
        cell = exhaust(readings, intake_water=0.01)
        whole = self.whole(cell + "[test]\ndistance = 'd.v'\nmass_flows = { soot = 'd.soot' }", rows)
        self.assert_close(whole["per_distance"]["x.nox"]["g_per_km"], 0.002 * NOX / 0.02, 1e-9)
        self.assert_close(whole["per_distance"]["soot"]["g_per_km"], 0.2)
        self.assert_close(whole["per_fuel"]["x.nox"]["g_per_kg"], 0.002 * NOX / fuel * 1000, 1e-9)
        balance = self.whole(cell + "inputs.fuel_flow = 'd.fuel'", rows)["carbon_balance"]["x"]
        self.assertAlmostEqual(balance["relative"], -0.2, delta=0.002)
        self.assertEqual(balance["verdict"], "FAIL")

    def test_a_table_of_steady_points_needs_no_time_and_loses_no_row(self):
        self.log.write_text("point,speed [rpm],torque [Nm],fuel [kg/h]\n1,1500,100,4\n2,1500,200,7\n3,1500,300,10\n")
        cell = ENGINE + "inputs.fuel_flow = 'd.fuel'\n"
        for stream, options in ("", ()), ("", ("--by", "d.point")), ("[stream.d]\nperiod = '1 s'", ("--by", "d.point")):
            self.cell.write_text(cell + stream)
            points = json.loads(cellflow("summary", self.cell, self.log, "--json", *options))["intervals"]
            self.assertEqual([point["name"] for point in points], ["1", "2", "3"])
            for point, torque, fuel in zip(points, (100, 200, 300), (4, 7, 10)):
                self.assert_close(point["brake_specific"]["e.fuel"]["g_per_kWh"], 1000 * fuel / (torque * math.pi / 20))
                self.assertEqual(point["values"]["e.work"]["total"] is None, not stream)
        self.cell.write_text(cell.replace("'d.fuel'", "{ from = 'd.fuel', delay = '1 s' }"))
        first = json.loads(cellflow("summary", self.cell, self.log, "--json"))["intervals"][0]
        self.assert_close(first["values"]["e.fuel_consumption"]["mean"], 4 / 3600)
        self.log.write_text("speed [rpm],torque [Nm],fuel [kg/h]\n1500,100,4\n,200,7\n1500,,9\n1500,300,10\n")
        points = json.loads(cellflow("summary", self.cell, self.log, "--json"))["intervals"]
        self.assertEqual([point["values"]["e.power"]["status"] for point in points],
                         ["good", "bad missing", "bad missing", "good"])
        self.log.write_text("speed [rpm],torque [Nm],fuel [kg/h]\n" + "1500,100,4\n" * 1000)
        self.assertIn("`period`", attempt("summary", self.cell, self.log).stderr)

    def test_the_examples_of_particulates(self):
        def grams(weighings, keys=""):
            (self.folder / "filters.csv").write_text(
                f"name,start,end,filter_before [mg],filter_after [mg],pressure_before [kPa],pressure_after [kPa]\n"
                f"a,0,1200,{weighings}\n")
            row = {"speed [Hz]": 1, "torque [N m]": 1500 / math.pi, "sample [mol/s]": 1 / 1200, "total [mol/s]": 57.692}
            cell = ENGINE + "[test.particulates]\nsample_flow = 'd.sample'\ntotal_flow = 'd.total'\n" + keys
            result = self.summary(cell, [row] * 1201, "--intervals", self.folder / "filters.csv")
            return result["intervals"][0]["brake_specific"]["pm"]["g_per_kWh"]  # the work is 1 kWh
        self.assertAlmostEqual(grams("100,100.144"), 9.9692, delta=5e-5)
        self.assertAlmostEqual(grams(f"0,{6.853 / 57.692 / 1.2}", "dilution_ratio = 6"), 41.118)
        in_milligrams = 1 / 57.692 / 1.2
        membrane = "filter_density = '920 kg/m3'"
        self.assertAlmostEqual(grams("0,100,99.98,99.98", membrane) * in_milligrams, 100.1132, delta=5e-5)
        self.assertAlmostEqual(grams("100,100,99,100", membrane) * in_milligrams, 0.0011, delta=5e-5)

    def verified(self, unit, references, readings, *options):
        self.cell.write_text(f"[meter.m]\ntype = 'formula'\ninputs.x = {{ from = 'd.x', as = '{unit}' }}\n"
                             f"formulas.y = {{ expression = 'x', unit = '{unit}' }}")
        self.log.write_text(f"x [{unit}],y [{unit}]\n" + "".join(f"{x},{y}\n" for x, y in zip(readings, references)))
        return attempt("fit", self.cell, "m", self.log, "--verify", *options)

    def test_linearity_is_judged_by_the_limits_of_the_instrument(self):
        references = np.arange(1.0, 11)
        for unit, kind, verdict in (("kg", "scale", "FAIL"), ("kPa", "pressure", "FAIL"), ("ppm", "analyser", "FAIL"),
                                    ("kg/h", "flow", "PASS"), ("N m", "torque", "PASS")):
            finished = self.verified(unit, references, 1.015 * references)
            self.assertEqual(finished.stdout, verdict + "\n")
            self.assertIn(f"instrument '{kind}'", finished.stderr)
        self.assertEqual(self.verified("kg", references, 1.004 * references).stdout, "PASS\n")
        self.assertEqual(self.verified("kPa", [1, 2, 3], [1, 2, 3]).stdout, "PASS\n")
        self.assertEqual(self.verified("ppm", references, 1.015 * references, "--instrument", "gas_divider").stdout,
                         "PASS\n")
        self.assertEqual(self.verified("kg/h", references, references + 0.05).stdout, "PASS\n")
        self.assertEqual(self.verified("kg/h", references, references + 0.05, "--max", "4 kg/h").stdout, "FAIL\n")
        self.assertIn("the kinds are flow,", self.verified("kg", references, references, "--instrument", "x").stderr)

    def test_the_statistics_of_a_linearity_check(self):
        readings = [101.2, 200.9, 303.1, 402.6, 505.3, 604.2, 707.9, 806.1, 909.4, 1008.8]
        notes = self.verified("kg/h", range(100, 1001, 100), readings).stderr
        # a1 = 1.009558, a0 = -0.306667, SEE = 1.083023 and r² = 0.999989
        for text in "slope 1.00956", "criterion 0.065 %", "standard error 0.108 %", "r² 0.999989":
            self.assertIn(text, notes)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1], defaultTest="Results")
