"""A cell's alarms, and the faults of its surroundings, on real processes: health_test.py BUILD"""
import contextlib
import os
import pty
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import unittest
from pathlib import Path

import zmq
from rig import (CELLFLOW, Daq, Frame, attempt, cellflow, endpoints, free_port, megabytes, on_small_disk, running, site,
                 status, tasks, until)

METER = """
[meter.fuel]
type = "formula"
inputs.x = { from = "daq.x", as = "kg/s" }
formulas.mass_flow = { expression = "x", unit = "kg/s" }
outputs = ["mass_flow", "total_mass", "skipped_time"]
"""
LIMIT = '[limit.high]\ninput = "fuel.mass_flow"\nabove = "2 kg/s"\n'


def steady(row):
    return [("x", "kg/s", 1)]


class CellTest(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell = self.folder / "cell.toml"
        self.cell.write_text('cell.state_folder = "totals"\n' + METER)
        self.recording = self.folder / "r.mcap"

    def append(self, text):
        self.cell.write_text(self.cell.read_text() + text)

    def run_cell(self, *options):
        return running(CELLFLOW, "run", self.cell, *options)

    def kinds(self):
        return {alarm["kind"] for alarm in status(self.cell)["alarm_details"]}

    def feed(self, lines):
        subprocess.run([CELLFLOW, "replay", self.cell, "-", "--live"], input="time [s],x [kg/s]\n" + lines, text=True,
                       check=True, capture_output=True)

    def flow(self):
        return cellflow("echo", self.cell, "fuel", "-n", "1").splitlines()[1].split(",")[1]


class Alarms(CellTest):
    def test_a_latched_trip_is_the_same_everywhere_and_survives_a_restart(self):
        self.append(LIMIT + "latch = true")
        with self.run_cell("--record", self.recording):
            self.assertEqual(status(self.cell)["exit"], 0)
            self.feed("0,1\n1,3\n2,1\n")
            until(lambda: [alarm for alarm in status(self.cell)["alarm_details"] if alarm["state"] == "latched"])
            cause = "the limit high has tripped: fuel.mass_flow went above 2 kg/s"
            self.assertIn(cause, cellflow("watch", self.cell, "-n", "1"))
        self.assertIn(cause, cellflow("info", self.recording))
        self.assertIn("high: 3 rows identical", cellflow("verify", self.recording))
        computed = attempt("compute", self.cell, self.recording, "--report", self.folder / "report.html")
        self.assertEqual(computed.stdout, cellflow("export", self.recording))
        self.assertRegex(computed.stderr, "high +alarm +fuel.mass_flow above 2 kg/s +1 s +2 s")
        self.assertIn("Limit trips", (self.folder / "report.html").read_text())
        with self.run_cell():
            self.assertEqual(status(self.cell)["exit"], 1)
            self.assertIn(cause, status(self.cell)["alarms"][0])
            cellflow("clear", self.cell)
            self.assertIn(cause, cellflow("status", self.cell, "--history"))

    def test_a_warning_leaves_the_exit_status_at_zero(self):
        self.append(LIMIT + 'severity = "warning"')
        with self.run_cell():
            self.feed("0,3\n")
            until(lambda: self.kinds() == {"limit"})
            self.assertEqual(status(self.cell)["exit"], 0)

    def test_totals_that_cannot_be_saved_or_are_damaged(self):
        totals = self.folder / "totals"
        with self.run_cell(), Daq(self.cell, steady):
            until((totals / "fuel.totals.toml").exists)
            while not totals.is_file():
                with contextlib.suppress(OSError):  # the task makes the folder again at its next save
                    shutil.rmtree(totals)
                    totals.write_text("")
            until(lambda: self.kinds() == {"totals_not_saved"})
            totals.unlink()
            until(lambda: not self.kinds())
        (totals / "fuel.totals.toml").write_text("")
        with self.run_cell():
            self.assertEqual(self.kinds(), {"file_damaged"})

    def test_a_death_clears_by_itself_and_counts_only_the_frames_that_it_cost(self):
        with self.run_cell("--record", self.recording):
            with Daq(self.cell, steady) as daq:
                until(lambda: daq.sent > 400)
                os.kill(tasks(self.cell)["formula"]["pid"], signal.SIGKILL)
                until(lambda: status(self.cell)["alarm_history"])
                self.flow()
            self.assertEqual(status(self.cell)["exit"], 0)
            counted = tasks(self.cell)["formula"]["lost_frames"]
        missing = daq.sent + 1 - len(cellflow("export", self.recording).splitlines())
        self.assertLessEqual(missing, counted)
        self.assertLess(counted, missing + 100)

    def test_a_recording_that_cannot_be_written_leaves_the_flows_running(self):
        with self.run_cell("--record", "/dev/full") as run, Daq(self.cell, steady):
            self.assertEqual(self.kinds(), {"recording_stopped"})
            self.assertEqual(self.flow(), "1")
        self.assertEqual(run.returncode, 1)

    def test_a_deleted_recording_raises_an_alarm_and_goes_on_in_a_new_part(self):
        with self.run_cell("--record", self.recording) as run, Daq(self.cell, steady):
            self.recording.unlink()
            until(lambda: self.kinds() == {"recording_stopped"})
            self.assertEqual(self.flow(), "1")
        self.assertEqual(run.returncode, 1)
        self.assertIn("good", cellflow("export", self.recording.with_suffix(".1.mcap")))

    def test_a_recording_resumes_when_its_disk_has_space_again(self):
        disk = self.folder / "disk"
        disk.mkdir()
        command = on_small_disk(disk, "1m", CELLFLOW, "run", self.cell, "--record", disk / "r.mcap")
        if not command:
            self.skipTest("this kernel lets no user mount a disk")
        with running(*command) as run, Daq(self.cell, steady):
            filler = Path(f"/proc/{run.pid}/root{disk}/filler")
            with contextlib.suppress(OSError):
                filler.write_bytes(bytes(2**21))
            until(lambda: self.kinds() == {"disk_full", "recording_stopped"})
            filler.unlink()
            until(lambda: not self.kinds())
            self.assertTrue(filler.with_name("r.1.mcap").exists())

    def test_a_recorder_that_is_killed_during_the_stop_fails_the_run(self):
        with self.run_cell("--record", self.recording) as run:
            processes = tasks(self.cell)
            os.kill(processes["recorder"]["pid"], signal.SIGSTOP)
            run.send_signal(signal.SIGINT)
            os.kill(processes["recorder"]["pid"], signal.SIGKILL)
        self.assertEqual(run.returncode, 1)
        verified = attempt("verify", self.recording)
        self.assertEqual(verified.returncode, 1)
        self.assertIn("no row that could be compared", verified.stdout)


class Surroundings(CellTest):
    def in_terminal(self, *command):
        """Returns the process and its terminal."""
        terminal, line = pty.openpty()
        process = subprocess.Popen(["setsid", "--ctty", *command], stdin=line, stdout=line, stderr=line)
        os.close(line)
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)
        return process, terminal

    def edit(self):
        self.cell.write_text(self.cell.read_text().replace('"x", unit', '"2 * x", unit'))

    def test_a_closed_terminal_stops_the_cell_and_a_replay(self):
        log = self.folder / "log.csv"
        log.write_text("time [s],x [kg/s]\n0,1\n0.1,1\n")
        run, run_terminal = self.in_terminal(CELLFLOW, "run", self.cell)
        until(lambda: status(self.cell)["exit"] == 0)
        replay, replay_terminal = self.in_terminal(CELLFLOW, "replay", self.cell, log, "--loop")
        self.assertEqual(self.flow(), "1")
        os.close(replay_terminal)
        self.assertEqual(replay.wait(60), 0)
        os.close(run_terminal)
        self.assertEqual(run.wait(60), 0)
        self.assertIn("final = true", (self.folder / "totals/fuel.totals.toml").read_text())

    def test_kill_hup_reloads_a_cell_that_has_a_terminal(self):
        run, terminal = self.in_terminal(CELLFLOW, "run", self.cell)
        self.addCleanup(os.close, terminal)
        until(lambda: status(self.cell)["exit"] == 0)
        self.edit()
        run.send_signal(signal.SIGHUP)
        with Daq(self.cell, steady):
            until(lambda: self.flow() == "2")

    def test_the_cell_outlives_its_runtime_folder(self):
        with self.run_cell(), Daq(self.cell, steady):
            runtime = self.folder / "run/cell"
            self.assertEqual(subprocess.run(["flock", "--nonblock", runtime, "true"]).returncode, 1)
            task = tasks(self.cell)["formula"]["pid"]
            self.edit()
            shutil.rmtree(runtime, ignore_errors=True)
            os.kill(task, signal.SIGKILL)
            until(lambda: tasks(self.cell).get("formula", {}).get("restarts") == 1)
            self.assertEqual(self.flow(), "1")
            until((runtime / "supervisor.pid").exists)

    def test_a_stalled_subscriber_of_large_frames_does_not_swell_the_hub(self):
        large = Frame(time_ns=range(30000), columns=[{"name": "p", "values": [1] * 30000}]).SerializeToString()
        with self.run_cell(), subprocess.Popen([CELLFLOW, "echo", self.cell, "scope"], stdout=subprocess.DEVNULL,
                                               stderr=subprocess.PIPE) as stalled:
            self.addCleanup(stalled.kill)
            until(lambda: b"ready" in stalled.stderr.readline())
            stalled.send_signal(signal.SIGSTOP)
            scope = zmq.Context.instance().socket(zmq.XPUB)
            scope.setsockopt(zmq.SNDHWM, 0)
            scope.connect(endpoints(self.cell)[0])
            scope.recv()
            with Daq(self.cell, steady) as daq:
                for batch in range(20):
                    for _ in range(40):
                        scope.send_multipart([b"scope/", large])
                    self.flow()
            scope.close(linger=5000)
            stalled.kill()
            until(lambda: tasks(self.cell)["formula"]["rows"] == daq.sent)
            hub = tasks(self.cell)["hub"]["pid"]
            if "libasan" not in Path(f"/proc/{hub}/maps").read_text():  # ASan keeps 256 MB of freed memory
                self.assertLess(megabytes(hub, "VmHWM"), 128)

    def test_a_backlog_waits_until_the_subscribers_are_back(self):
        def send(first):
            lines.stdin.write("".join(f"{row / 100},1\n" for row in range(first, first + 100)))
            lines.stdin.flush()

        with self.run_cell():
            lines = self.enterContext(subprocess.Popen([CELLFLOW, "replay", self.cell, "-", "--live"], text=True,
                                                       stdin=subprocess.PIPE, stderr=subprocess.DEVNULL))
            lines.stdin.write("time [s],x [kg/s]\n")
            send(0)
            until(lambda: tasks(self.cell)["formula"]["rows"] == 100)
        send(100)
        with self.run_cell("--record", self.recording):
            until(lambda: tasks(self.cell)["formula"]["rows"] == 100)
            for restart in range(3):
                hub = tasks(self.cell)["hub"]["pid"]
                os.kill(hub, signal.SIGKILL)
                until(lambda: not Path(f"/proc/{hub}").exists())
                send(200 + 100 * restart)
                until(lambda: tasks(self.cell)["formula"]["rows"] == 200 + 100 * restart)
        self.assertIn("fuel: 400 rows identical\n", cellflow("verify", self.recording))

    def test_a_key_that_was_refused_works_once_the_hub_allows_it(self):
        hub_key, task_key = (cellflow("keygen", self.folder / name).strip() for name in ("hub.key", "task.key"))
        ports = f"publish = 'tcp://127.0.0.1:{free_port()}'\nsubscribe = 'tcp://127.0.0.1:{free_port()}'"

        def cell_file(name, key_file, *allowed):
            (self.folder / name).write_text(f"cell.name = 'keys'\n{METER}[bus]\n{ports}\nhub_key = '{hub_key}'\n"
                                            f"allowed_keys = {list(allowed)}\nhub_key_file = 'hub.key'\n"
                                            f"client_key_file = '{key_file}'")
            return self.folder / name

        with running(CELLFLOW, "hub", cell_file("old.toml", "hub.key", hub_key)):
            task = self.enterContext(subprocess.Popen(
                [CELLFLOW, "task", "formula", cell_file("task.toml", "task.key", hub_key, task_key)],
                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
            self.addCleanup(task.terminate)
            until(lambda: "no hub answers" in task.stderr.readline())
        with running(CELLFLOW, "hub", cell_file("new.toml", "hub.key", hub_key, task_key)):
            self.assertTrue(select.select([task.stdout], [], [], 30)[0])

    def test_a_task_comes_back_after_a_network_outage(self):
        ports = [free_port(), free_port()]
        proxies = [self.enterContext(Proxy(port)) for port in ports]
        bus = "[bus]\npublish = 'tcp://127.0.0.1:{}'\nsubscribe = 'tcp://127.0.0.1:{}'\n"
        remote = self.folder / "remote.toml"
        remote.write_text("cell.name = 'cell'\n" + METER + bus.format(*(proxy.port for proxy in proxies)))
        self.append(bus.format(*ports))
        with running(CELLFLOW, "hub", self.cell), running(CELLFLOW, "task", "formula", remote):
            self.assertEqual(status(self.cell)["exit"], 0)
            for proxy in proxies:
                proxy.break_connections()
            self.assertEqual(self.kinds(), {"task_down"})
            until(lambda: status(self.cell)["exit"] == 0)

    def test_systemd_is_told_that_the_cell_is_ready_and_alive(self):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.bind(str(self.folder / "notify"))
            systemd.settimeout(60)
            with running("env", f"NOTIFY_SOCKET={self.folder}/notify", CELLFLOW, "run", self.cell):
                self.assertEqual([systemd.recv(99), systemd.recv(99)], [b"READY=1", b"WATCHDOG=1"])


class Parts(CellTest):
    def record_in_parts(self, count, *options):
        with self.run_cell("--record", self.recording, "--rotate-time", "0.2s", *options):
            with Daq(self.cell, steady) as daq:
                until((self.folder / f"r.{count}.mcap").exists)
                parts = set(self.folder.glob("*.mcap"))  # on a slow machine, these may have begun before the rows
                until(lambda: len(set(self.folder.glob("*.mcap")) - parts) >= 2)
            until(lambda: tasks(self.cell)["formula"]["rows"] == daq.sent)
        return daq.sent, sorted(self.folder.glob("*.mcap"))

    def test_the_parts_are_read_together_in_any_order_and_each_is_complete(self):
        sent, parts = self.record_in_parts(3)
        self.assertIn(f"fuel: {sent} rows identical\n", cellflow("verify", *parts))
        self.assertEqual(cellflow("compute", self.cell, *parts), cellflow("export", *reversed(parts)))
        self.assertIn("verified", cellflow("verify", self.folder / "r.2.mcap"))
        self.assertTrue(any("goes on in" in attempt("compute", self.cell, part).stderr for part in parts[:-1]))
        self.assertIn("the part before it is not given", attempt("export", self.recording, parts[1]).stderr)

    def test_old_parts_are_deleted_only_within_their_own_recording(self):
        shutil.copy(Path(__file__).parents[1] / "tasks/lib/formats/format_1.mcap", self.folder / "r.1.mcap")
        _, parts = self.record_in_parts(5, "--keep-parts", "2")
        self.assertEqual(len(parts), 3)
        self.assertIn(self.folder / "r.1.mcap", parts)


class Proxy:
    """Forwards TCP on loopback. A broken connection stays open and passes nothing, as in a network outage."""

    def __init__(self, target):
        self.target, self.server = target, socket.create_server(("127.0.0.1", 0))
        self.port, self.peers, self.sockets = self.server.getsockname()[1], {}, []
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.forward)

    def break_connections(self):
        self.peers = {}

    def forward(self):
        while not self.stopping.is_set():
            peers = self.peers
            for ready in select.select([self.server, *peers], [], [], 0.05)[0]:
                with contextlib.suppress(OSError, KeyError):
                    if ready is self.server:
                        self.sockets += [self.server.accept()[0], socket.create_connection(("127.0.0.1", self.target))]
                        self.peers |= {self.sockets[-2]: self.sockets[-1], self.sockets[-1]: self.sockets[-2]}
                    elif data := ready.recv(65536):
                        self.peers[ready].sendall(data)
                    else:
                        del peers[ready]

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *exception):
        self.stopping.set()
        self.thread.join()
        for each in [self.server, *self.sockets]:
            each.close()


if __name__ == "__main__":
    unittest.main(argv=["health_test", *sys.argv[2:]])
