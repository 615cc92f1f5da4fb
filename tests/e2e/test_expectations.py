"""An expectation that the script never reaches is not met."""

import pytest

from harness import SANITIZED, ptcsim, run, sets
from rigs import MOTOR, PRELUDE, write

RISE = """sim:command("m", 1)
    routine.wait_until(sim, function() return sim:get("loads.arm.position") > 1 end)
    sim:expect(sim:time() < 2, "the arm is up by 2 s")"""
LINE = PRELUDE.count("\n") + 3


@pytest.fixture
def arm(tmp_path):
    """Gravity takes 2.9 N m, and the stalled motor gives 0.3 N m before its gear."""
    return write(tmp_path / "rig.lua", {
        "duration": 3, "batteries": {"s": {"voltage": 12}}, "banks": {"b": {}},
        "motors": {"m": MOTOR | {"ke": 0.05, "gear": 5, "bridge": {"frequency": 20000}}},
        "loads": {"arm": {"kind": "arm", "mass": 1, "length": 0.3, "min_position": 0, "max_position": 1.2}},
    }, RISE)


def test_a_run_names_it_and_a_robot_that_gets_there_passes(arm):
    done = ptcsim("run", arm, "--no-trace", status=1)
    assert f"the expectation at rig.lua:{LINE} is never reached: the arm is up by 2 s" in done.stderr
    assert run(arm, "motors.m.gear=20")["expectations"] == [{"text": "the arm is up by 2 s", "met": True}]


def test_a_tuning_does_not_recommend_a_robot_that_never_moves(arm, tmp_path):
    done = ptcsim("tune", arm, "--vary", "motors.m.gear=5,8", "--validate", 20, *sets("solver=fast"),
                  cwd=tmp_path, status=1)
    assert "no safe setting" in done.stderr


@pytest.mark.skipif(SANITIZED, reason="other programs cannot load a sanitized library")
def test_a_run_that_another_program_drives_is_not_judged_by_the_script(arm, module):
    with module.Simulation(arm) as sim:
        sim.command("m", 1)
        assert sim.finish()["expectations"] == []
