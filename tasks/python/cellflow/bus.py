"""A running cell: publish to it, subscribe to it, and take test points."""
from __future__ import annotations

import collections
import math
import os
from collections.abc import Mapping, Sequence
from time import monotonic
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import numbers_of, require_same_index
from .tables import FileName, from_json
from .warning import warn

Row = dict[str, Any]


class Subscription:
    """An iterator over a stream's rows, from the moment of subscribing.

    A row has `time` in seconds, each variable in the unit that `units` gives, `status`, `replayed`, and perhaps
    `total_status`. A reader that is too slow loses frames, which are counted in `lost_frames` and give a warning.
    """

    def __init__(self, cell_file: bytes, stream: str, timeout: float | None) -> None:
        self.stream = stream
        self.timeout = timeout
        self.units: dict[str, str] = {}
        self.lost_frames = 0
        self._subscriber: _core.Subscriber | None = _core.Subscriber(cell_file, stream)
        self._rows: collections.deque[Row] = collections.deque()

    def __iter__(self) -> Subscription:
        return self

    def __next__(self) -> Row:
        deadline = math.inf if self.timeout is None else monotonic() + self.timeout
        while not self._rows:
            if (subscriber := self._subscriber) is None:
                raise StopIteration
            rows, units, lost = subscriber.receive()
            self._rows.extend(rows)
            self.units.update(units)
            self.lost_frames += lost
            if lost:
                warn(f"{lost} frames of '{self.stream}' were lost".encode())
            if not rows and monotonic() > deadline:
                raise TimeoutError(f"no row of '{self.stream}' came within {self.timeout} s")
        return self._rows.popleft()

    def close(self) -> None:
        """Ends the iteration, after the rows that have already been received."""
        self._subscriber = None


class Bus:
    """A connection to a running cell. Use it in a `with` block. Threads may share it, and Ctrl-C ends any wait."""

    def __init__(self, cell_file: FileName) -> None:
        self._cell_file = os.fsencode(cell_file)
        self._publisher = _core.Publisher(self._cell_file)
        self._subscriptions: list[Subscription] = []

    def __enter__(self) -> Bus:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the streams that were published, and the subscriptions. Returns once the cell has every row."""
        while self._subscriptions:
            self._subscriptions.pop().close()
        self._publisher.close()

    def publish(self, stream: str, values: Mapping[str, ArrayLike], time: ArrayLike | None = None) -> None:
        """Publishes values such as {"dp [Pa]": 800.0}. NaN is a bad sample.

        With no `time`, the values are one row at the present time. Otherwise `time` is in seconds, and may be an array
        with one time for each row.
        """
        require_same_index({"time": time, **values})
        times = np.atleast_1d(numbers_of(0.0 if time is None else time, "`time`, in seconds,"))
        if times.ndim != 1 or not times.size or not np.all(np.abs(times) < 4e9):
            raise _core.InputError("`time` must be one or more times in seconds")
        columns = []
        for heading, given in values.items():
            array = numbers_of(given, heading)
            columns.append((heading, array.ravel().tolist() if array.ndim else [float(array)] * len(times)))
        time_ns = [] if time is None else np.rint(times * 1e9).astype(np.int64).tolist()
        self._publisher.publish(stream, columns, time_ns, time is None)

    def subscribe(self, stream: str, timeout: float | None = None) -> Subscription:
        """Returns the rows that the stream gets from now on. A wait of over `timeout` seconds raises TimeoutError."""
        self._subscriptions.append(Subscription(self._cell_file, stream, timeout))
        return self._subscriptions[-1]

    def mark(self, action: Literal["start", "stop"], name: str, weight: float | None = None) -> Row | None:
        """Starts or stops an interval, as `cellflow mark` does. A stop returns the interval, as `point` does."""
        if action not in ("start", "stop"):
            raise _core.InputError(f"a mark is 'start' or 'stop', not {action!r}")
        self._publisher.flush()
        if action == "stop":
            return only_interval(_core.stop_interval(self._cell_file, name))
        _core.start_interval(self._cell_file, name, weight)
        return None

    def point(self, name: str, duration: float | str, stable: str | Sequence[str] = (), timeout: float = 600,
              weight: float | None = None) -> Row:
        """Waits until the `stable` criteria are met, and takes one interval, as `cellflow point` does.

        `duration` is in seconds, or a text such as "2 min". Returns the interval as the command's --json prints it, in
        SI. Raises RuntimeError if the cell is not stable within `timeout` seconds.
        """
        self._publisher.flush()
        return only_interval(_core.take_point(self._cell_file, name,
                                              duration if isinstance(duration, str) else f"{duration} s",
                                              [stable] if isinstance(stable, str) else list(stable), timeout, weight))


def only_interval(text: str) -> Row:
    return dict(from_json(text)["intervals"][0])
