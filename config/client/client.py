"""A data-acquisition system in miniature: publishes synthetic measurements to the demo cell, and prints its flows.

    protoc -I proto --python_out=/tmp cellflow/v1/frame.proto
    PYTHONPATH=/tmp /usr/bin/python3 config/client/client.py PUBLISH SUBSCRIBE

`cellflow check config/demo/cell.toml` prints the two endpoints.
"""
import sys
import time
import uuid

import zmq
from cellflow.v1 import frame_pb2

METERS = ["intake", "egr", "exhaust", "fuel"]
MEASUREMENTS = {
    "lfe_dp": (1100.0, "Pa"), "lfe_p": (-0.3, "kPag"), "lfe_t": (25.0, "degC"), "baro": (99.1, "kPa"),
    "dew_point": (12.0, "degC"), "egr_dp": (2200.0, "Pa"), "egr_p": (170.0, "kPa"), "egr_t": (125.0, "degC"),
    "exhaust_dp": (1150.0, "Pa"), "exhaust_p": (2.2, "kPag"), "exhaust_t": (330.0, "degC"), "fuel": (17.5, "kg/h"),
    "fuel_t": (37.0, "degC"),
}


def connect(publish: str, subscribe: str) -> tuple[zmq.Socket[bytes], zmq.Socket[bytes]]:
    """ZeroMQ drops what is sent before a connection is up. So probe a topic of our own until the hub returns it."""
    context = zmq.Context.instance()
    publisher, subscriber = context.socket(zmq.PUB), context.socket(zmq.SUB)
    probe = f"_probe/{uuid.uuid4()}/".encode()
    for topic in [*(f"{meter}/".encode() for meter in METERS), probe]:  # the slash keeps "fuel" from matching "fuel2"
        subscriber.setsockopt(zmq.SUBSCRIBE, topic)
    subscriber.setsockopt(zmq.RCVTIMEO, 5000)
    publisher.setsockopt(zmq.LINGER, 1000)
    publisher.connect(publish)
    subscriber.connect(subscribe)
    for _ in range(500):
        publisher.send_multipart([probe, b""])
        while subscriber.poll(10):
            if subscriber.recv_multipart()[0] == probe:
                return publisher, subscriber
    sys.exit(f"no hub answers at {publish}")


def publish_sample(publisher: zmq.Socket[bytes], sequence: int) -> None:
    frame = frame_pb2.Frame(sequence=sequence, time_ns=[time.time_ns()], dates=True)
    for name, (value, unit) in MEASUREMENTS.items():
        frame.columns.add(name=name, unit=unit, values=[value])
    publisher.send_multipart([b"daq/", frame.SerializeToString()])


def quality(flags: int) -> str:
    return "bad" if flags & frame_pb2.FLAG_BAD else "uncertain" if flags & frame_pb2.FLAG_UNCERTAIN else "good"


def print_results(subscriber: zmq.Socket[bytes]) -> None:
    """Prints frames as they come, until each meter has given a row."""
    waiting = set(METERS)
    while waiting:
        topic, body = subscriber.recv_multipart()
        if topic.startswith(b"_"):
            continue
        meter, frame = topic.decode().rstrip("/"), frame_pb2.Frame.FromString(body)
        for row in range(len(frame.time_ns)):  # a frame may have many rows, or none
            waiting.discard(meter)
            for column in frame.columns:
                flags = column.flags[row] if column.flags else 0
                print(f"{meter}.{column.name} {column.values[row]!r} {column.unit} {quality(flags)}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    to_hub, from_hub = connect(sys.argv[1], sys.argv[2])
    for number in range(1, 4):
        publish_sample(to_hub, number)
        print_results(from_hub)
