"""No command writes over a file that it reads: every writing command against every kind of input."""

import os
import re
import shutil

import pytest

from cortex import compile_plugin
from harness import DATA, ROOT, ptcsim

SCENARIO = """local parts = require "ptcsim.parts"
local files = require "ptcsim.files"
require "lib.module"
files.read("data.txt")
return {
  duration = 0.2, calibration = "calibration.lua",
  batteries = { main = parts.vex_nimh_3000 {} }, banks = { a = parts.cortex_bank {} },
  loads = { wall = { kind = "speed", speed = 0 } }, motors = { m = parts.vex393 {} },
  controller = CONTROLLER,
  log = { file = "log.csv", commands = { m = "command" }, measured = { ["motors.m.current"] = "amps" } },
  script = function(sim) sim:wait(0.05); require "late" end,
}"""
FILES = {
    "robot.lua": SCENARIO.replace("CONTROLLER", '{ kind = "plugin", plugin = "guard.so" }'),
    "limited.lua": SCENARIO.replace("CONTROLLER", '{ kind = "hysteresis" }'),
    "lib/module.lua": "return 1",
    "late.lua": "return 2",
    "data.txt": "3",
    "calibration.lua": "return { values = { ambient = 24 } }",
    "log.csv": "time,command,amps\n0,1,0\n0.1,1,3.6\n0.15,1,3.5\n0.2,1,3.5\n",
}
LOADED = ["lib/module.lua", "data.txt", "calibration.lua", "log.csv"]
PLUGIN = ["robot.lua", "--allow-plugin"]
TUNING = ["--vary", "ambient=20:30", "--samples", 1, "--tries", 1, "--validate", 10]
RUN = ["robot.lua", *LOADED, "late.lua", "guard.so"]

# A command's arguments, and the files that it reads.
WRITERS = {
    "run": (["run", *PLUGIN], RUN),
    "sweep": (["sweep", *PLUGIN, "--vary", "ambient=20,30"], RUN),
    "sweep-scenarios": (["sweep", "limited.lua", *PLUGIN], ["limited.lua", "robot.lua", "guard.so"]),
    "sweep-plugins": (["sweep", *PLUGIN, "--vary", "controller.plugin=guard.so,other.so"], ["other.so"]),
    "tune": (["tune", *PLUGIN, *TUNING], RUN),
    "calibrate": (["calibrate", *PLUGIN, "--vary", "motors.m.resistance=1:2"], RUN),
    "linearize": (["linearize", *PLUGIN, "--at", 0.1], RUN),
    "fmu": (["fmu", "limited.lua"], ["limited.lua", *LOADED]),
    "header": (["header", "limited.lua"], ["limited.lua", *LOADED]),
    "header-of-sweep": (["header", "sweep.h5"], ["sweep.h5"]),
    "replay": (["replay", "trace.h5", "--allow-plugin"], ["trace.h5", "guard.so"]),
    "replay-row": (["replay", "plugin_sweep.h5", "--row", 0, "--allow-plugin"],
                   ["plugin_sweep.h5", "guard.so"]),
    "report": (["report", "trace.h5", "second.h5"], ["trace.h5", "second.h5"]),
    "report-of-sweep": (["report", "sweep.h5"], ["sweep.h5"]),
    "report-of-model": (["report", "model.mat"], ["model.mat"]),
    "export": (["export", "trace.h5"], ["trace.h5"]),
    "export-of-sweep": (["export", "sweep.h5"], ["sweep.h5"]),
    "fit": (["fit", "table.csv"], ["table.csv"]),
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "lib").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    (folder / "table.csv").write_text("current,time\n2,40\n3,10\n5,3\n")
    compile_plugin(folder / "guard.so", ROOT / "examples/plugin/stall_guard.c")
    shutil.copy(folder / "guard.so", folder / "other.so")
    for *command, output in [("run", *PLUGIN, "trace.h5"), ("run", *PLUGIN, "second.h5"),
                             ("sweep", "limited.lua", "sweep.h5"), ("sweep", *PLUGIN, "plugin_sweep.h5"),
                             ("linearize", *PLUGIN, "--at", 0.1, "model.mat")]:
        ptcsim(*command, "-o", output, cwd=folder)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "robot")


def assert_refused(arguments, output, victim, cwd):
    before = victim.read_bytes()
    done = ptcsim(*arguments, "-o", output, cwd=cwd, status=2)
    assert f"{output}: the output would overwrite the input" in done.stderr
    assert victim.read_bytes() == before
    assert not list(cwd.rglob("*.partial-*"))


def test_every_command_with_an_output_is_listed():
    commands = re.findall(r"^  (\w+)  ", ptcsim("--help").stdout, re.M)
    writing = {name for name in commands if "\n  -o, " in ptcsim(name, "--help").stdout}
    assert writing == {arguments[0] for arguments, _ in WRITERS.values()}


@pytest.mark.parametrize("writer, name",
                         [(writer, name) for writer in WRITERS for name in WRITERS[writer][1]])
def test_an_output_that_is_an_input_is_refused(folder, writer, name):
    assert_refused(WRITERS[writer][0], name, folder / name, folder)


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("name", ["robot.lua", "lib/module.lua", "guard.so"])
@pytest.mark.parametrize("command", ["run", "sweep"])
def test_an_input_is_known_under_another_name_and_from_another_folder(folder, command, name, link):
    link(folder / name, folder.parent / "alias")
    assert_refused([command, "robot/robot.lua", "--allow-plugin"], "alias", folder / name, folder.parent)


def test_a_file_that_only_one_setting_reads_is_kept_though_that_setting_is_invalid(tmp_path):
    stall = (DATA / "examples/stall.lua").read_text()
    (tmp_path / "main.lua").write_text(
        'require(require("ptcsim.params").declare { robot = "good" }.robot)\n' + stall)
    (tmp_path / "good.lua").write_text("return 1")
    (tmp_path / "broken.lua").write_text("return return")
    sweep = ["sweep", "main.lua", "--set", "duration=0.1", "--vary", "params.robot=good,broken"]
    assert_refused(sweep, "broken.lua", tmp_path / "broken.lua", tmp_path)
