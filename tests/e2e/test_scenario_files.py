"""check, init and fields, and scenario files as people save and arrange them."""

import json
import os
import re

import pytest

from harness import DATA, ROOT, SCENARIOS, ptcsim, ptcsim_json, sets

STALL = DATA / "examples/stall.lua"


def stall_with(prefix):
    return prefix + "\n" + STALL.read_text()


def test_check_accepts_every_shipped_scenario():
    files = sorted(SCENARIOS.glob("*.lua"))
    found = ptcsim_json("check", *files)["scenarios"]
    assert [entry["file"] for entry in found] == list(map(str, files))
    match = found[files.index(SCENARIOS / "match.lua")]
    assert (match["duration"], match["motors"], match["banks"]) == (120, 10, 3)


def test_check_gives_one_line_that_names_the_file_and_the_field():
    done = ptcsim("check", STALL, "--set", "motors.m.inductance=-1", status=2)
    assert done.stdout == "" and done.stderr.count("\n") == 1
    assert str(STALL) in done.stderr and "motors.m.inductance" in done.stderr


def test_check_warns_of_legal_values_in_a_likely_wrong_unit():
    assert ptcsim("check", *SCENARIOS.glob("*.lua")).stderr == ""
    slips = sets("ambient=77", "motors.m.inductance=0.65", "batteries.main.capacity=3")
    capacity, inductance, ambient = ptcsim("check", STALL, *slips).stderr.splitlines()
    assert "batteries.main.capacity" in capacity and "coulombs" in capacity
    assert "henries" in inductance and "°F" in ambient


def test_a_plugin_needs_permission():
    plugin = sets("controller.kind=plugin", "controller.plugin=own.so")
    assert "--allow-plugin" in ptcsim("check", STALL, *plugin, status=2).stderr
    ptcsim("check", STALL, *plugin, "--allow-plugin")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_saved_form_keeps_its_text_and_line_numbers(tmp_path, encoding, newline):
    def save(name, text):
        (tmp_path / name).write_bytes(text.replace("\n", newline).encode(encoding))

    save("helper.lua", "-- a module\nreturn '25 °C'\n")
    save("good.lua", stall_with("print((require 'helper'))"))
    save("bad.lua", stall_with("\n\nerror 'here'"))
    assert ptcsim("check", tmp_path / "good.lua").stderr == "25 °C\n"
    assert f"{tmp_path}/bad.lua:3: here" in ptcsim("check", tmp_path / "bad.lua", status=2).stderr


def test_typographic_quotes_are_named(tmp_path):
    (tmp_path / "pasted.lua").write_text("return { pwm = “switched” }")
    assert "plain quotes" in ptcsim("check", tmp_path / "pasted.lua", status=2).stderr


def test_files_are_found_beside_the_scenario_and_not_in_the_working_folder(tmp_path):
    team = tmp_path / "team"
    (team / "lib").mkdir(parents=True)
    (team / "lib/name.lua").write_text("return require('ptcsim.files').read 'name.txt'")
    (team / "name.txt").write_text("beside")
    (tmp_path / "name.txt").write_text("outside")
    (team / "robot.lua").write_text(stall_with("print((require 'lib.name'))"))
    assert ptcsim("check", "team/robot.lua", cwd=tmp_path).stderr == "beside\n"

    (team / "name.txt").unlink()
    message = ptcsim("check", "team/robot.lua", cwd=tmp_path, status=2).stderr
    assert "team/lib/name.lua:1: cannot read name.txt" in message

    os.mkfifo(team / "name.txt")
    message = ptcsim("check", team / "robot.lua", status=2, timeout=60).stderr
    assert "not an ordinary file" in message


def test_what_a_scenario_prints_is_the_same_in_every_process(tmp_path):
    (tmp_path / "order.lua").write_text(stall_with("""
        local set = {}
        for k = 1, 50 do set["key" .. k], set[{}] = math.random(), function() end end
        for key, value in pairs(set) do print(key, value) end"""))
    outputs = {ptcsim("check", tmp_path / "order.lua").stderr for _ in range(4)}
    assert len(outputs) == 1 and outputs.pop().count("\n") == 100


def test_init_writes_a_valid_scenario_and_never_overwrites(tmp_path):
    ptcsim("init", cwd=tmp_path)
    ptcsim("check", tmp_path / "scenario.lua")
    (tmp_path / "scenario.lua").write_text("mine")
    (tmp_path / "link.lua").symlink_to("nowhere")
    for name in ["scenario.lua", "link.lua"]:
        assert "already exists" in ptcsim("init", name, cwd=tmp_path, status=2).stderr
    assert "No such file" in ptcsim("init", "no/robot.lua", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "scenario.lua").read_text() == "mine"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["link.lua", "scenario.lua"]


def test_init_sets_up_an_editor_and_keeps_existing_settings(tmp_path):
    ptcsim("init", "--editor", tmp_path)
    settings = tmp_path / ".luarc.json"
    library = tmp_path / json.loads(settings.read_text())["workspace.library"][0]
    assert (library / "ptcsim/parts.lua").read_text() == (ROOT / "lua/ptcsim/parts.lua").read_text()

    text = "".join(path.read_text() for path in library.glob("**/*.lua"))
    defined = set(re.findall(r"---@(?:class|alias) (?:\(exact\) )?(ptcsim\.\w+)", text))
    annotations = "\n".join(re.findall(r"---@(?:field|param|return|type) .*", text))
    assert {"ptcsim.motor", "ptcsim.sim"} <= set(re.findall(r"ptcsim\.\w+", annotations)) <= defined

    settings.write_text("{}")
    assert "Kept" in ptcsim("init", "--editor", cwd=tmp_path).stdout
    assert settings.read_text() == "{}"


def test_the_editor_knows_every_member_of_sim(tmp_path):
    script = """s.script = function(sim) for name in pairs(sim) do print(name) end sim:command("m", 0) end
      return s"""
    (tmp_path / "members.lua").write_text(STALL.read_text().replace("return {", "local s = {") + script)
    members = ptcsim("run", tmp_path / "members.lua", "--no-trace", "--set", "duration=0.1").stderr
    sim_class = (ROOT / "lua/types/sim.lua").read_text().split("---@class")[1]
    assert members.split() == sorted(re.findall(r"---@field (\w+)", sim_class))


@pytest.mark.parametrize("flags, file", [([], "docs/fields.md"), (["--types"], "lua/types/fields.lua")])
def test_generated_files_match_the_schema(flags, file):
    command = " ".join(["build/ptcsim fields", *flags, ">", file])
    assert (ROOT / file).read_text() == ptcsim("fields", *flags).stdout, f"run {command}"


def test_fields_shows_one_table():
    text = ptcsim("fields", "record").stdout
    assert "| `period` (s) | 0.01, or" in text and "motor" not in text
    assert 'did you mean "motor"?' in ptcsim("fields", "motors", status=2).stderr
