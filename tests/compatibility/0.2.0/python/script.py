"""A user's script, after the Python guide of release 0.2.0. All data is synthetic. bench.toml must be running."""
import threading
from pathlib import Path

import cellflow
import numpy as np

demo = cellflow.load("demo.toml")
print("meters", sorted(demo.meters), demo.file.name)
table = demo.compute("demo.mcap", start=2, end=7)
print("compute", len(table), table["intake.mass_flow [kg/h]"].iloc[0], table["intake.status"].unique().tolist())
points = demo.summary("demo.mcap", intervals="intervals.csv")
print("summary", points["name"].tolist(), points["intake.mass_flow.mean [kg/h]"].tolist())
print("json", points.attrs["json"]["composite"]["brake_specific"]["emissions.nox"]["g_per_kWh"])
print("read", cellflow.read("demo.mcap", stream="daq", end=0.2).iloc[:, :2].to_dict("list"))
print("convert", cellflow.convert("8 inH2O@4C", "Pa"), cellflow.convert([1, 2], "psi", "kPa").tolist())

cell = cellflow.load("bench.toml")
log = {"time [s]": [0, 1, 2], "dp [Pa]": [500, 600, 700], "p [kPa]": [200] * 3, "t [degC]": [25] * 3}
print("columns", cell.compute(daq=log)["plate.total_mass [kg]"].tolist())
print("rows", cell.summary(log, intervals=[("first", 0, 1)], variables=["daq.t"])["name"].tolist())
flows = cell.meter("plate")(dp=np.array([500, 2000, np.nan]), pressure=2e5, temperature="25 degC")
print("meter", flows["mass_flow"].tolist(), list(flows["status"]))
back = cell.meter("plate", solve="dp")(mass_flow=flows["mass_flow"][1], pressure=2e5, temperature="25 degC")
print("solve", round(back["dp"], 3))

Path("lfe.toml").write_text('[meter.intake]\ntype = "lfe"\nfluid = "air"\ncoefficient_units = "meriam"\n'
                            'inputs = { dp = "daq.dp", pressure = "daq.p", temperature = "daq.t" }\n')
fit = cellflow.fit("lfe.toml", "intake", {
    "dp [inH2O@4C]": [1, 2, 4, 6, 8], "pressure [psia]": [14.4] * 5, "temperature [degF]": [70] * 5,
    "volume_flow [cfm]": [51.9, 103.3, 205.1, 305.0, 403.4]}, terms=2)
point = fit.points[0]
print("fit", f"{fit.worst_residual:.3f} {fit.r_squared:.4f}", fit.passed, "coefficients" in fit.toml)
print("fit point", f"{point.signal:.1f} {point.reference:.1f} {point.meter:.1f} {point.residual:.3f}", [point.left_out])

try:
    cell.meter("absent")
except cellflow.InputError as error:
    print("error", isinstance(error, ValueError), issubclass(cellflow.CellflowWarning, Warning))

done = threading.Event()


def rig(bus):
    while not done.wait(0.01):
        bus.publish("daq", {"dp [Pa]": 2000.0, "p [kPa]": 200.0, "t [degC]": 25.0})


with cell.connect() as bus:
    rows = bus.subscribe("plate", timeout=30)
    thread = threading.Thread(target=rig, args=[bus])
    thread.start()
    try:
        row = next(rows)
        print("subscribe", row["mass_flow"], rows.units["mass_flow"], row["status"], row["replayed"], rows.lost_frames)
        bus.mark("start", "cycle")
        point = bus.point("middle", "0.2 s", stable="plate.mass_flow within 0.5 % for 0.1 s")
        for interval in (point, bus.mark("stop", "cycle")):
            print("interval", interval["name"], f"{interval['values']['plate.mass_flow']['mean']:.6f} kg/s")
    finally:
        done.set()
        thread.join()
