"""What someone who tunes `engage` and `release` needs to see."""

import h5py
import numpy as np
import pytest

from harness import DATA, SCENARIOS, ptcsim, run, sets

MATCH = SCENARIOS / "match.lua"
STALL = DATA / "examples/stall.lua"
PLAIN = ["controller.belief=article", "controller.taper=false"]


def test_engagements_are_the_rises_of_every_limiting_signal(tmp_path):
    summary = run(MATCH, "duration=15", *PLAIN, trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5") as trace:
        flags = [part["limiting"][:] for group in trace["controller"].values() for part in group.values()]
    assert summary["engagements"] == sum((np.diff(flag, prepend=0) > 0).sum() for flag in flags) > 10
    assert run(MATCH, "duration=15", "controller.kind=none")["engagements"] == 0


def test_a_sweep_keeps_them_for_each_run_and_their_mean_for_each_setting(tmp_path):
    ptcsim("sweep", MATCH, *sets("duration=10", *PLAIN), "--vary", "controller.engage=1,4", "--samples", 2,
           "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as file:
        for name in "engagements", "time_limited":
            assert file["settings"][name][:] == pytest.approx(file["runs"][name][:].reshape(2,
                                                                                            2).mean(axis=1))
        seed, counted = file["runs/seed"][3], file["runs/engagements"][3]
    said = ptcsim("run", MATCH, *sets("duration=10", "solver=fast", *PLAIN), "--draw", "--seed", seed,
                  "--no-trace").stdout
    assert counted > 0 and f"Engagements {counted:.0f} " in " ".join(said.split())


@pytest.mark.parametrize("assignments, rule", [
    ([], "guarded"), (PLAIN, "the article's plain rule"), (PLAIN[:1], "the article's rule with a taper"),
    (["controller.guard=0"], "with no guard")])
def test_the_summary_names_the_rule(assignments, rule):
    said = ptcsim("run", MATCH, *sets("duration=0.1", *assignments), "--no-trace").stdout
    assert f"hysteresis limiter (4 s / 10 s, {rule})" in said


@pytest.mark.parametrize("script, warned", [("", True), ('sim:command("m", 0)', False)])
def test_an_idle_robot_prints_its_score_and_warns_unless_it_is_told_to_idle(script, warned, tmp_path):
    (tmp_path / "stall.lua").write_text(STALL.read_text())
    (tmp_path / "idle.lua").write_text(f"""local rig = require "stall"
      rig.duration, rig.script, rig.score = 1, function(sim) {script} end, function() return 0 end
      return rig""")
    done = ptcsim("run", tmp_path / "idle.lua", "--no-trace")
    assert "Score 0 " in " ".join(done.stdout.split())
    assert ("nothing ever commanded motors.m" in done.stderr) == warned
