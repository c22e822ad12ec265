"""`cellflow fit` against NumPy, the Coriolis report, and synthetic points of known meters: fit_test.py BUILD"""
import json
import re
import subprocess
import tomllib
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from rig import CELLFLOW, cellflow, site

LFE = "type = 'lfe'\ncoefficient_units = 'meriam'\n"
PLATE = "type = 'orifice'\npipe_diameter = '100 mm'\nbore = '50 mm'\ntaps = 'corner'\n"
WATER = "inputs.density = '997.9 kg/m3'\ninputs.viscosity = '0.9979 cP'\n"
CMF100 = ("type = 'coriolis_dp'\ntube_diameter = '0.647 in'\ntube_length = '38.1 in'\nbends = 3\n"
          "bend_angle = '90 deg'\nbend_radius = '2 in'\n")
VENTURI = "fluid = 'air'\nthroat_area = '0.01 m2'\nbeta = 0\ninputs.temperature = '300 K'\n"

DP = np.linspace(0.5, 8, 12)
DENSITY = np.linspace(0.074, 0.070, 12)
VISCOSITY = np.linspace(182, 186, 12)
X = DENSITY * DP / VISCOSITY**2


def lfe_points(flow):
    return {"dp [inH2O@4C]": DP, "density [lb/ft3]": DENSITY, "viscosity [uP]": VISCOSITY, "volume_flow [cfm]": flow}


def noise(size, count=12):
    return 1 + size * np.random.default_rng(2).standard_normal(count)


class Fit(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())

    def run_fit(self, keys, points, *options):
        (self.folder / "cell.toml").write_text("[meter.m]\n" + keys)
        np.savetxt(self.folder / "points.csv", np.transpose(list(points.values())), "%.17g", ",",
                   header=",".join(points), comments="")
        return subprocess.run([CELLFLOW, "fit", "cell.toml", "m", "points.csv", *options], cwd=self.folder,
                              capture_output=True, text=True)

    def fit(self, *arguments, status=0):
        """The fitted table, which `check` must accept as it stands."""
        run = self.run_fit(*arguments)
        self.assertEqual(run.returncode, status, run.stderr)
        self.printed = run.stderr
        (self.folder / "fitted.toml").write_text(run.stdout)
        cellflow("check", self.folder / "fitted.toml")
        return tomllib.loads(run.stdout)["meter"]["m"]

    def fitted_value(self, name, *given):
        return json.loads(cellflow("calc", self.folder / "fitted.toml", "m", *given, "--json"))["values"][name]

    def assert_refused(self, cause, *arguments):
        run = self.run_fit(*arguments)
        self.assertEqual((run.returncode, run.stdout), (2, ""), run.stderr)
        self.assertIn(cause, run.stderr)

    def test_an_lfe_recovers_its_coefficients_from_exact_points(self):
        series = (9480 - 2.1e6 * X + 3.5e9 * X**2) * DP / VISCOSITY
        power = (DP * VISCOSITY**-0.99 / (1.1e-4 * DENSITY**0.01)) ** (1 / 1.01)
        for form, flow, known in [("classic", (52.1 * DP - 0.21 * DP**2) * 181.87 / VISCOSITY, [52.1, -0.21]),
                                  ("baker_shafer", series, [9480, -2.1e6, 3.5e9]),
                                  ("ucc", series, [9480, -2.1e6, 3.5e9]), ("power_law", power, [1.1e-4, -0.99])]:
            fitted = self.fit(LFE, lfe_points(flow), "--form", form)
            assert_allclose(fitted["coefficients"], known, rtol=1e-8)
            self.assertEqual(fitted["calibrated_range"], ["124.541 Pa", "1992.656 Pa"])
        self.assertIn("+0.010000 from an ideal", self.printed)

    def test_an_lfe_agrees_with_numpy_on_noisy_points(self):
        flow = (52.1 * DP - 0.21 * DP**2) * 181.87 / VISCOSITY * noise(0.002)
        polyfit = np.polynomial.polynomial.polyfit
        line = polyfit(np.log(DENSITY * flow / VISCOSITY), np.log(DP / (DENSITY * flow**2)), 1)
        for form, theirs in [("classic", polyfit(DP, flow * VISCOSITY / 181.87, [1, 2])[1:]),
                             ("baker_shafer", polyfit(X, flow * VISCOSITY / DP, 2)),
                             ("ucc", polyfit(X, flow * DENSITY / VISCOSITY, [1, 2, 3])[1:]),
                             ("power_law", [np.exp(line[0]), line[1]])]:
            assert_allclose(self.fit(LFE, lfe_points(flow), "--form", form)["coefficients"], theirs, rtol=1e-8)

    def test_a_constant_records_its_range(self):
        plate = ("type = 'orifice'\npipe_diameter = '100 mm'\nbore = '50 mm'\ntaps = 'flange'\n"
                 "inputs = { dp = 'd.dp', density = '1000 kg/m3', viscosity = '1 cP' }")
        flows = np.array([2.0, 4, 8])
        fitted = self.fit(plate, {"dp [Pa]": 340 * flows**2, "mass_flow [kg/s]": flows}, "--form", "constant")
        assert_allclose(fitted["calibrated_over"]["reynolds"], 4 * flows[[0, 2]] / (np.pi * 0.1 * 1e-3), rtol=1e-8)

    def test_an_lfe_records_the_states_of_its_points(self):
        fitted = self.fit(LFE, lfe_points(52 * DP * 181.87 / VISCOSITY), "--form", "power_law")
        in_si = X * 16.018463 * 249.082 / 1e-14
        assert_allclose(fitted["calibrated_over"]["reduced_dp"], [in_si.min() / 1.3, in_si.max() * 1.3], rtol=1e-6)

    def test_the_residuals_are_those_of_the_printed_meter(self):
        flow = 52 * DP * 181.87 / VISCOSITY * noise(0.002)
        b, c = self.fit(LFE, lfe_points(flow), "--compare", "--report", "report.html")["coefficients"]
        residuals = 100 * ((b * DP + c * DP**2) * 181.87 / VISCOSITY / flow - 1)
        for text in (self.printed, (self.folder / "report.html").read_text()):
            self.assertIn(f"{max(residuals, key=abs):+.4f} %", text)
            self.assertIn(f"{np.sqrt(sum(residuals**2) / 10):.4f} %", text)
        self.assertRegex(self.printed, "classic +baker_shafer +ucc +power_law")

    def test_the_coriolis_drop_meets_the_reports_own_figures(self):
        figure = np.loadtxt(Path(__file__).parents[1] / "plugins/meters/figure_6.csv", delimiter=",", skiprows=2)
        above = figure[figure[:, 1] > 1]
        for form in ("exponential", "rational"):
            self.fit(CMF100 + WATER, {"mass_flow [lb/min]": figure[:, 0], "pressure_drop [psi]": figure[:, 1]},
                     "--form", form)
            self.assertEqual(self.printed.count("under 1 psi"), 6)
            drops, losses = ([self.fitted_value(name, f"mass_flow={flow} lb/min") for flow in above[:, 0]]
                             for name in ("pressure_drop", "manifold_loss"))
            assert_allclose(np.divide(drops, 6894.757), above[:, 1], rtol=0.01)
            self.assertGreaterEqual(1 - np.mean((losses - above[:, 6]) ** 2) / np.var(above[:, 6]), 0.9995)

    def test_the_coriolis_drop_gets_a_second_fit_for_a_thick_fluid(self):
        flow = np.tile(np.linspace(1, 3, 7), 2)
        thick = np.repeat([False, True], 7)
        drop = np.where(thick, 9e3 * flow**2 + 9e4 * flow, 4.8e3 * flow**2 + 2.6e3 * flow) + 1e3 * flow
        fitted = self.fit(CMF100 + "inputs.density = '998 kg/m3'\n",
                          {"mass_flow [kg/s]": flow, "viscosity [cP]": np.where(thick, 200, 1),
                           "pressure_drop [Pa]": drop})
        self.assertLess(fitted["manifold_laminar"]["reynolds_range"][1], 946)
        assert_allclose(self.fitted_value("pressure_drop", "mass_flow=2 kg/s", "viscosity=200 cP"), drop[10], rtol=0.01)

    def test_a_coefficient_or_its_curve(self):
        dp = np.array([2e3, 5e3, 10e3, 20e3, 40e3])
        ideal = np.pi / 4 * np.sqrt(2 * 997.9 * dp)
        c = np.array([0.615, 0.612, 0.610, 0.609, 0.608])
        flow = c * ideal * 0.05**2 / np.sqrt(1 - 0.5**4)
        points = {"dp [Pa]": dp, "mass_flow [kg/h]": 3600 * flow}
        assert_allclose(self.fit(PLATE + WATER, points)["discharge"], c.mean(), rtol=1e-9)
        assert_allclose(self.fit(PLATE + WATER, points, "--form", "curve")["discharge"],
                        np.transpose([4 * flow / (np.pi * 0.1 * 0.9979e-3), c]), rtol=1e-8)
        probe = self.fit("type = 'annubar'\npipe_diameter = '200 mm'\nsensor_size = 1\n" + WATER,
                         {"dp [Pa]": dp, "mass_flow [kg/s]": 0.57 * ideal * 0.2**2})
        assert_allclose(probe["flow_coefficient"], 0.57, rtol=1e-9)

    def test_pulse_meters_and_curves(self):
        frequency = np.array([50, 100, 200, 400])
        points = {"frequency [Hz]": frequency, "volume_flow [L/s]": frequency / 120}
        self.assertEqual(self.fit("type = 'turbine'\n", points)["k_factor"], "120000 pulses/m3")
        self.assertEqual(self.fit("type = 'turbine'\n", points, "--form", "curve")["k_factor"][1],
                         ["100 Hz", "120000 pulses/m3"])
        vortex = self.fit("type = 'vortex'\npipe_diameter = '20 mm'\nbluff_width = '6 mm'\n", points)
        assert_allclose(vortex["strouhal"], 120e3 * 0.006 * np.pi * 0.01**2, rtol=1e-9)
        volts = np.linspace(1, 5, 6)
        curve = self.fit("type = 'curve'\n", {"signal [V]": volts, "mass_flow [kg/h]": 3 + 2 * volts + 7 * volts**2})
        assert_allclose(curve["polynomial"], [3, 2, 7], rtol=1e-8)

    def test_a_subsonic_venturi_passes_or_fails(self):
        ratio = np.linspace(0.99, 0.85, 8)
        cf = np.sqrt(2 * 1.399 * (ratio ** (0.399 / 1.399) - 1) / (0.399 * -(ratio ** (-2 / 1.399))))
        ideal = cf * 0.01 * 1e5 * np.sqrt(0.02896559 / (8.314472 * 300))
        viscosity = 1.716e-5 * (300 / 273) ** 1.5 * 384 / 411
        flow = ideal
        for _ in range(20):
            flow = ideal * (0.9965 - 0.00653 * np.sqrt(1e6 * np.pi * np.sqrt(0.04 / np.pi) * viscosity / (4 * flow)))
        keys = "type = 'ssv'\ninputs.pressure = '1 bar'\n" + VENTURI
        fitted = self.fit(keys, {"dp [bar]": 1 - ratio, "mass_flow [kg/s]": flow})["discharge"]
        assert_allclose([fitted["a0"], fitted["a1"]], [0.9965, 0.00653], rtol=1e-8)
        self.assertIn("PASS", self.printed)
        self.fit(keys, {"dp [bar]": 1 - ratio, "mass_flow [kg/s]": flow * np.tile([1.007, 0.993], 4)}, status=1)
        self.assertIn("FAIL", self.printed)

    def test_a_critical_venturi_drops_the_points_that_are_not_choked(self):
        pressure = np.linspace(100e3, 91e3, 10)
        ratio = np.linspace(0.5, 0.95, 10)
        cf = np.sqrt(1.399 * (2 / 2.399) ** (2.399 / 0.399))
        flow = cf * 0.01 * pressure * np.sqrt(0.02896559 / (8.314472 * 300)) * np.array(8 * [0.985] + [0.96, 0.9])
        fitted = self.fit("type = 'cfv'\n" + VENTURI,
                          {"pressure [Pa]": pressure, "outlet_pressure [Pa]": ratio * pressure,
                           "mass_flow [kg/s]": flow})
        assert_allclose([fitted["discharge"], fitted["choke_ratio"]], [0.985, 0.85], rtol=1e-8)
        self.assertEqual(self.printed.count("not choked"), 2)

    def test_a_pump_at_one_speed(self):
        pressure = np.linspace(99e3, 90e3, 7)
        flow = (0.056 * 12.5 - 0.2 * np.sqrt(1 - pressure / 1e5)) * pressure / (8.314472 * 300)
        fitted = self.fit("type = 'pdp'\nfluid = 'air'\n"
                          "inputs = { temperature = '300 K', outlet_pressure = '1 bar' }\n",
                          {"speed [Hz]": np.full(7, 12.5), "pressure [Pa]": pressure, "molar_flow [mol/s]": flow})
        self.assertEqual((fitted["slope"], fitted["intercept"]), ("-0.2 m3/s", "0.056 m3"))

    def test_verify_judges_linearity(self):
        keys = LFE + "correlation = 'classic'\ncoefficients = [52, 0]\n"
        for gain, verdict in [(1.01, (0, "PASS\n")), (1.03, (1, "FAIL\n"))]:
            run = self.run_fit(keys, lfe_points(52 * DP * 181.87 / VISCOSITY / gain), "--verify")
            self.assertEqual((run.returncode, run.stdout), verdict, run.stderr)
            assert_allclose(float(re.search(r"slope (\S+),", run.stderr)[1]), gain)

    def test_points_that_determine_no_meter_are_refused(self):
        def points(dp, flow):
            return {"dp [Pa]": dp, "volume_flow [cfm]": flow}
        keys = LFE + WATER
        self.assert_refused("too few points", keys, points([100, 200], [1, 2]))
        self.assert_refused("line 3 of the table has no number for dp", keys, points([1, np.nan, 3], [1, 2, 3]))
        self.assert_refused("repeated", keys, points([100, 100, 100, 200], [1, 1, 1, 2]))
        self.assert_refused("singular", keys, points(100 + np.arange(5) * 1e-9, [1, 2, 3, 4, 5]))
        self.assert_refused("does not rise", keys, points([100, 200, 300, 400], [3, 4, 3, 1]))
        self.assert_refused("needs a column with the reference", keys, {"dp [Pa]": [1, 2, 3], "flw [cfm]": [1, 2, 3]})


if __name__ == "__main__":
    unittest.main(argv=["fit_test"])
