"""Other programs drive a simulation: from C, from Python and through an FMU."""

import ctypes
import json
import shutil
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest

from harness import PTCSIM, ROOT, SANITIZED, SCENARIOS, ptcsim, run

EXAMPLES = ROOT / "examples/library"
LOOP = EXAMPLES / "speed_loop.lua"
unsanitized = pytest.mark.skipif(SANITIZED, reason="Python cannot load a sanitized library")


def printed(*command):
    return json.loads(subprocess.check_output(command))


def test_a_loop_in_c_gives_the_bits_of_the_same_loop_in_lua():
    summary = run(LOOP)
    assert printed(PTCSIM.parent / "tests/speed_loop", LOOP) == summary
    assert summary["metrics"]["speed"] == pytest.approx(150, rel=0.01)


@unsanitized
def test_a_loop_in_python_does_too():
    assert printed(sys.executable, "-B", EXAMPLES / "speed_loop.py") == run(LOOP)


@unsanitized
def test_the_library_shows_only_its_own_names():
    names = subprocess.check_output(["nm", "-DP", "--defined-only", PTCSIM.parent / "libptcsim.so"],
                                    text=True)
    assert {line.split("_")[0] for line in names.splitlines() if " t " not in line} == {"ptcsim"}


@pytest.mark.parametrize("name", ["ptcsim", "libptcsim.so", "ptcsim-fmu.so"])
def test_nothing_but_the_mpi_module_needs_mpi(name):
    needs = subprocess.check_output(["ldd", PTCSIM.parent / name], text=True)
    assert "libc.so" in needs and "libmpi" not in needs


@unsanitized
def test_python_runs_a_scenario_as_the_program_does(module, tmp_path):
    match = SCENARIOS / "match.lua"
    summary = module.run(match, set={"controller.engage": 3, "duration": 9}, trace=tmp_path / "a.h5")
    assert summary == run(match, "controller.engage=3", "duration=9", trace=tmp_path / "b.h5")
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()
    signals = module.read_trace(tmp_path / "a.h5")
    assert signals["time"][-1] == 9 and signals["motors.left_front.speed"].shape == (901,)


@unsanitized
def test_python_sweeps_and_linearizes(module, tmp_path):
    swept = module.sweep(LOOP, {"params.target": [50, 100]}, tmp_path / "s.h5", set={"duration": 2})
    assert swept["best"] == {"params.target": 100}
    assert module.linearize(LOOP, 5)["inputs"] == ["motors.m.command"]


@unsanitized
def test_bad_input_raises_the_modules_error(module, tmp_path):
    with module.Simulation(LOOP, set={"duration": 1}, trace=tmp_path / "t.h5") as sim:
        for call, named in [(lambda: sim.get("loads.whel.speed"), "loads.wheel.speed"),
                            (lambda: sim.command("m", 127), "from -1 to 1"),
                            (lambda: module.run(LOOP, {"controller.engag": 1}), "engage"),
                            (lambda: module.read_trace(LOOP), "speed_loop.lua"),
                            (lambda: module.sweep(LOOP, {"x": [1]}, tmp_path / "s.h5"), "x")]:
            with pytest.raises(module.Error, match=named):
                call()
    with pytest.raises(module.Error, match="closed"):
        sim.wait(1)
    assert "another program" in ptcsim("replay", tmp_path / "t.h5", status=2).stderr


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

    def exchange(self, verb, name, value=0.0):
        reference = ctypes.c_uint(int(self.variables[name].get("valueReference")))
        real = ctypes.c_double(value)
        assert self.call(verb, ctypes.byref(reference), ctypes.c_size_t(1), ctypes.byref(real)) == 0
        return real.value

    def drive(self, start):
        assert self.call("SetupExperiment", 0, 0.0, start, 0, 0.0) == 0
        assert self.call("EnterInitializationMode") == self.call("ExitInitializationMode") == 0
        self.exchange("SetReal", "motors.m.command", 0.5)
        for k in range(100):
            assert self.call("DoStep", start + 0.25 * k, 0.25, 1) == 0
        return self.exchange("GetReal", "loads.wheel.speed")


@unsanitized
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
    assert unit.call("DoStep", 3.0, 0.25, 1) == 3, "it cannot go back"
    assert unit.call("Reset") == 0
    assert unit.drive(100.0) == expected
    unit.call("FreeInstance")
    units = {each.get("name") for each in unit.description.iter("Unit")}
    assert {each[0].get("unit") for each in unit.variables.values()} <= units
    assert [name for name, each in unit.variables.items()
            if each.get("causality") == "input"] == ["motors.m.command"]
