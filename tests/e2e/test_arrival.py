"""Moves brake once and arrive, or say why they did not."""

import json

import numpy as np
import pytest

from harness import CASES, SCENARIOS, ptcsim, ptcsim_json, run, sets
from rigs import Outcome

NEVER = CASES / "never_finishes.lua"

# Plays the match, and prints each move's kind, start, end and distance from its goal on return.
WATCHED_MATCH = """
local move = require "ptcsim.move"
local function watch(name, signal, goal_of)
  local inner = move[name]
  move[name] = function(sim, part, value, options)
    local path = "loads." .. part.load .. "." .. signal
    local start, goal = sim:time(), goal_of(value, sim:get(path))
    assert(inner(sim, part, value, options))
    print("move", name, start, sim:time(), goal - sim:get(path))
  end
end
watch("distance", "position", function(metres, here) return here + metres end)
watch("heading", "heading", function(goal) return goal end)
watch("position", "position", function(goal) return goal end)
return require "match"
"""
TOLERANCES = {"distance": 0.03, "heading": 0.05, "position": 0.02}


def brakings(command):
    """How often the command turns against the direction in which it first drove."""
    signs = np.sign(command[command != 0])
    return np.sum((signs[1:] != signs[:-1]) & (signs[1:] != signs[:1]))


@pytest.mark.parametrize("setting", [["controller.kind=none", "duration=25"], ["controller.belief=rated"],
                                     ["controller.belief=tolerances"]], ids=["none", "rated", "tolerances"])
def test_the_moves_of_the_match_brake_once_and_arrive(setting, tmp_path):
    (tmp_path / "match.lua").write_text((SCENARIOS / "match.lua").read_text())
    (tmp_path / "watched.lua").write_text(WATCHED_MATCH)
    done = ptcsim("run", tmp_path / "watched.lua", "--no-trace", *sets(*setting))
    moves = [line.split()[1:] for line in (done.stdout + done.stderr).splitlines() if line.startswith("move")]
    outcome = Outcome(SCENARIOS / "match.lua", tmp_path, *setting)
    assert len(moves) >= 15
    counts = []
    for name, start, end, left in moves:
        assert abs(float(left)) <= TOLERANCES[name]
        during = (outcome.time > float(start) + 1e-3) & (outcome.time < float(end) - 1e-3)
        motor = "arm1" if name == "position" else "left_front"
        counts.append(brakings(outcome[f"motors.{motor}.command"][during]))
    assert np.mean(np.array(counts) <= 1) > 0.95 and max(counts) <= 2  # until it has learnt the load


def test_the_claw_of_the_manual_closes_within_a_second():
    done = ptcsim("run", CASES / "claw_recipe.lua", "--no-trace", "--json")
    assert float(done.stderr.split("grab returned at")[1].split()[0]) < 1
    assert json.loads(done.stdout)["trips"] == 0


def test_a_move_that_makes_no_progress_gives_its_line_goal_and_place():
    line = 1 + [text.strip()[:13] for text in NEVER.read_text().splitlines()].index("move.position")
    warning, = [text for text in run(NEVER)["warnings"] if "move.position" in text]
    assert f"never_finishes.lua:{line}" in warning and "loads.arm.position = 45" in warning
    assert warning.rstrip(".").endswith(" 1")


def test_a_tuning_in_which_nothing_scores_names_no_winner(tmp_path):
    done = ptcsim("tune", NEVER, "--vary", "controller.engage=2,4", *sets("duration=8"),
                  "-o", tmp_path / "t.h5", status=1)
    assert "No setting scored" in done.stdout
    assert "no header" in ptcsim("header", tmp_path / "t.h5", status=2).stderr


def test_a_sweep_in_which_nothing_scores_names_no_winner(tmp_path):
    sweep = ("sweep", NEVER, "--vary", "controller.engage=2,4", *sets("duration=8"), "-o", tmp_path / "s.h5")
    assert "No setting scored" in ptcsim(*sweep).stdout
    assert ptcsim_json(*sweep)["best"] is None


def test_a_sweep_gives_one_warning_for_a_move_that_stops_in_many_places(tmp_path):
    swept = ptcsim_json("sweep", NEVER, "--vary", "loads.arm.max_position=0.5,0.8,1", *sets("duration=8"),
                        "-o", tmp_path / "s.h5")
    warning, = [text for text in swept["warnings"] if "move.position" in text]
    assert warning.endswith("stopped at 0.5 (the details are those of the first such run)")
