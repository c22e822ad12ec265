"""What the Python tests share: a running cell, and a publisher on plain sockets."""
import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import zmq

BUILD = Path(sys.argv[1]).resolve()
CELLFLOW = BUILD / "bin/cellflow"
sys.path.insert(0, str(BUILD / "tests/system"))
from cellflow.v1.frame_pb2 import Frame  # noqa: E402


def cellflow(*arguments):
    return subprocess.run([CELLFLOW, *arguments], capture_output=True, text=True, check=True).stdout


@contextlib.contextmanager
def site():
    """A folder for cell files, which also holds their sockets and saved totals."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(CELLFLOW_RUNTIME_DIR=f"{folder}/run", XDG_STATE_HOME=f"{folder}/state")
        yield Path(folder)


@contextlib.contextmanager
def running(*command):
    """A process, from its first line of output until a Ctrl-C. That line is its `ready`."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            process.ready = process.stdout.readline()
            assert process.ready.startswith("ready"), f"{command} did not start"
            yield process
        finally:
            process.send_signal(signal.SIGINT)


def attempt(*arguments):
    return subprocess.run([CELLFLOW, *arguments], capture_output=True, text=True)


def status(cell):
    """What `status --json` prints, with its exit status under `exit`."""
    finished = attempt("status", cell, "--json")
    return json.loads(finished.stdout or '{"tasks": [], "alarm_details": []}') | {"exit": finished.returncode}


def tasks(cell):
    return {task["name"]: task for task in status(cell)["tasks"]}


def until(condition):
    """Polls until the condition gives a true value, and returns that."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "what was awaited never happened"
        time.sleep(0.02)
    return value


def megabytes(pid, field="VmRSS"):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def on_small_disk(folder, size, *command):
    """A command that sees a disk of this size at `folder`. None where the kernel allows no such mount."""
    mount = ["unshare", "-rm", "sh", "-c", f'mount -t tmpfs -o size={size} none "$0" && exec "$@"', folder]
    return [*mount, *command] if subprocess.run([*mount, "true"], capture_output=True).returncode == 0 else None


def endpoints(cell):
    return re.findall(r"(?:publish|subscribe) to +(\S+)", cellflow("check", cell))


class Daq(threading.Thread):
    """Publishes one row a millisecond to the stream daq. `columns` gives (name, unit, value) for a row's number."""

    def __init__(self, cell, columns):
        super().__init__()
        self.columns, self.sent, self.stopping = columns, 0, threading.Event()
        self.clock_error_ns = self.last_time_ns = 0
        self.socket = zmq.Context.instance().socket(zmq.XPUB)
        self.socket.setsockopt(zmq.SNDHWM, 0)
        self.socket.connect(endpoints(cell)[0])
        self.socket.recv()  # the hub's subscription

    def run(self):
        origin = time.time_ns()
        while not self.stopping.wait(max(0, (origin + self.sent * 10**6 - time.time_ns()) / 1e9)):
            self.last_time_ns = origin + self.sent * 10**6 + self.clock_error_ns
            frame = Frame(sequence=self.sent + 1, time_ns=[self.last_time_ns])
            for name, unit, value in self.columns(self.sent):
                frame.columns.add(name=name, unit=unit, values=[value])
            self.socket.send_multipart([b"daq/", frame.SerializeToString()])
            self.sent += 1

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stopping.set()
        self.join()
        self.socket.close(linger=5000)


class Listener:
    """Takes the rows of one stream from a running cell. A row is a dict, with None for a bad value."""

    def __init__(self, cell, stream):
        self.socket = zmq.Context.instance().socket(zmq.SUB)
        self.socket.setsockopt(zmq.RCVTIMEO, 30_000)
        self.socket.setsockopt(zmq.LINGER, 0)
        self.socket.subscribe(f"{stream}/")
        self.socket.connect(endpoints(cell)[1])
        self.rows, self.unread = [], 0

    def next(self):
        while self.unread == len(self.rows):
            frame = Frame.FromString(self.socket.recv_multipart()[1])
            for row, time_ns in enumerate(frame.time_ns):
                flags = {column.name: column.flags[row] if column.flags else 0 for column in frame.columns}
                values = {column.name: None if flags[column.name] & 4 else column.values[row]
                          for column in frame.columns if not flags[column.name] & 1}
                self.rows.append(values | {"time": time_ns / 1e9, "flags": flags})
        self.unread += 1
        return self.rows[self.unread - 1]

    def take(self, count):
        return [self.next() for _ in range(count)]

    def until(self, condition):
        """The rows up to the first one that meets the condition."""
        rows, deadline = [self.next()], time.monotonic() + 30
        while not condition(rows[-1]):
            assert time.monotonic() < deadline, f"the awaited row never came; the last is {rows[-1]}"
            rows.append(self.next())
        return rows
