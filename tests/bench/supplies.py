"""Writes tests/data/reference/supplies.json: seeded circuits whose supply has inductance, each with
the figures that ngspice gives for it."""

import json
import math
import random
from pathlib import Path

import spice

COUNT = 20
PERIODS, RECORDED = 30.001, 10  # of PWM: in the run, and at its end for the figures. Neither ends on an edge
STEPS_PER_PERIOD = 8000  # so that ngspice does not damp the ringing itself
OUTPUT = Path(__file__).resolve().parents[1] / "data/reference/supplies.json"


def circuit(seed: int) -> spice.Table:
    dice = random.Random(seed)

    def spread(low: float, high: float) -> float:
        return float(f"{math.exp(dice.uniform(math.log(low), math.log(high))):.3g}")

    def fuse() -> spice.Table:
        return {"model": "constant", "r0": spread(0.005, 0.05), "heat_capacity": 1e-2, "dissipation": 0.1}

    volts, frequency = dice.choice([12, 24, 48]), dice.choice([5000, 10000, 20000, 40000])
    banks: spice.Table = {}
    for name in "abc"[:dice.randint(1, 3)]:
        bank = {"battery": "s", "auxiliary_current": dice.choice([0, spread(0.1, 2)])}
        if not banks or dice.random() < 0.6:
            bank |= {"capacitance": spread(0.4, 20) / frequency, "esr": spread(0.002, 0.1)}
        banks[name] = bank | ({"ptc": fuse()} if dice.random() < 0.5 else {})
    motors, loads, commands = {}, {}, []
    for k in range(dice.randint(len(banks), 4)):
        resistance, duty = spread(0.03, 0.2) * volts, round(dice.uniform(0.15, 0.9), 2)
        bridge = {"mode": dice.choice(["diode", "synchronous"]), "align": dice.choice(["edge", "center"]),
                  "frequency": frequency, "switch_resistance": spread(0.005, 0.05), "diode_drop": 0.7}
        motors[f"m{k}"] = {"bank": list(banks)[k % len(banks)], "load": f"l{k}", "resistance": resistance,
                           "inductance": spread(resistance / frequency, 8 * resistance / frequency),
                           "ke": 0.1, "bridge": bridge}
        loads[f"l{k}"] = {"kind": "speed", "speed": round(10 * volts * dice.uniform(0, 0.9))}
        commands.append([0, f"m{k}", duty])
    battery = {"voltage": volts, "resistance": spread(0.003, 0.1), "inductance": spread(2e-7, 2e-5)}
    return {"duration": PERIODS / frequency, "ambient": 25, "batteries": {"s": battery}, "banks": banks,
            "motors": motors, "loads": loads, "commands": commands,
            "record": {"from": (PERIODS - RECORDED) / frequency, "period": 1 / frequency}}


def solved(seed: int) -> spice.Table:
    case = circuit(seed)
    figures = spice.solve(case, STEPS_PER_PERIOD, leak=1e6)
    return {"case": case, "figures": {path: value for path, value in figures.items() if "ptc" not in path}}


if __name__ == "__main__":
    OUTPUT.write_text("[\n" + ",\n".join(json.dumps(solved(seed)) for seed in range(COUNT)) + "\n]\n")
