"""Instruments for the tests, on loopback or a pseudo-terminal, with faults on demand."""
import contextlib
import os
import queue
import socket
import struct
import subprocess
import threading
import time
import tty

from pymodbus.datastore import ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.factory import ServerDecoder
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from rig import free_port, until


class Instrument:
    """Calls `answer(request, send)` for each piece of input, one at a time for each connection."""

    def __init__(self, scheme="tcp", answer=None, port=0):
        self.answer = answer or self.answer
        self.connections, self.requests, self.open_connections = 0, [], []
        if scheme == "serial":
            self.master, self.slave = os.openpty()
            tty.setraw(self.slave)
            self.endpoint = f"serial://{os.ttyname(self.slave)}?baud=115200"
            self.start(self.serve, lambda: os.read(self.master, 4096), self.send)
        else:
            self.server = socket.create_server(("127.0.0.1", port))
            self.port = self.server.getsockname()[1]
            self.endpoint = f"{scheme}://127.0.0.1:{self.port}"
            self.start(self.accept)

    @staticmethod
    def start(work, *arguments):
        threading.Thread(target=work, args=arguments, daemon=True).start()

    def answer(self, request, send):
        pass

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                client = self.server.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.open_connections.append(client)
                self.connections += 1
                self.start(self.serve, lambda client=client: client.recv(4096), client.sendall)

    def serve(self, receive, send):
        with contextlib.suppress(OSError):
            while request := receive():
                self.requests.append((time.monotonic(), request))
                self.answer(request, send)

    def send(self, data):
        os.write(self.master, data) if hasattr(self, "master") else self.open_connections[-1].sendall(data)

    def close(self):
        for each in [self.server, *self.open_connections]:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()


def words_of(layout, *values):
    data = struct.pack(">" + layout, *values)
    return list(struct.unpack(f">{len(data) // 2}H", data))


class ModbusUnits(Instrument):
    """`units` gives each unit's registers by address. pymodbus decodes the requests and builds the replies.

    `faults[unit]` is an iterator. Each item is called as `fault(request, reply, send)` in place of sending one reply.
    """

    def __init__(self, scheme, units, port=0):
        self.is_rtu, self.faults, self.reads = scheme != "tcp", {}, []
        blocks = {unit: ModbusSparseDataBlock(dict(registers)) for unit, registers in units.items()}
        self.units = {unit: ModbusSlaveContext(hr=block, ir=block, zero_mode=True) for unit, block in blocks.items()}
        super().__init__(scheme, port=port)

    def answer(self, data, send):
        size = 8 if self.is_rtu else 12
        for start in range(0, len(data), size):
            framer, requests = (ModbusRtuFramer if self.is_rtu else ModbusSocketFramer)(ServerDecoder()), []
            framer.processIncomingPacket(data[start:start + size], requests.append, unit=list(self.units), single=True)
            for request in requests:
                self.reads.append((request.unit_id, request.address, request.count))
                reply = request.execute(self.units[request.unit_id])
                reply.transaction_id, reply.unit_id = request.transaction_id, request.unit_id
                fault = next(self.faults.get(request.unit_id, iter(())), lambda _, packet, send: send(packet))
                fault(data[start:start + size], framer.buildPacket(reply), send)


class Gateway(Instrument):
    """Modbus TCP to RTU. It gives the next reply from its serial line the number of the current request, as it must.

    The units take each item of `delays` as the time for one reply. A unit that is not in `units` never answers.
    """

    def __init__(self, units, gives_up_after):
        self.units, self.gives_up_after, self.delays, self.units_asked = units, gives_up_after, [], []
        self.to_units, self.from_units = queue.Queue(), queue.Queue()
        self.start(self.serve_serial_line)
        super().__init__()

    def serve_serial_line(self):
        while True:
            unit, function, address, count = self.to_units.get()
            if unit in self.units:
                time.sleep(self.delays.pop() if self.delays else 0.01)
                words = [self.units[unit].get(address + i) for i in range(count)]
                self.from_units.put(bytes([function | 0x80, 2]) if None in words
                                    else struct.pack(f">BB{count}H", function, 2 * count, *words))

    def answer(self, request, send):
        while not self.from_units.empty():
            self.from_units.get()
        self.units_asked.append(request[6])
        self.to_units.put(struct.unpack(">BBHH", request[6:12]))
        try:
            reply = self.from_units.get(timeout=self.gives_up_after)
        except queue.Empty:
            reply = bytes([request[7] | 0x80, 11])
        send(request[:4] + struct.pack(">HB", len(reply) + 1, request[6]) + reply)


def silent(request, reply, send):
    pass


def late(seconds):
    return lambda request, reply, send: (time.sleep(seconds), send(reply))


def late_without_blocking(seconds):
    return lambda request, reply, send: threading.Timer(seconds, send, [reply]).start()


@contextlib.contextmanager
def broker(folder, port=None, settings="allow_anonymous true"):
    """A real Mosquitto. Gives its port."""
    port = port or free_port()
    (folder / "mosquitto.conf").write_text(f"user root\nlistener {port} 127.0.0.1\n{settings}\n")
    with subprocess.Popen(["/usr/sbin/mosquitto", "-c", folder / "mosquitto.conf"],
                          stderr=subprocess.DEVNULL) as server:
        try:
            until(lambda: is_listening(port))
            yield port
        finally:
            server.kill()


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
