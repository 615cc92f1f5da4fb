"""Small scenarios, written for one test and run to a trace."""

import numpy as np

from circuits import signals
from harness import run

PRELUDE = """local parts = require "ptcsim.parts"
local routine = require "ptcsim.routine"
local driver = require "ptcsim.driver"
local pid = require "ptcsim.pid"
local units = require "ptcsim.units"
"""

ONE_MOTOR = {
    "batteries": "{ main = parts.vex_nimh_3000 {} }",
    "banks": "{ a = parts.cortex_bank {} }",
    "motors": "{ m = parts.vex393 {} }",
    "loads": '{ shaft = { kind = "speed", speed = 0 } }',
}


def write_rig(folder, script, **fields):
    """A scenario with this script's body: one stalled 393, unless `fields` (Lua text) say otherwise."""
    table = "".join(f"  {name} = {text},\n" for name, text in {**ONE_MOTOR, **fields}.items())
    path = folder / "rig.lua"
    path.write_text(f"{PRELUDE}return {{ script = function(sim) {script}\n  end,\n{table}}}\n")
    return path


class Outcome:
    """One run's summary and signals."""

    def __init__(self, scenario, folder, *assignments):
        trace = folder / "rig.h5"
        self.summary = run(scenario, *assignments, trace=trace)
        self.signals = signals(trace)
        self.time = self.signals["time"]

    def __getitem__(self, path):
        return self.signals[path.replace(".", "/")]

    def at(self, path, time):
        return self[path][np.argmin(abs(self.time - time))]

    def events(self, kind):
        return [event for event in self.summary["events"] if event["kind"] == kind]


def run_rig(folder, script, *assignments, **fields):
    return Outcome(write_rig(folder, script, **fields), folder, *assignments)
