"""Today's firmware, under headers that earlier releases wrote.

Each .txt file is the output of tests/data/released/commands.c with that release's own firmware:
0.1's is at commit 8e4bf09, and 0.2's at fc102df. They are never regenerated.
"""

import shutil
import subprocess

import numpy as np
import pytest

import cortex
from harness import DATA, ROOT

RELEASED = DATA / "released"
HEADERS = {"0.1": "robot_config.inc", "0.2-rated": "v0.2/firmware/rated.inc",
           "0.2-tolerances": "v0.2/firmware/tolerances.inc"}


def mean_commands(header, inputs, folder):
    """A row for each strategy and observer, and a column for each motor."""
    subprocess.run(["cc", "-O1", *cortex.STRICT, f"-I{ROOT}/controllers", f'-DHEADER="{HEADERS[header]}"',
                    RELEASED / "commands.c", *cortex.LIBRARY], cwd=folder, check=True)
    return np.loadtxt(subprocess.check_output([folder / "a.out", inputs], text=True).splitlines())


@pytest.mark.parametrize("inputs", ["random", "driven"])
def test_a_header_of_0_1_gives_each_motor_nearly_the_commands_that_it_gave_then(inputs, tmp_path):
    then = np.loadtxt(RELEASED / f"v0.1/firmware/{inputs}.txt")
    assert mean_commands("0.1", inputs, tmp_path) == pytest.approx(then, rel=0.03)


@pytest.mark.parametrize("belief", ["rated", "tolerances"])
def test_a_header_of_0_2_gives_the_whole_robot_nearly_the_commands_that_it_gave_then(belief, tmp_path):
    """This does not hold for each motor, nor for counts that run against their commands: the rules
    for a rest and for a reversed encoder have changed since."""
    then = np.loadtxt(RELEASED / f"v0.2/firmware/{belief}.txt")
    now = mean_commands(f"0.2-{belief}", "driven", tmp_path)
    assert now.sum(axis=1) == pytest.approx(then.sum(axis=1), rel=0.05)


@pytest.mark.parametrize("header", HEADERS)
def test_a_released_header_still_keeps_its_robot_from_tripping(header, tmp_path):
    shutil.copy(RELEASED / HEADERS[header], tmp_path / "robot_config.h")
    (tmp_path / "robot.c").write_text(cortex.ROBOT)
    summary = cortex.record(tmp_path, RELEASED / "v0.1/scenarios/match.lua")
    assert summary["time_limited"] > 10
    assert summary["trips"] == 0
