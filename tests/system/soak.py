"""32 meters at 1 kHz, with a fault every few seconds: soak.py BUILD [SECONDS]

At the end, each total must equal an independent sum of the samples that were sent, or must be flagged.
"""
import contextlib
import itertools
import math
import os
import random
import shutil
import signal
import sys
import time
import tomllib
from pathlib import Path

from rig import CELLFLOW, Daq, attempt, cellflow, megabytes, on_small_disk, running, site, status, tasks, until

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
PERIOD = 3000  # rows after which the samples repeat
COLUMNS = [("dp", "Pa", 1000, 400), ("p", "kPa", 100, 1), ("t", "degC", 25, 1), ("m", "kg/s", 2, 1)]


def measurements(row):
    wave = math.sin(2 * math.pi * (row % PERIOD) / PERIOD)
    return [(name, unit, mean + swing * wave) for name, unit, mean, swing in COLUMNS]


def flows_of_one_period(cell):
    """Each meter's mass flow for each sample. The soak test is about totals, so it takes the rows as right."""
    log = cell.with_name("period.csv")
    lines = [",".join(["time [ms]", *(f"{name} [{unit}]" for name, unit, _ in measurements(0))])]
    lines += [",".join([str(row), *(repr(value) for *_, value in measurements(row))]) for row in range(PERIOD)]
    log.write_text("\n".join(lines) + "\n")
    header, *rows = (line.split(",") for line in cellflow("compute", cell, log).splitlines())
    return {name.split(".")[0]: [float(row[k]) for row in rows] for k, name in enumerate(header) if "mass_flow" in name}


class Soak:
    def __init__(self, folder):
        self.folder, self.cell, self.disk = folder, folder / "soak.toml", folder / "disk"
        self.disk.mkdir()
        self.text = "cell.state_folder = 'totals'\n" + "".join(
            f"[meter.{kind}_{n}]\ntype = '{kind}'\n{keys}\noutputs = ['mass_flow', 'total_mass']\n"
            for kind, keys in TYPES.items() for n in range(EACH))
        self.cell.write_text(self.text)
        self.flows = flows_of_one_period(self.cell)
        self.chance, self.memory, self.outages, self.faults = random.Random(1), [], [], []
        self.good_totals = self.flagged_totals = 0

    def kill_a_task(self):
        name, killed = self.chance.choice(list(TYPES)), time.monotonic()
        os.kill(tasks(self.cell)[name]["pid"], signal.SIGKILL)
        cellflow("echo", self.cell, f"{name}_0", "-n", "20")
        self.outages.append(time.monotonic() - killed)

    def pause_a_process(self):
        pid = tasks(self.cell)[self.chance.choice([*TYPES, "hub", "recorder"])]["pid"]
        os.kill(pid, signal.SIGSTOP)
        time.sleep(self.chance.choice([0.5, 2, 4]))
        with contextlib.suppress(ProcessLookupError):  # the supervisor has killed it
            os.kill(pid, signal.SIGCONT)

    def step_the_clock(self):
        self.daq.clock_error_ns += self.chance.choice([-3600, -1, 4, 60]) * 10**9

    def reload(self):
        self.cell.write_text(self.text + f"cutoff = '{self.chance.random()} g/h'\n")
        cellflow("reload", self.cell)

    def fill_the_disk(self):
        filler = Path(f"/proc/{self.run.pid}/root{self.disk}/filler")
        with contextlib.suppress(OSError), filler.open("wb") as file:
            while self.disk_is_small:
                file.write(bytes(2**20))
        if self.disk_is_small:
            until(lambda: "recording_stopped" in [alarm["kind"] for alarm in status(self.cell)["alarm_details"]])
        filler.unlink()

    def saved_totals(self):
        return {name: tomllib.loads((self.folder / f"totals/{name}.totals.toml").read_text()) for name in self.flows}

    def endure(self, fault):
        """One test of a few seconds, from a reset, with one fault in it."""
        cellflow("reset", self.cell, "--all")
        with Daq(self.cell, measurements) as self.daq:
            time.sleep(1)
            fault()
            until(lambda: all(task["state"] == "running" for task in tasks(self.cell).values()))
            time.sleep(2)
        end = self.daq.last_time_ns / 1e9
        until(lambda: all(abs(saved["last_time_s"] - end) < 1e-4 for saved in self.saved_totals().values()))
        for name, saved in self.saved_totals().items():
            flows = [self.flows[name][row % PERIOD] for row in range(self.daq.sent)]
            truth = (math.fsum(flows) - (flows[0] + flows[-1]) / 2) / 1000
            is_good = saved["totals"][0]["status"] == "good"
            self.good_totals += is_good
            self.flagged_totals += not is_good
            if is_good and abs(saved["mass_kg"] / truth - 1) > 1e-9:
                self.faults.append(f"after {fault.__name__}, {name} is good at {saved['mass_kg']} kg, not {truth} kg")
        self.memory.append({"run": megabytes(self.run.pid)} |
                           {name: megabytes(task["pid"]) for name, task in tasks(self.cell).items()})

    def run_all(self):
        command = [CELLFLOW, "run", self.cell, "--record", self.disk / "soak.mcap", "--rotate-size", "4MB",
                   "--keep-parts", "3"]
        small = on_small_disk(self.disk, "32m", *command)
        self.disk_is_small = small is not None
        if not small:
            print("this kernel lets no user mount a disk, so the disk is not filled")
        faults = itertools.cycle([self.kill_a_task, self.pause_a_process, self.step_the_clock, self.reload,
                                  self.fill_the_disk])
        with running(*(small or command)) as self.run:
            end = time.monotonic() + SECONDS
            while time.monotonic() < end:
                self.endure(next(faults))
            shutil.copytree(f"/proc/{self.run.pid}/root{self.disk}", self.folder / "parts")

    def judge(self):
        print(f"{self.good_totals} totals were good and right, and {self.flagged_totals} were flagged")
        print(f"{len(self.outages)} kills; results were back after at most {max(self.outages):.2f} s")
        self.faults += ["an outage was longer than 2 s"] * (max(self.outages) >= 2)
        self.faults += ["no total was good"] * (self.good_totals == 0)
        for name in self.memory[0]:
            halves = self.memory[:len(self.memory) // 2], self.memory[len(self.memory) // 2:]
            early, late = (min(sample[name] for sample in half[-5:]) for half in halves)
            print(f"{name}: {early:.1f} MB after the first half, {late:.1f} MB at the end")
            self.faults += [f"{name} grew"] * (late > early + 5)
        for part in (self.folder / "parts").iterdir():
            verified = attempt("verify", part)
            is_whole = "did not reach the recorder" not in verified.stderr
            self.faults += [f"{part.name} differs"] * (is_whole and "DIFFERENT" in verified.stdout)
        return "; ".join(self.faults)


with site() as place:
    soak = Soak(place)
    soak.run_all()
    sys.exit(soak.judge() or 0)
