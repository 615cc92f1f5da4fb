"""Seeded random drives that brake and reverse on a supply that takes no current back.
PTCSIM_PLANTS sets how many."""

import os

import numpy as np
import pytest

from harness import SANITIZED
from random_plants import Dice, ordinary_bridge
from rigs import simulate, write

COUNT = int(os.environ.get("PTCSIM_PLANTS", 6 if SANITIZED else 24))
FIRST = int(os.environ.get("PTCSIM_FIRST_PLANT", 0))
COOL_FUSE = {"model": "constant", "heat_capacity": 100, "dissipation": 1}
FLOOR = 0.05  # of a signal's largest value: the error of a smaller figure is judged against this


def drive(seed, periods):
    """Its loads come up to speed within a fraction of the run, which lasts `periods` of the PWM."""
    dice = Dice(f"one way {seed}")
    frequency = dice.choice([1000, 4000, 20000])
    duration = periods / frequency
    banks = {name: {"capacitance": dice.spread(1e-4, 5e-3), "esr": dice.or_zero(0.003, 0.1),
                    "auxiliary_current": dice.or_zero(0.01, 1, 0.7)} for name in "abc"[:dice.randint(1, 3)]}
    for bank in list(banks.values())[1:]:
        bank["ptc"] = COOL_FUSE | {"r0": dice.spread(0.005, 0.1)}
        bank["capacitance"] *= dice.chance(0.7)
    motors, loads, steps = {}, {}, []
    for k in range(dice.randint(len(banks), 3)):
        resistance, ke = dice.spread(0.1, 3), dice.spread(0.02, 0.2)
        motors[f"m{k}"] = {"bank": list(banks)[k % len(banks)], "load": f"l{k}", "resistance": resistance,
                           "inductance": resistance * dice.spread(1e-4, 3e-3), "ke": ke,
                           "bridge": ordinary_bridge(dice, frequency)}
        loads[f"l{k}"] = {"kind": "speed", "speed": dice.choice([0, dice.uniform(-8, 8) / ke])}
        if dice.chance(0.8):
            loads[f"l{k}"] = {"kind": "inertia", "friction": dice.or_zero(0.1, 2) * ke,
                              "inertia": duration * dice.spread(0.03, 0.3) * ke**2 / resistance}
        first = dice.choice([1, -1, dice.uniform(-1, 1)])
        steps += [(0, f"m{k}", first),
                  (duration * dice.uniform(0.3, 0.5), f"m{k}", first * dice.choice([0.8, 0.4, 0, -0.5, -1])),
                  (duration * dice.uniform(0.6, 0.9), f"m{k}", dice.uniform(-1, 1))]
    battery = {"voltage": 12, "resistance": dice.or_zero(0.003, 0.3), "one_way": True,
               "inductance": dice.or_zero(2e-7, 1e-4, 0.5)}
    return {"duration": duration, "batteries": {"s": battery}, "banks": banks, "loads": loads,
            "motors": motors, "record": {"period": duration / 10}}, steps


def gap(found, wanted):
    return np.max(abs(found - wanted) / np.maximum(abs(wanted), FLOOR * max(abs(wanted).max(), 1)))


def run_one_way(folder, table, steps, *assignments):
    summary, trace = simulate(write(folder / "drive.lua", table, steps), folder, *assignments)
    assert summary["complete"]
    assert trace["batteries/s/current"].min() > -1e-4 and trace["batteries/s/current_mean"].min() > -1e-4
    return summary, trace


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
def test_the_solvers_agree_with_switched_pwm(seed, tmp_path):
    plant = drive(seed, (100, 100, 400)[seed % 3])
    runs = [run_one_way(tmp_path, *plant, "pwm=switched", f"solver={solver}") for solver in ("cvode", "fast")]
    assert all(abs(summary["energy"]["error"]) < 0.001 for summary, _ in runs)
    (_, cvode), (_, fast) = runs
    error, path = max((gap(fast[path], wanted), path) for path, wanted in cvode.items()
                      if path.endswith(("_mean", "_rms", "speed")) or path == "banks/a/voltage")
    print(f"seed {seed}: {error:.3%} at {path}")
    assert error < 0.01, path


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_averaged_pwm_finishes_and_takes_nothing_back(solver, seed, tmp_path):
    table, steps = drive(seed, 10000)
    table["record"]["period"] /= 50
    summary, _ = run_one_way(tmp_path, table, steps, "pwm=averaged", f"solver={solver}")
    assert abs(summary["energy"]["error"]) < 0.01
