"""What an engineer would write without cellflow. As a script, `peers.py LOG OUT` is the orifice in pandas."""
import sys

import numpy as np

PIPE, BORE = 0.1, 0.05
B, C = 52.1, -0.21


def sutherland(temperature):
    return 14.58e-7 * temperature * np.sqrt(temperature) / (temperature + 110.4)


def lfe_in_numpy(dp, pressure, temperature, dew_point):
    """Ideal gas, Magnus and Sutherland."""
    water = 611.2 * np.exp(17.62 * (dew_point - 273.15) / (dew_point - 30.03)) / pressure
    density = pressure * (0.02896546 - 0.01095018 * water) / (8.314462 * temperature)
    inches = dp / 249.082
    return density * (B + C * inches) * inches * 4.719474e-4 * 181.87e-7 / sutherland(temperature)


def orifice_from_properties(dp, pressure, density, viscosity, isentropic_exponent):
    """ISO 5167 with corner taps."""
    beta = BORE / PIPE
    expansion = 1 - (1 - dp / pressure) ** (1 / isentropic_exponent)
    expansibility = 1 - (0.351 + 0.256 * beta**4 + 0.93 * beta**8) * expansion
    ideal = expansibility * np.pi / 4 * BORE**2 * np.sqrt(2 * dp * density / (1 - beta**4))
    flow = 0.6 * ideal
    for _ in range(5):
        reynolds = 4 * flow / (np.pi * viscosity * PIPE)
        flow = ideal * (0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + 0.000521 * (1e6 * beta / reynolds) ** 0.7
                        + (0.0188 + 0.0063 * (19000 * beta / reynolds) ** 0.8) * beta**3.5 * (1e6 / reynolds) ** 0.3)
    return flow


def orifice_in_numpy(dp, pressure, temperature):
    """The same in ideal air."""
    density, viscosity = pressure / (287.05 * temperature), sutherland(temperature)
    flow = orifice_from_properties(dp, pressure, density, viscosity, 1.4)
    return flow, density, 4 * flow / (np.pi * viscosity * PIPE)


def emissions_in_numpy(log):
    """The mass of NOx and the work, for emissions.toml: the balance of 40 CFR 1065.655, in six steps."""
    alpha, intake_water, air_co2 = 1.8, 0.01, 375e-6
    water_dry = intake_water / (1 - intake_water)
    intake_co2, intake_o2 = air_co2 / (1 + water_dry), (0.209820 - air_co2) / (1 + water_dry)
    wet = {gas: log[f"{gas} [ppm]"].to_numpy() / 1e6 for gas in ("co", "no", "no2", "thc")}
    wet["co2"] = log["co2 [%]"].to_numpy() / 100
    water, carbon, dilution, intake = 0.08, 0.08, 0.5, 0.5
    for _ in range(6):
        co, no, no2, thc, co2 = (fraction * (1 + water) for fraction in wet.values())
        hydrogen = co * (water - intake_water * dilution) / (3.5 * (co2 - intake_co2 * dilution))
        carbon = co2 + co + thc - intake_co2 * (dilution + intake)
        intake = ((alpha / 2 + 2) * (carbon - thc) - (co - no - 2 * no2 + hydrogen)) / (2 * intake_o2)
        water = alpha / 2 * (carbon - thc) + intake_water * (dilution + intake) - hydrogen
        raw = (alpha / 2 * (carbon - thc) + 2 * thc + co - no2 + hydrogen) / 2 + intake
        dilution = 1 + water - raw
    air = log["air [kg/s]"].to_numpy() / (0.02896559 * (1 - intake_water) + 0.01801528 * intake_water)
    nox = air / (1 + (intake - raw) / (1 + water)) * (wet["no"] + wet["no2"]) * 0.0460055
    power = log["speed [rpm]"] * log["torque [N m]"] * np.pi / 30
    return [np.trapz(rate, log["time [s]"]) for rate in (nox, power)]


if __name__ == "__main__":
    import pandas

    log = pandas.read_csv(sys.argv[1])
    flow, density, reynolds = orifice_in_numpy(log["dp [Pa]"], log["p [kPa]"] * 1e3, log["t [degC]"] + 273.15)
    pandas.DataFrame({"time [s]": log["time [s]"], "m.mass_flow [kg/s]": flow, "m.volume_flow [m3/s]": flow / density,
                      "m.standard_volume_flow [Sm3/s]": flow / 1.20413,
                      "m.status": np.where(reynolds >= 5000, "good", "uncertain reynolds")}
                     ).to_csv(sys.argv[2], index=False)
