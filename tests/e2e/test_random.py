"""Seeded random plants. PTCSIM_PLANTS sets how many of each kind; see tests/README.md."""

import os

import numpy as np
import pytest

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
# Braking bridges and currents at rest, where rounding may favour a direction, and (3105, 3312) open
# bridges on a bus below ground.
DELICATE_MIRRORS = [11, 39, 3105, 3112, 3159, 3164, 3170, 3202, 3312, 3365, 3386, 3500, 3545, 3558, 3561,
                    3618, 3682]
# Small capacitors, whose current is mostly above the twelfth harmonic.
RIPPLE_TAILS = [215, 250, 309, 382, 395, 455, 511, 570, 623, 993]
# Every ordinary circuit of the first 1000 that averaged PWM gets wrong.
NOT_AVERAGED = [83, 91, 276, 293, 324, 402, 408, 635, 668, 723, 870, 921]
# A current limit that two directions could both bind.
DELICATE_LIMITS = [47, 237, 254]
SIGNED = {"command", "applied", "duty", "voltage", "current", "current_mean", "speed"}
BALANCE = {"switched": 0.001, "averaged": 0.01}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all, since pytest takes ever longer to number thousands."""
    return tmp_path_factory.mktemp("plants")


@pytest.mark.parametrize("seed", sorted({*range(COUNT), *RIPPLE_TAILS, *NOT_AVERAGED}))
def test_an_ordinary_circuit_agrees_with_switched_pwm(seed, folder):
    table, steps = random_plants.ordinary(seed)
    scenario = write(folder / "plant.lua", table, steps)
    _, switched = simulate(scenario, folder, "pwm=switched", "solver=fast")
    compared = [path for path in switched if path.endswith(("_mean", "_rms", "temperature"))
                or (path.startswith("loads") and path.endswith("speed"))]
    for pwm in ("auto",) if seed in NOT_AVERAGED else ("auto", "averaged"):
        signals = simulate(scenario, folder, f"pwm={pwm}")[1]
        error, path = worst_error(signals, {path: figure(switched, path) for path in compared}, "averaged")
        print(f"seed {seed}, {pwm}: {error:.2%} at {path}")
        assert error < 0.05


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


@pytest.mark.parametrize("kind, seed", [
    *(("extended", seed) for seed in HARDEST_EXTENDED + DELICATE_MIRRORS),
    *(("complete", seed) for seed in sorted({*range(FIRST, FIRST + COUNT), *DELICATE_LIMITS}))])
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_a_hard_plant_accounts_for_its_energy_and_has_no_favourite_direction(solver, kind, seed, folder):
    """Rounding does not depend on sign, so the solver makes the same errors in both images. They
    cancel, and leave no tolerance to allow."""
    table, steps = getattr(random_plants, kind)(seed)
    table["controller"]["kind"] = "none"  # one count more or less would part two limited runs
    summary, trace = run_hard(folder, solver, table, steps)
    image_summary, image = run_hard(folder, solver, *random_plants.mirrored(table, steps))
    assert image_summary["trips"] == summary["trips"]
    for path, values in trace.items():
        signed = path.startswith("motors/") and path.split("/")[2] in SIGNED
        np.testing.assert_array_equal(image[path], -values if signed else values, path)
