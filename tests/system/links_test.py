"""The text and AK sources against mocks, and MQTT against Mosquitto: links_test.py BUILD"""
import json
import os
import signal
import socket
import subprocess
import sys
import time
import unittest

from instruments import Instrument, broker
from link_case import LinkCase
from rig import Daq, attempt, cellflow, free_port, tasks, until


def source(kind, endpoint, keys, name="s"):
    return f"[source.{name}]\ntype = '{kind}'\nendpoint = '{endpoint}'\n{keys}\n"


class Text(LinkCase):
    def test_two_instruments_on_one_line_keep_their_own_values(self):
        delays = []

        def alicat(request, send):
            for unit in request.split():
                time.sleep(delays.pop() if delays else 0)
                send(unit + (b" +014.70 Air\r" if unit == b"A" else b" +030.00 Air\r"))
        device = Instrument("serial", alicat)
        keys = "period = '50 ms'\ntimeout = '200 ms'\nvariables.p = { field = 2, unit = 'psia' }"
        self.run_cell("".join(source("line", device.endpoint, f'poll = "{unit}\\r"\n{keys}', unit) for unit in "AB"))
        a, b = self.listen("A"), self.listen("B")
        a.next(), b.next()
        delays.append(0.5)
        until(lambda: not delays)
        self.assertEqual({row["p"] for row in a.take(25)} | {None}, {14.7, None})
        self.assertEqual({row["p"] for row in b.take(25)} | {None}, {30, None})
        self.assertIn(None, [row["p"] for row in a.rows + b.rows])

    def test_the_answer_to_a_start_text_shifts_no_poll(self):
        def instruments(requests, send):
            for request in requests.split():
                time.sleep(0.03)
                send({b"INIT": b"OK 1\r", b"ID": b"FW 1.07\r", b"P?": b"111\r", b"T?": b"222\r"}[request])
        device = Instrument("serial", instruments)
        keys = "start = \"INIT\\rID\\r\"\nperiod = '10 ms'\nvariables.x.field = 1"
        self.run_cell("".join(source("line", device.endpoint, f'poll = "{name}?\\r"\n{keys}', name) for name in "PT"))
        for name, value in ("P", 111), ("T", 222):
            self.assertEqual({row["x"] for row in self.listen(name).take(10)}, {value})

    def test_a_stream_is_started_and_its_silence_is_a_bad_sample(self):
        device = Instrument("tcp", lambda request, send: send(b"0.00 g\r\nS S  100.00 g\r\nS +\r\nS D 99.5 g\r\n"))
        self.run_cell(source("line", device.endpoint,
                             'start = "SIR\\r\\n"\ntimeout = "300 ms"\nvariables.w = { field = 3, unit = "g" }'))
        rows = self.listen("s")
        rows.until(lambda row: row["w"] == 99.5)
        self.assertEqual([row["w"] for row in rows.take(4)], [None, 100, None, 99.5])
        self.assertEqual(device.requests[0][1], b"SIR\r\n")

    def test_ak_channels_keep_their_own_values_and_only_reads_are_sent(self):
        delays, state = [], [b"SMGA"]

        def bench(requests, send):
            for request in requests.split(b"\3")[:-1]:
                code, channel = request[2:].split()
                time.sleep(delays.pop() if delays and code == b"AKON" else 0)
                data = {b"AKON": channel[1:] + b"00.5", b"ASTZ": b"SREM " + state[0]}.get(code, b"")
                send(b"\2 " + code + b" 0 " + data + b"\3")
        device = Instrument("serial", bench)
        keys = "period = '50 ms'\ntimeout = '200 ms'\nvariables.x = { field = 1, unit = 'ppm' }"
        self.run_cell(source("ak", device.endpoint, f"command = 'AKON K1'\n{keys}", "k1")
                      + source("ak", device.endpoint, f"command = 'AKON K2'\n{keys}", "k2")
                      + source("ak", device.endpoint, f"command = 'AKON K3'\nrequired_state = 'SMGA'\n{keys}", "k3"))
        listeners = {100.5: self.listen("k1"), 200.5: self.listen("k2"), 300.5: self.listen("k3")}
        delays += [0.5, 0, 0.5, 0, 0, 0.5]
        until(lambda: not delays)
        for value, rows in listeners.items():
            self.assertEqual({row["x"] for row in rows.take(30)} | {None}, {value, None})
        rows = self.listen("k3")
        rows.until(lambda row: row["x"] == 300.5)
        state[0] = b"SEGA"
        rows.until(lambda row: row["x"] is None)
        self.assertEqual({request[2:3] for _, request in device.requests}, {b"A"})


def publish(port, topic, payload, *options):
    subprocess.run(["mosquitto_pub", "-h", "127.0.0.1", "-p",
                    str(port), "-t", topic, "-m", payload, *options], check=True)


class Mqtt(LinkCase):
    VARIABLES = "variables.p = { topic = 'met', pointer = '/a/0', unit = 'hPa' }\nvariables.t = { topic = 't' }"

    def first_row(self, port, topic, *options):
        """Publishes until a listener, which joins a moment late, has a row."""
        rows = self.listen("s")
        until(lambda: publish(port, topic, "1", *options) or rows.socket.poll(100))
        publish(port, topic, "2", *options)
        rows.until(lambda row: row.get("t") == 2)
        return rows

    def test_payloads_retained_values_a_restart_and_a_reload(self):
        with broker(self.folder) as port:
            publish(port, "met", '{"a": [666]}', "-r")
            self.run_cell(source("mqtt", f"mqtt://127.0.0.1:{port}", self.VARIABLES))
            rows = self.first_row(port, "t")
            self.assertEqual(tasks(self.cell)["source:s"]["bad_rows"], 0)
            self.assertIn("its age is unknown", attempt("probe", self.cell, "s", "--wait", "0.3").stdout)
            for topic, payload, expected in [("met", '{"a": [1003.5]}', 1003.5), ("met", '{"a": ["1.5"]}', 1.5),
                                             ("met", '{"a": [null]}', None), ("met", "{}", None), ("t", "+2e1", 20),
                                             ("t", "???", None), ("t", "1,5", None), ("t", "[" * 99999, None)]:
                publish(port, topic, payload)
                row = rows.next()
                self.assertEqual([row[name] for name in "pt" if name in row], [expected], payload[:20])
        until(lambda: ("link_down", "s") in self.alarms())
        self.assertEqual(rows.next()["p"], None)
        with broker(self.folder, port):
            until(lambda: self.link("s")["connections"] == 2)
            self.first_row(port, "t")
            self.cell.write_text(self.cell.read_text().replace("'t'", "'new'"))
            cellflow("reload", self.cell)
            self.first_row(port, "new")

    def test_a_broker_that_does_not_answer_raises_an_alarm(self):
        """A listener whose queue is full drops the request to connect, as a firewall does."""
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0), backlog=0))
        for _ in range(3):
            filler = self.enterContext(socket.socket())
            filler.setblocking(False)
            filler.connect_ex(listener.getsockname())
        port = listener.getsockname()[1]
        self.run_cell(source("mqtt", f"mqtt://127.0.0.1:{port}", self.VARIABLES)
                      + source("mqtt", f"mqtt://localhost:{port}", self.VARIABLES, "by_name")
                      + f"[sink.k]\ntype = 'mqtt'\nendpoint = 'mqtt://127.0.0.1:{port}'\ntopic = 'c'\nstreams = ['s']")
        until(lambda: set(self.alarms()) == {("link_down", name) for name in ("s", "by_name", "k")})
        self.assertEqual(self.listen("by_name").next()["p"], None)

    def test_a_silent_topic_does_not_hide_behind_a_live_one(self):
        port = self.enterContext(broker(self.folder))
        self.run_cell(source("mqtt", f"mqtt://127.0.0.1:{port}", "timeout = '2 s'\n" + self.VARIABLES))
        until(lambda: publish(port, "t", "1") or "nothing has come for 'p'" in str(self.alarms()))
        until(lambda: publish(port, "t", "1") or publish(port, "met", '{"a": [1]}') or not self.alarms())

    def test_qos_1_and_a_time_in_the_payload(self):
        port = self.enterContext(broker(self.folder))
        self.run_cell(source("mqtt", f"mqtt://127.0.0.1:{port}",
                             "qos = 1\ntime_pointer = '/ts'\nvariables.t = { topic = 't', pointer = '/t' }"),
                      "--record", self.folder / "run.mcap")
        rows = self.listen("s")
        until(lambda: publish(port, "t", '{"t": 0, "ts": 1774965900}') or rows.socket.poll(100))
        times = [1774965901.25, 1774965902250, 1774965903250000, "2026-03-31T16:05:04.25+02:00",
                 "2026-03-31T14:05:05", 7]
        for number, stamp in enumerate(times, 1):
            publish(port, "t", json.dumps({"t": number, "ts": stamp}), "-q", "1")
        rows.until(lambda row: row["t"] == 4)
        self.assertEqual([row["t"] for row in rows.take(2)], [None, None])

        def recorded():
            return attempt("export", self.folder / "run.mcap", "--stream", "s").stdout
        until(lambda: ",4," in recorded())
        for number in range(1, 5):
            self.assertRegex(recorded(), rf"2026-03-31T14:05:0{number}\.250*Z,{number},")

    def test_tls_and_a_password_from_a_file(self):
        def run(command):
            subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)
        run("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=localhost")
        run("mosquitto_passwd -c -b passwords cell made-up")
        (self.folder / "secret").write_text("made-up\n")
        settings = "certfile {0}/ca.pem\nkeyfile {0}/key.pem\npassword_file {0}/passwords".format(self.folder)
        with broker(self.folder, settings=settings) as port:
            keys = "username = 'cell'\npassword_file = 'secret'\nca_file = 'ca.pem'\n" + self.VARIABLES
            for host, text, cause in [("127.0.0.1", keys, "TLS has failed"),
                                      ("localhost", keys.replace("'cell'", "'other'"), "not authorised")]:
                self.cell.write_text(source("mqtt", f"mqtts://{host}:{port}", text))
                self.assertIn(cause, attempt("probe", self.cell, "s").stderr)
            self.run_cell(source("mqtt", f"mqtts://localhost:{port}", keys))
            self.first_row(port, "t", "--insecure", "--cafile", self.folder / "ca.pem", "-u", "cell", "-P", "made-up")

    def test_the_sink_sends_rows_and_has_a_last_will(self):
        port = self.enterContext(broker(self.folder, free_port()))
        self.run_cell(
            "[meter.m]\ntype = 'filter'\nwindow = '0.1 s'\ninputs.x = { from = 'daq.x', as = 'Pa' }\n"
            f"[sink.plant]\ntype = 'mqtt'\nendpoint = 'mqtt://127.0.0.1:{port}'\ntopic = 'c7'\nperiod = '50 ms'")
        reader = self.enterContext(
            subprocess.Popen(["mosquitto_sub", "-h", "127.0.0.1", "-p",
                              str(port), "-v", "-t", "c7/#"], stdout=subprocess.PIPE, text=True))
        self.addCleanup(reader.kill)

        def message_with(text):
            return next(line for line in reader.stdout if text in line).split(maxsplit=1)[1]
        message_with("c7/status online")
        with Daq(self.cell, lambda row: [("x", "kPa", 2)]):
            row = json.loads(message_with('"good"'))
            self.assertEqual((row["values"], row["units"]), ({"x": 2000}, {"x": "Pa"}))
            self.assertAlmostEqual(row["time"], time.time(), delta=60)
        self.assertEqual(json.loads(message_with('"stale"'))["values"], {"x": None})
        os.kill(tasks(self.cell)["sink:plant"]["pid"], signal.SIGKILL)
        message_with("c7/status offline")
        message_with("c7/status online")


if __name__ == "__main__":
    unittest.main(argv=["links_test", *sys.argv[2:]])
