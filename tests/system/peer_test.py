"""Holds the orifice and its uncertainty to the fluids library: peer_test.py BUILD"""
import csv
import json
import math
import random
import statistics
import unittest

import fluids
from rig import cellflow, site

# Each element's name in fluids, and its limits of D, beta and Re after ISO 5167.
ELEMENTS = {"orifice": ("ISO 5167 orifice", (0.05, 1), (0.25, 0.75), (5000, 1e7)),
            "isa1932_nozzle": ("ISA 1932 nozzle", (0.05, 0.5), (0.3, 0.8), (7e4, 1e7)),
            "long_radius_nozzle": ("long radius nozzle", (0.05, 0.63), (0.2, 0.8), (1e4, 1e7))}
TAPS = {"corner": "corner", "flange": "flange", "d_d2": "D"}


def peer_flow(element, taps, pipe, bore, dp, pressure, density, viscosity, exponent):
    return fluids.differential_pressure_meter_solver(D=pipe, D2=bore, P1=pressure, P2=pressure - dp, rho=density,
                                                     mu=viscosity, k=exponent, meter_type=ELEMENTS[element][0],
                                                     taps=TAPS[taps])


def random_point(seeded):
    """A meter, its state and the peer's flow, with Re spread evenly in its logarithm over all that the limits allow."""
    element, taps = seeded.choice(["orifice", *ELEMENTS]), seeded.choice(list(TAPS))
    _, pipes, betas, (least, most) = ELEMENTS[element]
    pipe, beta = seeded.uniform(*pipes), seeded.uniform(*betas)
    if element == "orifice":
        least = max(least, 170e3 * beta**2 * pipe if taps == "flange" else 16000 * beta**2)
    pressure, density, exponent = seeded.uniform(1e5, 5e6), seeded.uniform(1, 50), seeded.uniform(1.1, 1.67)
    dp = pressure * seeded.uniform(0.001, 0.25)
    state = [element, taps, pipe, beta * pipe, dp, pressure, density]
    reynolds = math.exp(seeded.uniform(math.log(1.1 * least), math.log(0.9 * most)))
    viscosity = 4 * peer_flow(*state, 1e-6, exponent) / (math.pi * pipe * reynolds)
    return [*state, viscosity, exponent], peer_flow(*state, viscosity, exponent)


def meter_text(name, element, taps, pipe, bore, dp, pressure, density, viscosity, exponent):
    return f"""[meter.{name}]
        type = "orifice"
        element = "{element}"
        {f'taps = "{taps}"' if element == "orifice" else ""}
        pipe_diameter = "{pipe} m"
        bore = "{bore} m"
        outputs = ["mass_flow"]
        inputs.dp = {{ from = "daq.{name}", unit = "Pa" }}
        inputs.pressure = "{pressure} Pa"
        inputs.density = "{density} kg/m3"
        inputs.viscosity = "{viscosity} Pa s"
        inputs.isentropic_exponent = {exponent}
        """


class Peer(unittest.TestCase):
    def test_a_thousand_plates_and_nozzles_agree_within_1e_8(self):
        seeded = random.Random(5167)
        points = {f"m{index}": random_point(seeded) for index in range(1000)}
        with site() as folder:
            (folder / "cell.toml").write_text("".join(meter_text(name, *keys) for name, (keys, _) in points.items()))
            drops = ",".join(str(keys[4]) for keys, _ in points.values())
            (folder / "log.csv").write_text(f"time [s],{','.join(points)}\n0,{drops}\n")
            [row] = csv.DictReader(cellflow("compute", folder / "cell.toml", folder / "log.csv").splitlines())
        for name, (keys, flow) in points.items():
            self.assertEqual(row[f"{name}.status"], "good", keys)
            self.assertLess(abs(float(row[f"{name}.mass_flow [kg/s]"]) / flow - 1), 1e-8, keys)

    def test_the_uncertainty_matches_a_monte_carlo_run(self):
        with site() as folder:
            (folder / "cell.toml").write_text("""[meter.plate]
                type = "orifice"
                taps = "corner"
                pipe_diameter = "100 mm"
                pipe_diameter_uncertainty = "0.4 %"
                bore = "50 mm"
                bore_uncertainty = "0.1 %"
                inputs.dp = { from = "40 kPa", accuracy = ["0.5 %", "400 Pa"] }
                inputs.pressure = { from = "200 kPa", accuracy = "2 kPa" }
                inputs.density = { from = "2.3 kg/m3", accuracy = "0.6 %" }
                inputs.viscosity = { from = "18.5 uPa s", accuracy = "2 %" }
                inputs.isentropic_exponent = 1.4""")
            ours = json.loads(cellflow("calc", folder / "cell.toml", "plate", "--json"))["values"]
        seeded = random.Random(1)

        def drawn(value, per_cent):
            return seeded.gauss(value, value * per_cent / 200)

        flows = [peer_flow("orifice", "corner", drawn(0.1, 0.4), drawn(0.05, 0.1), drawn(40e3, 1.5), drawn(200e3, 1),
                           drawn(2.3, 0.6), drawn(18.5e-6, 2), 1.4) * drawn(1, 0.5) * drawn(1, 3.5 * 0.2 / 1.4)
                 for _ in range(20_000)]
        # Three standard errors of a deviation from 20,000 draws are 1.5 %.
        self.assertLess(abs(ours["mass_flow_uncertainty"] / (2 * statistics.stdev(flows)) - 1), 0.015)


if __name__ == "__main__":
    unittest.main(argv=["peer_test"])
