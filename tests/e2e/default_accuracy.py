"""Holds the default run of random machines against a tight switched one.

    default_accuracy.py FIRST COUNT [--both-solvers]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from random_machines import machine
from rigs import simulate, write

TIGHT = ("pwm=switched", "solver=fast", "accuracy=10")
NUDGES = (-2e-4, -1e-4, 1e-4, 2e-4)  # of the batteries' voltage
SELF_AGREEMENT = 0.01

# A smaller figure is judged against these.
FLOORS = {
    "energy": 0.05,  # of the largest term of the balance, or of IDLE
    "voltage": 0.1,  # of the battery's
    "current": 0.05,  # of the stall current
    "speed": 0.05,  # of the free speed
    "travel": 0.02,  # of what the free speed would give
    "rise": 2,  # K
}
IDLE = 1e-3  # of the energy that a stall would take


def figures(table, free_speeds, summary, trace):
    """Each figure's value and floor, by name."""
    duration = table["duration"]
    volts = table["batteries"]["b0"]["voltage"]
    stall = {name: volts / motor["resistance"] for name, motor in table["motors"].items()}
    amps = FLOORS["current"] * max(stall.values())
    energy = {name: summary["energy"][name] for name in ("battery", "work", "heat")}
    joules = max(*map(abs, energy.values()), IDLE * volts * max(stall.values()) * duration)
    found = {name: (value, FLOORS["energy"] * joules) for name, value in energy.items()}
    found |= {name: (summary[name], 1) for name in ("trips", "brownouts")}
    for bank in summary["banks"]:
        for name in ("lowest_voltage", "highest_voltage", "voltage_peak_to_peak"):
            found[f"{bank['name']} {name}"] = bank[name], FLOORS["voltage"] * volts
        found[f"{bank['name']} capacitor"] = bank["capacitor_current_rms"], amps
    for fuse in summary["fuses"]:
        found[f"{fuse['source']} rise"] = fuse["peak_temperature"] - table["ambient"], FLOORS["rise"]
        found[f"{fuse['source']} trip"] = fuse["first_trip_time"] or duration, 0.1 * duration
    for name, size in stall.items():
        rms = np.sqrt(np.mean(trace[f"motors/{name}/current_rms"][1:] ** 2))
        found[f"{name} RMS"] = rms, FLOORS["current"] * size
        found[f"{name} last mean"] = trace[f"motors/{name}/current_mean"][-1], FLOORS["current"] * size
    for name, speed in free_speeds.items():
        travel = np.abs(np.diff(trace[f"loads/{name}/position"])).sum()
        found[f"{name} travel"] = travel, FLOORS["travel"] * speed * duration
        found[f"{name} last speed"] = trace[f"loads/{name}/speed"][-1], FLOORS["speed"] * speed
    return found


def worst_gap(found, wanted):
    return max((abs(found[name][0] - value) / max(abs(value), floor), name)
               for name, (value, floor) in wanted.items())


class Case:
    def __init__(self, seed, folder):
        self.table, script, self.free_speeds = machine(seed)
        self.file, self.folder = write(folder / "machine.lua", self.table, script), folder

    def run(self, *assignments):
        """The summary and the figures."""
        summary, trace = simulate(self.file, self.folder, *assignments)
        return summary, figures(self.table, self.free_speeds, summary, trace)

    def is_chaotic(self, wanted):
        """Whether a tiny change moves a figure of the tight run itself."""
        def nudged(share):
            return [f"batteries.{name}.voltage={part['voltage'] * (1 + share)!r}"
                    for name, part in self.table["batteries"].items()]
        return any(worst_gap(self.run(*TIGHT, *nudged(share))[1], wanted)[0] > SELF_AGREEMENT
                   for share in NUDGES)

    def judge(self):
        """The default run's PWM, its worst error and that figure's name. The error is None if it is
        over 2 % and the run is chaotic."""
        summary, found = self.run()
        wanted = self.run(*TIGHT)[1]
        error, name = worst_gap(found, wanted)
        return summary["pwm"], None if error > 0.02 and self.is_chaotic(wanted) else error, name


def main(first, count, both_solvers):
    errors, averaged = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            case = Case(seed, Path(folder))
            pwm, error, name = case.judge()
            if both_solvers:
                case.run("solver=fast" if pwm == "averaged" else "solver=cvode")
            if error is None or error > 0.01:
                verdict = "chaotic" if error is None else f"{error:.1%}"
                print(f"seed {seed}, {pwm}: {verdict} in {name}", flush=True)
            errors += [] if error is None else [error]
            averaged += pwm == "averaged"
    print(f"{count} runs, {averaged} averaged, {count - len(errors)} left out as chaotic")
    print(f"{sum(error > 0.02 for error in errors)} over 2 %, and the worst is {max(errors):.1%}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), "--both-solvers" in sys.argv)
