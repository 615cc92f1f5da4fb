"""Brown-outs, breakers, warm windings and current limits, on both solvers and both kinds of PWM."""

import math

import numpy as np
import pytest
from pytest import approx

from harness import CASES, ptcsim
from rigs import COASTING, MOTOR, Code, dyno

BREAKER = {"model": "breaker", "r0": 0.5, "heat_capacity": 0.05, "dissipation": 0.1, "trip_temperature": 50}
SAGGING = {"resistance": 1, "brownout_voltage": 6, "recovery_voltage": 7.5}  # 5.3 V at a stall


@pytest.mark.parametrize("delay", [0.005, 0.01, 0.02])
def test_a_robot_stutters_through_its_brownouts(bench, delay):
    """A separate integration gave 5.4 to 5.9 m over these delays."""
    outcome = bench.file(CASES / "brownout.lua", f"batteries.main.brownout_delay={delay}")
    assert 5.4 <= round(outcome["loads.base.position"][-1], 1) <= 5.9
    assert outcome.summary["brownouts"] == len(outcome.events("brownout")) > 0
    assert outcome.times("brownout")[0] == approx(delay, abs=1e-3)


def test_the_summary_tells_of_brownouts():
    assert "BROWN-OUT: 3 times" in ptcsim("run", CASES / "brownout.lua", "--no-trace").stdout


@pytest.mark.parametrize("seconds, brownouts", [(0.008, 0), (0.012, 1)])
def test_only_a_sag_that_lasts_is_a_brownout(bench, seconds, brownouts):
    steps = [(start + end, "m", 1 - bool(end)) for start in (0.1, 0.115) for end in (0, seconds)]
    assert bench(dyno(0), steps, battery=SAGGING).summary["brownouts"] == brownouts


def test_ripple_below_the_level_is_no_brownout(bench):
    assert bench(dyno(0), [(0, "m", 0.5)], battery=SAGGING).summary["brownouts"] == 0
    assert bench(dyno(0), [(0, "m", 0.9)], battery=SAGGING).summary["brownouts"] > 0


@pytest.mark.parametrize("kind", ["none", "hysteresis"])
def test_a_rebooting_firmware_is_silent(bench, kind):
    steps = [(0, "m", 0.2), (0.1, "m", 1), (0.15, "m", 0.25)]
    outcome = bench(dyno(0), steps, battery=SAGGING, controller={"kind": kind, "reboot_time": 0.5})
    silent = (outcome.time > 0.115) & (outcome.time < 0.605)
    assert outcome.times("recover") == approx([0.21], abs=1e-3)
    assert not outcome["motors.m.duty"][silent].any() and outcome.at("motors.m.duty", 0.62) == 0.25


def test_a_rebooted_firmware_starts_its_clock_and_counts_afresh(bench):
    step = """function(tick) boots = (boots or 0) + (tick.time == 0 and tick.counts.m == 0 and 1 or 0) end"""
    outcome = bench(dyno(1), [(0.1, "m", 1), (0.15, "m", 0)], MOTOR | {"encoder": {"ticks": 1000}}, SAGGING,
                    controller={"kind": "lua", "step": Code(step), "reboot_time": 0.1,
                                "sensors": {"latency": 0.03}}, score=Code("function() return boots end"))
    assert outcome.summary["score"] == 2


def test_a_rebooted_limiter_forgets_how_hot_its_fuses_are(bench):
    def believed(**reboot):
        script = """sim:command("m", 1) sim:wait(2) sim:command("m", 0) sim:set("batteries.b.voltage", 1)
          sim:wait(0.05) sim:set("batteries.b.voltage", 8)"""
        return bench(dyno(0), script, Code("parts.vex393 {}"), {"brownout_voltage": 3}, duration=2.5,
                     controller={"kind": "hysteresis"} | reboot,
                     score=Code('function(sim) return sim:get("controller.motors.m.temperature") end'))

    assert believed().summary["score"] > 35 and believed(reboot_time=0.2).summary["score"] == approx(25,
                                                                                                     abs=0.01)


def test_a_bus_without_its_battery_takes_the_braking_energy(bench):
    """With lossless gears on an equally heavy rotor, the bus reaches 39 V."""
    def peak(*assignments):
        return max(bench.file(CASES / "open_battery.lua", *assignments)["banks.a.voltage"])

    lossless = peak("motors.m.kt=nil", "motors.m.inertia=1.981e-4", "motors.m.friction=0.0571")
    assert lossless == approx(39, rel=0.02)
    # Its gears pass 0.878 of the energy, where the heavier rotor had 1 / 0.878 of it.
    assert peak() == approx(math.sqrt(12.7**2 + 0.878**2 * (lossless**2 - 12.7**2)), rel=0.01)


def test_a_capacitor_drains_slowly_behind_an_open_breaker_and_is_settled_again_later(bench):
    bank = {"capacitance": 1e-3, "esr": 0.01, "auxiliary_current": 0.02, "ptc": BREAKER | {"r0": 0.05}}
    outcome = bench(dyno(0), [(0.1, "banks.a.ptc.temperature", 60), (0.8, "m", 1)], bank=bank)
    (reset,) = outcome.times("reset")
    assert reset == approx(0.1 + 0.5 * math.log(35 / 20), rel=1e-3)
    draining = (outcome.time >= 0.1) & (outcome.time < reset)
    assert outcome["banks.a.voltage"][draining] == approx(8 - 20 * (outcome.time[draining] - 0.1), abs=0.005)
    assert outcome["motors.m.current"][-1] == approx(8.0 / 2.05, rel=0.001)


def test_a_winding_that_a_script_makes_slow_takes_its_time(bench):
    motor = MOTOR | {"resistance": 80, "inductance": 0.04}
    outcome = bench(dyno(0), [(0, "m", 1), (0.1, "motors.m.resistance", 0.4)], motor)
    assert outcome["motors.m.current"][10:] == approx(20 - 19.9 * np.exp(1 - 10 * outcome.time[10:]),
                                                      abs=0.03)


def test_a_full_battery_takes_no_more_charge(bench):
    outcome = bench.file(CASES / "overcharge.lua")
    assert max(outcome["batteries.main.charge"]) <= 1 and outcome["batteries.main.current_mean"][-1] < -1


def test_a_battery_fills_up_and_then_only_warms(bench):
    outcome = bench(dyno(20), [(0, "m", 1)], battery={"capacity": 2, "charge": 0.75})
    assert outcome["batteries.b.charge"] == approx(np.minimum(0.75 + outcome.time / 2, 1), abs=2e-4)
    assert outcome.summary["energy"]["battery"] == approx(-8 * 0.5, rel=1e-3)


@pytest.mark.parametrize("owner", ["battery", "bank", "motor"])
@pytest.mark.parametrize("resetting, closes_at",
                         [({}, 45), ({"reset_temperature": 30}, 30), ({"resets": False}, 0)])
def test_a_breaker_opens_and_closes_on_time(bench, owner, resetting, closes_at):
    fields = {owner: (MOTOR if owner == "motor" else {}) | {"ptc": BREAKER | resetting}}
    outcome = bench(dyno(0), [(0, "m", 1)], duration=1.3, **fields)
    steady = 25 + 3.2**2 * 0.5 / 0.1
    trip = 0.5 * math.log((steady - 25) / (steady - 50))
    resets = [trip + 0.5 * math.log(25 / (closes_at - 25))] if closes_at else []
    assert outcome.times("trip")[0] == approx(trip, rel=1e-3)
    assert outcome.times("reset")[:1] == approx(resets, rel=1e-3)
    is_open = (outcome.time > trip + 0.01) & (outcome.time < (resets + [9])[0])
    assert outcome["batteries.b.current"][is_open] == approx(0, abs=1e-7)
    source = {"battery": "batteries.b", "bank": "banks.a", "motor": "motors.m"}[owner]
    assert [fuse["source"] for fuse in outcome.summary["fuses"]] == [source]
    assert max(outcome[f"{source}.ptc_temperature"]) == approx(50, abs=0.5)


def test_a_main_breaker_carries_every_bank_and_browns_them_out(bench):
    banks = {"a": {"auxiliary_current": 1.2}, "c": {"auxiliary_current": 2}}
    outcome = bench(dyno(0), motor=COASTING | {"bank": "a"}, banks=banks, duration=0.4,
                    battery={"ptc": BREAKER, "brownout_voltage": 3}, controller={"kind": "hysteresis"})
    assert outcome.times("trip") == approx([0.5 * math.log(51.2 / 26.2)], rel=1e-3)
    assert outcome.times("brownout") == approx([outcome.times("trip")[0] + 0.01], abs=1e-4)
    assert "batteries.b.ptc can still trip" in outcome.summary["warnings"][0]


def test_the_electronics_draw_their_current(bench):
    outcome = bench(dyno(0), [(0.5, "banks.a.auxiliary_current", 100)], COASTING, {"resistance": 1},
                    {"auxiliary_current": 2})
    assert outcome.at("banks.a.voltage", 0.4) == approx(6)
    assert outcome["banks.a.voltage"][-1] == approx(8 * 0.01 / 1.01)  # below 1 V they are a resistor
    assert outcome.summary["energy"]["heat"] == approx(8 * (2 + 8 / 1.01) / 2, rel=1e-4)


def test_a_winding_warms_and_its_current_falls(bench):
    motor = MOTOR | {"winding": {"heat_capacity": 0.1, "dissipation": 0}}
    outcome = bench(dyno(0), [(0, "m", 1)], motor)
    ratio = np.sqrt(1 + 2 * 0.00393 * 32 / 0.1 * outcome.time)  # of R: r dr/dt = slope V^2 / (R C)
    assert outcome["motors.m.winding_temperature"] == approx(25 + (ratio - 1) / 0.00393, abs=0.1)
    assert outcome["motors.m.current"][1:] == approx(4 / ratio[1:], rel=1e-3)


def test_a_winding_settles_where_its_heat_leaves(bench):
    motor = MOTOR | {"winding": {"heat_capacity": 0.02, "dissipation": 0.5}}
    final = bench(dyno(0), [(0, "m", 1)], motor, ambient=40)["motors.m.winding_temperature"][-1]
    assert 0.5 * (final - 40) == approx(32 / (1 + 0.00393 * (final - 25)), rel=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("mode", ["synchronous", "diode"])
@pytest.mark.parametrize("inductance", [5e-4, 0.02])
def test_a_current_limit_gives_a_straight_ramp_and_lets_go(bench, sign, mode, inductance):
    motor = MOTOR | {"inductance": inductance,
                     "bridge": {"mode": mode, "frequency": 4000, "current_limit": 1}}
    outcome = bench({"kind": "inertia", "inertia": 0.025}, [(0, "m", sign)], motor, {"resistance": 0.5})
    current = sign * outcome["motors.m.current_mean"]
    assert current[4:50] == approx(1, rel=0.03) and max(current[1:]) < 1.05
    assert sign * outcome.at("loads.l.speed", 0.5) == approx(0.5 / 0.025 * 0.5, rel=0.015)
    assert outcome["motors.m.duty"][-1] == sign


def test_a_current_limit_holds_in_braking_and_at_a_sudden_stall(bench):
    motor = MOTOR | {"inductance": 1e-3, "bridge": {"frequency": 4000, "current_limit": 1}}
    outcome = bench(dyno(15), [(0.2, "m", 1), (0.4, "loads.l.speed", 0), (0.6, "m", 0.1)], motor)
    current = outcome["motors.m.current_mean"]
    assert [current[k] for k in (15, 35, 55, 75)] == approx([-1, 0.25, 1, 0.4], rel=0.005)
    assert max(abs(current[1:])) < 1.1
