"""Publishes every kind of malformed frame to the stream daq, many times over, and prints how many."""
import sys
import time

import zmq
from cellflow.v1.frame_pb2 import Column, Frame


def frame(times, unit, values):
    return Frame(time_ns=times, columns=[Column(name="dp", unit=unit, values=values)]).SerializeToString()


MALFORMED = [
    [b"daq/"],
    [b"daq/", b"", b""],
    [b"daq/", b"\xff\xff\xff"],
    [b"daq/\x1b[2J/", b""],
    [b"daq/", frame([1, 2], "Pa", [1])],
    [b"daq/", frame([1], "\x1b[2JdegC", [1])],
    [b"daq/", frame([time.time_ns() * 2], "Pa", [1])],
]

context = zmq.Context()
publisher, subscriber = context.socket(zmq.PUB), context.socket(zmq.SUB)
publisher.setsockopt(zmq.SNDHWM, 0)
publisher.connect(sys.argv[1])
subscriber.connect(sys.argv[2])
subscriber.setsockopt(zmq.SUBSCRIBE, b"_vandal/")


def pass_through_hub(mark):
    while not (subscriber.poll(10) and subscriber.recv_multipart()[1] == mark):
        publisher.send_multipart([b"_vandal/", mark])


pass_through_hub(b"before")
for parts in MALFORMED * 100 + [[topic, b"\xff"] for topic in (b"_health/", b"_event/", b"_ping/", b"a/")]:
    publisher.send_multipart(parts)
pass_through_hub(b"after")
print(len(MALFORMED) * 100)
