"""Small scenarios, written for one test and run to a trace."""

import math

import h5py
import numpy as np

from harness import run

PRELUDE = """local parts = require "ptcsim.parts"
local routine = require "ptcsim.routine"
local driver = require "ptcsim.driver"
local move = require "ptcsim.move"
local pid = require "ptcsim.pid"
local units = require "ptcsim.units"
"""

ONE_MOTOR = {
    "batteries": "{ main = parts.vex_nimh_3000 {} }",
    "banks": "{ a = parts.cortex_bank {} }",
    "motors": "{ m = parts.vex393 {} }",
    "loads": '{ shaft = { kind = "speed", speed = 0 } }',
}

G = 9.80665
MOTOR = {"resistance": 2, "inductance": 1e-4, "ke": 0.5}
COASTING = MOTOR | {"ke": 0}


def dyno(speed):
    return {"kind": "speed", "speed": speed}


class Code(str):
    """Lua text, where a plain str is a Lua string."""


def lua(value):
    if isinstance(value, Code):
        return value
    if isinstance(value, dict):
        return "{ " + ", ".join(f"[{lua(key)}] = {lua(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "{ " + ", ".join(map(lua, value)) + " }"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    return repr(value) if math.isfinite(value) else f"{math.copysign(1, value)} * math.huge"


def script_of(steps):
    """Each step is (time, motor or dotted path, value)."""
    lines, now = [], 0
    for time, target, value in sorted(steps, key=lambda step: step[0]):
        if time > now:
            lines.append(f"sim:wait({time - now!r})")
        call = "set" if "." in target or target == "ambient" else "command"
        lines.append(f'sim:{call}("{target}", {lua(value)})')
        now = time
    return "\n    ".join(lines)


def write(path, table, script=()):
    """Writes a scenario. The script is its body in Lua, or a list of steps."""
    body = script if isinstance(script, str) else script_of(script)
    fields = "".join(f"  {name} = {lua(item)},\n" for name, item in table.items())
    path.write_text(f"{PRELUDE}return {{ script = function(sim) {body}\n  end,\n{fields}}}\n")
    return path


def write_rig(folder, script, **fields):
    """One stalled 393, unless `fields` say otherwise. A str among them is Lua text."""
    table = {name: Code(item) if isinstance(item, str) else item for name,
             item in (ONE_MOTOR | fields).items()}
    return write(folder / "rig.lua", table, script)


def signals(trace):
    """Every signal of a trace's plant, by its path in the file."""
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


class Outcome:
    """One run's summary and signals."""

    def __init__(self, scenario, folder, *assignments):
        self.summary, self.signals = simulate(scenario, folder, *assignments)
        self.time = self.signals["time"]

    def __getitem__(self, path):
        return self.signals[path.replace(".", "/")]

    def at(self, path, time):
        return self[path][np.argmin(abs(self.time - time))]

    def times(self, kind):
        return [event["time"] for event in self.events(kind)]

    def events(self, kind):
        return [event for event in self.summary["events"] if event["kind"] == kind]


def run_rig(folder, script, *assignments, **fields):
    return Outcome(write_rig(folder, script, **fields), folder, *assignments)
