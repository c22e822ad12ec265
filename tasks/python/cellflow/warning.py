"""The command's warnings, as Python warnings."""
import inspect
import warnings
from types import FrameType
from typing import Optional


class CellflowWarning(UserWarning):
    """Something that the command would print after `warning:`."""


def warn(message: bytes) -> None:
    """Issues the warning for the first caller outside this package."""
    frame: Optional[FrameType] = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message.decode(errors="replace"), CellflowWarning, stacklevel=level)
