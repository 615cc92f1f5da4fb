"""Small and lightly damped motions, against closed forms and matrix exponentials."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm
from scipy.special import ellipj, ellipk

from rigs import COASTING, G, dyno

SERVO = {"resistance": 0.365, "inductance": 161e-6, "ke": 0.123, "inertia": 1.34e-4,
         "bridge": {"frequency": 20000, "align": "center"}}
IDLE = COASTING | {"bridge": {"frequency": 50}}
SHARE = 0.01  # of a motion, by which it may be missed


def last_cycles(omega, cycles):
    """A run of so many cycles, of which the last two are recorded."""
    period = 2 * math.pi / omega
    return {"duration": cycles * period, "record": {"from": (cycles - 2) * period, "period": period / 40}}


def assert_follows(outcome, path, wanted, motion):
    error = abs(outcome[path] - wanted).max() / motion
    print(f"{path}: {error:.3%} with {outcome.summary['effort']['evaluations']} evaluations")
    assert error < SHARE


@pytest.mark.parametrize("swing, omega, cycles, damping", [
    (1e-5, 3e3, 250, 0), (1, 3e3, 250, 0), (1e-3, 3e4, 2000, 0), (1e-5, 10, 100, 0), (1e-4, 300, 50, 3e-3)])
def test_a_spring_rings_on(bench, swing, omega, cycles, damping):
    load = {"kind": "inertia", "inertia": 1e-4, "stiffness": 1e-4 * omega**2, "position": swing,
            "viscous": 2e-4 * damping * omega}
    outcome = bench(load, [(0, "m", 0)], COASTING | {"bridge": {"frequency": max(omega / 10, 10)}},
                    **last_cycles(omega, cycles))
    matrix = np.array([[0, 1], [-omega**2, -2 * damping * omega]])
    wanted = np.array([expm(matrix * time)[0, 0] * swing for time in outcome.time])
    assert_follows(outcome, "loads.l.position", wanted, abs(wanted).max())


@pytest.mark.parametrize("swing, cycles", [(1e-5, 300), (0.01, 3), (1, 20)])
def test_an_arm_swings_as_a_pendulum(bench, swing, cycles):
    omega, m = math.sqrt(G / 0.3), math.sin(swing / 2)**2
    load = {"kind": "arm", "mass": 1, "length": 0.3, "position": swing - math.pi / 2}
    outcome = bench(load, motor=IDLE, **last_cycles(omega, cycles))
    wanted = 2 * np.arcsin(math.sqrt(m) * ellipj(ellipk(m) + omega * outcome.time, m)[0]) - math.pi / 2
    assert_follows(outcome, "loads.l.position", wanted, swing)


def test_friction_takes_the_same_from_each_swing(bench):
    """Each cycle loses four times the friction over the stiffness."""
    load = {"kind": "inertia", "inertia": 1e-2, "stiffness": 1, "friction": 1e-6, "position": 1e-3}
    outcome = bench(load, motor=IDLE, **last_cycles(10, 100))
    assert outcome["loads.l.position"].max() == approx(1e-3 - 98 * 4e-6, rel=SHARE)


@pytest.mark.parametrize("command, stiffness", [(0.5, 2000), (1e-3, 2000), (0.05, 100), (0.05, 2e4)])
def test_a_step_rings_a_coupling(bench, variant, command, stiffness):
    """The states are the current, the rotor's speed, the twist, the load's speed and the voltage. The
    bridge's pulses are centred on the quarters of its period."""
    ohms, henries, ke, rotor, load, damping = 0.365, 161e-6, 0.123, 1.34e-4, 2.66e-4, 1e-3
    outcome = bench({"kind": "inertia", "inertia": load}, [(0, "m", command)],
                    SERVO | {"shaft": {"stiffness": stiffness, "damping": damping}},
                    duration=0.055, record={"from": 0.05, "period": 5e-5})
    torque = np.array([0, damping, stiffness, -damping, 0])
    matrix = np.array([np.array([-ohms, -ke, 0, 0, 1]) / henries,
                       (np.array([ke, 0, 0, 0, 0]) - torque) / rotor,
                       [0, 1, 0, -1, 0], torque / load, np.zeros(5)])
    state = np.array([0, 0, 0, 0, 8 * command])
    period = expm(matrix * 5e-5)
    if "pwm=switched" in variant:
        rest = expm(matrix * [1, 1, 1, 1, 0] * 5e-5 * (1 - command) / 4)
        pulse = expm(matrix * [1, 1, 1, 1, 1 / command] * 5e-5 * command / 2)
        period = np.linalg.matrix_power(rest @ pulse @ rest, 2)
    states = np.array([np.linalg.matrix_power(period, round(time / 5e-5)) @ state for time in outcome.time])
    ring = states[:, 1] - states[:, 3]
    assert_follows(outcome, "motors.m.speed", outcome["loads.l.speed"] + ring, abs(ring).max())


@pytest.mark.parametrize("step, cycles", [(4, 20), (1e-4, 500)])
def test_a_supply_rings_on(bench, step, cycles):
    outcome = bench(dyno(0), [(0, "m", 0), (0, "batteries.b.voltage", 8 + step)],
                    COASTING | {"bridge": {"frequency": 100}}, {"inductance": 2e-3, "resistance": 3e-4},
                    {"capacitance": 2e-3, "esr": 1e-4}, **last_cycles(500, cycles))
    wanted = step * np.exp(-0.1 * outcome.time) * np.sin(500 * outcome.time)
    assert_follows(outcome, "batteries.b.current", wanted, abs(wanted).max())


@pytest.mark.parametrize("before, step", [(0, 1e-4), (0.5, 1e-4), (0.5, 1e-2)])
def test_a_small_step_of_current_takes_its_time_constant(bench, before, step):
    outcome = bench(dyno(0), [(0, "m", 1), (0.1, "batteries.b.voltage", 8 * before + step)],
                    COASTING | {"inductance": 8e-3}, {"voltage": 8 * before},
                    duration=0.13, record={"from": 0.1, "period": 5e-4})
    wanted = 4 * before + step / 2 * (1 - np.exp((0.1 - outcome.time) / 4e-3))
    assert_follows(outcome, "motors.m.current", wanted, step / 2)


@pytest.mark.parametrize("before, step, duration", [(0, 1e-4, 0.7), (0.5, 1e-4, 0.7), (0.5, 1e-4, 60)])
def test_a_small_step_of_speed_takes_its_time_constant(bench, before, step, duration):
    steps = [(0, "m", 1), (0.5, "batteries.b.voltage", 8 * before + step)]
    outcome = bench({"kind": "inertia", "inertia": 2.5e-3}, steps,
                    {"resistance": 2, "ke": 0.5}, {"voltage": 8 * before},
                    duration=duration, record={"from": 0.5, "to": 0.7, "period": 2e-3})
    wanted = 16 * before + 2 * step * (1 - np.exp((0.5 - outcome.time) / 0.02))
    assert_follows(outcome, "loads.l.speed", wanted, 2 * step)
