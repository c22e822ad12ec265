"""The text and AK sources against mocks, and MQTT against Mosquitto: links_test.py BUILD"""
import json
import os
import signal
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
