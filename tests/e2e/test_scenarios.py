"""Each shipped scenario shows what its opening comment says."""

import shutil

import numpy as np
import pytest
from pytest import approx

from harness import ROOT, SCENARIOS, ptcsim, run
from rigs import Outcome

FAST, UNLIMITED = "solver=fast", "controller.kind=none"


def trips(summary):
    return [event for event in summary["events"] if event["kind"] == "trip"]


def test_the_match_trips_on_the_first_defender_unless_limited(tmp_path):
    unlimited = run(SCENARIOS / "match.lua", FAST, UNLIMITED)
    assert 35 < unlimited["first_trip_time"] < 55
    limited = Outcome(SCENARIOS / "match.lua", tmp_path, FAST)
    assert limited.summary["trips"] == 0 and limited.summary["time_limited"] > 7
    raised = limited["loads.arm.position"] > 0
    assert limited.summary["score"] == approx(np.sum(raised[1:] & ~raised[:-1]), abs=0.9)
    assert limited.summary["score"] > 1.5 * unlimited["score"]


def test_the_match_runs_when_copied_alone(tmp_path):
    ptcsim("check", shutil.copy(SCENARIOS / "match.lua", tmp_path))


def test_the_second_match_starts_warm(tmp_path):
    outcome = Outcome(SCENARIOS / "back_to_back.lua", tmp_path, FAST, UNLIMITED, "record.period=1")
    times = [event["time"] for event in trips(outcome.summary)]
    assert outcome.at("motors.left_front.command", 130) == 0
    assert outcome.at("motors.left_front.ptc_temperature", 140) > 28
    assert min(times) < 120 and max(times) > 140


def test_the_skills_score_counts_round_trips(tmp_path):
    outcome = Outcome(SCENARIOS / "skills.lua", tmp_path, FAST, "params.distance=2")
    far = outcome["loads.base.position"] > 1.9
    assert outcome.summary["score"] == approx(np.sum(far[1:] & ~far[:-1]), abs=0.6)
    assert outcome.summary["score"] > 5


@pytest.mark.parametrize("name, fuse", [
    ("pushing", "motors."), ("arm_hold", "motors."), ("flywheel", "motors."), ("expander", "banks.expander")])
def test_a_hard_scenario_trips_only_without_the_limiter(name, fuse):
    longer = ["duration=180"] if name == "expander" else []  # it trips at about 120 s
    first = trips(run(SCENARIOS / f"{name}.lua", FAST, UNLIMITED, *longer))[0]
    assert first["source"].startswith(fuse) and first["time"] > 10
    limited = run(SCENARIOS / f"{name}.lua", FAST)
    assert limited["trips"] == 0 and limited["score"] > 0.5


def test_the_limiter_keeps_the_arm_up(tmp_path):
    assert run(SCENARIOS / "arm_hold.lua")["score"] > 57
    dropped = Outcome(SCENARIOS / "arm_hold.lua", tmp_path, UNLIMITED)
    assert dropped.summary["score"] < 45 and dropped["loads.arm.position"][-1] < 0
    run(SCENARIOS / "arm_hold.lua", "loads.arm.mass=10", status=1)


def test_the_flywheel_recovers_between_shots(tmp_path):
    outcome = Outcome(SCENARIOS / "flywheel.lua", tmp_path, FAST)
    assert outcome.at("loads.wheel.speed", 19.99) == approx(2400 * np.pi / 30, rel=0.03)
    assert outcome.at("loads.wheel.speed", 35) == 0


def test_the_joystick_log_drives_the_robot(tmp_path):
    outcome = Outcome(SCENARIOS / "joystick.lua", tmp_path, FAST)
    assert outcome.at("motors.left_front.command", 2.5) == approx((90 - 35) / 127)
    assert outcome.at("motors.arm1.command", 4) == 1


@pytest.mark.parametrize("change", [
    "motors.second.bridge.phase=0.5", "motors.*.bridge.align=center"])
def test_the_ripple_study_shows_less_ripple_in_the_bus(tmp_path, change):
    def bus_ripple(*assignments):
        return np.std(Outcome(SCENARIOS / "ripple.lua", tmp_path, *assignments)["banks.a.voltage"])

    assert bus_ripple(change) < 0.8 * bus_ripple()


def test_the_readmes_plain_loop_holds_its_speed(tmp_path):
    (tmp_path / "loop.lua").write_text((ROOT / "README.md").read_text().split("```lua\n")[1].split("```")[0])
    summary = run(tmp_path / "loop.lua")
    assert summary["metrics"]["speed"] == approx(100, rel=0.001) and summary["warnings"] == []
