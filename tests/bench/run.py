"""Measures cellflow beside each peer, checks that the flows agree, and prints ratios: run.py BUILD [PART...]"""
import contextlib
import importlib
import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import fluids
import numpy as np
import openpyxl
import pandas
import peers
from measuring import IN_AIR, PLATE, agreement, best_seconds, output, random, report, write_cell, write_log

sys.path.insert(0, str(Path(__file__).parents[1] / "system"))
from binary_logs import plain_mdf4, tdms_segment, waveform  # noqa: E402
from rig import BUILD, CELLFLOW, endpoints, running, site, status, tasks  # noqa: E402

ROOT = Path(__file__).parents[2]


def load_in_python(cell):
    if not hasattr(sys.modules["cellflow"], "load"):  # so far this is only the folder of the Protobuf classes
        sys.path.insert(0, str(BUILD / "python"))
        del sys.modules["cellflow"]
    return importlib.import_module("cellflow").load(cell)


def our_meter(folder, keys, ranges, count):
    """Random points, cellflow's flows at them, and its seconds a point."""
    points = np.array([random.uniform(*limits, count) for limits in ranges.values()])
    points.tofile(folder / "points")
    cell = write_cell(folder, keys + "outputs = ['mass_flow']\n" + "".join(f"inputs.{n} = 'daq.{n}'\n" for n in ranges))
    runs = json.loads(output(BUILD / "tests/bin/meter_bench", cell, folder / "points", folder / "flows",
                             "--benchmark_format=json", "--benchmark_repetitions=3"))["benchmarks"]
    return points, np.fromfile(folder / "flows"), min(run["real_time"] for run in runs[:3]) * 1e-9 / count


def orifice(folder):
    ranges = dict(dp=(500, 20e3), pressure=(2e5, 6e5), density=(2, 7), viscosity=(1.7e-5, 2.1e-5),
                  isentropic_exponent=(1.3, 1.4))
    points, flows, ours = our_meter(folder, PLATE, ranges, 20_000)
    rows = points.T.tolist()

    def solve():
        return [fluids.differential_pressure_meter_solver(D=peers.PIPE, D2=peers.BORE, P1=p, P2=p - dp, rho=rho, mu=mu,
                                                          k=k, meter_type="ISO 5167 orifice", taps="corner")
                for dp, p, rho, mu, k in rows]
    peer = best_seconds(solve, 3) / len(rows)
    numpy_peer = best_seconds(lambda: peers.orifice_from_properties(*points)) / len(rows)
    report("ISO orifice, properties given, against NumPy", f"{ours * 1e9:.1f} ns a point", f"{numpy_peer * 1e9:.0f} ns",
           f"{numpy_peer / ours:.1f} times faster", "4",
           agreement(flows, peers.orifice_from_properties(*points), 1e-8))
    report("ISO orifice, properties given, against fluids", f"{ours * 1e9:.1f} ns a point", f"{peer * 1e6:.1f} µs",
           f"{peer / ours:.0f} times faster", "200", agreement(flows, solve(), 1e-8))

    meter = load_in_python(folder / "bench.toml").meter("m")
    many = {name: random.uniform(*limits, 1_000_000) for name, limits in ranges.items()}
    ours, numpy_peer = best_seconds(lambda: meter(**many)), best_seconds(lambda: peers.orifice_from_properties(**many))
    report("From Python, an array of a million such points, against NumPy", f"{ours:.3f} s", f"{numpy_peer:.3f} s",
           f"{numpy_peer / ours:.1f} times faster", "4",
           agreement(meter(**many)["mass_flow"], peers.orifice_from_properties(**many), 1e-8))
    ours = best_seconds(lambda: [meter(dp=dp, pressure=p, density=rho, viscosity=mu, isentropic_exponent=k)
                                 for dp, p, rho, mu, k in rows]) / len(rows)
    report("From Python, one such point, against fluids", f"{ours * 1e6:.1f} µs", f"{peer * 1e6:.1f} µs",
           f"{peer / ours:.1f} times faster", "under 5 µs, and faster")


def humid_lfe(folder):
    keys = (f"type = 'lfe'\nfluid = 'air'\ncorrelation = 'classic'\ncoefficients = [{peers.B}, {peers.C}]\n"
            "coefficient_units = 'meriam'\n")
    ranges = dict(dp=(50, 1900), pressure=(95e3, 105e3), temperature=(293, 313), dew_point=(275, 290))
    points, flows, ours = our_meter(folder, keys, ranges, 1_000_000)
    peer = best_seconds(lambda: peers.lfe_in_numpy(*points)) / len(flows)
    report("Humid air and an LFE, against NumPy with an ideal gas", f"{ours * 1e9:.1f} ns a row",
           f"{peer * 1e9:.1f} ns",
           f"{ours / peer:.2f} times its time", "at most 1.5", agreement(flows, peers.lfe_in_numpy(*points), 0.005))


def compute_and_replay(folder):
    cell, log = write_cell(folder, IN_AIR), write_log(folder / "log.csv", 1_000_000)
    tables = (folder / f"{number}.csv" for number in itertools.count())  # a new file for each run
    ours = best_seconds(lambda: output(CELLFLOW, "compute", cell, log, "-o", next(tables)))
    peer = best_seconds(lambda: output(sys.executable, peers.__file__, log, next(tables)), 2)
    flows = [pandas.read_csv(folder / name)["m.mass_flow [kg/s]"] for name in ("0.csv", "5.csv")]
    report("compute, a million rows from CSV to CSV, against pandas", f"{ours:.3f} s", f"{peer:.2f} s",
           f"{peer / ours:.1f} times faster", "10", agreement(*flows, 0.002))
    frame, loaded = pandas.read_csv(log, float_precision="round_trip"), load_in_python(cell)
    in_python = best_seconds(lambda: loaded.compute(frame))
    report("From Python, those rows from a DataFrame to a DataFrame, against compute", f"{in_python:.3f} s",
           f"{ours:.3f} s", f"{in_python / ours:.2f} times its time", "at most 1",
           agreement(loaded.compute(frame)["m.mass_flow [kg/s]"], flows[0], 1e-12))
    with running(CELLFLOW, "run", cell):
        replay = best_seconds(lambda: output(CELLFLOW, "replay", cell, log, "--speed", "max"))
        assert tasks(cell)["orifice"]["rows"] == 5_000_000
    report("replay --speed max through the processes, against compute", f"{replay:.3f} s", f"{ours:.3f} s",
           f"{ours / replay:.2f} times its speed", "0.5 or more")


def duckdb(folder):
    if not shutil.which("npm"):
        return print("DuckDB is left out, because it needs Node.js and npm")
    modules = BUILD / "duckdb"
    if not (modules / "node_modules").exists():
        output("npm", "install", "--prefix", modules, "@duckdb/node-api")
    cell = write_cell(folder, IN_AIR + "outputs = ['mass_flow', 'volume_flow']\n")
    log = write_log(folder / "log.csv", 1_000_000)
    tables = (folder / f"ours-{number}.csv" for number in itertools.count())
    ours = best_seconds(lambda: output(CELLFLOW, "compute", cell, log, "-o", next(tables)))
    peer = float(output("node", Path(__file__).with_name("duckdb_peer.mjs"), modules, log, folder / "peer.csv"))
    flows = [pandas.read_csv(folder / name)["m.mass_flow [kg/s]"] for name in ("ours-0.csv", "peer.csv")]
    report("compute, a million rows and two outputs, against DuckDB", f"{ours:.3f} s", f"{peer:.2f} s",
           f"{peer / ours:.1f} times faster", "2.5", agreement(*flows, 0.002))


def long_test(folder):
    cell, log = Path(__file__).with_name("emissions.toml"), folder / "test.csv"
    rows = 8 * 3600 * 10
    ranges = {"air [kg/s]": (0.2, 0.22), "fuel [g/s]": (6.8, 7.2), "speed [rpm]": (1500, 1600),
              "torque [N m]": (700, 750), "co2 [%]": (7, 8), "co [ppm]": (50, 90), "no [ppm]": (400, 500),
              "no2 [ppm]": (20, 30), "thc [ppm]": (10, 20)}
    columns = {heading: random.uniform(*limits, rows) for heading, limits in ranges.items()}
    pandas.DataFrame({"time [s]": np.arange(rows) / 10} | columns).to_csv(log, index=False, float_format="%.7g")
    ours = best_seconds(lambda: output(CELLFLOW, "summary", cell, log, "--json"))
    peer = best_seconds(lambda: peers.emissions_in_numpy(pandas.read_csv(log)))
    values = json.loads(output(CELLFLOW, "summary", cell, log, "--json"))["intervals"][0]["values"]
    totals = [values["exhaust.nox_flow"]["total"], values["engine.work"]["total"]]
    report("summary of 8 hours at 10 Hz with exhaust and engine, against pandas and NumPy", f"{ours:.2f} s",
           f"{peer:.2f} s", f"{peer / ours:.1f} times faster", "1.5",
           agreement(totals, peers.emissions_in_numpy(pandas.read_csv(log)), 1e-8))


def file_formats(folder):
    cell, log = write_cell(folder, IN_AIR), write_log(folder / "log.csv", 1_000_000)
    table = pandas.read_csv(log, float_precision="round_trip")
    channels = {tuple(heading[:-1].split(" [")): table[heading].to_numpy() for heading in table.columns[1:]}
    (folder / "log.mf4").write_bytes(plain_mdf4(table["time [s]"].to_numpy(), channels))
    (folder / "log.tdms").write_bytes(tdms_segment({name: (values, waveform(unit, 0.001))
                                                    for (name, unit), values in channels.items()}))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [list(table.columns), *table.to_numpy().tolist()]:
        sheet.append(row)
    book.save(folder / "log.xlsx")

    def seconds_for(ending, repeats=1):
        file = log.with_suffix(ending)
        return best_seconds(lambda: output(CELLFLOW, "compute", cell, file, "-o", os.devnull), repeats)
    for ending in (".mf4", ".tdms", ".xlsx"):
        assert output(CELLFLOW, "compute", cell, log.with_suffix(ending)) == output(CELLFLOW, "compute", cell, log)
    text, *binary = np.min([[seconds_for(ending) for ending in (".csv", ".mf4", ".tdms")] for _ in range(10)], axis=0)
    for name, ours in zip(("MDF", "TDMS"), binary):
        report(f"compute, a million rows from {name}, against the same rows from CSV", f"{ours:.3f} s",
               f"{text:.3f} s", f"{ours / text:.2f} times its time", "at most 1")
    ours = seconds_for(".xlsx", 3)
    peer = best_seconds(lambda: sum(1 for _ in openpyxl.load_workbook(folder / "log.xlsx", True).active.values), 1)
    report("compute, a million rows from a workbook, against openpyxl only reading it", f"{ours:.2f} s",
           f"{peer:.1f} s", f"{peer / ours:.1f} times faster", "10")


def bus(folder):
    tool, cell = BUILD / "tests/bin/bus_bench", write_cell(folder, IN_AIR)
    bare = [f"ipc://{folder}/in", f"ipc://{folder}/out"]
    with running(CELLFLOW, "run", cell), running(tool, "proxy", *bare), running(tool, "relay", *bare):
        def in_turns(role, rounds):
            runs = [[output(tool, role, *ends).split() for ends in (endpoints(cell), bare)] for _ in range(rounds)]
            return np.array(runs, dtype=float).transpose(1, 0, 2)
        ours, peer = (np.percentile(side, [50, 99]) for side in in_turns("latency", 5))
        report("Sample in to flow out at 1 kHz, against a bare relay", f"median {ours[0]:.0f} µs, p99 {ours[1]:.0f} µs",
               f"{peer[0]:.0f} µs, {peer[1]:.0f} µs", "median {:.2f} times, p99 {:.2f} times".format(*ours / peer),
               "1.15 and 1.5")
        ours, peer = (side.max(axis=0) for side in in_turns("rate", 3))
        assert tasks(cell)["orifice"]["lost_frames"] == 0
        report("One-row frames a second, none lost, against that relay", f"{ours[0]:.0f}", f"{peer[0]:.0f}",
               f"{ours[0] / peer[0]:.2f} times its rate", "0.5 or more",
               agreement(ours[1], peers.orifice_in_numpy(2500, 250e3, 298.15)[0], 0.002))
        ours, peer = (side.max(axis=0) for side in in_turns("unmerged", 2))
        report("The same, each frame answered by one frame", f"{ours[0]:.0f}", f"{peer[0]:.0f}",
               f"{ours[0] / peer[0]:.2f} times its rate", "0.5")


def cost_of_compute(cell, log):
    run = subprocess.run(["/usr/bin/time", "-f", "%e %M", CELLFLOW, "compute", cell, log, "-o", os.devnull],
                         capture_output=True, text=True, check=True)
    seconds, kilobytes = run.stderr.split()[-2:]
    return f"{seconds} s, {int(kilobytes) / 1024:.0f} MB"


def scaling(folder):
    for rows in (1_000_000, 3_000_000, 10_000_000):
        log = write_log(folder / "log.csv", rows)
        print(f"compute, {rows} rows:", cost_of_compute(write_cell(folder, IN_AIR), log))
    log = write_log(folder / "log.csv", 20_000)
    for meters in (10, 100, 1000):
        print(f"compute, 20000 rows, {meters} meters:", cost_of_compute(write_cell(folder, *[IN_AIR] * meters), log))


def share_of_a_core(pids, seconds=10):
    def busy_seconds():
        return sum(int(stat.read_text().split()[0]) for pid in pids
                   for stat in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
    before = busy_seconds()
    time.sleep(seconds)
    return 100 * (busy_seconds() - before) / seconds


def pids_of(run, cell):
    return [run.pid, *(task["pid"] for task in tasks(cell).values())]


def idle(_folder):
    cell = ROOT / "config/demo/cell.toml"
    with running(CELLFLOW, "run", cell) as run:
        pids = pids_of(run, cell)
        print(f"The idle demo cell, {len(pids)} processes: {share_of_a_core(pids):.2f} % of a core (target: under 1 %)")


def modbus(folder):
    with contextlib.ExitStack() as stack:
        simulator = ROOT / "config/simulator/transmitter.py"
        ports = [stack.enter_context(running(sys.executable, simulator, "0")).ready.split(":")[-1].strip()
                 for _ in range(8)]
        cell = folder / "modbus.toml"
        cell.write_text("".join(f"[source.s{port}]\ntype = 'modbus'\nendpoint = 'tcp://127.0.0.1:{port}'\n"
                                "period = '10 ms'\nvariables.x = { address = 2, type = 'f32', order = 'CDAB' }\n"
                                for port in ports))
        with running(CELLFLOW, "run", cell) as run:
            def count(key):
                return sum(link[key] for link in status(cell)["links"])
            missed = count("missed_polls")
            ours = share_of_a_core(pids_of(run, cell))
            missed = count("missed_polls") - missed + count("errors")
        with running(sys.executable, Path(__file__).with_name("modbus_peer.py"), *ports) as client:
            peer = share_of_a_core([client.pid])
    report("100 Modbus TCP polls a second from each of 8 devices, against a pymodbus client",
           f"{ours:.1f} % of a core for the whole cell, {missed} of 8000 missed", f"{peer:.1f} %",
           f"{ours / peer:.2f} times its cost", "under 10 % of a core, none missed")


with site() as scratch:
    for part in [orifice, humid_lfe, compute_and_replay, duckdb, long_test, file_formats, bus, scaling, idle, modbus]:
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(scratch)
