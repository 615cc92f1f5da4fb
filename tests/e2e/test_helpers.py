"""The Lua helpers, run in the simulator and judged by the commands in the trace."""

import re

import numpy as np
import pytest
from pytest import approx

from harness import ROOT, ptcsim
from rigs import Outcome, run_rig, write_rig

TWO_MOTORS = "{ m = parts.vex393 { ptc = false }, n = parts.vex393 { ptc = false } }"
NEAR = "local function near(a, b) assert(math.abs(a - b) < 1e-9, a .. ' is not ' .. b) end "


def commands(outcome, times, motor="m"):
    return [outcome.at(f"motors.{motor}.command", time) for time in times]


def check(folder, script, duration=10):
    """Runs a script of assertions, and makes sure that it reached its end."""
    outcome = run_rig(folder, f'{NEAR}{script} sim:command("m", 0.125)', duration=duration)
    assert outcome["motors.m.command"][-1] == 0.125


def test_a_ramp_is_straight_and_ends_on_time(tmp_path):
    outcome = run_rig(tmp_path, NEAR + 'routine.ramp(sim, { "m", "n" }, 1, -1, 2) near(sim:time(), 2)',
                      duration=3, motors=TWO_MOTORS)
    for motor in "mn":
        assert commands(outcome, [0.01, 0.51, 1.51, 3], motor) == approx([1, 0.5, -0.5, -1])


def test_waiting_for_a_condition(tmp_path):
    check(tmp_path, """
      assert(routine.wait_until(sim, function() return true end, 0)) near(sim:time(), 0)
      assert(routine.wait_until(sim, function() return sim:time() > 0.99 end, 5)) near(sim:time(), 1)
      assert(not routine.wait_until(sim, function() return false end, 0.25)) near(sim:time(), 1.25)""")


def test_parallel_tasks_interleave_in_time_and_may_nest(tmp_path):
    check(tmp_path, """
      local log = {}
      local function every(name, seconds, count)
        return function()
          for _ = 1, count do sim:wait(seconds) table.insert(log, name) end
        end
      end
      routine.parallel(sim, every("a", 0.1, 3), function()
        routine.parallel(sim, every("b", 0.15, 2), every("c", 1, 1))
      end)
      assert(table.concat(log) == "abaabc", table.concat(log))
      near(sim:time(), 1)
      routine.parallel(sim)
      assert(routine.within(sim, 2, every("d", 0.5, 1))) near(sim:time(), 1.5)
      assert(not routine.within(sim, 2, every("e", math.huge, 1))) near(sim:time(), 3.5)""")


def test_a_phase_lasts_its_time_and_stops_the_motors(tmp_path):
    outcome = run_rig(tmp_path, """
      routine.phase(sim, 1, "m", function() sim:command("m", 0.5) end)
      routine.phase(sim, 1, "m", function() while true do sim:wait(0.3) sim:command("m", -1) end end)""",
                      duration=3)
    assert commands(outcome, [0.99, 1.01, 1.29, 1.31, 1.99, 2.01, 3]) == [0.5, 0, 0, -1, -1, 0, 0]


def test_pid_terms_and_windup(tmp_path):
    check(tmp_path, """
      local loop = pid.new { kp = 2, ki = 3, kd = 5, bias = 7, min = -100, max = 100 }
      near(loop:update(1, 10), 7 + 2)
      near(loop:update(2, 10.5), 7 + 2 * 2 + 3 * 2 * 0.5 + 5 * 1 / 0.5)
      loop = pid.new { kp = 0.5, ki = 1 }
      for time = 0, 100 do loop:update(1, time) end
      near(loop:update(1, 101), 1)
      near(loop:update(0, 102), 0.5)""")


def test_a_seeded_driver_ignores_the_runs_seed(tmp_path):
    def driving(style, seed):
        rig = write_rig(tmp_path, f'driver.random(sim, {{ left = "m", right = "n" }}, {{ {style} }})',
                        duration=20, motors=TWO_MOTORS)
        return ptcsim("run", rig, "--no-trace", "--json", "--seed", seed).stdout.split('"energy"')[1]

    assert driving("seed = 1", 1) == driving("seed = 1", 2) != driving("seed = 2", 2)
    assert driving("", 1) == driving("", 1) != driving("", 2)


def test_a_random_driver_keeps_to_its_style(tmp_path):
    outcome = run_rig(tmp_path, """driver.random(sim, { left = "m", right = "n" },
      { seed = 3, effort = 0.5, rest = 0.4, move_time = 0.1 })""", duration=40, motors=TWO_MOTORS)
    left, right = outcome["motors.m.command"], outcome["motors.n.command"]
    assert max(abs(left)) == max(abs(right)) == approx(0.5)
    assert np.mean((left == 0) & (right == 0)) == approx(0.4, abs=0.08)
    assert np.mean(left * right < 0) == approx(0.6 / 4, abs=0.06)


REPLAY = 'sim:wait(1) driver.replay(sim, "log.csv", function(row) sim:command("m", row.stick / 100) end)'


@pytest.mark.parametrize("log", [
    "time,stick\n0,50\n0.5,-25\n1.5,100\n",
    "Practice\r\n\r\nNote;Stick;Time (ms)\r\nlast;100;9500\r\n;50,0;8000\r\n;-25;8500\r\n",
])
def test_a_joystick_log_plays_at_its_times(tmp_path, log):
    (tmp_path / "log.csv").write_text(log)
    outcome = run_rig(tmp_path, REPLAY, duration=3)
    assert commands(outcome, [0.99, 1.01, 1.49, 1.51, 2.49, 2.51]) == [0, 0.5, 0.5, -0.25, -0.25, 1]


@pytest.mark.parametrize("script, log, message", [
    (REPLAY, "0,50\n1,20\n", 'needs a header with a column "time"'),
    (REPLAY, "time,stik\n0,50\n", 'no column "stick"; did you mean "stik"'),
    (REPLAY, "time,stick\n0,50\n\n1,oops\n", "log.csv: line 4: stick is not a number"),
    (REPLAY, "time,stick\n0,50\nlater,20\n", "log.csv: line 3: time is not a number"),
    ("pid.new { kpp = 1 }", "", 'did you mean "kp"'),
    ('routine.ramp(sim, "m", 0, 1)', "", "needs a time in seconds"),
    ("routine.wait_until(sim, sim:time() > 1)", "", "needs a function"),
    ('routine.parallel(sim, function() error("broken") end)', "", "broken"),
    ('routine.command(sim, { "m", "mm" }, 1)', "", '"mm"'),
])
def test_a_misused_helper_names_the_scenarios_line(tmp_path, script, log, message):
    (tmp_path / "log.csv").write_text(log)
    done = ptcsim("run", write_rig(tmp_path, script, duration=5), "--no-trace", status=2)
    assert "rig.lua:7:" in done.stderr and message in done.stderr


BASE = dict(duration=12, motors='{ l = parts.vex393 { side = "left" }, r = parts.vex393 { side = "right" } }',
            loads='{ base = { kind = "drivetrain", mass = 6, radius = 0.05, track = 0.35, friction = 3, '
                  'scrub = 0.5 } }')
WITH_BASE = 'local base = { load = "base", left = "l", right = "r" } '


@pytest.mark.parametrize("call, ends", [
    ("distance(sim, base, 1)", {"x": 1, "y": 0}), ("distance(sim, base, -0.5)", {"x": -0.5, "heading": 0}),
    ("heading(sim, base, -4)", {"heading": -4, "x": 0}), ("point(sim, base, -1, 0.5)", {"x": -1, "y": 0.5})])
def test_a_move_ends_at_its_goal(tmp_path, call, ends):
    outcome = run_rig(tmp_path, f"{WITH_BASE} sim:expect(move.{call}, 'arrived')", "motors.r.ke=0.72", **BASE)
    assert outcome.summary["expectations"] == [{"text": "arrived", "met": True}]
    assert {name: outcome[f"loads.base.{name}"][-1] for name in ends} == approx(ends, abs=0.08)
    assert outcome["motors.l.command"][-1] == outcome["motors.r.command"][-1] == 0


def test_a_weaker_robot_takes_longer_over_a_move(tmp_path):
    def seconds(*assignments):
        return run_rig(tmp_path, f"{WITH_BASE} move.distance(sim, base, 2) took = sim:time()", *assignments,
                       score="function() return took end", **BASE).summary["score"]

    assert seconds("batteries.main.voltage=5") > 1.5 * seconds()


@pytest.mark.parametrize("load, goal", [('kind = "arm", mass = 1.5, length = 0.3, position = -0.5', 0.1),
                                        ('kind = "lift", mass = 9, radius = 0.05, min_position = 0', 0.1)])
def test_a_heavy_load_is_moved_all_the_way(tmp_path, load, goal):
    script = f"""local joint = {{ load = "joint", motors = "m" }}
      assert(move.position(sim, joint, {goal}, {{ hold = 0.25, timeout = 5 }}))"""
    outcome = run_rig(tmp_path, script, duration=6, motors="{ m = parts.vex393 { gear = 7 } }",
                      loads=f"{{ joint = {{ {load} }} }}")
    assert outcome["loads.joint.position"][-1] == approx(goal, abs=0.025)
    assert outcome["motors.m.command"][-1] == 0.25


@pytest.mark.parametrize("call, message", [
    ('distance(sim, { left = "m", right = "m" }, 1)', "the fields load, left, right"),
    ('position(sim, { load = "shaft", motors = "m" })', "needs a number for its goal"),
    ('position(sim, { load = "shaft", motors = "m" }, 1, { timout = 1 })', 'did you mean "timeout"')])
def test_a_bad_move_names_its_line(tmp_path, call, message):
    done = ptcsim("run", write_rig(tmp_path, f"move.{call}", duration=1), "--no-trace", status=2)
    assert "rig.lua:7" in done.stderr and message in done.stderr


def test_the_recipes_in_the_manual_work(tmp_path):
    recipes = re.findall(r"^### .*?```lua\n(.*?)```", (ROOT / "docs/helpers.md").read_text(), re.M | re.S)
    script = """assert(move.position(sim, { load = "lift", motors = { "l1", "l2" } }, 0.8, { hold = 0.1 }))
      grab(sim)"""
    lifter = 'parts.vex393 { load = "lift", gear = 7 }'
    rig = write_rig(tmp_path, script, duration=6, loads="{ lift = lift, claw = claw }",
                    motors=f'{{ l1 = {lifter}, l2 = {lifter}, claw = parts.vex393 {{ load = "claw" }} }}')
    rig.write_text(rig.read_text().replace("return {", "".join(recipes) + "return {", 1))
    outcome = Outcome(rig, tmp_path)
    assert outcome["loads.lift.position"][-1] == approx(0.8, abs=0.05)
    assert outcome["loads.claw.position"][-1] == approx(0.8) and outcome["motors.claw.current"][-1] > 0.5
