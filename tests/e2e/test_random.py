"""Seeded random plants. PTCSIM_PLANTS sets how many of each kind; see docs/validation.md."""

import os

import numpy as np
import pytest

import random_plants
from circuits import figure, worst_error
from harness import SANITIZED
from rigs import simulate, write

COUNT = int(os.environ.get("PTCSIM_PLANTS", 15 if SANITIZED else 60))
# Starved buses, kinks that stall Newton's method, hidden stiffness, near shorts, sliver pulses and
# a load at the very edge of breaking loose.
HARDEST = [178, 251, 258, 520, 546, 732, 956, 1019, 1085, 1140, 1155, 1210, 1340, 1944, 2305, 3357, 3837,
           4791]
BALANCE = {"switched": 0.001, "averaged": 0.01}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all, since pytest takes ever longer to number thousands."""
    return tmp_path_factory.mktemp("plants")


@pytest.mark.parametrize("seed", range(COUNT))
def test_averaged_agrees_with_switched(seed, folder):
    table, steps = random_plants.ordinary(seed)
    scenario = write(folder / "plant.lua", table, steps)
    _, switched = simulate(scenario, folder, "pwm=switched", "solver=fast")
    _, averaged = simulate(scenario, folder, "pwm=averaged")
    compared = [path for path in switched if path.endswith(("_mean", "_rms", "temperature"))
                or (path.startswith("loads") and path.endswith("speed"))]
    error, path = worst_error(averaged, {path: figure(switched, path) for path in compared}, "averaged")
    print(f"seed {seed}: {error:.2%} at {path}")
    assert error < 0.05, path


@pytest.mark.parametrize("seed", sorted({*range(COUNT), *HARDEST}))
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_a_hard_plant_finishes_with_its_energy_accounted_for(solver, seed, folder):
    table, steps = random_plants.hard(seed)
    summary, trace = simulate(write(folder / "plant.lua", table, steps), folder, f"solver={solver}")
    assert summary["complete"]
    assert all(np.isfinite(values).all() for values in trace.values())
    assert abs(summary["energy"]["error"]) < BALANCE[table["pwm"]]
