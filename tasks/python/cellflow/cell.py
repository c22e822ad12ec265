"""A cell file, and what can be computed from it and from logs."""
from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from .bus import Bus
from .calibration import Fit, fit
from .tables import FileName, Log, Time, data_frame, from_json, logs_of, time_text

if TYPE_CHECKING:
    from .tables import DataFrame


class Cell:
    """A cell file as it was when it was loaded. `meters` has the names of its meters and limits."""

    def __init__(self, file: FileName) -> None:
        self.file = Path(file).absolute()
        self._source = _core.CellSource(os.fsencode(self.file))
        self.meters = self._source.check()

    def __repr__(self) -> str:
        return f"cellflow.load({str(self.file)!r})"

    def compute(self, /, *logs: Log, start: Time = None, end: Time = None, **streams: Log | Sequence[Log]) -> DataFrame:
        """Returns the result table of `cellflow compute`.

        A log is a file, a DataFrame, or a dict of columns. Where the cell has several measured streams, name them:
        compute(daq="fast.csv", met=ambient). `start` and `end` are the command's --from and --to.
        """
        return data_frame(_core.compute(self._source, logs_of(logs, streams, start, end)))

    def summary(self, /, *logs: Log, start: Time = None, end: Time = None, by: str = "",
                intervals: FileName | DataFrame | Iterable[Sequence[Any]] | None = None,
                variables: Sequence[str] = (), **streams: Log | Sequence[Log]) -> DataFrame:
        """Returns the table of `cellflow summary`, with one row for each interval.

        `intervals` is a file, or rows of name, start, end and perhaps weight. `by` cuts wherever that mode number
        changes. `variables` adds measured variables. The table's attrs["json"] has what --json prints, with
        the test's "verdict" and its "checks".
        """
        with contextlib.ExitStack() as stack:
            file, rows = b"", []
            if isinstance(intervals, (str, os.PathLike)):
                file = os.fsencode(intervals)
            elif any(str(name).startswith("filter_") for name in getattr(intervals, "columns", ())):
                file = os.fsencode(interval_file(intervals, stack.enter_context(tempfile.TemporaryDirectory())))
            elif intervals is not None:
                rows = interval_rows(intervals)
            columns, text = _core.summary(self._source, logs_of(logs, streams, start, end), rows, file, by,
                                          [variables] if isinstance(variables, str) else list(variables))
        table = data_frame(columns)
        table["name"] = table["name"].astype(object)
        table.attrs["json"] = from_json(text)
        return table

    def check(self, /, *logs: Log, **streams: Log | Sequence[Log]) -> list[dict[str, Any]]:
        """Returns the findings of `cellflow check CELL LOG...`, each as --json prints it."""
        return list(from_json(_core.check(self._source, logs_of(logs, streams)))["findings"])

    def meter(self, name: str, solve: str = "") -> _core.Meter:
        """Returns the meter as a function of numbers or arrays in SI, which gives the values of `cellflow calc`.

        With `solve`, the function finds that input or dimension, and takes the output to reach in its place.
        """
        return _core.Meter(self._source, name, solve)

    def fit(self, meter: str, points: Log, **options: Any) -> Fit:
        """The same as `cellflow.fit` on this cell's file."""
        return fit(self.file, meter, points, **options)

    def connect(self) -> Bus:
        """Connects to this cell, which must be running."""
        return Bus(self.file)


def interval_file(table: Any, folder: str) -> str:
    """A filter's weighings have units in their headings, so such a table is read as the command reads it."""
    file = os.path.join(folder, "intervals.csv")
    table.assign(start=table["start"].map(time_text), end=table["end"].map(time_text)).to_csv(file, index=False)
    return file


def interval_rows(intervals: Any) -> list[tuple[str, str, str, float | None]]:
    try:
        if hasattr(intervals, "columns"):
            headings = ["name", "start", "end"] + ["weight"] * ("weight" in intervals)
            intervals = intervals[headings].itertuples(index=False)
        rows = [(str(name), time_text(start), time_text(end), float(weight[0]) if weight else None)
                for name, start, end, *weight in intervals]
    except (KeyError, TypeError, ValueError) as error:
        raise _core.InputError(f"each interval needs a name, start and end, and may have a weight: {error}") from error
    if not rows:
        raise _core.InputError("the list of intervals is empty")
    return rows


def load(file: FileName) -> Cell:
    """Reads and checks a cell file. Raises InputError with everything that is wrong in it."""
    return Cell(file)


def read(*files: FileName, sheet: str = "", stream: str | Sequence[str] = (), cell: Cell | None = None,
         start: Time = None, end: Time = None) -> DataFrame:
    """Returns the table of `cellflow export`: a log's numeric channels, or a recording's results.

    Several files must be the parts of one recording. `stream` picks other streams of a recording. With `cell`, a log is
    read with the [stream] settings of that cell.
    """
    streams = [stream] if isinstance(stream, str) else list(stream)
    return data_frame(_core.read(logs_of(files, {}, start, end), cell._source if cell else None, streams, sheet))
