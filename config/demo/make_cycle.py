"""Prints cycle.csv: a synthetic half minute of idle, cruise and full load, as the demo cell's sensors would see it.

The exhaust is made by counting the atoms of the fuel and the air. The other readings follow from rough hand formulas.
All have seeded noise. They are believable, and no reference.
"""
import math
import random
from typing import NamedTuple


class Mode(NamedTuple):
    speed: float  # rpm
    torque: float  # N m
    air: float  # kg/h, with its water
    fuel: float  # kg/h
    egr: float  # kg/h


IDLE, CRUISE, FULL = Mode(800, 60, 190, 2.7, 42), Mode(1500, 520, 520, 17.3, 130), Mode(2100, 860, 880, 40, 60)
SCHEDULE = [(-1, IDLE), (9, IDLE), (11, CRUISE), (19, CRUISE), (21, FULL), (30, FULL)]
INTAKE_WATER, DRYER_WATER = 0.0142, 0.0086  # by mole; the first is a dew point of 12 °C
ANALYSER_DELAY = 1  # s


def mode_at(time: float) -> Mode:
    (start, before), (end, after) = next(pair for pair in zip(SCHEDULE, SCHEDULE[1:]) if time <= pair[1][0])
    share = (1 - math.cos(math.pi * (time - start) / (end - start))) / 2
    return Mode(*(a + (b - a) * share for a, b in zip(before, after)))


def drop(kg_per_hour: float, area: float, kilopascals: float, celsius: float) -> float:
    """Bernoulli's, through an effective area."""
    density = kilopascals * 1000 / (287.5 * (celsius + 273.15))
    return (kg_per_hour / 3600 / area) ** 2 / (2 * density)


def analysers(mode: Mode) -> dict[str, float]:
    """Burns CH1.8. A little carbon leaves as CO and as unburnt fuel, and a little of the air as NO and NO2."""
    carbon = mode.fuel / (12.0107 + 1.8 * 1.00794)
    air = mode.air / (28.96559 * (1 - INTAKE_WATER) + 18.01528 * INTAKE_WATER)
    dry_air = air * (1 - INTAKE_WATER)
    co, thc, no, no2 = 0.002 * carbon + 4e-5 * air, 0.0003 * carbon + 3e-5 * air, 0.006 * carbon, 0.0008 * carbon
    burnt = carbon - thc
    co2, water = burnt - co + 375e-6 * dry_air, 0.9 * burnt + air * INTAKE_WATER
    oxygen = 0.209445 * dry_air - 1.45 * burnt + co / 2 - no / 2 - no2
    nitrogen_and_argon = 0.79018 * dry_air - (no + no2) / 2
    dry = co2 + co + thc + no + no2 + oxygen + nitrogen_and_argon
    dried = dry / (1 - DRYER_WATER)
    return {"co2 [%]": 100 * co2 / dried, "co [ppm]": 1e6 * co / dried, "no [ppm]": 1e6 * no / dried,
            "no2 [ppm]": 1e6 * no2 / dried, "thc [ppm]": 1e6 * thc / (dry + water)}


def readings(time: float) -> dict[str, float]:
    speed, torque, air, fuel, egr = mode_at(time)
    load = (air - 190) / 700
    egr_p, egr_t, exhaust_p, exhaust_t = 108 + 130 * load, 95 + 60 * load, 0.3 + 4 * load, 190 + 290 * load
    cfm = air / (1.152 - 0.007 * load) * 0.58858 * 1.011
    return {"lfe_dp [Pa]": 249.082 * (62.4 - math.sqrt(62.4 ** 2 - 4 * 0.23 * cfm)) / (2 * 0.23),
            "lfe_p [kPag]": -0.05 - 0.6 * load, "lfe_t [degC]": 25, "baro [kPa]": 99.1, "dew_point [degC]": 12,
            "egr_dp [Pa]": drop(egr, 4.47e-4, egr_p, egr_t), "egr_p [kPa]": egr_p, "egr_t [degC]": egr_t,
            "exhaust_dp [Pa]": drop(air + fuel, 4.09e-3, 99.1 + exhaust_p, exhaust_t), "exhaust_p [kPag]": exhaust_p,
            "exhaust_t [degC]": exhaust_t, "fuel [kg/h]": fuel, "fuel_t [degC]": 36 + 3 * load,
            "speed [rpm]": speed, "torque [N m]": torque} | analysers(mode_at(time - ANALYSER_DELAY))


def row(tick: int, noise: random.Random) -> list[str]:
    cells = {name: f"{value * noise.gauss(1, 0.004 if '_dp' in name else 0.0005):.5g}"
             for name, value in readings(tick / 10).items()}
    if tick % 10:  # the weather is logged once a second
        cells["baro [kPa]"] = cells["dew_point [degC]"] = ""
    if 130 <= tick < 145:  # a thermocouple comes loose
        cells["egr_t [degC]"] = "NaN"
    return [f"{tick / 10:.1f}", *cells.values()]


if __name__ == "__main__":
    print("# A synthetic test cycle from make_cycle.py: no engine was measured")
    print(",".join(["time [s]", *readings(0)]))
    seeded = random.Random(1)
    for step in range(301):
        print(",".join(row(step, seeded)))
