"""ptcsim from Python: run scenarios and sweeps, step a simulation yourself, and read traces.

Units are SI, and temperatures in °C. Bad input raises `Error`.
"""

from ._library import Error
from ._simulation import Simulation, run
from ._tools import linearize, read_trace, sweep

__all__ = ["Error", "Simulation", "linearize", "read_trace", "run", "sweep"]
