"""The Modbus source against pymodbus, and the Modbus server against mbpoll: modbus_test.py BUILD"""
import itertools
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import time
import unittest

from instruments import Gateway, ModbusUnits, is_listening, late, late_without_blocking, silent, words_of
from link_case import LinkCase
from rig import Daq, attempt, cellflow, free_port, status, tasks, until

OWN_ADDRESSES = {address: address for address in range(100, 400)}
TWO_REQUESTS = "variables.a = { address = 100, type = 'u16' }\nvariables.b = { address = 200, type = 'u16' }\n"
TOTAL = ("[meter.fuel]\ntype = 'formula'\ninputs.x = 's.flow'\noutputs = ['mass_flow', 'total_mass', 'skipped_time']\n"
         "formulas.mass_flow = { expression = 'x', unit = 'kg/s' }\n")
FLOW = "variables.flow = { address = 100, type = 'u16', unit = 'kg/s' }\n"


def source(device, keys=TWO_REQUESTS, name="s", unit=1):
    return (f"[source.{name}]\ntype = 'modbus'\nendpoint = '{getattr(device, 'endpoint', device)}'\nunit_id = {unit}\n"
            f"period = '50 ms'\ntimeout = '200 ms'\n{keys}")


def is_good(row):
    return None not in row.values()


def is_bad(row):
    return not is_good(row)


class Source(LinkCase):
    def test_types_and_orders_from_a_pymodbus_server(self):
        registers = [
            0x47F1, 0x2000, 0x2000, 0x47F1, 0xF147, 0x0020, 0x0020, 0xF147, 0xFFFE, 0x8000, 0x4003,
            *words_of("d", -1.25e10), *words_of("i", -70000)[::-1], *words_of("Q", 2**40), *words_of("f", 9.9e37)
        ]
        port = free_port()
        code = ("from pymodbus.server import StartTcpServer; from pymodbus.datastore import *\n"
                f"unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, {registers}), "
                "ir=ModbusSequentialDataBlock(0, [7]), co=ModbusSequentialDataBlock(0, [0] * 8 + [1, 0]), "
                "di=ModbusSequentialDataBlock(0, [0, 1]), zero_mode=True)\n"
                f"StartTcpServer(context=ModbusServerContext(unit), address=('127.0.0.1', {port}))")
        server = self.enterContext(subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL))
        self.addCleanup(server.kill)
        until(lambda: is_listening(port))
        variables = {order: (f"address = {2 * i}, type = 'f32', order = '{order}'", 123456)
                     for i, order in enumerate(["ABCD", "CDAB", "BADC", "DCBA"])} | dict(
            scaled=("register = 9, type = 'i16', factor = 0.5, offset = 10", 9),
            code=("address = 9, type = 'i16', factor = 0.1, no_value = [-32768]", None),
            masked=("address = 10, type = 'u16', mask = 0x7FF8", 0x4000),
            broken=("address = 10, type = 'u16', status = { address = 10, bad_bits = 3 }", None),
            double=("address = 11, type = 'f64', order = 'ABCD'", -1.25e10),
            long=("address = 15, type = 'i32', order = 'CDAB'", -70000),
            wide=("address = 17, type = 'u64', order = 'ABCDEFGH'", 2**40),
            overload=("address = 21, type = 'f32', order = 'ABCD'", None),
            other_table=("address = 0, type = 'u16', table = 'input'", 7),
            reverse=("address = 8, type = 'u16', negative_above = 41942", -2),
            twelve_bits=("address = 8, type = 'u16', mask = 0x0FFF, negative_above = 2047", -2),
            forward=("address = 9, type = 'u16', negative_above = 41942", 0x8000),
            switch=("register = 2, table = 'discrete'", 1),
            tripped=("address = 8, type = 'u16', status = { table = 'coil', address = 8, good = 0 }", None),
            **{f"coil_{n}": (f"address = {n}, table = 'coil'", int(n == 8)) for n in range(10)},
            unmapped=("address = 500, type = 'u16'", None))
        keys = "".join(f"variables.{name} = {{ {keys} }}\n" for name, (keys, _) in variables.items())
        self.run_cell(source(f"tcp://localhost:{port}", keys))
        row = self.listen("s").next()
        self.assertEqual({name: row[name] for name in variables}, {name: each[1] for name, each in variables.items()})
        self.assertIn("exception 2 (illegal data address) for the addresses 500", self.alarms()["read_failed", "s"])

    def test_no_fault_puts_a_value_under_the_wrong_name(self):
        faults = dict(late=[late(0.3)], later=[late(0.5)], much_later=[late(0.9)],
                      slow=[late_without_blocking(0.45)] * 6,
                      twice=[lambda request, reply, send: send(reply * 2),
                             silent], cut=[lambda request, reply, send: send(reply[:-2])],
                      noise=[lambda request, reply, send: send(b"\0" + reply)])
        for scheme in "tcp", "serial", "rtu+tcp":
            device = ModbusUnits(scheme, {1: OWN_ADDRESSES})
            with self.case(scheme):
                self.run_cell(source(device))
                rows = self.listen("s")
                for name, fault in faults.items():
                    if name == "slow" and scheme != "serial":
                        continue
                    rows.until(is_good)
                    device.faults[1] = iter(fault)
                    seen = rows.until(is_bad) + rows.until(is_good) + rows.take(4)
                    self.assertEqual({(row["a"], row["b"]) for row in seen}, {(100, 200), (None, None)}, name)
                    if name == "late":
                        self.assertEqual(sum(map(is_bad, seen)), 1)
                until(lambda: not self.alarms())

    def test_a_second_copy_of_a_reply_is_not_taken_for_the_next(self):
        device = ModbusUnits("rtu+tcp", {1: OWN_ADDRESSES})
        self.run_cell(source(device).replace("200 ms", "2 s"))
        rows, replies = self.listen("s"), []

        def repeat_reply_for_a(request, reply, send):
            if request[2:4] == bytes([0, 200]) and replies:
                send(replies[-1])
            replies.append(reply)
            late(0.02 if request[2:4] == bytes([0, 200]) else 0.2)(request, reply, send)
        rows.until(is_good)
        device.faults[1] = iter([repeat_reply_for_a] * 3)
        seen = rows.until(is_bad) + rows.until(is_good)
        self.assertEqual({(row["a"], row["b"]) for row in seen}, {(100, 200), (None, None)})

    def test_a_dead_unit_does_not_starve_the_others_on_its_line(self):
        device = ModbusUnits("serial", dict.fromkeys([1, 2, 3], OWN_ADDRESSES))
        device.faults[2] = itertools.repeat(silent)
        self.run_cell("".join(source(device, name=f"u{unit}", unit=unit) for unit in (1, 2, 3)))
        alive, dead = self.listen("u3"), self.listen("u2")
        self.assertTrue(all(map(is_good, alive.take(60))) and all(map(is_bad, dead.take(60))))
        self.assertLessEqual(sum(unit == 2 for unit, _, _ in device.reads), 6)
        self.assertEqual(list(self.alarms()), [("read_failed", "u2")])
        self.assertIn("locked this port", attempt("probe", self.cell, "u1").stderr)
        del device.faults[2]
        dead.until(is_good)

    def test_a_late_reply_through_a_gateway_goes_to_no_other_variable(self):
        for name, registers in ("all mapped", OWN_ADDRESSES), ("only two mapped", {100: 100, 200: 200}):
            gateway = Gateway({1: registers}, gives_up_after=0.1)
            with self.case(name):
                self.run_cell(source(gateway).replace("50 ms", "5 ms"))
                rows = self.listen("s")
                for delay in 0.12, 0.13, 0.25:
                    rows.until(is_good)
                    gateway.delays.append(delay)
                    seen = rows.until(is_bad) + rows.until(is_good) + rows.take(10)
                    self.assertEqual({row["a"] for row in seen} | {None}, {100, None})
                    self.assertEqual({row["b"] for row in seen} | {None}, {200, None})

    def test_a_dead_unit_behind_a_gateway_does_not_starve_the_others(self):
        gateway = Gateway({1: OWN_ADDRESSES}, gives_up_after=0.1)
        self.run_cell(source(gateway, name="alive") + source(gateway, name="dead", unit=2))
        self.assertTrue(all(map(is_good, self.listen("alive").take(60))))
        self.assertLessEqual(gateway.units_asked.count(2), 6)
        self.assertIn("exception 11", self.alarms()["read_failed", "dead"])

    def test_a_unit_that_ignores_unusual_requests_is_read_again_after_a_fault(self):
        def usual(request, reply, send):
            if request[5] == 1:
                send(reply)

        def wrong_checksum(request, reply, send):
            send(reply[:-1] + bytes([reply[-1] ^ 1]))
        device = ModbusUnits("serial", {1: OWN_ADDRESSES})
        self.run_cell(source(device))
        rows = self.listen("s")
        for fault, most_bad_rows in (wrong_checksum, 1), (silent, 20):
            rows.until(is_good)
            device.faults[1] = itertools.chain([fault], itertools.repeat(usual))
            seen = rows.until(is_bad) + rows.until(is_good)
            self.assertLessEqual(sum(map(is_bad, seen)), most_bad_rows)

    def test_a_server_that_stops_or_falls_silent(self):
        device = ModbusUnits("tcp", {1: OWN_ADDRESSES})
        self.run_cell(source(device))
        rows = self.listen("s")
        device.faults[1] = itertools.repeat(silent)
        until(lambda: device.connections >= 3)
        del device.faults[1]
        rows.until(is_bad)
        rows.until(is_good)
        device.close()
        until(lambda: ("link_down", "s") in self.alarms())
        self.assertEqual((status(self.cell)["exit"], self.link("s")["state"]), (1, "down"))
        rows.until(is_bad)
        ModbusUnits("tcp", {1: OWN_ADDRESSES}, device.port)
        rows.until(is_good)
        until(lambda: status(self.cell)["exit"] == 0)
        self.assertEqual(tasks(self.cell)["source:s"]["restarts"], 0)

    def test_requests_are_split_between_values_and_keep_their_pauses(self):
        device = ModbusUnits("tcp", {1: OWN_ADDRESSES})
        floats = "".join(f"variables.v{i} = {{ address = {100 + 2 * i}, type = 'u32' }}\n" for i in range(70))
        self.run_cell(
            source(device, "order = 'ABCD'\npause = '30 ms'\n" + floats) +
            source(device, "max_registers = 1\npause = '30 ms'\n" + TWO_REQUESTS.replace("200", "101"), "t"))
        self.assertEqual(self.listen("s").take(3)[-1]["v62"], 224 << 16 | 225)
        self.assertEqual(set(device.reads), {(1, 100, 124), (1, 224, 16), (1, 100, 1), (1, 101, 1)})
        self.assertEqual(device.connections, 1)
        times = [moment for moment, _ in device.requests]
        self.assertGreaterEqual(min(b - a for a, b in itertools.pairwise(times)), 0.03)

    def test_an_echoing_adapter_is_named_and_can_be_used(self):
        device = ModbusUnits("serial", {1: OWN_ADDRESSES})
        device.faults[1] = itertools.repeat(lambda request, reply, send: send(request + reply))
        self.cell.write_text(source(device))
        self.assertIn("set `echo = true`", attempt("probe", self.cell, "s").stderr)
        self.cell.write_text(source(device, "echo = true\n" + TWO_REQUESTS))
        self.assertRegex(cellflow("probe", self.cell, "s"), r"b +200 +good")

    def test_probe_shows_the_neighbour_that_gives_a_believable_number(self):
        device = ModbusUnits("tcp", {1: dict(enumerate([0, 0x4148, 0xC28F, 0x3F55], 246))})
        self.cell.write_text(source(device, "variables.x = { address = 247, type = 'f32', order = 'ABCD' }"))
        printed = cellflow("probe", self.cell, "s")
        self.assertRegex(printed, r"neighbour +address 246 +0000 4148 .* CDAB 12.5 ")
        self.assertRegex(printed, r"set +address 247 +4148 C28F +ABCD 12.5475")

    def test_a_cell_of_sources_totals_rightly_through_faults_and_verifies(self):
        device = ModbusUnits("tcp", {1: OWN_ADDRESSES})
        run = self.run_cell(source(device, FLOW) + TOTAL, "--record", self.folder / "test.mcap")
        rows = self.listen("fuel")
        rows.take(5)
        device.faults[1] = iter([lambda request, reply, send: send(reply[:5] + b"\3\1\x83\6")] * 3)
        self.assertEqual(sum(map(is_bad, rows.until(is_bad) + rows.take(8))), 3)
        os.kill(tasks(self.cell)["source:s"]["pid"], signal.SIGKILL)
        until(lambda: tasks(self.cell)["source:s"]["restarts"] == 1)
        self.listen("fuel").take(5)
        run.send_signal(signal.SIGINT)
        self.assertEqual(run.wait(), 0)
        connections = device.connections
        self.assertEqual(attempt("verify", self.folder / "test.mcap").returncode, 0)
        cellflow("check", self.cell)
        cellflow("compute", self.cell, self.folder / "test.mcap")
        self.assertEqual(device.connections, connections)
        first, last = rows.rows[0], rows.rows[-1]
        covered = last["time"] - first["time"] - (last["skipped_time"] - first["skipped_time"])
        self.assertGreater(last["skipped_time"], 0.1)
        self.assertAlmostEqual(last["total_mass"] - first["total_mass"], 100 * covered, delta=1e-3)

    def test_a_reload_adds_changes_and_removes_sources(self):
        one, two = (ModbusUnits("tcp", {1: OWN_ADDRESSES}) for _ in range(2))
        self.run_cell(source(one))
        rows = self.listen("s")
        rows.next()
        self.cell.write_text(source(one, TWO_REQUESTS.replace("200", "300")) + source(two, name="t"))
        cellflow("reload", self.cell)
        self.assertTrue(all(map(is_good, rows.until(lambda row: row["b"] == 300))))
        self.assertEqual(self.listen("t").next()["b"], 200)
        self.cell.write_text(source(two, name="t"))
        cellflow("reload", self.cell)
        until(lambda: "source:s" not in tasks(self.cell))
        self.assertEqual(self.alarms(), {})

    def test_no_links_opens_nothing(self):
        device = ModbusUnits("tcp", {1: OWN_ADDRESSES})
        self.run_cell(source(device, FLOW) + TOTAL, "--no-links")
        cellflow("reload", self.cell)
        self.assertEqual((status(self.cell)["exit"], device.connections), (0, 0))


class Server(LinkCase):
    def setUp(self):
        super().setUp()
        self.port = free_port()
        orders = "".join(f"variables.{order} = {{ from = 'm.x', address = {2 * i}, order = '{order}' }}\n"
                         for i, order in enumerate(["ABCD", "CDAB", "BADC", "DCBA"]))
        self.run_cell(
            "[meter.m]\ntype = 'formula'\ninputs.in = { from = 'daq.x', as = 'kg/s', max_age = '0.5 s' }\n"
            "formulas.x = { expression = 'in', unit = 'kg/s' }\n"
            f"[sink.plc]\ntype = 'modbus_server'\nendpoint = 'tcp://:{self.port}'\nheartbeat_address = 21\n{orders}"
            "variables.h = { from = 'm.x', unit = 'kg/h', address = 8, type = 'f64', order = 'ABCD', "
            "status_address = 20 }\n"
            "variables.i = { from = 'm.x', address = 12, type = 'i16', factor = 0.1, status_address = 13 }\n")

    def mbpoll(self, *options):
        return subprocess.run(["mbpoll", "-1", "-0", "-p", str(self.port), *options], capture_output=True, text=True)

    def registers(self):
        printed = self.mbpoll("-r", "0", "-c", "22", "-t", "4:hex", "127.0.0.1").stdout
        return [int(word, 16) for word in re.findall(r"\]:\s+0x(\w+)", printed)]

    def wait_for_status(self, number):
        return until(lambda: (words := self.registers())[20] == number and words)

    def test_values_statuses_and_the_heartbeat(self):
        first = self.wait_for_status(3)
        self.assertEqual(first[:2], [0x7FC0, 0])
        value = [123456.0]
        with Daq(self.cell, lambda row: [("x", "kg/s", value[0])]):
            words = self.wait_for_status(0)
            self.assertEqual(words[:8], [0x47F1, 0x2000, 0x2000, 0x47F1, 0xF147, 0x0020, 0x0020, 0xF147])
            self.assertAlmostEqual(struct.unpack(">d", struct.pack(">4H", *words[8:12]))[0], 123456 * 3600, delta=1e-6)
            self.assertEqual(words[12:15], [0x8000, 2, 0xFFFF])  # too large for an i16; then an unused register
            value[0] = -2.5
            until(lambda: self.registers()[12:14] == [0x10000 - 25, 0])
            value[0] = float("nan")
            self.assertEqual(self.wait_for_status(2)[:2], [0x7FC0, 0])
            value[0] = 1.0
            self.wait_for_status(0)
        self.assertGreater(self.wait_for_status(3)[21], first[21])
        self.assertIn("Illegal function", self.mbpoll("-r", "0", "127.0.0.1", "5").stderr)
        self.assertIn("Illegal data address", self.mbpoll("-r", "500", "127.0.0.1").stderr)

    def test_a_replay_is_not_passed_on(self):
        (self.folder / "daq.csv").write_text("time [s],x [kg/s]\n" + "".join(f"{i / 10},5\n" for i in range(9)))
        rows = self.listen("m")
        cellflow("replay", self.cell, self.folder / "daq.csv")
        self.assertEqual(rows.next()["x"], 5)
        self.assertEqual(self.registers()[20], 3)

    def test_rows_are_whole_whatever_other_clients_do(self):
        request = bytes([0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, 4])
        others = [self.enterContext(socket.create_connection(("127.0.0.1", self.port))) for _ in range(70)]
        others[-1].sendall(request[:9])
        others[-2].sendall(b"GET / HTTP/1.1\r\n\r\n")
        others[-3].sendall(request * 5000)  # and never reads
        address = ("127.0.0.1", self.port)
        with Daq(self.cell, lambda row: [("x", "kg/s", row)]), socket.create_connection(address) as plc:
            seen, deadline = set(), time.monotonic() + 30
            while len(seen) < 100 and time.monotonic() < deadline:
                plc.sendall(request)
                data = plc.recv(100)[9:]
                self.assertEqual(data[:4], data[6:] + data[4:6])
                seen.add(data)
            self.assertEqual(len(seen), 100)


if __name__ == "__main__":
    unittest.main(argv=["modbus_test", *sys.argv[2:]])
