"""The programs that ptcsim's speed is measured against."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import spice

SPICE_STEPS_PER_PERIOD = 50  # keeps ngspice within 0.5 %; at 20 it is 1.8 % off


def _fuse(r0: float, heat_capacity: float, dissipation: float) -> spice.Table:
    return {"r0": r0, "slope": 0.0133, "heat_capacity": heat_capacity, "dissipation": dissipation}


def ngspice(seconds: float) -> None:
    """The circuit of tests/data/reference/interleaved.lua."""
    bridge = {"mode": "diode", "frequency": 1150, "switch_resistance": 0.05, "diode_drop": 0.75}
    motor = {"bank": "a", "load": "shaft", "resistance": 1.36, "inductance": 0.00065, "ke": 0.6,
             "ptc": _fuse(0.14, 0.15, 0.01)}
    bank = {"battery": "main", "capacitance": 470e-6, "esr": 0.05, "ptc": _fuse(0.018, 0.11, 0.005)}
    spice.solve({"duration": seconds, "ambient": 25, "banks": {"a": bank},
                 "batteries": {"main": {"voltage": 7.8, "resistance": 0.08}},
                 "loads": {"shaft": {"kind": "speed", "speed": 0}},
                 "motors": {f"m{k}": motor | {"bridge": bridge | {"phase": k / 4}} for k in range(4)},
                 "commands": [[0, f"m{k}", 0.4] for k in range(4)]}, SPICE_STEPS_PER_PERIOD)


def scipy(seconds: float) -> None:
    """The script a user would write for tests/data/examples/ten_motors.lua: LSODA, restarted at each
    command. It has no diodes, ripple, limiter or trace, which favours it."""
    bank = np.repeat([0, 1], 5)

    def rate(_: float, y: Any, duty: Any) -> Any:
        speed, fuse, bank_fuse = y[:10], 0.14 * (1 + (y[10:20] - 25) / 75), 0.018 * (1 + (y[20:] - 25) / 75)
        r = 1.5 + fuse
        bus = (7.8 + 0.1 * (duty * 0.6 * speed / r).sum()) / (1 + 0.1 * (duty**2 / r).sum())
        current = (duty * bus - 0.6 * speed) / r
        supply = np.bincount(bank, duty * current)
        return np.concatenate([(0.35 * current - 0.05 * speed) / 0.02,
                               (current**2 * fuse - 0.01 * (y[10:20] - 25)) / 0.15,
                               (supply**2 * bank_fuse - 0.005 * (y[20:] - 25)) / 0.11])

    y = np.concatenate([np.zeros(10), np.full(12, 25.0)])
    for t in np.arange(0, seconds, 0.02):
        duty = 0.6 * np.sin(1.5 * t + np.arange(1, 11))
        y = solve_ivp(rate, (t, t + 0.02), y, "LSODA", args=(duty,), rtol=1e-5, atol=1e-5).y[:, -1]
