"""Linear models, against the textbook and against the full plant."""

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal

from harness import ROOT, SCENARIOS, ptcsim, ptcsim_json, run, sets

FLYWHEEL = ROOT / "examples/library/speed_loop.lua"
RIG = """local parts = require "ptcsim.parts"
return { duration = 4, params = { step = 0 }, banks = { a = {} }, %s,
  script = function(sim)
    for _, step in ipairs { 0, sim.params.step } do
      for name in ("%s"):gmatch "%%S+" do sim:command(name, %s + step) end
      sim:wait(3)
    end
  end }"""
VEX = "batteries = { b = parts.vex_nimh_3000 {} }, "
PLANTS = {
    "discontinuous flywheel": (VEX + """motors = { m = parts.vex393_turbo { gear = 1 / 6 } },
      loads = { l = { kind = "flywheel", inertia = 1e-4, drag = 2e-7 } }""", "m", 0.35),
    "arm": (VEX + """motors = { m = parts.vex393 { gear = 5, friction = 0, kt = 0.6, ke = 0.6,
        bridge = { mode = "synchronous" } } },
      loads = { l = { kind = "arm", mass = 2, length = 0.4, position = -1.5 } }""", "m", 0.3),
    "drivetrain": (VEX + """motors = { m = parts.vex393 { side = "left" },
      n = parts.vex393 { side = "right" } },
      loads = { l = { kind = "drivetrain", mass = 7, radius = 0.05, track = 0.35, friction = 3 } }
      """, "m n", 0.7),
}


def rig(folder, *fields):
    (folder / "rig.lua").write_text(RIG % fields)
    return folder / "rig.lua"


def matrices(model):
    return [np.array(model[name]) for name in "ABCD"]


@pytest.mark.parametrize("inductance", [0.05, 5e-4])
def test_a_dc_motor_has_the_textbooks_transfer_function(inductance, tmp_path):
    scenario = rig(tmp_path, f"""batteries = {{ b = {{ voltage = 12 }} }},
      motors = {{ m = {{ resistance = 2, inductance = {inductance}, ke = 0.1,
        bridge = {{ frequency = 20000 }} }} }},
      loads = {{ l = {{ kind = "inertia", inertia = 1e-3, viscous = 1e-3 }} }}""", "m", 0.5)
    model = ptcsim_json("linearize", scenario, "--at", 1, "--input", "motors.m.command", "--input",
                        "loads.l.torque",
                        "-o", tmp_path / "m.mat")
    assert model["states"] == ["loads.l.speed", "motors.m.current"] and model["warnings"] == []
    a, b, c, d = matrices(model)
    for s in 1j * np.logspace(-1, np.log10(500), 12):
        winding = 2 + inductance * s
        textbook = np.array([12 * 0.1, -winding]) / (winding * (1e-3 * s + 1e-3) + 0.1**2)
        np.testing.assert_allclose((c @ np.linalg.solve(s * np.eye(2) - a, b) + d)[0], textbook, rtol=0.005)
    assert model["dc_gain"][0] == pytest.approx([100, -2 / 0.012], rel=0.005)
    stored = scipy.io.loadmat(tmp_path / "m.mat")
    np.testing.assert_array_equal(stored["B"], b)
    assert [name.strip() for name in stored["states"]] == model["states"]


@pytest.mark.parametrize("name", PLANTS)
def test_a_small_step_is_followed_as_by_the_full_plant(name, tmp_path):
    scenario, speeds = rig(tmp_path, *PLANTS[name]), []
    for step in 0, 0.002:
        run(scenario, f"params.step={step}", "accuracy=100", trace=tmp_path / "t.h5")
        with h5py.File(tmp_path / "t.h5") as trace:
            speeds.append(trace["loads/l/speed"][300:])
    model = ptcsim_json("linearize", scenario, "--at", 3, "--input", "motors.*.command")
    _, linear = scipy.signal.step(matrices(model), T=np.linspace(0, 1, 101))
    full = (speeds[1] - speeds[0]) / 0.002
    assert np.abs(linear - full).max() < 0.02 * np.abs(full).max()


def test_the_poles_are_the_eigenvalues_and_untouched_states_are_left_out():
    model = ptcsim_json("linearize", SCENARIOS / "match.lua", "--at", 1, "--output", "loads.base.x")
    assert len(model["states"]) > 10 and len(set(model["states"])) == len(model["states"])
    poles = np.array(model["poles"]) @ [1, 1j]
    for exact in np.linalg.eigvals(model["A"]):
        assert np.abs(poles - exact).min() < 1e-5 * (1 + abs(exact))
    model = ptcsim_json("linearize", FLYWHEEL, "--at", 8, "--output", "loads.wheel.position",
                        "--output", "loads.wheel.speed")
    assert model["dc_gain"][0] == [None] and model["dc_gain"][1][0] > 0
    assert model["delay"] == [0.024]
    assert "loads.wheel.position" not in ptcsim_json("linearize", FLYWHEEL, "--at", 8)["states"]


@pytest.mark.parametrize("assignments, said", [
    (["params.target=0"], "deadband"),
    (["params.target=0", "motors.m.bridge.deadband=0"], "zero duty"),
    (["loads.wheel.friction=5"], "stuck by friction"),
    (["loads.wheel.friction=5"], "the controller is holding motors.m back"),
    (["params.target=900", "controller.kind=none"], "full duty"),
])
def test_a_kink_is_told(assignments, said):
    assert said in ptcsim("linearize", FLYWHEEL, "--at", 9, *sets(*assignments)).stderr


def test_a_stop_is_told(tmp_path):
    assert "at a stop" in ptcsim("linearize", rig(tmp_path, *PLANTS["arm"]), "--at", 3,
                                 "--set", "loads.l.max_position=-1.4").stderr


@pytest.mark.parametrize("options, said", [
    (["--at", 99], "duration"), (["--at", 1, "--input", "loads.wheel.speed"], "is not a state"),
    (["--at", 1, "--input", "motors.n.command"], "--input motors.n.command"),
    (["--at", 1, "--output", "controller.motors.m.current"], "no part of the model"),
])
def test_bad_input_is_named(options, said):
    assert said in ptcsim("linearize", FLYWHEEL, *options, status=2).stderr
