"""Turns users' values into arrays of numbers, and loses no mark of a bad value."""
from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError


def numbers_of(values: Any, name: str) -> NDArray[np.float64]:
    """A masked or missing value becomes NaN. Dates and durations are refused, as NumPy would give their raw counts."""
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError("dates and durations are no plain numbers")
        if hasattr(values, "to_numpy"):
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
