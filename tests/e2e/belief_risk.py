"""Prints the table in docs/strategies.md of what each belief does with fuses that hold only their rating.

Each belief's header is exported from the robot as it is, and compiled into a plugin. So the firmware does
not know that the fuses are then weakened.
"""

import os
import shutil
import tempfile
from pathlib import Path

import h5py

import cortex
from harness import CASES, ROOT, SCENARIOS, ptcsim, sets

ROBOTS = [SCENARIOS / "match.lua", SCENARIOS / "skills.lua", SCENARIOS / "lift.lua",
          ROOT / "lua/starter.lua", CASES / "cycles.lua"]
DRAWS = 20
WEAKENED = """local robot = require "{name}"
robot.tolerances = robot.tolerances or {{}}
robot.tolerances["motors.*.ptc.hold_factor"] = {{ between = {{ 0.9 / 1.529, 0.9 / 1.529 }} }}
return robot"""


def cell(folder, *options):
    ptcsim("sweep", folder / "weak.lua", "--samples", DRAWS, *options, "-o", folder / "s.h5", status=(0, 1),
           env=os.environ | {"RECORDING": os.devnull})
    with h5py.File(folder / "s.h5") as file:
        return f"{file['runs/score'][()].mean():.1f} ({(file['runs/trips'][()] > 0).sum()})"


def row(robot, folder):
    shutil.copytree(robot.parent, folder)
    (folder / "weak.lua").write_text(WEAKENED.format(name=robot.stem))
    cells = [cell(folder, *sets("controller.kind=none"))]
    for belief in "rated", "tolerances":
        cortex.export(folder, folder / robot.name, "controller.kind=hysteresis",
                      f"controller.belief={belief}")
        cortex.compile_plugin(folder / "own.so", cortex.DATA / "firmware/recorder.c", folder / "robot.c",
                              *cortex.LIBRARY)
        plugin = sets("controller.kind=plugin", "controller.plugin=own.so")
        cells.append(cell(folder, "--allow-plugin", *plugin))
    return f"| `{robot.stem}` | {' | '.join(cells)} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for robot in ROBOTS:
            print(row(robot, Path(scratch, robot.stem)), flush=True)
