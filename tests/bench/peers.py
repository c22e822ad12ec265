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


def orifice_in_numpy(dp, pressure, temperature):
    """ISO 5167 with corner taps, in ideal air."""
    beta, density, viscosity = BORE / PIPE, pressure / (287.05 * temperature), sutherland(temperature)
    expansibility = 1 - (0.351 + 0.256 * beta**4 + 0.93 * beta**8) * (1 - (1 - dp / pressure) ** (1 / 1.4))
    ideal = expansibility * np.pi / 4 * BORE**2 * np.sqrt(2 * dp * density / (1 - beta**4))
    flow = 0.6 * ideal
    for _ in range(5):
        reynolds = 4 * flow / (np.pi * viscosity * PIPE)
        flow = ideal * (0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + 0.000521 * (1e6 * beta / reynolds) ** 0.7
                        + (0.0188 + 0.0063 * (19000 * beta / reynolds) ** 0.8) * beta**3.5 * (1e6 / reynolds) ** 0.3)
    return flow, density, reynolds


if __name__ == "__main__":
    import pandas

    log = pandas.read_csv(sys.argv[1])
    flow, density, reynolds = orifice_in_numpy(log["dp [Pa]"], log["p [kPa]"] * 1e3, log["t [degC]"] + 273.15)
    pandas.DataFrame({"time [s]": log["time [s]"], "m.mass_flow [kg/s]": flow, "m.volume_flow [m3/s]": flow / density,
                      "m.standard_volume_flow [Sm3/s]": flow / 1.20413,
                      "m.status": np.where(reynolds >= 5000, "good", "uncertain reynolds")}
                     ).to_csv(sys.argv[2], index=False)
