"""Design questions take one command, and nothing that the user gave is silently ignored."""

import re
import shlex
import shutil

import h5py
import pytest

from harness import CASES, DATA, ROOT, SCENARIOS, ptcsim, ptcsim_json, run, sets

STALL = DATA / "examples/stall.lua"
DECLARED = """local parts = require "ptcsim.parts"
local params = require("ptcsim.params").declare { ratio = 3, motor = "vex393" }
return {
  duration = 0.1, params = params, batteries = { b = { voltage = 7 } }, banks = { a = {} },
  motors = { left1 = parts[params.motor] { gear = params.ratio }, left2 = parts.vex269 {},
    x = parts.vex269 {} },
  loads = { w = { kind = "speed", speed = 2 } },
  script = function(sim) require("ptcsim.routine").command(sim, { "left1", "left2", "x" }, 0) end,
  metrics = { speed = function(sim) return sim:get("motors.left1.speed") end },
}"""


@pytest.fixture
def declared(tmp_path):
    (tmp_path / "declared.lua").write_text(DECLARED)
    return tmp_path / "declared.lua"


def test_declared_params_build_parts_and_metrics_reach_the_sweep(declared, tmp_path):
    said = ptcsim("sweep", declared, "--vary", "params.motor=vex393,vex269", "--vary", "params.ratio=1,4",
                  "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as sweep:
        assert list(sweep["metrics/speed"]) == [2, 8, 2, 8]
        assert sweep["runs/score"][0] != sweep["runs/score"][2]
    assert re.search(r"closest fuse +speed", said.stdout) and said.stderr == ""


def test_a_star_matches_part_of_a_name(declared, tmp_path):
    assert run(declared, "motors.left*.gear=5", trace=tmp_path / "t.h5")["metrics"] == {"speed": 10}
    with h5py.File(tmp_path / "t.h5") as trace:
        assert [trace[f"motors/{name}/speed"][0] for name in ("left2", "x")] == [10, 2]


def test_a_copied_param_names_no_winner_and_says_how_to_declare_it(tmp_path):
    said = ptcsim("sweep", CASES / "params_copied.lua", "--vary", "params.ratio=1,3,7", "-o",
                  tmp_path / "s.h5")
    assert "params.ratio" in said.stderr and "declare" in said.stderr
    assert "best" not in said.stdout
    with h5py.File(tmp_path / "s.h5") as sweep:
        assert "params.ratio" in sweep["warnings"].asstr()[0]


def test_a_field_that_the_controller_ignores_is_told_in_every_place(tmp_path):
    ignored = "duration=0.1", "controller.kind=predictive", "controller.engage=3"
    warning, = run(STALL, *ignored, trace=tmp_path / "t.h5")["warnings"]
    assert "controller.engage" in warning
    assert warning in ptcsim("run", STALL, *sets(*ignored), "--no-trace").stderr
    with h5py.File(tmp_path / "t.h5") as trace:
        assert list(trace["summary/warnings/text"].asstr()) == [warning]


def test_a_run_that_did_not_finish_is_not_a_safe_run():
    tuned = ptcsim_json("tune", CASES / "unfinished.lua", "--vary", "params.command=0.1:0.8", "--samples", 4,
                        "--tries", 8)
    assert tuned["own_validation"]["trip_probability_bound"] == 1


def test_tune_varies_a_choice_and_header_takes_its_file(tmp_path):
    scenario = DATA / "study/warm_stall.lua"
    best = ptcsim_json("tune", scenario, "--vary", "controller.kind=none,hysteresis", "--vary",
                       "controller.engage=0.2:1.5", "--samples", 2, "--validate", 20, "-o",
                       tmp_path / "t.h5")["best"]
    assert best["controller.kind"] == "hysteresis"
    direct = ptcsim("header", scenario, *sets(*(f"{path}={value}" for path, value in best.items()))).stdout
    code = [re.sub(r"(?m)^//.*\n", "", text) for text in (direct, ptcsim("header", tmp_path / "t.h5").stdout)]
    assert code[0] == code[1]


def test_the_links_figures_cover_the_recorded_window():
    bank, = run(CASES / "link.lua")["banks"]
    assert bank["recorded_capacitor_current_rms"] == pytest.approx(5.80, rel=0.005)
    assert bank["voltage_peak_to_peak"] == pytest.approx(0.54, rel=0.02)


@pytest.mark.parametrize("esr", [0, 0.002])
@pytest.mark.parametrize("align", ["edge", "center"])
def test_ripples_voltage_is_the_switched_plants(align, esr, tmp_path):
    """A supply that gives only direct current, a stiff link, and a load that is nearly pure inductance."""
    (tmp_path / "ideal.lua").write_text(f"""return {{
      duration = 0.4, pwm = "switched", record = {{ from = 0.3999, period = 1e-7 }},
      batteries = {{ b = {{ voltage = 24.5, resistance = 0.1, inductance = 1e-4 }} }},
      banks = {{ a = {{ capacitance = 2e-3, esr = {esr} }} }},
      loads = {{ d = {{ kind = "speed", speed = 11.9 }} }},
      motors = {{ m = {{ resistance = 0.01, inductance = 2e-4, ke = 1,
        bridge = {{ frequency = 20000, align = "{align}" }} }} }},
      script = function(sim) sim:command("m", 0.5) end }}""")
    bank, = run(tmp_path / "ideal.lua", "solver=fast", trace=tmp_path / "t.h5")["banks"]
    with h5py.File(tmp_path / "t.h5") as trace:
        current, voltage = trace["motors/m/current_mean"][1:].mean(), trace["banks/a/voltage"][1:].mean()
    ideal = ptcsim_json("ripple", "--duty-a", 0.75, "--duty-b", 0.25, "--current", current, "--voltage",
                        voltage,
                        "--frequency", 20000, "--inductance", 2e-4, "--align", align, "--capacitance", 2e-3,
                        "--esr", esr)
    assert bank["voltage_peak_to_peak"] == pytest.approx(ideal["voltage_peak_to_peak"], rel=0.01)


def worked_examples():
    section = (ROOT / "docs/sweeps.md").read_text().split("## Three questions")[1].split("\n## ")[0]
    return [re.findall(r"(?m)^    ptcsim (.*)", part.replace("\\\n", ""))
            for part in section.split("\n### ")[1:]]


@pytest.mark.parametrize("question, answer", [(0, "best"), (1, "Best safe setting"), (2, "ripple V p-p")])
def test_the_manuals_worked_examples_run(question, answer, tmp_path):
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    commands = worked_examples()[question]
    assert 1 <= len(commands) <= 2
    done = [ptcsim(*shlex.split(command), cwd=tmp_path) for command in commands]
    assert answer in done[0].stdout
    assert all("held back" in line for line in done[0].stderr.splitlines() if "warning" in line)


def test_every_assignment_in_the_manual_works_on_its_example(tmp_path):
    page = (ROOT / "docs/scenarios.md").read_text()
    (tmp_path / "example.lua").write_text(page.split("```lua\n")[1].split("```")[0])
    rows = page.split("| Assignment |")[1].split("\n\n")[0].splitlines()[2:]
    assignments = [each for row in rows for each in re.findall(r"`([^`]*)`", row.split("|")[1])]
    assert len(assignments) > 5
    for assignment in assignments:
        assert run(tmp_path / "example.lua", assignment, status=(0, 1))["complete"]
