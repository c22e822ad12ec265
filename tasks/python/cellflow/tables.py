"""Turns users' logs and times into what the engine takes, and the engine's tables into DataFrames."""
from __future__ import annotations

import datetime
import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError
from .arrays import flat, numbers_of, require_same_index

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame  # type: ignore[import]

    from ._core import Column, Logs

FileName = Union[str, "os.PathLike[str]"]
Log = Union[FileName, "DataFrame", Mapping[str, ArrayLike]]
Time = Union[float, str, datetime.datetime, datetime.timedelta, None]
NO_TIME = np.iinfo(np.int64).min


def time_text(time: Time) -> str:
    """The time as the option --from takes it."""
    if isinstance(time, datetime.datetime):
        return time.isoformat()
    if isinstance(time, datetime.timedelta):
        return repr(time.total_seconds())
    return "" if time is None else str(time)


def nanoseconds_of(times: NDArray[Any], heading: str) -> NDArray[np.int64]:
    """NumPy overflows without a word where a date or a duration does not fit into nanoseconds."""
    kind = times.dtype.kind
    seconds = times.astype(f"{kind}8[s]").view(np.int64)
    if np.any((np.abs(seconds) > 9 * 10**9) & (seconds != NO_TIME)):
        raise InputError(f"the column '{heading}' has a time that is too far in the future or the past")
    return flat(times.astype(f"{kind}8[ns]").view(np.int64), np.int64)


def texts_of(values: Any) -> tuple[NDArray[np.int32], list[str]]:
    """Each row's index into the different texts, and those texts. A missing text has the index -1."""
    if not hasattr(values, "factorize"):
        choices, indexes = np.unique(np.asarray(values).astype(str), return_inverse=True)
    else:
        import pandas
        try:
            indexes, choices = pandas.factorize(np.asarray(values, object))
        except TypeError:  # the cells are lists, for example
            indexes, choices = pandas.factorize(np.asarray(values.map(str), object))
    texts = [{"True": "1", "False": "0"}.get(text, text) for text in map(str, choices)]
    is_missing = np.array([text in ("nan", "None", "<NA>", "NaT") for text in texts] + [True])
    return flat(np.where(is_missing[indexes], -1, indexes), np.int32), texts


def column_of(heading: str, values: Any) -> Column:
    dtype = getattr(values, "dtype", None)
    has_zone = getattr(dtype, "tz", None) is not None
    # pandas keeps dates in s, ms, µs or ns. NumPy gets them in that same unit, so they cannot overflow.
    array = np.asarray(values, f"datetime64[{getattr(dtype, 'unit', 'ns')}]") if has_zone else np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"the column '{heading}' must have one value for each row")
    kind = getattr(dtype, "kind", array.dtype.kind)  # pandas's numbers with <NA> may reach NumPy as objects
    if kind in "fbiu" or isinstance(values, np.ma.MaskedArray):
        numbers = numbers_of(values, heading)
        # Whole numbers past 2^53, such as Unix nanoseconds, keep all their digits only as text.
        if kind not in "iu" or isinstance(values, np.ma.MaskedArray) or not np.any(np.abs(numbers) >= 2.0**53):
            return heading, "numbers", flat(numbers, float), []
    if array.dtype.kind == "M":
        return heading, "utc_dates" if has_zone else "local_dates", nanoseconds_of(array, heading), []
    if array.dtype.kind == "m":
        # A duration knows its own unit, so a unit that the heading still has no longer applies.
        name = re.sub(r"\s*[\[(].*[\])]$|_(ms|us|ns|min|h)$", "", heading)
        return f"{name} [s]", "seconds", nanoseconds_of(array, heading), []
    return (heading, "texts", *texts_of(values))


def columns_of(table: Any) -> list[Column]:
    """A DataFrame's index is a column too, if it has a name or holds times."""
    if not hasattr(table, "items"):
        raise TypeError(f"a log is a file's name, a DataFrame or a dict of columns, not {type(table).__name__}")
    require_same_index(table)
    columns = [column_of(str(heading), values) for heading, values in table.items()]
    index = getattr(table, "index", None)
    if index is not None and index.name is None and index.dtype.kind == "f":
        raise InputError("the DataFrame's index has no name: if it is the time, use rename_axis('time [s]'); "
                         "if not, use reset_index(drop=True)")
    for level in [] if index is None else map(index.get_level_values, reversed(range(index.nlevels))):
        if (level.name is not None or level.dtype.kind in "mM") and level.name not in table:
            columns.insert(0, column_of(str(level.name or "time"), level))
    return columns


def logs_of(unnamed: Iterable[Log], named: Mapping[str, Any], start: Time = None, end: Time = None) -> Logs:
    pairs = [("", log) for log in unnamed]
    for stream, logs in named.items():
        pairs += [(stream, log) for log in (logs if isinstance(logs, (list, tuple)) else [logs])]
    files, tables = [], []
    for stream, log in pairs:
        if isinstance(log, (str, os.PathLike)):
            files.append((stream + "=" if stream else "").encode() + os.fsencode(log))
        else:
            tables.append((stream, columns_of(log)))
    return files, tables, time_text(start), time_text(end)


def seconds_of(nanoseconds: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each result is the double that is nearest to the exact time, as if it had been read from the command's CSV."""
    if nanoseconds.size and -2**53 < nanoseconds.min() and nanoseconds.max() < 2**53:
        return nanoseconds / 1e9
    whole, rest = np.divmod(nanoseconds, 10**9)
    seconds = np.where(np.abs(nanoseconds) < 2**53, nanoseconds / 1e9, whole + rest / 1e9)
    return np.where(nanoseconds == NO_TIME, math.nan, seconds)


def data_frame(columns: Sequence[Column]) -> DataFrame:
    import pandas

    def cells(kind: str, memory: Any, choices: list[str]) -> Any:
        if kind == "texts":
            return pandas.Categorical.from_codes(np.frombuffer(memory, np.int32), choices)
        if kind == "utc_dates":
            return pandas.DatetimeIndex(np.frombuffer(memory, np.int64).view("datetime64[ns]")).tz_localize("UTC")
        return seconds_of(np.frombuffer(memory, np.int64)) if kind == "seconds" else np.frombuffer(memory, float)

    # Without the copy, pandas keeps each column apart, and warns of that in a table with over 100 columns.
    frame = pandas.DataFrame({number: cells(*column[1:]) for number, column in enumerate(columns)},
                             copy=len(columns) > 50)
    frame.columns = [column[0] for column in columns]
    return frame


def from_json(text: str) -> Any:
    """JSON has null where a number is bad. That becomes NaN."""
    return json.loads(text, parse_int=float,
                      object_hook=lambda table: {key: math.nan if value is None else value
                                                 for key, value in table.items()})
