"""ptcsim from Python: run scenarios and studies, step a simulation yourself, and read traces.

Units are SI, and temperatures in °C. Bad input raises `Error`.
"""

from ._library import Error
from ._simulation import Simulation, run
from ._tools import calibrate, linearize, read_trace, report, sweep, tune

__all__ = ["Error", "Simulation", "calibrate", "linearize", "read_trace", "report", "run", "sweep", "tune"]
