"""Scripts, scores and expectations against the real engine, and the guide's own examples."""

import re
import signal
import subprocess

from harness import PTCSIM, ROOT, ptcsim, ptcsim_json, run

EXAMPLES = re.findall(r"```lua\n(.*?)```", (ROOT / "docs/scenarios.md").read_text(), re.S)


def guide_scenario(tmp_path, *fields):
    """The guide's first example, with fields added at the end, where they override."""
    path = tmp_path / "guide.lua"
    path.write_text(EXAMPLES[0].rstrip().removesuffix("}") + "".join(fields) + "}")
    return path


def test_the_starter_does_what_its_comment_says(tmp_path):
    starter = tmp_path / "robot.lua"
    ptcsim("init", starter)
    assert run(starter)["trips"] == 0
    assert run(starter, "controller.kind=none")["trips"] > 0


def test_the_guides_scenario_scores_the_arms_height(tmp_path):
    summary = run(guide_scenario(tmp_path))
    assert abs(summary["score"] - 1) < 1e-6  # against its end stop, and no trip
    assert [entry["met"] for entry in summary["expectations"]] == [True, True]


def test_the_guides_fragments_run(tmp_path):
    fragments = [text for text in EXAMPLES if "return {" not in text]
    summary = run(guide_scenario(tmp_path, *fragments), "duration=3.5")
    assert "10 K of margin" in [entry["text"] for entry in summary["expectations"]]


def test_an_unmet_expectation_sets_the_exit_status(tmp_path):
    summary = run(guide_scenario(tmp_path), "loads.arm.mass=10", status=1)
    assert {"text": "the arm is up by 3 s", "met": False} in summary["expectations"]


def test_draws_follow_the_seed_and_only_when_asked(tmp_path):
    def work(*flags):
        return ptcsim_json("run", guide_scenario(tmp_path), "--no-trace", *flags)["work"]

    assert work("--seed", 1) == work("--seed", 2)
    assert work("--draw", "--seed", 1) == work("--draw", "--seed", 1) != work("--draw", "--seed", 2)


def test_a_script_error_names_its_line(tmp_path):
    path = guide_scenario(tmp_path, "script = function(sim) sim:wait(1) sim:get 'motors.lift.sped' end")
    message = ptcsim("run", path, "--no-trace", status=2).stderr
    assert f"{path}:{EXAMPLES[0].count(chr(10))}: " in message and "did you mean" in message


def test_ctrl_c_ends_a_busy_script(tmp_path):
    busy = "script = function(sim) sim:wait(1) print 'busy' while true do local _ = {} end end"
    command = [PTCSIM, "run", guide_scenario(tmp_path, busy), "-o", tmp_path / "trace.h5"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr.readline() == b"busy\n"
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.stderr.read()
    assert process.returncode == 3 and (tmp_path / "trace.h5").exists()
