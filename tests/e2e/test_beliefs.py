"""What each `controller.belief` guards, what that is worth on the field, and attempts to break it."""

import os
import re

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import CASES, DATA, DRAWS, ROOT, SANITIZED, SCENARIOS, draws, ptcsim, ptcsim_json, run, sets
from rigs import Code, Outcome, write_rig

STALL = DATA / "examples/stall.lua"
SEARCHES = int(os.environ.get("PTCSIM_SEARCHES", 10 if SANITIZED else 250))
STRATEGIES = ["hysteresis", "predictive"]
HARD_ROBOTS = {"a bridge that brakes a heavy flywheel": 16917301292099,
               "motors that hit a stop together on a hot bank": 10541268418808,
               "a loop much faster than the bridge's frame": 10541268419056,
               "a faulty encoder on a shaft that another motor turns": 16917301290606,
               "a reversed encoder behind a bridge that brakes at a low duty": 3151603618861,
               "an encoder that reverses between two readings": 1779872090972}

both_strategies = pytest.mark.parametrize("kind", STRATEGIES)
both_beliefs = pytest.mark.parametrize("belief", ["rated", "tolerances"])


def motor_constants(scenario, *assignments):
    text = ptcsim("header", scenario,
                  *sets(*assignments)).stdout.split("robot_motors[")[1].split("robot_config")[0]
    found = re.findall(r"\.(\w+) = PTC_FIXED\((.*?)L?\)", text)
    return {name: float(value) for name, value in reversed(found)}


def test_each_belief_has_its_fuse():
    # 0.1434 J/K inside 0.01746 and 0.04364 W/K; at worst 0.8 of the current and 1 / 1.4 of the capacity.
    weakest = 0.8 * np.sqrt(52.5 / (1 / 0.01746 + 1 / 0.04364) / 0.28)
    for belief, hold in [("rated", 0.9), ("tolerances", weakest)]:
        fuse = motor_constants(STALL, f"controller.belief={belief}")
        assert fuse["hold_current"] == approx(hold, rel=1e-5)
        assert fuse["warming"] == approx(1 - 1 / 3.5, rel=1e-5)
        conductance = hold**2 * 0.28 / 52.5  # it runs away 52.5 K up, with twice its resistance
        assert fuse["time_constant"] == approx(0.1434 / 1.4 / conductance, rel=1e-5)
    assert motor_constants(STALL) == motor_constants(STALL, "controller.belief=rated")
    article = motor_constants(STALL, "controller.belief=article")
    assert (article["hold_current"], article["time_constant"]) == (0.9, 88.75)


@pytest.mark.parametrize("belief", ["rated", "tolerances", "article"])
def test_the_summary_and_the_header_name_the_fuse(belief):
    for command in (["run", "--no-trace"], ["header"]):
        assert f'(belief "{belief}")' in ptcsim(*command, STALL,
                                                *sets("duration=1", f"controller.belief={belief}")).stdout


def test_constants_that_the_scenario_gives_win_even_if_they_repeat_the_parts(tmp_path):
    bolder = "controller.belief=tolerances"
    assert motor_constants(STALL, bolder, "motors.m.ptc.firmware.hold_current=0.9")["hold_current"] == 0.9
    rig = write_rig(tmp_path, 'sim:command("m", 0)', duration=1, controller={"kind": "hysteresis"},
                    motors="{ m = parts.vex393 { ptc = {"
                           " firmware = { hold_current = 0.9, time_constant = 20 } } } }")
    fuse = motor_constants(rig, bolder)
    assert (fuse["hold_current"], fuse["time_constant"], fuse["warming"]) == (0.9, 20, 0)
    assert run(rig)["warnings"] == []
    warnings = run(rig, "motors.m.ptc.firmware.hold_current=1.4")["warnings"]
    assert "motors.m: the constants in ptc.firmware" in warnings[0]


def test_narrower_tolerances_make_a_bolder_limiter(tmp_path):
    rig = write_rig(tmp_path, "", duration=1, controller={"kind": "hysteresis", "belief": "tolerances"},
                    tolerances={"motors.m.ptc.hold_factor": {"relative": 0.05}})
    wide = motor_constants(STALL, "controller.belief=tolerances")["hold_current"]
    assert motor_constants(rig)["hold_current"] == approx(wide * 0.95 / 0.8, rel=1e-5)


def observed(folder, *assignments):
    """The true temperature of a fuse with no tolerances, and the limiter's estimate less that."""
    exact = {f"{part}.{name}": False for part in ("motors.m.ptc", "banks.a.ptc")
             for name in ("hold_factor", "time_factor")}
    rig = write_rig(folder, 'for k = 1, 12 do sim:command("m", k % 2) sim:wait(k) end', duration=80,
                    controller={"kind": "predictive", "belief": "tolerances"},
                    tolerances=exact | {"motors.m.resistance": False})
    run(rig, *assignments, trace=folder / "t.h5")
    with h5py.File(folder / "t.h5") as trace:
        true = trace["motors/m/ptc_temperature"][()]
        return true, trace["controller/motors/m/temperature"][()] - true


def test_the_observer_follows_the_very_fuse_that_it_believes_in(tmp_path):
    straight = {"slope": 1 / 75, "heat_capacity": 0.142, "coupling": 0.01323, "coating_capacity": 1.578,
                "dissipation": 0.03022}
    true, error = observed(tmp_path, *(f"motors.m.ptc.{name}={value}" for name, value in straight.items()))
    assert 96 < true.max() < 98
    assert -0.5 < error.min() and error.max() < 1.5


@pytest.mark.parametrize("ambient", [-20, 25, 60])
def test_the_observer_errs_on_the_hot_side_of_a_curved_fuse(ambient, tmp_path):
    true, error = observed(tmp_path, f"ambient={ambient}")
    assert 85 < true.max() < 97 and error.min() > -0.5


@both_strategies
@pytest.mark.parametrize("ambient", [-20, 25, 60])
def test_the_weakest_curved_fuse_never_runs_away_from_its_estimate(ambient, kind, tmp_path):
    """At the ceiling a steady current is unstable, so an error on the cold side would grow."""
    rig = write_rig(tmp_path, 'sim:command("m", 1)', duration=900, ambient=ambient,
                    controller={"kind": kind, "belief": "tolerances", "retries": 0},
                    loads={"w": {"kind": "speed"}},
                    tolerances={"loads.w.speed": {"between": [0, 5]}, "motors.m.ke": False,
                                "motors.m.resistance": False, "motors.m.ptc.time_factor": False,
                                "motors.m.ptc.hold_factor": {"factor": [0.8, 0.8]}})
    runs = draws(tmp_path, rig, "batteries.*.capacity=0", samples=DRAWS // 2)
    assert runs["trips"].sum() == 0 and runs["margin"].min() < (100 - ambient) / 3


@both_strategies
@both_beliefs
def test_a_weak_bank_holds_behind_motor_fuses_that_are_cooler_than_believed(kind, belief, tmp_path):
    """Their resistance is then lower than believed, and their current higher."""
    rig = write_rig(tmp_path, 'for k = 1, 4 do sim:command("m" .. k, 1) end', duration=400, solver="fast",
                    controller={"kind": kind, "belief": belief}, loads={"w": {"kind": "speed"}},
                    motors={f"m{k}": Code("parts.vex393 {}") for k in range(1, 5)},
                    tolerances={"loads.w.speed": {"between": [4, 9.5]}, "motors.*.ke": False,
                                "motors.*.resistance": {"factor": [0.9, 0.9]},
                                "banks.a.ptc.hold_factor": {"factor": [0.97, 0.97]}})
    runs = draws(tmp_path, rig, "batteries.*.capacity=0")
    assert runs["trips"].sum() == 0 and runs["margin"].min() < 40


@both_strategies
@pytest.mark.parametrize("belief", ["rated", "tolerances", "article"])
@pytest.mark.parametrize("ticks", [627.2, 0])
def test_a_jam_that_is_tried_both_ways_does_not_trip(ticks, belief, kind, tmp_path):
    runs = draws(tmp_path, CASES / "jam_both_ways.lua", f"motors.m.encoder.ticks={ticks}",
                 f"controller.kind={kind}", f"controller.belief={belief}", samples=2 * DRAWS)
    assert runs["trips"].sum() == 0


@both_strategies
@both_beliefs
def test_a_cold_robot_brakes_as_it_would_with_no_limiter(kind, belief):
    free = run(CASES / "stopping.lua", "controller.kind=none")["score"]
    assert run(CASES / "stopping.lua", f"controller.kind={kind}",
               f"controller.belief={belief}")["score"] < 1.25 * free


def test_a_motor_reads_the_encoder_of_its_neighbour(tmp_path):
    shared = CASES / "shared_encoder.lua"
    assert run(shared)["time_limited"] == 0
    assert run(shared, "motors.follow.firmware.borrow_encoder=false")["time_limited"] > 50
    opposed = write_rig(tmp_path, 'sim:command("lead", 1) sim:command("follow", -0.6)', duration=30,
                        controller={"kind": "hysteresis"}, loads={"w": {"kind": "flywheel", "inertia": 0.02}},
                        motors={"lead": Code("parts.vex393 {}"),
                                "follow": Code("parts.vex393 { encoder = false, gear = -0.6 }")})
    assert run(opposed)["time_limited"] == 0


@pytest.mark.parametrize("ticks", [627.2, 240])
def test_an_encoder_that_reverses_while_a_flywheel_is_plugged_does_not_trip(ticks, tmp_path):
    script = """sim:set("loads.w.speed", -sim.params.speed) sim:wait(0.2) sim:command("m", 1)
                sim:wait(sim.params.at) sim:set("motors.m.encoder.fault", "reversed")"""
    rig = write_rig(tmp_path, script, duration=14, params={"at": 4, "speed": 7},
                    controller={"kind": "predictive", "belief": "tolerances"},
                    loads={"w": {"kind": "flywheel", "inertia": 5}})
    swept = ptcsim_json("sweep", rig, "--set", f"motors.m.encoder.ticks={ticks}",
                        "--vary", "params.speed=7,10", "--vary", "params.at=4:4.02:0.004",
                        "--vary", "controller.period=0.005,0.02", "-o", tmp_path / "s.h5")
    assert swept["runs"] == 24 and swept["tripped_runs"] == 0


@both_strategies
def test_wheel_spin_leaves_no_lasting_doubt_of_a_sound_encoder(kind, tmp_path):
    runs = draws(tmp_path, ROOT / "lua/starter.lua", f"controller.kind={kind}")
    assert runs["score"].min() >= 4  # of the 6 that the oracle scores; a doubted motor only crawls


@both_strategies
def test_a_lift_that_stalls_under_the_limit_rests_and_goes_on(kind):
    lift = (SCENARIOS / "lift.lua", "solver=fast", f"controller.kind={kind}", "controller.belief=rated")
    early, late = run(*lift, "duration=60"), run(*lift)
    assert late["trips"] == 0 and late["score"] >= early["score"] + 1
    assert run(*lift, "controller.retries=0")["score"] <= early["score"]


@pytest.mark.parametrize("retries", [0, 1, 3])
def test_a_motor_at_its_stop_rests_so_many_times_at_half_the_hold_current(retries, tmp_path):
    rig = write_rig(tmp_path, 'sim:command("m", -1)', duration=40,
                    controller={"kind": "predictive", "retries": retries},
                    loads={"w": {"kind": "inertia", "inertia": 0.01, "min_position": -5}})
    run(rig, trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5") as trace:
        current = trace["controller/motors/m/current"][()]
    resting = abs(current - 0.9 / 2) < 0.01
    lasting = np.convolve(resting, np.ones(10), "valid") == 10
    assert np.sum(lasting[1:] & ~lasting[:-1]) == retries
    assert current[-500:].min() > 0.8


def test_a_rest_ends_when_the_driver_backs_away(tmp_path):
    rig = write_rig(tmp_path, 'sim:command("m", -1) sim:wait(3.5) sim:command("m", 1)', duration=3.8,
                    controller={"kind": "predictive"},
                    loads={"w": {"kind": "inertia", "inertia": 0.01, "friction": 0.2, "min_position": -5}})
    outcome = Outcome(rig, tmp_path)
    assert outcome.at("motors.m.current_rms", 3.4) < 0.5
    assert outcome.at("loads.w.speed", 3.8) > 1


@pytest.mark.parametrize("kt", [0.35, 0.6])
def test_an_arm_that_slips_in_a_rest_is_caught(kt, tmp_path):
    arm = tmp_path / "arm.lua"
    arm.write_text((SCENARIOS / "arm_hold.lua").read_text().replace("first_up <= 3", "true"))
    heavy = ("loads.arm.mass=3", f"motors.*.kt={kt}")
    held = Outcome(arm, tmp_path, *heavy, "controller.retries=0").at("loads.arm.position", 60)
    assert Outcome(arm, tmp_path, *heavy).at("loads.arm.position", 60) > held - np.radians(2)


def test_the_oracle_is_the_one_written_in_lua(tmp_path):
    for name in ("oracle", "cycles", "robot"):
        (tmp_path / f"{name}.lua").write_text((CASES / f"{name}.lua").read_text())
    (tmp_path / "wrapped.lua").write_text('return require "oracle"(require "cycles")')
    written = run(tmp_path / "wrapped.lua")
    built_in = Outcome(CASES / "cycles.lua", tmp_path, "controller.kind=oracle").summary
    assert built_in["trips"] == 0 and built_in["time_limited"] > 0
    assert built_in["score"] == approx(written["score"], abs=0.21)
    assert built_in["margin"] == approx(written["margin"], abs=0.5)


@pytest.mark.skipif(SANITIZED, reason="too slow")
@pytest.mark.parametrize("scenario, belief, least", [
    (CASES / "cycles.lua", "tolerances", (0.9, 0.95)), (CASES / "cycles.lua", "rated", (0.75, 0.8)),
    (SCENARIOS / "match.lua", "tolerances", (0.9, 0.95)),
    (SCENARIOS / "expander.lua", "tolerances", (0.8, 0.85)),
    pytest.param(SCENARIOS / "expander.lua", "tolerances", (0.9, 0.95), marks=pytest.mark.xfail(
        strict=True, reason="the tolerances of ke and resistance overstate the bank's heat by a third")),
    (ROOT / "lua/starter.lua", "tolerances", (0.9, 0.95)),
], ids=["cycles", "cycles_rated", "match", "expander", "expander_goal", "starter"])
def test_both_strategies_come_near_the_oracle(scenario, belief, least, tmp_path):
    mark = draws(tmp_path, scenario, "controller.kind=oracle")["score"].mean()
    for kind, share in zip(STRATEGIES, least):
        runs = draws(tmp_path, scenario, f"controller.kind={kind}", f"controller.belief={belief}")
        assert runs["trips"].sum() == 0
        assert runs["score"].mean() >= share * mark, kind


@both_strategies
def test_the_default_holds_when_every_motor_fuse_only_just_meets_its_rating(kind, tmp_path):
    for name in ("cycles", "robot"):
        (tmp_path / f"{name}.lua").write_text((CASES / f"{name}.lua").read_text())
    (tmp_path / "weak.lua").write_text("""
      local match = require "cycles"
      match.tolerances["motors.*.ptc.hold_factor"] = { between = { 0.9 / 1.529, 0.9 / 1.529 } }
      return match""")
    runs = draws(tmp_path, tmp_path / "weak.lua", f"controller.kind={kind}")
    assert runs["trips"].sum() == 0 and runs["margin"].min() < 35  # two thirds of its I^2 t to the trip


@both_strategies
@both_beliefs
def test_the_search_finds_no_trip(kind, belief, tmp_path):
    runs = draws(tmp_path, DATA / "search/adversary.lua", f"controller.kind={kind}",
                 f"controller.belief={belief}", samples=SEARCHES)
    assert np.isfinite(runs["score"]).all()
    assert list(np.flatnonzero(runs["trips"])) == []


@both_strategies
@pytest.mark.parametrize("ambient", [-20, 60])
def test_the_search_finds_no_trip_in_cold_or_hot_air(ambient, kind, tmp_path):
    runs = draws(tmp_path, DATA / "search/adversary.lua", f"controller.kind={kind}",
                 f"params.ambient={ambient}", samples=SEARCHES // 5)
    assert runs["trips"].sum() == 0 and runs["score"].mean() > 0


@both_strategies
@both_beliefs
@pytest.mark.parametrize("seed", HARD_ROBOTS.values(), ids=HARD_ROBOTS)
def test_the_hardest_robots_of_the_search_do_not_trip(seed, belief, kind):
    summary = ptcsim_json("run", DATA / "search/adversary.lua", "--draw", "--seed", seed, "--no-trace",
                          *sets(f"controller.kind={kind}", f"controller.belief={belief}",
                                "params.extras=false"))
    assert summary["trips"] == 0 and summary["margin"] > 1 and summary["time_limited"] > 0


@both_beliefs
def test_sound_encoders_on_one_slow_shaft_do_not_count_each_step_twice(belief):
    summary = ptcsim_json("run", DATA / "search/adversary.lua", "--draw", "--seed", 8515052123687,
                          "--no-trace", *sets("controller.kind=predictive", f"controller.belief={belief}"))
    assert summary["trips"] == 0 and summary["margin"] > 3 and summary["time_limited"] > 0


@both_beliefs
@pytest.mark.parametrize("seed, rocking", [(1608338761154, "false"), (15100983761277, "true"),
                                           (15100983761070, "true"), (15100983761560, "true")])
def test_rocking_a_jammed_load_with_very_noisy_counts_does_not_trip(seed, rocking, belief):
    summary = ptcsim_json("run", DATA / "search/adversary.lua", "--draw", "--seed", seed, "--no-trace",
                          *sets("controller.kind=predictive", f"controller.belief={belief}",
                                f"params.rocking={rocking}"))
    assert summary["trips"] == 0 and summary["margin"] > 3 and summary["time_limited"] > 0


def test_a_wheel_on_the_verge_of_breaking_loose_does_not_stall_the_fast_solver():
    """This run is chaotic: a tiny change of accuracy moves its work by up to 5 %, with either solver. About
    one such variant in 15 meets the verge."""
    def variants(solver):
        return [ptcsim_json("run", DATA / "search/adversary.lua", "--draw", "--seed", 4550409482194,
                            "--no-trace", *sets("controller.kind=hysteresis", "controller.belief=rated",
                                                f"solver={solver}", f"accuracy={1 + k / 1000}"))
                for k in range(30)]

    fast, cvode = variants("fast"), variants("cvode")
    assert sum(each["work"] for each in fast) == pytest.approx(sum(each["work"] for each in cvode), rel=0.02)
    for ours, theirs in zip(fast, cvode):
        assert ours["effort"]["restarts"] < 2 * theirs["effort"]["restarts"]


@pytest.mark.skipif(SANITIZED, reason="too slow")
@pytest.mark.parametrize("weakened, share",
                         [("controller.kind=none", 0.5), ("controller.belief=article", 0.02)])
def test_the_search_does_trip_a_weaker_limiter(weakened, share, tmp_path):
    runs = draws(tmp_path, DATA / "search/adversary.lua", weakened, samples=100)
    assert np.mean(runs["trips"] > 0) > share
