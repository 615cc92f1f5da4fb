"""Gears, springs, fields and drives against closed forms, on both solvers and both kinds of PWM."""

import math

import numpy as np
import pytest
from pytest import approx

from harness import CASES, ptcsim, run
from rigs import COASTING, G, MOTOR, Code, dyno, write_rig

LOSSY = MOTOR | {"kt": 0.3, "efficiency": 0.8}  # 0.6 inside and 0.8 outside
SIDES = {side: MOTOR | {"side": side, "inertia": 1e-3} for side in ("left", "right")}
ROBOT = {"kind": "drivetrain", "mass": 4, "radius": 0.05, "track": 0.4}


def test_a_back_driven_393_charges_the_battery_with_less_than_it_is_given(variant):
    energy = run(CASES / "backdriven.lua", *variant)["energy"]
    assert energy["work"] < energy["battery"] < 0 < energy["heat"]
    assert energy["battery"] / energy["work"] < 0.551  # kt / ke


def test_a_lift_sinks_against_a_braked_393_at_the_current_that_its_gears_leave(variant, bench):
    outcome = bench.file(CASES / "lowering.lua")
    kt, ke = 1.67 / 4.6, 6.9 / (100 * math.pi / 30)  # from the datasheet
    assert outcome["motors.m.current_mean"][-1] == approx((5 * G * 0.02 - 0.2 * kt) * kt / ke**2, rel=0.002)
    assert outcome.summary["trips"] == 0


def test_a_kt_above_ke_runs_with_a_warning(variant):
    done = ptcsim("run", CASES / "kt_above_ke.lua", "--no-trace", *(f"--set={each}" for each in variant))
    assert "warning: motors.m.kt is above its ke" in done.stderr and "more power" in done.stderr


def test_a_kt_that_a_script_raises_above_ke_is_warned_of(bench):
    idle = (0, "m", 0)
    assert not bench(dyno(1), [idle, (0.1, "motors.m.ke", 1), (0.1, "motors.m.kt", 1)]).summary["warnings"]
    assert "motors.m.kt" in bench(dyno(1), [idle, (0.1, "motors.m.kt", 1)]).summary["warnings"][0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("command, speed, passed", [(1, 4, 0.48), (1, 20, 1 / 0.48), (-1, 4, 1 / 0.48)])
def test_both_gears_lose_their_share_either_way(bench, sign, command, speed, passed):
    outcome = bench(dyno(sign * speed), [(0, "m", sign * command)], LOSSY)
    converted = 0.5 * speed * (8 * command - 0.5 * speed) / 2
    assert outcome.summary["work"] == approx(converted * passed, rel=0.002)


@pytest.mark.parametrize("torque, motion", [(0.95, 1), (0.97, 0), (4.15, 0), (4.2, -1)])
def test_between_driving_and_driven_a_load_is_stuck(bench, torque, motion):
    """4 A give 2 N m before the gears: 0.96 N m when driving, and 4.17 when driven."""
    outcome = bench({"kind": "inertia", "inertia": 0.01, "torque": torque}, [(0, "m", 1)], LOSSY)
    assert np.sign(outcome["loads.l.speed"][-1]) == motion


def test_a_rotor_weighs_on_its_load_through_the_outer_gear(bench):
    motor = MOTOR | {"efficiency": 0.5, "inertia": 0.02, "gear": 2}
    outcome = bench({"kind": "inertia", "inertia": 0.1}, [(0, "m", 1)], motor)
    tau = (0.1 / 0.5 + 0.02 * 2**2) * 2 / (0.5 * 2) ** 2
    assert outcome["loads.l.speed"] == approx(8 * (1 - np.exp(-outcome.time / tau)), abs=0.01)
    assert outcome.summary["work"] == approx(0.1 * outcome["loads.l.speed"][-1] ** 2 / 2, rel=0.002)


def test_ripple_that_straddles_zero_is_no_friction(bench):
    motor = MOTOR | {"kt": 0.25, "inductance": 5e-4}
    outcome = bench({"kind": "inertia", "inertia": 0.005}, [(0, "m", 0.5)], motor)
    assert outcome["motors.m.current_rms"][-1] > 0.3
    assert outcome["loads.l.speed"][-1] == approx(4 / 0.5, rel=0.003)


def test_a_shift_keeps_the_momentum_and_turns_no_encoder(bench):
    motors = {name: COASTING | {"inertia": 0.05, "encoder": {"ticks": 1000}} for name in "mn"}
    step = """function(tick) assert(math.abs(tick.counts.m - (last or 0)) < 70) last = tick.counts.m end"""
    outcome = bench({"kind": "inertia", "inertia": 0.1, "speed": 10}, [(0.5, "motors.m.gear", 2),
                    (0.5, "motors.n.gear", 2)], motors=motors, controller={"kind": "lua", "step": Code(step)})
    after = (0.1 * 10 + 0.1 * 2 * 10) / (0.1 + 0.1 * 2**2)
    assert (outcome["loads.l.speed"][-1], outcome["motors.m.speed"][-1]) == approx((after, 2 * after))
    assert outcome.summary["energy"]["heat"] == approx(0.2 * 10**2 / 2 - 0.5 * after**2 / 2)
    assert outcome.summary["work"] == approx(0.1 * (after**2 - 10**2) / 2)


@pytest.mark.parametrize("load, rest", [
    ({"kind": "inertia", "inertia": 0.5}, 0.2),
    ({"kind": "lift", "mass": 0.5, "radius": 0.1}, 0.2 - 0.5 * G / 50)])
def test_a_spring_swings_about_its_rest(bench, load, rest):
    outcome = bench(load | {"stiffness": 50, "rest_position": 0.2}, motor=COASTING)
    assert outcome["loads.l.position"] == approx(rest * (1 - np.cos(10 * outcome.time)), abs=0.002)


@pytest.mark.parametrize("walls", [{}, {"max_y": 1}])
def test_a_robot_winds_up_a_spring(bench, walls):
    outcome = bench(ROBOT | walls | {"stiffness": 400, "viscous": 40, "force": 2, "traction": 5,
                                     "slip_speed": 1e-3},
                    [(0, "left", 0.5), (0, "right", 0.5)], motors=SIDES, duration=3)
    assert outcome["loads.l.x"][-1] == approx((2 * 1 / 0.05 - 2) / 400, rel=0.002)


def test_a_spin_costs_as_much_rolling_friction_as_driving_straight(variant, bench):
    amps = 0.2 + 20 / 2 * 0.05 / (1.67 / 4.6)
    for right in (-1, 1):
        outcome = bench.file(CASES / "spin.lua", f"params.right={right}")
        assert outcome["motors.l.current_mean"][-1] == approx(amps, rel=0.001)


@pytest.mark.parametrize("walls", [{}, {"max_y": 1}])
def test_a_robot_rolls_exactly_to_rest_and_stays_there(bench, walls):
    motors = {side: COASTING | {"side": side} for side in SIDES}
    outcome = bench(ROBOT | walls | {"friction": 8, "speed": 1, "inertia": 1e-4},
                    [(0.8, "loads.l.force", 7.9)],
                    motors=motors)
    assert outcome["loads.l.position"][-1] == approx((4 + 2e-4 / 0.05**2) / 8 / 2, rel=0.005)
    assert not outcome["loads.l.speed"][70:].any()


@pytest.mark.parametrize("walls", [{}, {"max_y": 1}])
def test_wheels_spin_against_an_opponent(bench, walls):
    outcome = bench(ROBOT | walls | {"traction": 0.5, "slip_speed": 0.01, "body_friction": 100},
                    [(0, "left", 1), (0, "right", 1)], motors=SIDES)
    assert outcome["loads.l.position"][-1] == approx(0, abs=1e-3)
    assert outcome["motors.left.current"][-1] == approx(0.5 * 4 * G / 2 * 0.05 / 0.5, rel=0.002)


@pytest.mark.parametrize("walls", [{}, {"min_x": -9, "max_x": 9, "min_y": -9, "max_y": 9}])
def test_a_robot_with_one_dead_side_goes_round_in_a_circle(bench, walls):
    motors = SIDES | {"left": SIDES["left"] | {"friction": 10}}
    outcome = bench(ROBOT | walls | {"slip_speed": 0.01}, [(0, "right", 1)], motors=motors, duration=4)
    x, y, heading = (outcome[f"loads.l.{name}"] for name in ("x", "y", "heading"))
    assert heading[-1] > 2 * math.pi and outcome["loads.l.position"][-1] == approx(0.2 * heading[-1],
                                                                                   rel=0.01)
    assert x == approx(0.2 * np.sin(heading), abs=0.004) and y == approx(0.2 - 0.2 * np.cos(heading),
                                                                         abs=0.004)


@pytest.mark.parametrize("wall, place, heading", [
    ("max_x", 0.3, 0), ("max_y", 0.3, 0.5), ("min_x", -0.3, 1), ("min_y", -0.3, -0.5)])
def test_a_robot_stops_at_a_wall_and_turns_away(bench, wall, place, heading):
    script = f"""local base = {{ load = "l", left = "left", right = "right" }}
      move.heading(sim, base, {heading * math.pi})
      assert(not move.distance(sim, base, 1, {{ timeout = 2 }}))
      assert(math.abs(sim:get("loads.l.{wall[-1]}") - {place}) < 1e-6)
      assert(move.point(sim, base, 0, 0))"""
    outcome = bench(ROBOT | {wall: place, "friction": 2}, script, motors=SIDES, duration=8)
    assert max(outcome[f"loads.l.{wall[-1]}"] / place) == approx(1, abs=1e-5)
    assert math.hypot(outcome["loads.l.x"][-1], outcome["loads.l.y"][-1]) < 0.06


def test_a_robot_slides_along_a_wall_that_it_grazes(bench):
    script = """move.heading(sim, { load = "l", left = "left", right = "right" }, 0.2) sim:wait(0.5)
      sim:command("left", 1) sim:command("right", 1)"""
    outcome = bench(ROBOT | {"max_y": 0.05}, script, motors=SIDES, duration=3)
    assert outcome["loads.l.y"][-1] == approx(0.05, abs=1e-6) and outcome["loads.l.speed"][-1] > 0.5


def test_the_yaw_inertia_sets_how_fast_a_spin_starts(bench):
    outcome = bench(ROBOT | {"yaw_inertia": 2, "traction": 10, "slip_speed": 1e-3},
                    [(0, "left", -1), (0, "right", 1)], motors=SIDES)
    tau = (2 * (0.05 / 0.2) ** 2 / 2 + 1e-3) * 2 / 0.5**2
    turned = 4 * (outcome.time - tau * (1 - np.exp(-outcome.time / tau)))
    assert outcome["loads.l.heading"] == approx(turned, abs=0.005)


def test_walls_of_the_path_and_of_the_field_do_not_mix(tmp_path):
    rig = write_rig(tmp_path, "", duration=1, motors=SIDES,
                    loads={"l": ROBOT | {"max_x": 1, "min_position": -1}})
    assert "loads.l.min_position" in ptcsim("check", rig, status=2).stderr
