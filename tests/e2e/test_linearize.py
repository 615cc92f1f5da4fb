"""Linear models, against the textbook and against the full plant."""

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal

import random_mechanisms
from harness import CASES, ROOT, SANITIZED, SCENARIOS, ptcsim, ptcsim_json, run, sets
from random_plants import CORNERS
from rigs import Outcome, write

FLYWHEEL = ROOT / "examples/library/speed_loop.lua"
MECHANISMS = 16 if SANITIZED else 200
both_solvers = pytest.mark.parametrize("solver", ["solver=cvode", "solver=fast"])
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


@pytest.mark.parametrize("frame, delay", [(5e-5, 0), (1e-3, 5e-4)])
def test_a_frame_delays_a_loop_by_half_unless_it_is_the_pwm_period(frame, delay):
    model = ptcsim_json("linearize", CASES / "plant/gearhead.lua", "--at", 0.2,
                        *sets(f"motors.m.bridge.frame={frame}"))
    assert model["delay"] == pytest.approx([delay])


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
    (["--at", 99], "duration"), (["--at", 1, "--input", "loads.wheel.speed"], "other than a state"),
    (["--at", 1, "--input", "motors.n.command"], "--input motors.n.command"),
    (["--at", 1, "--output", "controller.motors.m.current"], "not an output of the plant"),
])
def test_bad_input_is_named(options, said):
    assert said in ptcsim("linearize", FLYWHEEL, *options, status=2).stderr


def linearized(case, *options):
    return ptcsim_json("linearize", CASES / f"linearize_{case}.lua", *options)


@both_solvers
def test_a_drive_on_a_curve_has_the_same_gains_with_a_wall_as_without(solver):
    model = linearized("curve", "--at", 3, "--set", solver)
    assert model["dc_gain"][0] == pytest.approx([1.5, 1.5], rel=0.002) and not model["warnings"]
    assert not {"loads.d.heading", "loads.d.x_speed"} & set(model["states"]) and model["step_error"] < 0.01


@pytest.mark.parametrize("kind, rim", [("mecanum", 1), ("x_drive", 2**0.5)])
@pytest.mark.parametrize("commands", [(0.5, 0.5, 0.5, 0.5), (0.4, 0.6, 0.48, 0.52)],
                         ids=["straight", "curve"])
def test_each_wheel_of_a_holonomic_drive_gives_a_quarter_of_its_speed(commands, kind, rim, tmp_path):
    motors = {side: {"side": side, "resistance": 0.1, "inductance": 2e-3, "ke": 0.5,
                     "bridge": {"frequency": 20000}} for side in CORNERS}
    table = {"duration": 3, "batteries": {"b": {"voltage": 12}}, "banks": {"a": {}}, "motors": motors,
             "loads": {"l": {"kind": kind, "mass": 1, "radius": 0.05, "track": 0.4, "slip_speed": 0.01,
                             "friction": 5}}}
    scenario = write(tmp_path / "s.lua", table, [(0, *pair) for pair in zip(CORNERS, commands)])
    model = ptcsim_json("linearize", scenario, "--at", 3, "--input", "motors.front_left.command",
                        "--output", "loads.l.speed", "--output", "loads.l.side_speed")
    assert np.ravel(model["dc_gain"]) == pytest.approx([0.3 * rim, -0.3 * rim], rel=0.02)
    assert not model["warnings"]
    # With a twentieth of the inductance, the ripple's force is beyond a wheel's grip.
    model = ptcsim_json("linearize", scenario, "--at", 3, "--input", "motors.front_left.command",
                        "--output", "loads.l.side_speed", *sets("motors.*.inductance=1e-4"))
    assert "PWM ripple matters there" in model["warnings"][0]


@both_solvers
def test_a_bridge_at_its_limit_is_a_source_of_torque(solver, tmp_path):
    model = linearized("limited", "--at", 0.1, "--input", "loads.l.torque", "--set", solver,
                       "--input", "motors.m.bridge.current_limit", "-o", tmp_path / "m.mat")
    assert model["poles"] == [[0, 0]] and not model["warnings"]
    assert model["B"][0] == pytest.approx([-1 / 0.02, 0.5 / 0.02], rel=0.01)
    assert scipy.io.loadmat(tmp_path / "m.mat")["dc_gain"].tolist() == [[-np.inf, np.inf]]


def test_a_bridge_at_its_supply_limit_is_a_source_of_power():
    """12 W = R i^2 + ke w i, so the current falls by ke i / (2 R i + ke w) for each rad/s."""
    changes = "motors.m.bridge.supply_limit=1", "motors.m.bridge.current_limit=100", "loads.l.viscous=0.1"
    model = linearized("limited", "--at", 1, "--input", "loads.l.torque", *sets(*changes))
    current = (12 / 3.5) ** 0.5  # at a steady speed, the back-EMF is 2.5 V for each ampere
    assert model["poles"][0][0] == pytest.approx(-(0.1 + 0.25 * current / (4.5 * current)) / 0.02, rel=0.01)


@both_solvers
def test_a_stuck_load_has_no_states_unless_it_is_taken_to_slide(solver, tmp_path):
    holding = "holding", "--at", 5, "--output", "loads.l.position", "--set", solver
    stuck = linearized(*holding, "-o", tmp_path / "m.mat")
    assert stuck["states"] == [] and "--sliding" in stuck["warnings"][0]
    stored = scipy.io.loadmat(tmp_path / "m.mat")
    assert [stored[name].shape for name in "ABCD"] == [(0, 0), (0, 1), (1, 0), (1, 1)]
    ptcsim("report", tmp_path / "m.mat", "-o", tmp_path / "m.html")
    sliding = linearized(*holding, "--sliding")
    assert np.array(sliding["poles"])[:2, 0] == pytest.approx([0, -16], abs=0.4) and not sliding["warnings"]


@pytest.mark.parametrize("mode", ["synchronous", "diode"])
def test_a_command_does_not_pass_straight_to_a_quick_windings_current(mode, tmp_path):
    scenario = rig(tmp_path, f"""batteries = {{ b = {{ voltage = 12 }} }},
      loads = {{ l = {{ kind = "speed" }} }},
      motors = {{ m = {{ resistance = 2, inductance = 1e-4, ke = 0.1,
        bridge = {{ frequency = 1e5, mode = "{mode}" }} }} }}""", "m", 0.5)
    model = ptcsim_json("linearize", scenario, "--at", 1, "--output", "motors.m.current")
    assert model["D"] == [[0]] and model["A"][0] + model["B"][0] == pytest.approx([-2e4, 12e4], rel=0.001)


def test_a_shaft_gives_the_poles_of_two_masses(tmp_path):
    scenario = rig(tmp_path, """batteries = { b = { voltage = 12 } },
      motors = { m = { resistance = 2, ke = 0, inertia = 1e-4, gear = 2, shaft = { stiffness = 3 } } },
      loads = { l = { kind = "inertia", inertia = 12e-4 } }""", "m", 0)
    model = ptcsim_json("linearize", scenario, "--at", 1, "--input", "loads.l.torque")
    assert model["states"] == ["loads.l.speed", "motors.m.twist", "motors.m.speed"]
    assert np.array(model["poles"]) @ [1, 1j] == pytest.approx([0, 200j, -200j], abs=0.01)


def test_a_model_that_the_full_plant_soon_leaves_is_told(tmp_path):
    """An arm that falls from above its pivot is unstable only until it is level."""
    scenario = rig(tmp_path, """batteries = { b = { voltage = 12 } },
      motors = { m = { resistance = 2, ke = 0 } },
      loads = { l = { kind = "arm", mass = 1, length = 0.3, position = 1 } }""", "m", 0.5)
    options = "linearize", scenario, "--at", 0.1, "--input", "loads.l.torque"
    model = ptcsim_json(*options)
    assert model["step_error"] > 0.3 and "off a small step of the full plant" in model["warnings"][0]
    assert f"the worst error is {100 * model['step_error']:.1f} %" in ptcsim(*options).stdout


def against_real_runs(seed, folder):
    """A random mechanism's model, and its error against the difference of two runs."""
    table, commands = random_mechanisms.mechanism(seed)
    at, step = random_mechanisms.SETTLING, 0.001
    output = "motors.m0.current" if table["loads"]["l"]["kind"] == "speed" else "loads.l.speed"
    start = [(0, name, command) for name, command in commands.items()]
    model = ptcsim_json("linearize", write(folder / "m.lua", table, start), "--at", at, "--input",
                        "motors.m0.command", "--output", output)
    runs = []
    for change in step, -step:
        scenario = write(folder / "m.lua", table, [*start, (at, "m0", commands["m0"] + change)])
        runs.append(Outcome(scenario, folder, "pwm=averaged", "accuracy=300", f"record.from={at}")[output])
    full = (runs[0] - runs[1])[2:] / (2 * step)
    times = np.linspace(0, 1, 101)
    linear = scipy.signal.step(matrices(model), T=times)[1][2:] if model["A"] else model["D"][0]
    least = 0.02 * abs(runs[0][0])  # a motor that is overrun has next to no effect
    return model, np.abs(linear - full).max() / max(np.abs(full).max(), least, 1e-6)


def test_random_mechanisms_follow_their_models_unless_those_warn(tmp_path):
    results = {seed: against_real_runs(seed, tmp_path) for seed in range(MECHANISMS)}
    errors = {seed: error for seed, (model, error) in results.items()
              if not any("kink" in text or "stuck" in text for text in model["warnings"])}
    print(f"{MECHANISMS - len(errors)} of {MECHANISMS} warn; "
          f"the worst other is off by {max(errors.values()):.2%}")
    assert len(errors) > 0.75 * MECHANISMS
    assert not {seed: error for seed, error in errors.items() if error > 0.02}
