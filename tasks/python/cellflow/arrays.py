"""Turns users' values into arrays of numbers, and loses no mark of a bad value."""
from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._core import InputError


def flat(array: Any, dtype: DTypeLike) -> NDArray[Any]:
    """The array as the C++ half reads it: one row of aligned values of one type. It is copied only if it must be."""
    return np.require(array, dtype, ["C", "A", "E"]).reshape(-1)


def numbers_of(values: Any, name: str) -> NDArray[np.float64]:
    """A masked or missing value becomes NaN. Dates and durations are refused, as NumPy would give their raw counts."""
    try:
        kind = np.asarray(values).dtype.kind
        if kind in "mM":
            raise TypeError("dates and durations are no plain numbers")
        if kind == "O" and hasattr(values, "to_numpy"):
            values = values.to_numpy(float, na_value=math.nan)
        numbers = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from error
    return np.where(values.mask, math.nan, numbers) if isinstance(values, np.ma.MaskedArray) else numbers


def require_same_index(columns: Mapping[str, Any]) -> None:
    """Values are paired by their position. pandas pairs them by their index, and the two must not disagree."""
    series = [(name, values.index) for name, values in columns.items() if hasattr(values, "reindex")]
    for name, index in series[1:]:
        if not index.equals(series[0][1]):
            raise InputError(f"'{series[0][0]}' and '{name}' have different indexes: align them, "
                             "or use to_numpy() to pair them by position")


def call_meter(evaluate: Callable[..., tuple[Any, list[str]]], given: Mapping[str, Any],
               result_names: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Broadcasts a meter's arguments, and returns its results and statuses in their shape."""
    require_same_index(given)
    arrays = [numbers_of(values, name) for name, values in given.items() if not isinstance(values, str)]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    arguments = [flat(array if array.size == 1 else np.broadcast_to(array, shape), float) for array in arrays]
    results: dict[str, NDArray[Any]] = {name: np.empty(shape) for name in result_names}
    indexes, statuses = evaluate(arguments, [array.reshape(-1) for array in results.values()], math.prod(shape))
    column = np.empty(math.prod(shape), object)
    column.fill(statuses[0] if statuses else None)  # this is far quicker than taking each row's text by its index
    for index, status in enumerate(statuses[1:], 1):
        column[np.frombuffer(indexes, np.int32) == index] = status
    results["status"] = column.reshape(shape)
    return results
