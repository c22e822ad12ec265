"""What the parts of the benchmark share: synthetic cells and logs, timing, and the report."""
import subprocess
import time

import numpy as np
import peers

PLATE = f"type = 'orifice'\npipe_diameter = '{peers.PIPE} m'\nbore = '{peers.BORE} m'\ntaps = 'corner'\n"
IN_AIR = PLATE + "fluid = 'air'\ninputs = { dp = 'daq.dp', pressure = 'daq.p', temperature = 'daq.t' }\n"
random = np.random.default_rng(1)


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def best_seconds(work, repeats=5):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start
    return min(once() for _ in range(repeats))


def report(work, ours, peer, ratio, target, agreement=None):
    same = "" if agreement is None else f"; flows agree within {agreement:.1e}"
    print(f"{work}\n  cellflow {ours}; peer {peer}{same}\n  {ratio}  (target: {target})", flush=True)


def agreement(ours, theirs, tolerance):
    worst = np.max(np.abs(np.asarray(ours) / np.asarray(theirs) - 1))
    assert worst < tolerance, f"the flows differ by {worst}"
    return worst


def write_cell(folder, *meters):
    cell = folder / "bench.toml"
    cell.write_text("".join(f"[meter.m{index or ''}]\n{keys}" for index, keys in enumerate(meters)))
    return cell


def write_log(file, rows):
    with open(file, "w") as log:
        log.write("time [s],dp [Pa],p [kPa],t [degC]\n")
        for first in range(0, rows, 100_000):
            times = np.arange(first, min(rows, first + 100_000)) / 1000
            columns = [random.uniform(*limits, len(times)).tolist() for limits in [(500, 9000), (100, 300), (10, 60)]]
            log.writelines(map("{:.3f},{:.2f},{:.3f},{:.2f}\n".format, times.tolist(), *columns))
    return file
