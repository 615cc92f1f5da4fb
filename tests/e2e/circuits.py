"""Scenarios written as dicts, and the comparison of a trace with figures from elsewhere."""

import math

import h5py
import numpy as np

from harness import run

WINDOW = 0.1  # s at the end of a run that the figures cover
FLOOR = 0.2  # A, K or rad/s: the error of a smaller figure is judged against this
CAPACITOR_SLACK = 3  # averaged PWM may miss the capacitor's RMS current by this many tolerances


def lua(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {lua(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "{ " + ", ".join(map(lua, value)) + " }"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    return repr(value) if math.isfinite(value) else f"{math.copysign(1, value)} * math.huge"


def write(path, table, steps=()):
    """Writes a scenario. Each step is (time, motor or dotted path, value)."""
    lines, now = [], 0
    for time, target, value in sorted(steps, key=lambda step: step[0]):
        if time > now:
            lines.append(f"sim:wait({time - now!r})")
        call = "set" if "." in target or target == "ambient" else "command"
        lines.append(f'sim:{call}("{target}", {lua(value)})')
        now = time
    fields = "".join(f"  {key} = {lua(item)},\n" for key, item in table.items())
    script = "".join(f"    {line}\n" for line in lines)
    path.write_text(f"return {{\n{fields}  script = function(sim)\n{script}  end,\n}}\n")
    return path


def signals(trace):
    """Every signal of a trace, by its path in the file."""
    found = {}
    with h5py.File(trace) as file:
        found["time"] = file["time"][:]
        for group in ("batteries", "banks", "motors", "loads"):
            for name, part in file[group].items():
                found |= {f"{group}/{name}/{key}": data[:] for key, data in part.items()}
    return found


def simulate(scenario, folder, *assignments):
    """The summary and the signals of one run."""
    summary = run(scenario, *assignments, trace=folder / "trace.h5")
    return summary, signals(folder / "trace.h5")


def figure(trace, path):
    """A mean or RMS over the last WINDOW; any other signal's last value."""
    last = trace[path][trace["time"] > trace["time"][-1] - WINDOW + 1e-9]
    if path.endswith("_mean"):
        return last.mean()
    return np.sqrt((last**2).mean()) if path.endswith("_rms") else last[-1]


def worst_error(trace, expected, pwm):
    """The largest relative error and its signal. A temperature is judged by its rise."""
    errors = []
    for path, want in expected.items():
        base = trace[path][0] if path.endswith("temperature") else 0
        error = abs(figure(trace, path) - want) / max(abs(want - base), FLOOR)
        slack = CAPACITOR_SLACK if pwm == "averaged" and "capacitor" in path else 1
        errors.append((np.nan_to_num(error, nan=np.inf) / slack, path))
    return max(errors)
