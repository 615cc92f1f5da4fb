"""Fast control loops with the default PWM, against switched PWM and the textbook."""

import math
import runpy

import numpy as np
import pytest
from pytest import approx

import random_loops
from harness import CASES, ROOT, SANITIZED, ptcsim, run, sets
from rigs import MOTOR, Code, dyno, simulate, write

LOOPS = 12 if SANITIZED else 200
both_solvers = pytest.mark.parametrize("solver", ["solver=cvode", "solver=fast"])


def doubts_averaging(summary):
    return [text for text in summary["warnings"] if 'pwm = "averaged" does not hold' in text]


@pytest.mark.parametrize("inductance", [0.9e-3, 0.2e-3])
@pytest.mark.parametrize("mode", ["synchronous", "diode"])
def test_a_current_loop_at_the_pwm_rate_settles_without_overshoot(mode, inductance, variant):
    summary = run(CASES / "current_loop.lua", *variant, f"params.L={inductance}",
                  f"motors.m.bridge.mode={mode}")
    assert summary["metrics"]["last"] == approx(2, rel=1e-3) and summary["metrics"]["peak"] < 2.1


@both_solvers
def test_a_reading_between_two_commands_does_not_make_the_first_current_jump(solver, tmp_path):
    table = {"duration": 0.1, "batteries": {"b": {"voltage": 8}}, "banks": {"a": {}}, "loads": {"l": dyno(0)},
             "motors": {name: MOTOR | {"inductance": 1e-3, "bridge": {"frequency": 1e5}} for name in "mn"},
             "score": Code("function() return seen end")}
    script = """sim:wait(0.05); sim:command("m", 1); sim:get("motors.n.current"); sim:command("n", 1)
      sim:wait(2e-4); seen = sim:get("motors.m.current")"""
    assert run(write(tmp_path / "s.lua", table, script), solver)["score"] == approx(4 * (1 - math.exp(-0.4)),
                                                                                    rel=0.02)


def test_a_quick_loop_feels_the_capacitors_lag(bench):
    """A winding with no lag of its own takes 4 A from a bus that sags by 1 / 5, in 0.4 ms."""
    outcome = bench(dyno(0), 'sim:command("m", 1); sim:wait(4e-4); seen = sim:get("banks.a.voltage")',
                    motor=MOTOR | {"inductance": 0}, battery={"resistance": 0.5}, bank={"capacitance": 1e-3},
                    score=Code("function() return seen end"), duration=0.1)
    assert outcome.summary["score"] == approx(6.4 + 1.6 / math.e, rel=0.005)


def test_a_slow_loop_keeps_no_lag_and_a_brief_quick_one_gives_it_up_again(bench):
    outcome = bench(dyno(0), [(0, "m", 0.1), (1e-4, "m", 0.2), (0.5, "m", 1)],
                    motor=MOTOR | {"inductance": 1e-3})
    settled = "pwm=averaged" in bench.assignments
    assert (outcome.at("motors.m.current", 0.5) == approx(4)) == settled


def test_a_scripts_mean_is_since_it_last_woke_whatever_is_recorded(bench):
    script = 'sim:wait(0.3); sim:set("loads.l.speed", 8); sim:wait(0.2);'
    script += 'seen = sim:get("motors.m.current_mean")'
    for period in 0.01, 0.37:
        outcome = bench(dyno(0), script, score=Code("function() return seen end"), record={"period": period})
        assert outcome.summary["score"] == approx(-2, rel=1e-3)


@both_solvers
def test_torque_ripple_decides_whether_a_loop_hunts(solver):
    for pwm in "auto", "switched":
        metrics = run(CASES / "hunting.lua", solver, f"pwm={pwm}")["metrics"]
        assert metrics == approx({"breakaway": 0.64, "hunting": 0.0154}, rel=0.02)
    assert "torque ripple" in doubts_averaging(run(CASES / "hunting.lua", solver, "pwm=averaged"))[0]
    assert not doubts_averaging(run(CASES / "hunting.lua", solver, "pwm=averaged",
                                    "motors.m.bridge.frequency=50000"))


def two_motors(first, second):
    return {name: MOTOR | {"inductance": 2e-3, "bridge": {"frequency": frequency}}
            for name, frequency in (("m", first), ("n", second))}


HALF = [(0, "m", 0.5)]
EVERY = 'for k = 1, 1e3 do sim:command("m", 0.5 + k %% 2 / 100 - %s / 1e3); sim:wait(%r) end'
# What each limit of averaged PWM says; the script; a plant beyond it; and the change that brings it within.
LIMITS = {
    "within a few PWM periods": (EVERY % (0, 5e-4), {}, "motors.m.bridge.frequency=20000"),
    "record.period": (HALF, {"record": {"period": 1e-5, "to": 1e-3}}, "record.period=1e-3"),
    "a few switched periods give": (HALF, {"batteries": {"b": {"voltage": 8, "resistance": 2}}},
                                    "banks.a.capacitance=0.01"),
    "keep in step": (HALF + [(0, "n", 0.5)], {"motors": two_motors(1000, 2000)},
                     "motors.n.bridge.frequency=1730"),
    "can brown out": (HALF, {"batteries": {"b": {"voltage": 8, "resistance": 0.3, "brownout_voltage": 7.2,
                                                 "brownout_delay": 0}}}, "batteries.b.brownout_delay=0.01"),
    "cuts off part": ([(0, "m", 0.05)], {"batteries": {"b": {"voltage": 8, "one_way": True}},
                                         "banks": {"a": {"capacitance": 1e-3, "esr": 0.1}}},
                      "batteries.b.one_way=false"),
    "give loads.l another": (HALF, {"loads": {"l": {"kind": "inertia", "inertia": 10, "friction": 0.5,
                                              "static_friction": 1.2}}}, "motors.m.inductance=0.04")}


@pytest.mark.parametrize("said", LIMITS)
def test_each_limit_of_averaged_pwm_is_told_only_beyond_it(said, tmp_path):
    script, plant, within = LIMITS[said]
    table = {"duration": 0.4, "batteries": {"b": {"voltage": 8}}, "banks": {"a": {}}, "loads": {"l": dyno(0)},
             "motors": {"m": MOTOR}} | plant
    scenario = write(tmp_path / "s.lua", table, script)
    assert said in " ".join(doubts_averaging(run(scenario, "pwm=averaged")))
    assert said not in " ".join(doubts_averaging(run(scenario, "pwm=averaged", within)))
    assert not doubts_averaging(run(scenario)) + doubts_averaging(run(scenario, "pwm=switched"))


@pytest.mark.parametrize("latency", [0, 20e-6, 35e-6])
def test_a_command_that_lands_between_pulses_agrees_with_switched_pwm(latency, tmp_path):
    """Center-aligned pulses lie evenly around a command only if it lands at 0 or 1/2 of the period."""
    motor = {"resistance": 0.35, "inductance": 180e-6, "ke": 0.11, "current_sensor": {"sample": 0.5},
             "bridge": {"frequency": 25000, "align": "center", "latency": latency}}
    step = """(function(loop) return function(tick)
      tick.command.m = loop:update(5 - tick.current.m, tick.time)
    end end)(pid.new { kp = 0.036, ki = 70 })"""
    table = {"duration": 0.002, "batteries": {"b": {"voltage": 48}}, "banks": {"a": {}},
             "loads": {"l": dyno(0)}, "motors": {"m": motor}, "record": {"period": 4e-5},
             "controller": {"kind": "lua", "period": 4e-5, "step": Code(step)}}
    scenario = write(tmp_path / "s.lua", table, "")
    usual, switched = (simulate(scenario, tmp_path, *assignments)[1]["motors/m/current_mean"].max()
                       for assignments in ((), ("pwm=switched", "solver=cvode", "accuracy=10")))
    assert usual == approx(switched, rel=0.02)


def test_random_loops_agree_with_switched_pwm(tmp_path):
    errors = {}
    for seed in range(LOOPS):
        table, script, signal = random_loops.loop(seed)
        scenario = write(tmp_path / "loop.lua", table, script)
        usual = simulate(scenario, tmp_path)[1][signal]
        switched = simulate(scenario, tmp_path, "pwm=switched", "solver=fast")[1][signal]
        errors[seed] = np.abs(usual - switched)[1:].max() / np.abs(switched).max()
    print(f"the worst is off by {max(errors.values()):.2%}")
    assert not {seed: error for seed, error in errors.items() if error > 0.05}


@pytest.mark.skipif(SANITIZED, reason="a sanitized library cannot be loaded into Python")
def test_the_guides_loops_follow_their_linear_models_until_a_flaw_is_added(module):
    guide = runpy.run_path(ROOT / "examples/loops/compare.py")
    for loop in guide["LOOPS"]:
        time, plain = guide["simulated"](loop, {})
        flawed = guide["simulated"](loop, loop.changes)[1]
        linear = np.array(guide["predicted"](loop, len(time)))
        assert np.abs(plain - linear)[5:].max() < 0.03 * loop.target
        assert np.abs(flawed - linear)[5:].max() > 0.08 * loop.target


def sensed(bench, sensor, bridge=None, period=1e-3, duration=0.05):
    """Every reading of a locked motor's sensor, at half duty with L/R as long as the period."""
    step = "function(tick) tick.command.m = 0.5; print(tick.current.m) end"
    motor = MOTOR | {"inductance": 2e-3, "current_sensor": sensor,
                     "bridge": {"frequency": 1000, "mode": "diode"} | (bridge or {})}
    table = {"duration": duration, "batteries": {"b": {"voltage": 8}}, "banks": {"a": {}},
             "loads": {"l": dyno(0)},
             "motors": {"m": motor}, "controller": {"kind": "lua", "period": period, "step": Code(step)}}
    done = ptcsim("run", write(bench.folder / "s.lua", table), "--no-trace", *sets(*bench.assignments))
    return np.array([float(line) for line in done.stderr.splitlines() if not line.startswith("ptcsim")])


VALLEY = 4 / (1 + math.exp(0.5))  # of that current; its peak is 4 A less this


@pytest.mark.parametrize("sample, bridge, expected", [
    (0, {}, VALLEY), (0.5, {}, 4 - VALLEY), (0.25, {}, 4 - (4 - VALLEY) * math.exp(-0.25)),
    (0.5, {"phase": 0.7}, 4 - VALLEY), (0.25, {"align": "center"}, VALLEY),
    (1, {"align": "center"}, (4 - VALLEY) * math.exp(-0.25))])
def test_a_current_sensor_reads_the_ripple_at_its_point_of_the_period(sample, bridge, expected, bench):
    assert sensed(bench, {"sample": sample}, bridge)[-1] == approx(expected, rel=0.003)


def test_a_current_sensor_has_steps_and_noise_and_holds_its_reading_for_a_period(bench):
    readings = sensed(bench, {"step": 0.01, "noise": 0.2}, period=2.5e-4, duration=0.5)[202:-3].reshape(-1, 4)
    assert (readings == readings[:, :1]).all() and readings * 100 == approx(np.round(readings * 100))
    assert readings.std() == approx(0.2, rel=0.15) and readings.mean() == approx(4 - VALLEY, abs=0.03)


def test_a_lua_controller_may_tick_every_ten_microseconds_but_the_limiter_may_not(bench):
    assert len(sensed(bench, {}, period=1e-5, duration=0.01)) == 1001
    refusal = ptcsim("run", CASES / "claw.lua", "--no-trace", *sets("controller.period=1e-5"), status=2)
    assert "controller.period must be at least 0.0001" in refusal.stderr
