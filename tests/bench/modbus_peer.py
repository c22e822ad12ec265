"""Polls each of these ports 100 times a second with pymodbus, until it is stopped: modbus_peer.py PORT..."""
import sys
import time

from pymodbus.client import ModbusTcpClient

clients = [ModbusTcpClient("127.0.0.1", port=int(port)) for port in sys.argv[1:]]
print("ready", flush=True)
due = time.monotonic()
while True:
    for client in clients:
        assert len(client.read_holding_registers(0, 5, slave=1).registers) == 5
    due += 0.01
    time.sleep(max(0, due - time.monotonic()))
