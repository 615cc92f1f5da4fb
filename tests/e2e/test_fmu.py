"""An FMI importer drives a simulation."""

import ctypes
import math
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

from harness import PTCSIM, ROOT, SANITIZED, SCENARIOS, ptcsim, run, sets

pytestmark = pytest.mark.skipif(SANITIZED, reason="Python cannot load a sanitized library")
LOOP = ROOT / "examples/library/speed_loop.lua"
OK, ERROR = 0, 3


class Unit:
    """The least of an FMI importer."""

    def __init__(self, archive, folder):
        zipfile.ZipFile(archive).extractall(folder)
        self.description = ElementTree.parse(folder / "modelDescription.xml").getroot()
        self.variables = {each.get("name"): each for each in self.description.iter("ScalarVariable")}
        identifier = self.description.find("CoSimulation").get("modelIdentifier")
        self.binary = ctypes.CDLL(folder / f"binaries/linux64/{identifier}.so")
        self.binary.fmi2Instantiate.restype = ctypes.c_void_p
        self.instance = ctypes.c_void_p(self.binary.fmi2Instantiate(
            b"robot", 1, self.description.get("guid").encode(), (folder / "resources").as_uri().encode(),
            None, 0, 0))

    def call(self, name, *arguments):
        arguments = [ctypes.c_double(each) if isinstance(each, float) else each for each in arguments]
        return getattr(self.binary, f"fmi2{name}")(self.instance, *arguments)

    def exchange(self, verb, name, value=0.0, status=OK):
        reference = ctypes.c_uint(int(self.variables[name].get("valueReference")))
        real = ctypes.c_double(value)
        assert self.call(verb, ctypes.byref(reference), ctypes.c_size_t(1), ctypes.byref(real)) == status
        return real.value

    def begin(self, start=0.0, stop=None):
        assert self.call("SetupExperiment", 0, 0.0, start, stop is not None, stop or 0.0) == OK
        assert self.call("EnterInitializationMode") == self.call("ExitInitializationMode") == OK

    def drive(self, start):
        self.begin(start)
        self.exchange("SetReal", "motors.m.command", 0.5)
        for k in range(100):
            assert self.call("DoStep", start + 0.25 * k, 0.25, 1) == OK
        return self.exchange("GetReal", "loads.wheel.speed")


def test_an_fmu_runs_with_nothing_of_ptcsim_in_reach(tmp_path):
    source = tmp_path / "source"
    (source / "lib").mkdir(parents=True)
    shutil.copy(LOOP, source / "lib/wheel.lua")
    (source / "robot.lua").write_text("""local robot = require "lib.wheel"
      robot.script = function(sim) sim:command("m", 0.5) for _ = 1, 100 do sim:wait(0.25) end end
      return robot""")
    expected = run(source / "robot.lua", "duration=25", "ambient=30")["metrics"]["speed"]
    for name in "ab":
        ptcsim("fmu", source / "robot.lua", "--set", "ambient=30", "-o", tmp_path / f"{name}.fmu")
    assert (tmp_path / "a.fmu").read_bytes() == (tmp_path / "b.fmu").read_bytes()
    shutil.rmtree(source)

    folder = tmp_path / "un packed"
    unit = Unit(tmp_path / "a.fmu", folder)
    needs = subprocess.check_output(["ldd", *folder.glob("binaries/*/ptcsim*")], text=True)
    assert str(PTCSIM.parent) not in needs and f"{folder}/binaries/linux64/libsleef" in needs
    assert unit.drive(0.0) == expected
    assert unit.call("DoStep", 3.0, 0.25, 1) == ERROR, "it cannot go back"
    assert unit.call("Reset") == OK
    assert unit.drive(100.0) == expected
    unit.call("FreeInstance")
    units = {each.get("name") for each in unit.description.iter("Unit")}
    assert {each[0].get("unit") for each in unit.variables.values()} <= units
    assert [name for name, each in unit.variables.items()
            if each.get("causality") == "input"] == ["motors.m.command"]


def export(scenario, folder, *options):
    ptcsim("fmu", scenario, "-o", folder / "unit.fmu", *options)
    return Unit(folder / "unit.fmu", folder / "unit")


@pytest.fixture
def wheel(tmp_path):
    """Its script does what Unit.drive does."""
    (tmp_path / "wheel.lua").write_text("""
      local params = require "ptcsim.params".declare { mass = 1, motors = 1 }
      local parts = require "ptcsim.parts"
      return { duration = 25, batteries = { b = parts.vex_nimh_3000 {} }, banks = { a = {} },
        motors = { m = parts.vex393 {}, n = params.motors > 1 and parts.vex393 {} or nil },
        loads = { wheel = { kind = "inertia", inertia = params.mass, viscous = 0.05 } },
        script = function(sim) sim:command("m", 0.5) for _ = 1, 100 do sim:wait(0.25) end end,
        score = function(sim) return sim:get("loads.wheel.speed") end }""")
    return tmp_path / "wheel.lua"


def test_a_parameter_gives_the_result_of_set_until_the_next_reset(wheel, tmp_path):
    values = {"ambient": 41.5, "params.mass": 2.25, "batteries.b.voltage": 6.5,
              "motors.m.bridge.current_limit": 1}
    unit = export(wheel, tmp_path, *(word for path in values for word in ("--parameter", path)))
    assert unit.variables["params.mass"].get("causality") == "parameter"
    assert unit.variables["batteries.b.voltage_output"].get("causality") == "output"
    assert unit.variables["motors.m.bridge.current_limit"][0].get("start") == "INF"
    assert unit.exchange("GetReal", "ambient") == 25
    for path, value in values.items():
        unit.exchange("SetReal", path, value)
        assert unit.exchange("GetReal", path) == value
    changed = unit.drive(0.0)
    assert changed == run(wheel, *(f"{path}={value}" for path, value in values.items()))["score"]
    unit.exchange("SetReal", "ambient", 20.0, status=ERROR)
    assert unit.call("Reset") == OK
    unit.exchange("SetReal", "motors.m.bridge.current_limit", math.inf)
    assert changed != unit.drive(0.0) == run(wheel)["score"]


def test_an_input_outlasts_a_later_parameter(wheel, tmp_path):
    unit = export(wheel, tmp_path, "--parameter", "ambient")
    unit.exchange("SetReal", "motors.m.command", -0.25)
    unit.exchange("SetReal", "ambient", 40.0)
    unit.begin()
    assert unit.exchange("GetReal", "motors.m.command") == -0.25
    assert unit.exchange("GetReal", "motors.m.ptc_temperature") == 40


@pytest.mark.parametrize("path, value", [("params.motors", 2.0), ("params.mass", -1.0)])
def test_a_parameter_that_spoils_the_robot_is_an_error_that_can_be_mended(path, value, wheel, tmp_path):
    unit = export(wheel, tmp_path, "--parameter", path)
    unit.exchange("SetReal", path, value)
    assert unit.call("ExitInitializationMode") == ERROR
    unit.exchange("SetReal", path, 1.0)
    assert unit.drive(0.0) == run(wheel)["score"]


@pytest.mark.parametrize("path, said", [
    ("ambiant", "ambient"), ("pwm", "not a number"), ("duration", "importer decides"),
    ("motors.m.ptc.temperature", "--set"), ("controller.taper", "not a number")])
def test_only_a_number_can_be_a_parameter(path, said, wheel, tmp_path):
    done = ptcsim("fmu", wheel, "--parameter", path, "-o", tmp_path / "unit.fmu", status=2)
    assert f"--parameter {path}: " in done.stderr and said in done.stderr


def test_what_a_scenario_records_does_not_matter(tmp_path):
    unit = export(SCENARIOS / "ripple.lua", tmp_path)
    unit.begin()
    assert unit.call("DoStep", 0.0, 0.001, 1) == OK


def test_no_step_passes_the_stop_time_or_follows_the_end(tmp_path):
    unit = export(LOOP, tmp_path)
    unit.begin(10.0, 11.0)
    assert unit.call("DoStep", 10.0, 1.5, 1) == ERROR
    assert unit.call("DoStep", 10.0, 0.5, 1) == unit.call("Terminate") == OK
    assert unit.call("DoStep", 10.5, 0.5, 1) == ERROR
    unit.exchange("SetReal", "motors.m.command", 1.0, status=ERROR)
    assert unit.exchange("GetReal", "loads.wheel.speed") == 0
    assert unit.call("Reset") == OK
    unit.begin(0.0, 0.3)
    assert [unit.call("DoStep", 0.1 * k, 0.1, 1) for k in range(4)] == [OK, OK, OK, ERROR]


@pytest.mark.parametrize("kind", ["none", "hysteresis"])
def test_an_output_that_a_command_moves_at_once_says_so(kind, tmp_path):
    unit = export(LOOP, tmp_path, *sets(f"controller.kind={kind}", "motors.m.bridge.latency=0",
                                        "motors.m.bridge.frame=0"))
    names = list(unit.variables)
    needs = {names[int(each.get("index")) - 1]: each.attrib["dependencies"].split()
             for each in unit.description.find("ModelStructure/Outputs")}
    unit.drive(0.0)
    before = {name: unit.exchange("GetReal", name) for name in needs}
    unit.exchange("SetReal", "motors.m.command", -1.0)
    moved = {name for name in needs if unit.exchange("GetReal", name) != before[name]}
    assert ("motors.m.current" in moved) == (kind == "none") == any(needs.values())
    assert all(needs[name] == [str(names.index("motors.m.command") + 1)] for name in moved)
    assert needs["loads.wheel.speed"] == []


def test_the_importers_commands_win_over_a_logs(logged, tmp_path):
    unit = export(logged, tmp_path)
    unit.begin()
    unit.exchange("SetReal", "motors.m.command", -1.0)
    assert unit.call("DoStep", 0.0, 1.05, 1) == OK
    assert unit.exchange("GetReal", "motors.m.applied") == -1
