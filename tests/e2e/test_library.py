"""Other programs drive a simulation: from C and from Python."""

import json
import subprocess
import sys

import pytest

from harness import PTCSIM, ROOT, SANITIZED, SCENARIOS, ptcsim, ptcsim_json, run
from synthetic_logs import RANGES, TRUTH, VARY, write_bench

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


@unsanitized
def test_python_tunes_and_reports_as_the_program_does(module, tmp_path):
    lift = SCENARIOS / "lift.lua"
    vary = {"controller.engage": (1, 6), "controller.kind": ["hysteresis", "predictive"]}
    tuned = module.tune(lift, vary, tmp_path / "t.h5", set={"duration": 5}, samples=2, tries=4, validate=10,
                        margin=7, seed=3)
    assert tuned == ptcsim_json(
        "tune", lift, "--vary", "controller.engage=1:6", "--vary", "controller.kind=hysteresis,predictive",
        "--set", "duration=5", "--samples", 2, "--tries", 4, "--validate", 10, "--margin", 7, "--seed", 3)
    assert module.report(tmp_path / "t.h5", tmp_path / "t.html") == {"report": str(tmp_path / "t.html")}
    assert "controller.engage" in (tmp_path / "t.html").read_text()
    with pytest.raises(module.Error, match=r"controller.engage: expected \(low, high\)"):
        module.tune(lift, {"controller.engage": 3})


@unsanitized
def test_python_calibrates(module, tmp_path):
    write_bench(tmp_path, 1)
    vary = {path: tuple(map(float, span.split(":"))) for path, span in zip(TRUTH, RANGES)}
    fitted = module.calibrate(tmp_path / "bench.lua", vary, tmp_path / "mine.lua")
    assert fitted["best"] == pytest.approx(TRUTH, rel=0.1) and (tmp_path / "mine.lua").exists()
    assert fitted == ptcsim_json("calibrate", tmp_path / "bench.lua", *VARY)


@unsanitized
def test_pythons_studies_can_allow_a_plugin(module, tmp_path):
    wall, plugin = ROOT / "examples/plugin/wall.lua", tmp_path / "guard.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "sim/control", "-o", plugin,
                    ROOT / "examples/plugin/stall_guard.c"], check=True)
    options = {"set": {"controller.plugin": plugin, "duration": 1}}
    for study in [lambda **more: module.sweep(wall, {"ambient": [20]}, tmp_path / "s.h5", **more),
                  lambda **more: module.tune(wall, {"ambient": (20, 21)}, tries=2, validate=10, **more),
                  lambda **more: module.linearize(wall, 0.1, **more)]:
        with pytest.raises(module.Error, match="allow-plugin"):
            study(**options)
        assert "warnings" in study(**options, allow_plugin=True)


@unsanitized
def test_the_callers_commands_and_values_win_over_a_logs(module, logged):
    with module.Simulation(logged) as sim:
        sim.wait(0.55)
        assert (sim.get("motors.m.applied"), sim.get("batteries.b.voltage")) == pytest.approx((0.5, 8))
        sim.command("m", -1)
        sim.set("batteries.b.voltage", 6)
        sim.wait(1.46)  # just after the log would have stopped the wheel again
        assert (sim.get("motors.m.applied"), sim.get("motors.n.applied")) == (-1, 0.5)
        assert sim.get("batteries.b.voltage") == pytest.approx(6)
        assert sim.get("loads.w.speed") == pytest.approx((-1 + 0.5) / 2 * 6 / 0.5, rel=0.02)
        assert sim.finish()["warnings"] == []


def test_a_script_that_fights_a_log_is_warned(logged):
    assert run(logged)["warnings"] == []
    logged.write_text(logged.read_text().replace(
        "return {", 'return { script = function(sim) sim:command("n", -1) end,'))
    assert ["motors.n" in text and "log" in text for text in run(logged)["warnings"]] == [True]
