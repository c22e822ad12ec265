"""Prints cycle.csv: a synthetic half minute of idle, cruise and full load, as the demo cell's sensors would see it.

The sensors' readings follow from rough hand formulas and seeded noise. They are believable, and no reference.
"""
import math
import random

# seconds, air in kg/h, air-fuel ratio, EGR in kg/h
MODES = [(0, 190, 70, 42), (3, 190, 70, 42), (7, 520, 30, 130), (13, 540, 29, 135), (17, 880, 22, 60),
         (22, 890, 22, 60), (26, 400, 42, 110), (30, 190, 70, 42)]
COLUMNS = ["time [s]", "lfe_dp [Pa]", "lfe_p [kPag]", "lfe_t [degC]", "baro [kPa]", "dew_point [degC]", "egr_dp [Pa]",
           "egr_p [kPa]", "egr_t [degC]", "exhaust_dp [Pa]", "exhaust_p [kPag]", "exhaust_t [degC]", "fuel [kg/h]",
           "fuel_t [degC]"]


def mode_at(time: float) -> list[float]:
    before, after = next(pair for pair in zip(MODES, MODES[1:]) if time <= pair[1][0])
    share = (1 - math.cos(math.pi * (time - before[0]) / (after[0] - before[0]))) / 2
    return [a + (b - a) * share for a, b in zip(before[1:], after[1:])]


def drop(kg_per_hour: float, area: float, kilopascals: float, celsius: float) -> float:
    """Bernoulli's, through an effective area."""
    density = kilopascals * 1000 / (287.5 * (celsius + 273.15))
    return (kg_per_hour / 3600 / area) ** 2 / (2 * density)


def row(tick: int, noise: random.Random) -> list[str]:
    air, ratio, egr = mode_at(tick / 10)
    fuel, load = air / ratio, (air - 190) / 700
    egr_p, egr_t, exhaust_p, exhaust_t = 108 + 130 * load, 95 + 60 * load, 0.3 + 4 * load, 190 + 290 * load
    cfm = air / (1.152 - 0.007 * load) * 0.58858 * 1.011
    lfe_dp = 249.082 * (62.4 - math.sqrt(62.4 ** 2 - 4 * 0.23 * cfm)) / (2 * 0.23)
    values = [lfe_dp, -0.05 - 0.6 * load, 25, 99.1, 12, drop(egr, 4.47e-4, egr_p, egr_t), egr_p, egr_t,
              drop(air + fuel, 4.09e-3, 99.1 + exhaust_p, exhaust_t), exhaust_p, exhaust_t, fuel, 36 + 3 * load]
    cells = [f"{value * noise.gauss(1, 0.004 if '_dp' in name else 0.0005):.5g}"
             for name, value in zip(COLUMNS[1:], values)]
    if tick % 10:  # the weather is logged once a second
        cells[3] = cells[4] = ""
    if 110 <= tick < 125:  # a thermocouple comes loose
        cells[7] = "NaN"
    return [f"{tick / 10:.1f}", *cells]


if __name__ == "__main__":
    print("# A synthetic test cycle from make_cycle.py: no engine was measured")
    print(",".join(COLUMNS))
    seeded = random.Random(1)
    for step in range(301):
        print(",".join(row(step, seeded)))
