"""Seeded random plants. PTCSIM_PLANTS sets how many of each kind; see docs/validation.md."""

import os

import numpy as np
import pytest
from pytest import approx

import random_plants
from circuits import figure, worst_error
from harness import SANITIZED
from rigs import simulate, write

COUNT = int(os.environ.get("PTCSIM_PLANTS", 15 if SANITIZED else 60))
FIRST = int(os.environ.get("PTCSIM_FIRST_PLANT", 0))
# Starved buses, kinks that stall Newton's method, hidden stiffness, near shorts, sliver pulses and
# a load at the very edge of breaking loose.
HARDEST = [178, 251, 258, 520, 546, 732, 956, 1019, 1085, 1140, 1155, 1210, 1340, 1944, 2305, 3357, 3837,
           4791]
# Open breakers with and without a capacitor behind them, and batteries that come off.
HARDEST_EXTENDED = [642, 882, 918, 1112, 1191, 1928, 2502, 2621, 3297, 3894, 4306, 4428, 4582, 4655]
SIGNED = {"command", "applied", "duty", "voltage", "current", "current_mean", "speed"}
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


def run_hard(folder, solver, table, steps):
    summary, trace = simulate(write(folder / "plant.lua", table, steps), folder, f"solver={solver}")
    assert summary["complete"]
    assert all(np.isfinite(values).all() for values in trace.values())
    energy = summary["energy"]
    assert abs(energy["error"]) < BALANCE[table["pwm"]]
    assert energy["heat"] >= -BALANCE[table["pwm"]] * max(abs(energy["battery"]), abs(energy["work"]), 1e-3)
    return summary, trace


@pytest.mark.parametrize("seed", HARDEST)
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_a_plant_that_once_failed_finishes(solver, seed, folder):
    run_hard(folder, solver, *random_plants.hard(seed))


def lopsided(folder, solver, table, steps):
    """The signals that differ in the plant's mirror image."""
    summary, trace = run_hard(folder, solver, table, steps)
    image_summary, image = run_hard(folder, solver, *random_plants.mirrored(table, steps))
    assert image_summary["trips"] == summary["trips"]
    signed = {path for path in trace if path.startswith("motors/") and path.split("/")[2] in SIGNED}
    return [path for path, values in trace.items() if image[path] != approx(
        -values if path in signed else values, abs=0.005 * max(abs(values).max(), 0.01))]


@pytest.mark.parametrize("seed", sorted({*range(FIRST, FIRST + COUNT), *HARDEST_EXTENDED}))
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_a_hard_plant_accounts_for_its_energy_and_has_no_favourite_direction(solver, seed, folder):
    table, steps = random_plants.extended(seed)
    table["controller"]["kind"] = "none"  # one count more or less would part two limited runs
    # A difference that is the solver's own error goes away with a tighter tolerance.
    assert not lopsided(folder, solver, table, steps) or not lopsided(
        folder, solver, table | {"accuracy": 30}, steps)
