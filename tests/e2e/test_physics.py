"""Loads, batteries and bridges against closed forms, with both solvers."""

import math

import numpy as np
import pytest
from pytest import approx

from circuits import figure
from rigs import COASTING, G, MOTOR, dyno

STALL = dyno(0)


def times_of(summary, kind):
    return [event["time"] for event in summary["events"] if event["kind"] == kind]


def test_a_geared_motor_spins_up_exponentially(rig):
    summary, trace = rig({"kind": "inertia", "inertia": 0.1}, [(0, "m", 1)],
                         MOTOR | {"gear": 2, "inertia": 0.01})
    tau = (0.1 + 0.01 * 2**2) * 2 / (0.5 * 2) ** 2
    speed = 8 * (1 - np.exp(-trace["time"] / tau))
    assert trace["loads/l/speed"] == approx(speed, abs=0.01)
    assert trace["motors/m/speed"] == approx(2 * speed, abs=0.02)
    assert summary["work"] == approx(0.1 * speed[-1] ** 2 / 2, rel=0.002)  # the rotor's share is not work


def test_motors_share_a_load(rig):
    _, trace = rig({"kind": "inertia", "inertia": 0.01, "torque": 1}, [(0, "m", 1), (0, "n", -1)],
                   motors={"m": MOTOR, "n": MOTOR | {"gear": -1}})
    assert trace["motors/m/current"][-1] == approx(1, rel=1e-3)
    assert trace["motors/n/current"][-1] == approx(-1, rel=1e-3)


def test_friction_stops_a_load_and_holds_it_exactly(rig):
    load = {"kind": "inertia", "inertia": 0.1, "friction": 1, "speed": 5}
    _, trace = rig(load, [(0.6, "m", 0.49), (0.8, "m", 0.51)], MOTOR | {"bridge": {"idle": "coast"}},
                   pwm="averaged")
    held = (trace["time"] > 0.505) & (trace["time"] <= 0.8)
    assert not trace["loads/l/speed"][held].any()
    assert trace["loads/l/position"][held] == approx(0.1 * 5**2 / 2, rel=1e-3)
    assert trace["loads/l/speed"][-1] > 0  # half command gives exactly the friction's torque


def test_an_arm_falls_onto_its_stop(rig):
    arm = {"kind": "arm", "mass": 2, "length": 0.3, "position": 0.5, "min_position": -1}
    _, trace = rig(arm, motor=COASTING)
    angle, speed = trace["loads/l/position"], trace["loads/l/speed"]
    falling = angle > -0.999
    assert falling.sum() > 20
    assert speed[falling] ** 2 / 2 == approx(G / 0.3 * (math.sin(0.5) - np.sin(angle[falling])), abs=0.05)
    assert (angle[-1], speed[-1]) == (approx(-1, abs=1e-6), 0)


def test_a_lift_rises_at_the_speed_that_its_weight_allows(rig):
    lift = {"kind": "lift", "mass": 2, "radius": 0.05, "min_position": 0, "max_position": 0.25}
    summary, trace = rig(lift, [(0.1, "m", 1)])
    assert trace["loads/l/position"][10] == 0
    assert trace["loads/l/speed"][60] == approx(0.05 * (8 - 2 * 2 * G * 0.05 / 0.5) / 0.5, rel=0.002)
    assert trace["loads/l/position"][-1] == approx(0.25, abs=1e-6)
    assert trace["motors/m/current"][-1] == approx(4)
    assert summary["work"] == approx(2 * G * 0.25 + trace["loads/l/speed"].max() ** 2, rel=0.002)


def test_a_flywheel_coasts_down_against_drag(rig):
    _, trace = rig({"kind": "flywheel", "inertia": 0.01, "drag": 1e-3, "speed": 100}, motor=COASTING)
    assert trace["loads/l/speed"] == approx(100 / (1 + 10 * trace["time"]), rel=0.003)


def drivetrain(rig, left, right, **load):
    motors = {side: MOTOR | {"side": side, "inertia": 1e-3} for side in ("left", "right")}
    robot = {"kind": "drivetrain", "mass": 4, "radius": 0.05, "track": 0.4} | load
    return rig(robot, [(0, "left", left), (0, "right", right)], motors=motors, duration=2)[1]


def test_wheels_spin_against_a_wall_at_the_traction_limit(rig):
    trace = drivetrain(rig, 1, 1, traction=0.5, slip_speed=0.01, max_position=0.2)
    assert trace["loads/l/position"][-1] == approx(0.2, abs=1e-6)
    assert trace["motors/left/current"][-1] == approx(0.5 * 4 * G / 2 * 0.05 / 0.5, rel=0.002)
    assert np.diff(trace["loads/l/speed"]).max() / 0.01 == approx(0.5 * G, rel=0.03)


def test_a_robot_turns_on_the_spot(rig):
    trace = drivetrain(rig, -1, 1)
    assert np.diff(trace["loads/l/heading"])[-1] / 0.01 == approx(16 * 0.05 / 0.2, rel=0.002)
    assert trace["loads/l/position"] == approx(0, abs=1e-6)


def test_a_battery_follows_its_curve_and_runs_flat(rig):
    battery = {"capacity": 300, "curve": [[0, 0.5], [1, 1]]}
    _, trace = rig(STALL, [(0, "m", 1)], battery=battery, duration=200, record={"period": 1})
    # V = 4 (1 + q) and q' = -V / 600, until it is empty at 104 s.
    assert trace["batteries/b/voltage"][:100] == approx(8 * np.exp(-trace["time"][:100] / 150), rel=1e-3)
    assert trace["batteries/b/voltage"][-1] == approx(0, abs=1e-3)


@pytest.mark.parametrize("pwm", ["averaged", "switched"])
def test_wiring_rings_with_the_capacitor(rig, pwm):
    _, trace = rig(STALL, [(0, "m", 1)], MOTOR | {"resistance": 80}, {"inductance": 0.01},
                   {"capacitance": 0.01}, pwm=pwm, duration=0.03, record={"period": 1e-3})
    dip = 0.1 * np.sin(100 * trace["time"])  # 0.1 A into sqrt(L/C) = 1 ohm
    assert 8 - trace["banks/a/voltage"] == approx(dip, abs=0.004)


@pytest.mark.parametrize("pwm", ["averaged", "switched"])
def test_a_slow_winding_takes_its_time(rig, pwm):
    _, trace = rig(STALL, [(0, "m", 1)], MOTOR | {"inductance": 0.2}, pwm=pwm)
    assert trace["motors/m/current"] == approx(4 * (1 - np.exp(-10 * trace["time"])), abs=0.005)


def test_a_brownout_lasts_until_the_voltage_recovers(rig):
    battery = {"resistance": 1, "brownout_voltage": 6, "recovery_voltage": 7.5}
    steps = [(0.1, "m", 1), (0.15, "batteries.b.voltage", 7), (0.55, "batteries.b.voltage", 10)]
    summary, trace = rig(STALL, steps, battery=battery, pwm="averaged")
    assert times_of(summary, "brownout") == approx([0.11])
    assert times_of(summary, "recover") == approx([0.61])
    assert not trace["motors/m/current"][12:61].any()
    assert trace["motors/m/current"][-1] == approx(10 / 3)


@pytest.mark.parametrize("pwm", ["averaged", "switched"])
@pytest.mark.parametrize("frequency", [100, 50000])
def test_dead_time_costs_its_volt_seconds(rig, pwm, frequency):
    bridge = {"frequency": frequency, "dead_time": 0.01 / frequency, "diode_drop": 0.5}
    motor = MOTOR | {"inductance": 10 / frequency, "bridge": bridge}
    _, trace = rig(STALL, [(0, "m", 0.5)], motor, pwm=pwm, duration=60 / frequency,
                   record={"period": 10 / frequency})
    assert trace["motors/m/current_mean"][-1] == approx((4 - 2 * 0.01 * (8 + 2 * 0.5)) / 2, rel=0.002)


@pytest.mark.parametrize("accuracy", [1, 1.2, 1.5, 2, 3])
def test_a_current_leaves_the_dead_times_plateau_on_time(rig, accuracy):
    """The back-EMF falls steadily. The current stays put until the drive exceeds the dead time's cost."""
    bridge = {"frequency": 10000, "dead_time": 1e-6, "diode_drop": 0.5}
    motor = MOTOR | {"inductance": 0.004, "bridge": bridge}
    load = {"kind": "inertia", "inertia": 100, "torque": 100, "speed": 8}
    _, trace = rig(load, [(0, "m", 0.5)], motor, duration=1, accuracy=accuracy, record={"period": 0.02})
    excess = 4 - 0.5 * trace["loads/l/speed"] - 2 * 0.01 * (8 + 2 * 0.5)
    late = trace["time"] >= 0.5
    assert trace["motors/m/current"][late] == approx(excess[late] / 2, abs=0.003)


def test_a_command_waits_for_its_frame_and_latency(rig):
    motor = MOTOR | {"bridge": {"frame": 0.018, "latency": 0.015, "full_command": 0.8}}
    _, trace = rig(STALL, [(0.02, "m", 0.4)], motor, duration=0.1, record={"period": 0.001})
    assert trace["motors/m/duty"] == approx(np.where(np.arange(101) >= 36 + 15, 0.5, 0))


@pytest.mark.parametrize("bridges, mean_square", [
    ([{}, {}], 8**2 / 4),
    ([{}, {"phase": 0.5}], 4**2 / 2),
    ([{}, {"frequency": 1130}], 8**2 / 16 + 4**2 * 6 / 16),
    ([{"free_running": True}] * 2, 8**2 / 16 + 4**2 * 6 / 16),
])
@pytest.mark.parametrize("pwm", ["averaged", "switched"])
def test_pulses_overlap_by_phase_or_at_random(rig, pwm, bridges, mean_square):
    motors = {name: MOTOR | {"inductance": 1e-6, "bridge": {"mode": "diode", "frequency": 1000} | bridge}
              for name, bridge in zip("mn", bridges)}
    _, trace = rig(STALL, [(0, "m", 0.25), (0, "n", 0.25)], motors=motors, pwm=pwm, record={"period": 1})
    assert figure(trace, "banks/a/current_rms") ** 2 == approx(mean_square, rel=0.015)


def test_the_diodes_hold_a_starved_bus_up(rig):
    motor = MOTOR | {"bridge": {"mode": "diode", "diode_drop": 0.7}}
    _, trace = rig({"kind": "speed", "speed": -10}, [(0, "m", 1)], motor, {"resistance": 1000})
    assert trace["banks/a/voltage"][-1] == approx(-0.7, abs=0.03)


def test_a_fuse_trips_and_resets_on_time(rig):
    fuse = {"model": "constant", "r0": 0.5, "heat_capacity": 0.05, "dissipation": 0.02, "temperature": 40}
    summary, _ = rig(STALL, [(0, "m", 1), (2, "m", 0)], MOTOR | {"ptc": fuse}, ambient=30, duration=5)
    steady = 30 + 3.2**2 * 0.5 / 0.02
    peak = steady + (40 - steady) * math.exp(-2 / 2.5)
    assert times_of(summary, "trip") == approx([2.5 * math.log((steady - 40) / (steady - 100))], rel=1e-3)
    assert times_of(summary, "reset") == approx([2 + 2.5 * math.log((peak - 30) / (95 - 30))], rel=1e-3)
    assert summary["margin"] == approx(100 - peak, abs=0.1)


@pytest.mark.parametrize("excess", [-1e-9, 0, 1e-9, 1e-6, 1e-3])
def test_a_diode_at_the_edge_of_conduction_raises_no_storm(rig, excess):
    motor = MOTOR | {"bridge": {"mode": "diode", "diode_drop": 0.5}}
    summary, _ = rig({"kind": "speed", "speed": 18 + excess}, motor=motor, battery={"resistance": 0.1},
                     bank={"capacitance": 1e-3}, pwm="switched")
    assert summary["effort"]["restarts"] < 5
