"""A default that stands for another field follows it through a run."""

import pytest

from harness import SANITIZED, ptcsim_json, run
from rigs import MOTOR, Code, write

FRICTION = 0.1
SPEED = (8 - 2 * FRICTION / 0.2) / 0.2  # of MOTOR on 8 V, with ke = kt = 0.2


def rig(folder, script='sim:command("m", 1)', **top):
    return write(folder / "rig.lua", {
        "duration": 1, "batteries": {"s": {"voltage": 8}}, "banks": {"b": {}}, "motors": {"m": MOTOR},
        "loads": {"w": {"kind": "inertia", "inertia": 1e-3, "friction": FRICTION}},
        "metrics": {"speed": Code('function(sim) return sim:get("loads.w.speed") end')}} | top, script)


def test_kt_follows_a_ke_that_the_script_sets(tmp_path):
    summary = run(rig(tmp_path, 'sim:set("motors.m.ke", 0.2) sim:command("m", 1)'))
    assert summary["metrics"]["speed"] == pytest.approx(SPEED, rel=1e-3)
    assert summary["energy"]["work"] < summary["energy"]["battery"] and summary["warnings"] == []


def test_kt_follows_a_ke_from_a_log(tmp_path):
    (tmp_path / "log.csv").write_text("time,ke\n0,0.5\n0.1,0.2\n1,0.2\n")
    summary = run(rig(tmp_path, log={"file": "log.csv", "inputs": {"motors.m.ke": "ke"}}))
    assert summary["metrics"]["speed"] == pytest.approx(SPEED, rel=1e-3)


@pytest.mark.skipif(SANITIZED, reason="other programs cannot load a sanitized library")
def test_kt_follows_a_ke_from_python(module, tmp_path):
    with module.Simulation(rig(tmp_path)) as sim:
        sim.set("motors.m.ke", 0.2)
        sim.command("m", 1)
        assert sim.finish()["metrics"]["speed"] == pytest.approx(SPEED, rel=1e-3)


def test_kt_follows_a_ke_that_is_an_input_of_a_linear_model(tmp_path):
    """The speed is V / k - R T / k^2."""
    model = ptcsim_json("linearize", rig(tmp_path), "--at", 0.9, "--input", "motors.m.ke",
                        "--output", "loads.w.speed", cwd=tmp_path)
    assert model["dc_gain"][0][0] == pytest.approx(-8 / 0.5**2 + 2 * 2 * FRICTION / 0.5**3, rel=0.005)


@pytest.mark.parametrize("names", [("ke", "kt"), ("kt", "ke")], ids="-".join)
def test_a_kt_that_is_an_input_too_is_independent_of_ke(names, tmp_path):
    """The speed is (V - R T / kt) / ke."""
    gains = {"ke": -(8 - 2 * FRICTION / 0.5) / 0.5**2, "kt": 2 * FRICTION / 0.5**3}
    inputs = [word for name in names for word in ("--input", f"motors.m.{name}")]
    model = ptcsim_json("linearize", rig(tmp_path), "--at", 0.9, *inputs, "--output", "loads.w.speed",
                        cwd=tmp_path)
    assert model["dc_gain"][0] == pytest.approx([gains[name] for name in names], rel=0.005)


TURNING = {"motors": {"m": MOTOR | {"side": "left"}, "n": MOTOR | {"side": "right"}},
           "loads": {"w": {"kind": "drivetrain", "mass": 2, "radius": 0.05, "track": 0.4, "inertia": 1e-4}}}


@pytest.mark.parametrize("path, value, commands, top", [
    ("loads.w.mass", 20, 'sim:command("m", 1) sim:command("n", -1)', TURNING),
    ("loads.w.friction", 0.01, 'sim:command("m", 0.02)', {}),
], ids=["yaw_inertia", "static_friction"])
def test_setting_a_field_at_the_start_is_like_stating_it(path, value, commands, top, tmp_path):
    stated = run(rig(tmp_path, commands, **top), f"{path}={value}")["work"]
    changed = run(rig(tmp_path, f'sim:set("{path}", {value}) {commands}', **top))["work"]
    assert stated > 0 and changed == pytest.approx(stated, rel=1e-3)
