"""Unit conversion."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import flat, numbers_of


def convert(value: ArrayLike | str, unit: str, to: str | None = None) -> Any:
    """Converts as `cellflow convert` does: convert("8 inH2O@4C", "Pa"), or convert(values, "psi", "kPa").

    Returns a float for a text or a number, and otherwise an array.
    """
    if isinstance(value, str) and to is None:
        return _core.convert_text(value, unit)
    if isinstance(value, str) or to is None:
        raise _core.InputError('give a text and one unit, or numbers and two units, as in convert(3, "psi", "kPa")')
    numbers = numbers_of(value, "the values")
    results = np.frombuffer(_core.convert_values(flat(numbers, float), unit, to)).reshape(numbers.shape)
    return results if results.ndim else float(results)
