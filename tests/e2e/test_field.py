"""Situations that robot teams have reported, and what the plant must do in each."""

import numpy as np
import pytest
from pytest import approx

from rigs import run_rig

FIDELITIES = ["pwm=averaged", "pwm=switched"]
WHEELS = '{ left = { "l1", "l2" }, right = { "r1", "r2" } }'
BASE = """{ base = { kind = "drivetrain", mass = 7.25, radius = 0.0508, track = 0.356,
                     friction = 4, scrub = 1.5, %s } }"""


def drivetrain(motor="vex393_speed", right_bank="a", wall=""):
    """The fields of a four-motor base."""
    left, right = ("left", "a"), ("right", right_bank)
    sides = {"l1": left, "l2": left, "r1": right, "r2": right}
    motors = ", ".join(f'{name} = parts.{motor} {{ side = "{side}", bank = "{bank}" }}'
                       for name, (side, bank) in sides.items())
    return dict(banks="{ a = parts.power_expander {}, b = parts.cortex_bank {} }", motors=f"{{ {motors} }}",
                loads=BASE % wall)


def test_four_speed_motors_trip_one_expander(tmp_path):
    def first_trip(**choices):
        outcome = run_rig(tmp_path, f"driver.random(sim, {WHEELS}, {{ seed = 1, rest = 0.1 }})",
                          duration=90, record="{ period = 10 }", **drivetrain(**choices))
        return (outcome.events("trip") + [{"time": np.inf}])[0]

    shared = first_trip()
    assert shared["source"] == "banks.a" and 10 < shared["time"] < 60
    assert first_trip(motor="vex393")["time"] > shared["time"] + 5
    assert first_trip(right_bank="b")["time"] > shared["time"] + 5


def test_a_second_push_trips_sooner(tmp_path):
    push = f"driver.arcade(sim, {WHEELS}, 1, 0) sim:wait(8) driver.arcade(sim, {WHEELS}, 0, 0) sim:wait(12) "
    outcome = run_rig(tmp_path, 2 * push, duration=30, **drivetrain(right_bank="b", wall="max_position = 0"))
    first, reset, second, *_ = [e for e in outcome.summary["events"] if e["source"] == "motors.l1"]
    assert [first["kind"], reset["kind"], second["kind"]] == ["trip", "reset", "trip"]
    assert 8 < reset["time"] < 20 and 0 < second["time"] - 20 < 0.7 * first["time"]
    assert max(outcome["loads.base.position"]) == 0


def test_a_sudden_reversal_dips_the_bus_far_deeper_than_a_slewed_one(tmp_path):
    def dip(seconds):
        script = f"""local all = {{ "l1", "l2", "r1", "r2" }}
          routine.ramp(sim, all, 0, 1, 1) sim:wait(1) routine.ramp(sim, all, 1, -1, {seconds})"""
        outcome = run_rig(tmp_path, script, duration=4.5, record="{ period = 0.002 }", **drivetrain())
        return outcome.at("banks.a.voltage", 1.99) - min(outcome["banks.a.voltage"][outcome.time >= 2])

    assert dip(0) > 3 * dip(2) > 0


def test_there_is_a_largest_command_that_holds_an_arm_for_ever(tmp_path):
    def hold(command):
        return run_rig(tmp_path, f'sim:command("m", {command})', "pwm=averaged",
                       duration=1500, record="{ period = 50 }",
                       batteries="{ main = { voltage = 7.8, resistance = 0.08 } }",
                       motors="{ m = parts.vex393 { gear = 7 } }",
                       loads='{ arm = { kind = "arm", mass = 0.5, length = 0.4, max_position = 0 } }')

    held, tripped = 0.25, 0.75
    for _ in range(7):
        command = (held + tripped) / 2
        held, tripped = (held, command) if hold(command).summary["trips"] else (command, tripped)
    outcome = hold(held)
    assert outcome.summary["trips"] == 0 and min(outcome["loads.arm.position"]) > -1e-3
    # The limit is where the RMS current, and not the mean, reaches the typical part's 1.5 A.
    assert outcome["motors.m.current_rms"][-1] == approx(1.53, rel=0.02)
    assert outcome["motors.m.current_mean"][-1] < 0.95 * outcome["motors.m.current_rms"][-1]


@pytest.mark.parametrize("fidelity", FIDELITIES)
def test_a_shorted_motor_brakes_and_an_open_one_coasts(tmp_path, fidelity):
    def current(idle):
        return run_rig(tmp_path, 'sim:command("m", 0)', fidelity, duration=0.02,
                       motors=f'{{ m = parts.vex393 {{ ke = 0.6, bridge = {{ idle = "{idle}" }} }} }}',
                       loads='{ shaft = { kind = "speed", speed = 5 } }')["motors.m.current"][-1]

    assert current("brake") == approx(-0.6 * 5 / (1.5 + 2 * 0.1), rel=0.005)
    assert current("coast") == 0


def test_the_sides_currents_add_when_turning_on_the_spot(tmp_path):
    outcome = run_rig(tmp_path, f"driver.arcade(sim, {WHEELS}, 0, 1)", duration=2,
                      **drivetrain(right_bank="b"))
    left, right = outcome["motors.l1.current"][-1], outcome["motors.r1.current"][-1]
    assert right == approx(-left) and right > 0.3
    assert outcome["batteries.main.current"][-1] == approx(4 * right, rel=1e-3)
    assert outcome["loads.base.heading"][-1] > 1 and abs(outcome["loads.base.position"][-1]) < 1e-6


@pytest.mark.parametrize("fidelity", FIDELITIES)
@pytest.mark.parametrize("command, volts", [(0, 7.8 + 2 * 0.75), (1, 7.8), (0.5, 7.8)])
def test_a_diode_at_the_edge_of_conduction_makes_no_storm(tmp_path, fidelity, command, volts):
    """The back-EMF stands exactly where a diode is about to conduct."""
    periods = 115
    summary = run_rig(tmp_path, f'sim:command("m", {command})', fidelity, duration=periods / 1150,
                      batteries="{ main = { voltage = 7.8, resistance = 0.08 } }",
                      motors="{ m = parts.vex393 { ke = 1 } }",
                      loads=f'{{ shaft = {{ kind = "speed", speed = {volts} }} }}').summary
    assert summary["effort"]["restarts"] < 5 * periods and summary["effort"]["steps"] < 100 * periods
