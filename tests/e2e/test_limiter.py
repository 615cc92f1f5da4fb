"""The built-in strategies in closed loop with the plant."""

from collections import Counter

import h5py
import numpy as np
import pytest

from harness import DATA, SCENARIOS, run

STALL = DATA / "examples/stall.lua"
BENCH = DATA / "firmware/bench.lua"
ARTICLE = "controller.belief=article"  # takes every part to be nominal
JAMMED = "loads.shaft.friction=100"
MC29 = ["motors.*.bridge.deadband=0.118", "motors.*.bridge.full_command=0.661",
        "motors.*.bridge.frame=0.018", "motors.*.bridge.latency=0.015",
        "motors.*.bridge.free_running=true"]

both_strategies = pytest.mark.parametrize(
    "kind", ["controller.kind=hysteresis", "controller.kind=predictive"])


@pytest.fixture
def traced(tmp_path):
    """Runs a scenario, and returns its summary and its open trace."""
    def go(scenario, *assignments):
        path = tmp_path / f"{len(opened)}.h5"
        summary = run(scenario, *assignments, trace=path)
        opened.append(h5py.File(path))
        return summary, opened[-1]
    opened = []
    yield go
    for trace in opened:
        trace.close()


def after(trace, name, start):
    return trace[name][()][trace["time"][()] > start]


def engagements(summary):
    return Counter(event["source"] for event in summary["events"] if event["kind"] == "engage"
                   and event["time"] > 0)  # the guard may trim the very first inrush


@pytest.mark.parametrize("pwm, duration", [("averaged", 120), ("switched", 20)])
def test_a_stall_trips_without_the_limiter_and_keeps_half_an_amp_with_it(pwm, duration, traced):
    unlimited = run(STALL, f"pwm={pwm}", "duration=8", "controller.kind=none", "solver=fast")
    assert 3 <= unlimited["first_trip_time"] <= 8
    summary, trace = traced(STALL, f"pwm={pwm}", f"duration={duration}", "solver=fast")
    assert summary["trips"] == 0
    assert after(trace, "motors/m/current_mean", duration / 2).mean() >= 0.5


def test_without_the_taper_a_stall_drops_at_once_to_the_safe_current(traced):
    _, trace = traced(STALL, "duration=3", "controller.taper=false", ARTICLE)
    assert after(trace, "motors/m/current_rms", 0.2) == pytest.approx(0.9 * 0.9, rel=0.08)


def test_the_match_trips_only_without_the_limiter():
    assert run(SCENARIOS / "match.lua", "solver=fast", "controller.kind=none")["trips"] > 0
    assert run(SCENARIOS / "match.lua", "solver=fast")["trips"] == 0


@both_strategies
@pytest.mark.parametrize("ambient", [10, 40])
@pytest.mark.parametrize("scenario", sorted(SCENARIOS.glob("*.lua")), ids=lambda path: path.stem)
def test_no_shipped_scenario_trips(scenario, ambient, kind):
    assert run(scenario, kind, f"ambient={ambient}", "solver=fast")["trips"] == 0


@pytest.mark.parametrize("variant", [
    [], [*MC29, "params.full_command=0.661"], ["motors.m.bridge.mode=synchronous"],
    ["motors.m.bridge.mode=synchronous", "motors.m.bridge.align=center"],
    ["motors.m.bridge.frequency=300", "motors.m.encoder.ticks=20000"],
], ids=["port", "mc29", "edge", "center", "slow"])
def test_the_estimate_is_within_10_percent_or_50_mA_of_the_switched_plant(variant, traced):
    _, trace = traced(DATA / "firmware/operating_points.lua", ARTICLE, *variant)

    def settled_rms(name):
        points = trace[name][1:].reshape(-1, 15)
        return np.sqrt(np.mean(points[:, 5:] ** 2, axis=1))

    true = settled_rms("motors/m/current_rms")
    assert true.min() < 0.5 and true.max() > 7
    assert settled_rms("controller/motors/m/current") == pytest.approx(true, rel=0.1, abs=0.05)

    # The capacitor absorbs more of a short pulse than the firmware's one figure for it allows.
    true, believed = settled_rms("banks/a/current_rms"), settled_rms("controller/banks/a/current")
    assert (believed > 0.9 * true - 0.05).all() and (believed < 1.25 * true + 0.05).all()


@both_strategies
@pytest.mark.parametrize("variant", [
    [], MC29, ["params.motors=4"], ["params.motors=4", *MC29, "ambient=40"],
    ["controller.sensors.voltage_noise=0.1", "controller.sensors.count_noise=0.3",
     "controller.sensors.jitter=0.005", "controller.sensors.latency=0.03"],
], ids=["port", "mc29", "four", "four_mc29", "noisy"])
def test_a_held_stall_engages_each_fuse_once(variant, kind):
    summary = run(BENCH, kind, JAMMED, "duration=120", *variant)
    assert summary["trips"] == 0
    assert set(engagements(summary).values()) == {1}


@pytest.mark.parametrize("load", [[JAMMED], ["loads.shaft.inertia=0.2"]], ids=["stalled", "free"])
@pytest.mark.parametrize("interval", [0.1, 1])
@pytest.mark.parametrize("motors", [1, 4])
def test_reversing_again_and_again_does_not_escape_the_limit(motors, interval, load):
    play = ["params.play=reverse", f"params.motors={motors}", f"params.interval={interval}",
            "ambient=40", "duration=40", *load, *MC29]
    assert run(BENCH, *play, "controller.kind=none")["trips"] > 0
    assert run(BENCH, *play, "controller.kind=hysteresis")["trips"] == 0
    assert run(BENCH, *play, "controller.kind=predictive")["trips"] == 0


def test_a_speed_loop_that_meets_a_stall_winds_up_and_trips_unless_limited(traced):
    play = "params.play=speed_loop", "duration=20"
    assert run(BENCH, *play, "controller.kind=none")["first_trip_time"] > 3
    summary, trace = traced(BENCH, *play)
    assert summary["trips"] == 0
    assert trace["motors/m1/command"][-1] == 1
    assert trace["motors/m1/duty"][-1] < 0.5


@pytest.mark.parametrize("fault", ["params.fault=zeroed", "motors.m1.encoder.bits=8"])
def test_a_zeroed_or_wrapping_encoder_gives_no_spike(fault, traced):
    _, trace = traced(BENCH, "params.play=fault", "duration=3", "loads.shaft.inertia=0", fault,
                      "motors.m1.firmware.ke=0.6589")
    true = after(trace, "motors/m1/current_rms", 1)
    assert after(trace, "controller/motors/m1/current", 1) == pytest.approx(true, abs=0.2)
    assert after(trace, "controller/motors/m1/limiting", 1).max() == 0
    assert trace["loads/shaft/position"][-1] * 627.2 / (2 * np.pi) > 10 * 256


@pytest.mark.parametrize("fault", ["unplugged", "reversed"])
def test_a_broken_encoder_overstates_the_current(fault, traced):
    _, trace = traced(BENCH, "params.play=fault", "duration=6", f"params.fault={fault}",
                      *(f"motors.m{k}.encoder.ticks=0" for k in (2, 3, 4)))  # or one would stand in for it
    assert trace["controller/motors/m1/limiting"][-1] == 1
    believed = after(trace, "controller/motors/m1/current", 3)
    assert believed.mean() > after(trace, "motors/m1/current_rms", 3).mean()


@both_strategies
@pytest.mark.parametrize("blind", ["motors.*.encoder.fault=unplugged", "motors.*.encoder.ticks=0"])
def test_a_motor_that_cannot_be_seen_survives_reversals(blind, kind):
    summary = run(BENCH, kind, blind, "params.play=reverse", "params.motors=4", "ambient=40")
    assert summary["trips"] == 0
    assert summary["energy"]["battery"] > 100


@pytest.mark.parametrize("motors, binding", [(1, 1), (4, 2)])
def test_the_trace_says_which_fuse_is_binding(motors, binding, traced):
    _, trace = traced(BENCH, JAMMED, "duration=1", f"params.motors={motors}")
    assert trace["controller/motors/m1/binding"][-1] == binding


def test_the_firmware_knows_only_the_temperatures_that_it_is_told(traced):
    _, trace = traced(STALL, "duration=0.1", "ambient=35", "motors.m.ptc.temperature=80")
    assert trace["controller/motors/m/temperature"][0] == pytest.approx(35, abs=0.01)
    _, trace = traced(STALL, "duration=0.1", "ambient=35", "controller.ambient=15")
    assert trace["controller/banks/a/temperature"][0] == pytest.approx(15, abs=0.01)
    _, trace = traced(STALL, "duration=0.1", "controller.start_temperature=70")
    assert trace["controller/motors/m/temperature"][0] == pytest.approx(70, abs=0.01)


def test_beliefs_that_are_left_out_come_from_the_nominal_fuse(traced):
    # R = 0.14 (1 + 0.0133 (T - 25)), C = 0.15 and K = 0.01, which the linear observer can match.
    summary, trace = traced(DATA / "reference/center.lua", "controller.kind=predictive",
                            "controller.observer=linear", "motors.m.encoder.ticks=20000",
                            "duration=60", "loads.shaft.speed=0", "controller.horizon=2",
                            "controller.margin=10")
    assert summary["trips"] == 0
    true = trace["motors/m/ptc_temperature"][()]
    assert true[-1] == pytest.approx(90, abs=4)
    assert trace["controller/motors/m/temperature"][()] == pytest.approx(true, abs=4)


@pytest.mark.parametrize("scenario", sorted((DATA / "reference").glob("*.lua")),
                         ids=lambda path: path.stem)
def test_a_strategy_can_be_put_on_any_plant(scenario, traced):
    _, trace = traced(scenario, "controller.kind=hysteresis")
    for motor in trace["controller/motors"].values():
        assert all(np.isfinite(signal[()]).all() for signal in motor.values())


@both_strategies
def test_a_cim_is_held_to_its_breaker(kind, traced, tmp_path):
    scenario = tmp_path / "cim.lua"
    scenario.write_text("""
      local parts = require "ptcsim.parts"
      local breaker = { model = "constant", r0 = 0.003, heat_capacity = 0.64, dissipation = 0.064 }
      return {
        duration = 30,
        batteries = { main = parts.frc_battery {} }, banks = { a = {} },
        loads = { wall = { kind = "speed", speed = 0 } },
        motors = { m = parts.cim { ptc = breaker } },
        script = function(sim) sim:command("m", 1) end,
      }""")
    assert run(scenario, "duration=5")["trips"] > 0
    summary, trace = traced(scenario, kind)
    assert summary["trips"] == 0
    assert 0.85 * 40 < trace["motors/m/current_rms"][-1] < 40  # sqrt(0.064 * 75 / 0.003)
