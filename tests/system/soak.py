"""32 meters at 1 kHz, with a task killed at random every ten seconds: soak.py BUILD [SECONDS]"""
import math
import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from rig import CELLFLOW, Daq, cellflow, running, site, tasks

SECONDS = int(sys.argv[2]) if len(sys.argv) > 2 else 600
STATE = "fluid = 'air'\ninputs = { dp = 'daq.dp', pressure = 'daq.p', temperature = 'daq.t' }"
TYPES = {
    "lfe": f"correlation = 'classic'\ncoefficients = [52.1, -0.21]\ncoefficient_units = 'meriam'\n{STATE}",
    "orifice": f"pipe_diameter = '60 mm'\nbore = '30 mm'\ntaps = 'flange'\n{STATE}",
    "annubar": f"pipe_diameter = '100 mm'\nsensor_size = 1\n{STATE}",
    "coriolis_dp": "tube_diameter = '16 mm'\ntube_length = '1 m'\nbends = 3\nbend_angle = '90 deg'\n"
                   "bend_radius = '50 mm'\nmanifold = { form = 'exponential', coefficients = [0.6, 0, 0, 0, 0] }\n"
                   "inputs = { mass_flow = 'daq.m', density = '998 kg/m3', viscosity = '1 cP' }",
}
EACH = 8


def measurements(row):
    wave = math.sin(row / 500)
    return [("dp", "Pa", 1000 + 400 * wave), ("p", "kPa", 100 + wave),
            ("t", "degC", 25 + wave), ("m", "kg/s", 2 + wave)]


def megabytes(pid):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def kill_and_time(cell, name):
    """Seconds until that task gives rows again."""
    before, killed = tasks(cell)[name], time.monotonic()
    os.kill(before["pid"], signal.SIGKILL)
    cellflow("echo", cell, f"{name}_0", "-n", "20")
    return time.monotonic() - killed


def endure(cell, recording):
    chance, memory, outages = random.Random(1), [], []
    with running(CELLFLOW, "run", cell, "--record", recording) as run:
        with Daq(cell, measurements) as daq:
            start = time.monotonic()
            for moment in range(10, SECONDS + 1, 10):
                time.sleep(max(0, start + moment - time.monotonic()))
                memory.append({"run": megabytes(run.pid)} | {name: megabytes(task["pid"])
                                                             for name, task in tasks(cell).items()})
                outages.append(kill_and_time(cell, chance.choice(list(TYPES))))
        health = tasks(cell)
    assert run.returncode == 0
    return daq.sent, health, memory, outages


with site() as folder:
    cell, recording = folder / "soak.toml", folder / "soak.mcap"
    cell.write_text("".join(f"[meter.{kind}_{n}]\ntype = '{kind}'\n{keys}\noutputs = ['mass_flow', 'total_mass']\n"
                            for kind, keys in TYPES.items() for n in range(EACH)))
    sent, health, memory, outages = endure(cell, recording)
    print(f"{sent} samples, {len(outages)} kills; results were back after at most {max(outages):.2f} s")
    faults = [] if max(outages) < 2 else ["an outage was longer than 2 s"]

    for name in memory[0]:
        early, late = (max(sample[name] for sample in half) for half in (memory[:len(memory) // 2], memory))
        print(f"{name}: at most {early:.1f} MB in the first half, {late:.1f} MB in all")
        faults += [f"{name} grew"] * (late > early + 3)

    verified = cellflow("verify", recording)
    for kind in TYPES:
        rows = [int(count) for count in re.findall(rf"^{kind}_\d: (\d+) rows identical", verified, re.M)]
        missing, counted = sent - min(rows), health[kind]["lost_frames"]
        print(f"{kind}: up to {missing} rows of a meter are missing, and its counter of lost frames says {counted}")
        faults += [f"{kind} lost rows uncounted"] * (missing > counted or len(rows) != EACH)

    summary = subprocess.run([CELLFLOW, "compute", cell, recording, "-o", os.devnull], capture_output=True, text=True)
    restored = re.findall(r"^\w+_\d +(\d+) +\d+ +\d+ +0 ", summary.stderr, re.M)
    print(f"compute on the recording gives {set(restored)} rows for each of {len(restored)} meters")
    faults += ["compute does not restore every row"] * (restored != [str(sent)] * EACH * len(TYPES))
    sys.exit("; ".join(faults) or 0)
