#!/usr/bin/env python3
"""A made-up Coriolis transmitter on Modbus TCP, to try cellflow without hardware: transmitter.py [PORT]

It listens on 127.0.0.1, by default on port 1502. Its values are synthetic. Registers count from 1:

    1      status: 0 is sound
    3, 4   mass flow in kg/h, a float with its low word first
    5      temperature in tenths of a degree Celsius
"""
import contextlib
import math
import socketserver
import struct
import sys
import time


def registers() -> bytes:
    flow = struct.pack(">f", 12.5 + 0.04 * math.sin(time.time()))
    return bytes(4) + flow[2:] + flow[:2] + struct.pack(">h", 382)


def reply_to(request: bytes) -> bytes:
    if request[0] not in (3, 4) or len(request) != 5:
        return bytes([request[0] | 0x80, 1])
    address, count = struct.unpack(">HH", request[1:])
    data = registers()[2 * address:2 * (address + count)]
    return bytes([request[0], len(data)]) + data if len(data) == 2 * count else bytes([request[0] | 0x80, 2])


class Connection(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):
            while len(header := self.rfile.read(7)) == 7 and header[5] > 1:
                reply = reply_to(self.rfile.read(header[5] - 1))
                self.wfile.write(header[:4] + struct.pack(">HB", len(reply) + 1, header[6]) + reply)


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True


if __name__ == "__main__":
    with Server(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 1502), Connection) as server:
        print(f"ready: a synthetic transmitter at tcp://127.0.0.1:{server.server_address[1]}", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()
