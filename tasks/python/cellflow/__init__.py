"""The flow computer for engine and emissions test cells. Every call runs the same engine as the `cellflow` command."""
import pkgutil

from ._core import InputError, Meter
from ._core import version as __version__
from .bus import Bus, Subscription
from .calibration import Fit, fit
from .cell import Cell, load, read
from .units import convert
from .warning import CellflowWarning

__all__ = ["Bus", "Cell", "CellflowWarning", "Fit", "InputError", "Meter", "Subscription", "__version__", "convert",
           "fit", "load", "read"]

# Programs generate their Protobuf classes as `cellflow.v1`. This keeps those importable beside this package.
__path__ = pkgutil.extend_path(__path__, __name__)
