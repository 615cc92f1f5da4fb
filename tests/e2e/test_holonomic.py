"""Mecanum and X drives against their textbook kinematics."""

import math

import numpy as np
import pytest
from pytest import approx

from harness import ptcsim
from rigs import G, MOTOR, write_rig

CORNERS = ["front_left", "front_right", "back_left", "back_right"]
MOTORS = {corner: MOTOR | {"side": corner, "inertia": 1e-3} for corner in CORNERS}
ROBOT = {"mass": 4, "radius": 0.05, "track": 0.4, "wheelbase": 0.2}
GAIN = {"mecanum": 1, "x_drive": math.sqrt(2)}  # of the body's speed over the rims'


def drive(bench, kind, commands, **load):
    return bench(ROBOT | {"kind": kind} | load, [(0, *pair) for pair in zip(CORNERS, commands)],
                 motors=MOTORS, duration=1.5)


@pytest.mark.parametrize("kind", GAIN)
@pytest.mark.parametrize("commands, forward, left, turning", [
    ([1, 1, 1, 1], 1, 0, 0), ([-1, 1, 1, -1], 0, 1, 0), ([-1, 1, -1, 1], 0, 0, 1 / 0.3)])
def test_the_body_follows_its_wheels(bench, kind, commands, forward, left, turning):
    outcome = drive(bench, kind, commands)
    rates = [np.diff(outcome[f"loads.l.{name}"])[-1] / 0.01 for name in ("x", "y", "heading")]
    assert rates == approx(16 * 0.05 * GAIN[kind] * np.array([forward, left, turning]), abs=0.003)
    assert [outcome["loads.l.speed"][-1], outcome["loads.l.side_speed"][-1]] == approx(rates[:2], abs=0.003)


@pytest.mark.parametrize("kind", GAIN)
def test_driving_straight_costs_the_rolling_friction(bench, kind):
    outcome = drive(bench, kind, [1] * 4, friction=10)
    assert outcome["motors.back_left.current"][-1] == approx(10 / 4 * 0.05 * GAIN[kind] / 0.5, rel=0.002)


def test_it_pushes_with_less_than_a_tank_drive(bench):
    outcome = drive(bench, "mecanum", [1] * 4, max_x=0.1, traction=0.5, slip_speed=0.01)
    assert outcome["loads.l.x"][-1] == approx(0.1, abs=1e-6)
    push = 0.5 * 4 * G / math.sqrt(2)
    assert outcome["motors.back_left.current"][-1] == approx(push / 4 * 0.05 / 0.5, rel=0.002)


def test_it_slides_along_one_wall_into_the_corner(bench):
    outcome = drive(bench, "x_drive", [0, 1, 1, 0], max_x=0.1, max_y=0.25)
    assert outcome["loads.l.x"][:15] == approx(outcome["loads.l.y"][:15], abs=1e-6)
    assert [outcome[f"loads.l.{name}"][-1] for name in ("x", "y")] == approx([0.1, 0.25], abs=1e-6)


def test_a_motor_must_name_its_corner(tmp_path):
    rig = write_rig(tmp_path, "", duration=1, motors={"m": MOTOR | {"side": "left"}},
                    loads={"l": ROBOT | {"kind": "mecanum"}})
    assert 'motors.m.side must be "front_left"' in ptcsim("check", rig, status=2).stderr
