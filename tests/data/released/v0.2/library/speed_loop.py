#!/usr/bin/python3
"""The loop of speed_loop.lua, from Python. It prints the summary as JSON."""

import json
from pathlib import Path

import ptcsim

TARGET, KP, KI, PERIOD = 150, 0.02, 0.01, 0.02

with ptcsim.Simulation(Path(__file__).with_suffix(".lua")) as sim:
    integral = 0.0
    for _ in range(1000):
        miss = TARGET - sim.get("loads.wheel.speed")
        wanted = KP * miss + KI * integral
        command = max(0, min(1, wanted))
        integral += miss * PERIOD if command == wanted else 0
        sim.command("m", command)
        sim.wait(PERIOD)
    print(json.dumps(sim.finish()))
