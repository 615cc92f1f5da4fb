"""The limiter does no harm to ordinary robots, which never trip without it, and says when it does."""

import numpy as np
import pytest
from pytest import approx

from harness import CASES, DATA, SANITIZED, SCENARIOS, draws, ptcsim, run
from rigs import Code, Outcome, run_rig, write_rig

NO_LIMITER = "controller.kind=none"
RATED, TOLERANCES = "controller.belief=rated", "controller.belief=tolerances"
FREE_RUNS = [f"motors.{name}.firmware.free_run={seconds}"
             for name, seconds in [("left*", "inf"), ("right*", "inf"), ("intake", "inf"), ("arm*", 1.6)]]

both_beliefs = pytest.mark.parametrize("belief", [RATED, TOLERANCES])
on_many_draws = pytest.mark.skipif(SANITIZED, reason="a mean needs more draws than this build has time for")


def safe_scores(folder, case, *assignments):
    runs = draws(folder, CASES / case, *assignments)
    assert runs["trips"].sum() == 0
    return runs["score"]


def kept(folder, case, *assignments):
    """The share of its mean score with no limiter."""
    unlimited = safe_scores(folder, case, *assignments, NO_LIMITER)
    return safe_scores(folder, case, *assignments).mean() / unlimited.mean()


@on_many_draws
@both_beliefs
@pytest.mark.parametrize("case, assignments, least", [
    ("ordinary.lua", ["params.robot=clawbot"], {RATED: 0.85, TOLERANCES: 0.97}),
    ("ordinary.lua", ["params.robot=torque4"], {RATED: 0.85, TOLERANCES: 0.97}),
    ("noisy_pot.lua", [], {RATED: 0.85, TOLERANCES: 0.95}),
    ("noisy_pot.lua", ["controller.sensors.count_noise=8"], {RATED: 0.85, TOLERANCES: 0.95}),
], ids=["clawbot", "torque4", "noisy_pot", "noisier_pot"])
def test_an_ordinary_robot_keeps_its_score(case, assignments, least, belief, tmp_path):
    assert kept(tmp_path, case, *assignments, belief) >= least[belief]


@on_many_draws
@pytest.mark.parametrize("encoders", ["drive", "none"])
def test_free_run_stands_in_for_missing_encoders(encoders, tmp_path):
    assert kept(tmp_path, "ordinary.lua", f"params.encoders={encoders}", *FREE_RUNS, TOLERANCES) >= 0.95


@pytest.mark.parametrize("encoders", ["drive", "none"])
def test_a_cool_motor_that_is_held_back_names_free_run(encoders):
    warnings = run(CASES / "ordinary.lua", f"params.encoders={encoders}", TOLERANCES)["warnings"]
    assert any("held back" in text and "firmware.free_run" in text and "jam" in text for text in warnings)


def test_motors_that_the_belief_holds_back_share_one_warning():
    warning, = [text for text in run(SCENARIOS / "match.lua", RATED)["warnings"] if "held back" in text]
    assert "motors.left_front, motors.left_rear" in warning and "controller.belief" in warning


def test_the_summary_and_the_report_say_why_a_motor_was_held_back(tmp_path):
    said = "motors.m was held back though its fuse stayed cool: motors.m has no encoder"
    done = ptcsim("run", CASES / "free_intake.lua", "-o", tmp_path / "t.h5")
    assert said in done.stdout + done.stderr
    ptcsim("report", tmp_path / "t.h5", "-o", tmp_path / "t.html")
    assert said in (tmp_path / "t.html").read_text()


@both_beliefs
def test_an_intake_with_free_run_spins_as_it_would_with_no_limiter(belief):
    limited = run(CASES / "free_intake.lua", "motors.m.firmware.free_run=inf", belief)
    assert limited["score"] == approx(run(CASES / "free_intake.lua", NO_LIMITER)["score"], rel=1e-3)
    assert limited["warnings"] == []


@pytest.mark.parametrize("command", [["check"], ["header"], ["run", "--no-trace"]])
def test_an_endless_free_run_warns_only_beside_an_end_stop(command):
    roller = [*command, CASES / "free_intake.lua", "--set=motors.m.firmware.free_run=inf"]
    assert "end stop" not in ptcsim(*roller).stderr
    assert "has an end stop" in ptcsim(*roller, "--set=loads.*.max_position=1000").stderr


def test_a_stall_at_the_end_of_a_free_run_does_not_trip(tmp_path):
    rig = write_rig(tmp_path, 'for k = 0, 9 do sim:command("m", 1 - k % 2 * 2) sim:wait(8) end', duration=80,
                    controller={"kind": "hysteresis", "belief": "tolerances"},
                    motors={"m": Code("parts.vex393 { encoder = false, firmware = { free_run = 0.5 } }")},
                    loads={"w": {"kind": "inertia", "inertia": 0.002, "min_position": 0, "max_position": 4}})
    assert draws(tmp_path, rig, NO_LIMITER)["trips"].all()
    assert not draws(tmp_path, rig)["trips"].any()


@both_beliefs
@pytest.mark.parametrize("case, degrees", [("one_dead_encoder.lua", 10), ("veer.lua", 2)])
def test_a_drive_goes_where_its_sticks_point(case, degrees, belief, tmp_path):
    assert abs(safe_scores(tmp_path, case, belief)).mean() < degrees


@on_many_draws
@both_beliefs
def test_a_claw_keeps_its_grip(belief, tmp_path):
    assert safe_scores(tmp_path, "claw.lua", belief).mean() >= 0.7


@both_beliefs
@pytest.mark.parametrize("kind", ["hysteresis", "predictive"])
def test_a_jammed_motor_on_a_y_cable_does_not_trip(kind, belief, tmp_path):
    assert draws(tmp_path, CASES / "y_cable.lua", NO_LIMITER)["trips"].all()
    assert not draws(tmp_path, CASES / "y_cable.lua", f"controller.kind={kind}", belief)["trips"].any()


def test_motors_on_a_y_cable_get_one_command(tmp_path):
    outcome = Outcome(CASES / "y_cable.lua", tmp_path)
    assert np.array_equal(outcome["motors.m1.duty"][-500:], outcome["motors.m2.duty"][-500:])
    assert 0 < outcome["motors.m1.duty"][-500:].mean() < 0.5


def test_a_command_to_the_follower_turns_both(tmp_path):
    motors = {"a": Code("parts.vex393 {}"), "b": Code('parts.vex393 { follows = "a" }')}
    outcome = run_rig(tmp_path, 'sim:command("b", 0.5)', duration=0.5, motors=motors)
    assert outcome["motors.a.duty"][-1] == outcome["motors.b.duty"][-1] == approx(0.5)


@pytest.mark.parametrize("assignment, said", [("motors.m2.follows=m3", 'there is no "m3"'),
                                              ("motors.m1.follows=m2", "ring"),
                                              ("motors.m2.follows=m2", "ring")])
def test_a_y_cable_must_lead_to_a_port(assignment, said):
    assert said in ptcsim("run", CASES / "y_cable.lua", "--no-trace", "--set", assignment, status=2).stderr


@on_many_draws
def test_generated_robots_do_not_trip_and_keep_most_of_their_score(tmp_path):
    generator = DATA / "search/ordinary.lua"
    unlimited = draws(tmp_path, generator, NO_LIMITER, samples=60)
    limited = draws(tmp_path, generator, samples=60)
    ordinary = (unlimited["trips"] == 0) & (unlimited["score"] > 0)
    assert ordinary.sum() >= 40 and limited["trips"][ordinary].sum() == 0
    assert np.mean(limited["score"][ordinary] / unlimited["score"][ordinary]) >= 0.95
