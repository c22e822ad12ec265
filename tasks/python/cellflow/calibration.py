"""Fits a meter's coefficients to calibration points."""
from __future__ import annotations

import os
from dataclasses import dataclass
from typing import NamedTuple

from . import _core
from .tables import FileName, Log, logs_of


class FitPoint(NamedTuple):
    """One calibration point, in the units of the table's columns."""
    signal: float
    reference: float
    meter: float
    residual: float  # in per cent of the reference
    left_out: str  # why the fit did not use the point; empty if it did


@dataclass(frozen=True)
class Fit:
    """What `cellflow fit` prints. The residual and the error are in per cent."""
    toml: str  # the meter's complete table, for the cell file
    points: list[FitPoint]
    worst_residual: float
    standard_error: float
    r_squared: float
    notes: list[str]
    passed: bool | None  # None where no regulation judges the calibration


def fit(cell_file: FileName, meter: str, points: Log, *, terms: int | None = None, form: str = "",
        all_points: bool = False, verify: bool = False, instrument: str = "", max: str = "") -> Fit:
    """Fits as `cellflow fit` does, with the same options. The meter's coefficients may be absent from the cell file."""
    source = _core.CellSource(os.fsencode(cell_file))
    found = _core.fit(source, meter, logs_of([points], {}), terms, form, all_points, verify, instrument, max)
    found["points"] = [FitPoint(*point) for point in found["points"]]
    return Fit(**found)
