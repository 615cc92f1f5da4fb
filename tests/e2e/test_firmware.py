"""What was simulated is what runs on the robot: the exported header, and the Cortex-M3 build."""

import shutil
import subprocess

import h5py
import pytest

import cortex
from harness import CASES, DATA, ROOT, SCENARIOS, ptcsim, run, sets

MATCH = SCENARIOS / "match.lua"
STALL = DATA / "examples/stall.lua"
# A Y cable, noisy counts, and rollers and a drive motor with no encoder.
ORDINARY = ["motors.arm2.follows=arm1", "controller.sensors.count_noise=2",
            "motors.intake1.encoder.ticks=0", "motors.intake2.encoder.ticks=0",
            "motors.intake1.firmware.free_run=1", "motors.intake2.firmware.free_run=1",
            "motors.left_rear.encoder.ticks=0"]


def assert_within_budget(replay):
    assert replay.mismatches == 0
    assert replay.flash <= 32000
    assert replay.ram <= 4000
    assert replay.worst_tick <= 50000


@pytest.mark.parametrize("level", ["-O0", "-Os", "-O2"])
def test_the_library_needs_no_symbol_from_outside(level, tmp_path):
    whole = tmp_path / "library.o"
    subprocess.run([*cortex.CORTEX, level, "-nostdlib", "-r", "-o", whole, *cortex.LIBRARY],
                   check=True)
    symbols = subprocess.check_output(["arm-none-eabi-nm", "-P", whole], text=True).splitlines()
    kinds = {line.split()[1] for line in symbols}
    assert kinds <= set("TtRr"), "only code and constants: nothing undefined, and no variable"


def test_the_arm_build_matches_the_host_through_a_whole_match(tmp_path):
    cortex.export(tmp_path, MATCH)
    summary = cortex.record(tmp_path, MATCH)
    replay = cortex.replay(tmp_path)
    assert summary["time_limited"] > 0
    assert replay.ticks >= 6000
    assert_within_budget(replay)


@pytest.mark.parametrize("belief", ["rated", "tolerances", "article"])
@pytest.mark.parametrize("kind", ["hysteresis", "predictive"])
def test_ten_motors_limited_at_once_stay_within_the_budget(kind, belief, tmp_path):
    scenario = (DATA / "firmware/busiest.lua", f"controller.kind={kind}", f"controller.belief={belief}")
    cortex.export(tmp_path, *scenario)
    cortex.record(tmp_path, *scenario)
    assert_within_budget(cortex.replay(tmp_path))


@pytest.mark.parametrize("kind", ["hysteresis", "predictive"])
def test_y_cables_noise_and_missing_encoders_stay_within_the_budget(kind, tmp_path):
    scenario = MATCH, "duration=10", "controller.start_temperature=90", f"controller.kind={kind}", *ORDINARY
    cortex.export(tmp_path, *scenario)
    header = (tmp_path / "robot_config.h").read_text()
    for setting in "follows = 1 + ", "drive = 1 + ", "count_noise = PTC_FIXED(2)", "free_run = PTC_FIXED(1)":
        assert setting in header
    assert cortex.record(tmp_path, *scenario)["time_limited"] > 1
    assert_within_budget(cortex.replay(tmp_path))


def test_the_replay_notices_one_wrong_bit(tmp_path):
    cortex.export(tmp_path, STALL)
    cortex.record(tmp_path, STALL, "duration=0.1")
    ticks = bytearray((tmp_path / "ticks").read_bytes())
    ticks[12] ^= 1  # the first command, after the time and one request, count and battery
    (tmp_path / "ticks").write_bytes(ticks)
    assert cortex.replay(tmp_path).mismatches == 1


def signals(path):
    found = {}
    with h5py.File(path) as trace:
        for group in ["controller", "motors"]:
            trace[group].visititems(
                lambda _, item: found.update({item.name: item[()].tobytes()})
                if isinstance(item, h5py.Dataset) else None)
    return found


@pytest.mark.parametrize("settings", [
    ["controller.engage=3.3", "controller.release=7.7", "controller.safe_fraction=0.77",
     "controller.margin=12.3", "controller.slew=7", "controller.ambient=31.4",
     "motors.left_front.firmware.priority=3", "motors.intake1.encoder.ticks=0",
     "motors.arm1.encoder.bits=8", "motors.intake2.bridge.mode=synchronous"],
    ["controller.kind=predictive", "controller.horizon=2.5", "controller.observer=linear",
     "controller.forecast=look_ahead", "controller.period=0.015", "controller.sensors.jitter=0.004"],
    ["controller.kind=threshold", "controller.threshold_drop=2", "controller.start_temperature=99"],
    ORDINARY,
])
def test_the_header_configures_the_limiter_exactly_as_the_simulator_does(settings, tmp_path):
    scenario = MATCH, "duration=5", "controller.start_temperature=80", *settings
    built_in = run(*scenario, trace=tmp_path / "built_in.h5")
    cortex.export(tmp_path, *scenario)
    assert cortex.record(tmp_path, *scenario) | {"warnings": []} == built_in | {"warnings": []}
    assert built_in["time_limited"] > 0
    expected, got = signals(tmp_path / "built_in.h5"), signals(tmp_path / "plugin.h5")
    assert len(expected) > 100
    assert [name for name in expected
            if got[name] != expected[name] and not name.endswith("binding")] == []
    assert cortex.replay(tmp_path, count=False).mismatches == 0


def test_the_manuals_loop_compiles_for_the_cortex(tmp_path):
    page = (ROOT / "docs/firmware.md").read_text()
    (tmp_path / "loop.c").write_text(page.split("```c\n")[1].split("```")[0])
    cortex.export(tmp_path, MATCH)
    subprocess.run([*cortex.CORTEX, f"-I{ROOT}/controllers", "-c", "loop.c"], cwd=tmp_path,
                   check=True)


def compile_as_c_and_cpp(folder):
    for language in (["gcc", "-std=c11"], ["g++", "-std=c++20", "-xc++"]):
        subprocess.run([*language, *cortex.STRICT[1:], f"-I{ROOT}/controllers", "-c", "robot.c"], cwd=folder,
                       check=True)


def test_the_firmware_compiles_as_cpp_and_links_either_way(tmp_path):
    cortex.export(tmp_path, MATCH)
    compile_as_c_and_cpp(tmp_path)
    (tmp_path / "main.cpp").write_text("""
      #include "ptc_presets.h"
      #include "robot.c"
      int main() {
        const ptc_fuse_config preset = PTC_HR30_090(0.5);
        start(); request[0] = 5000; battery_mv[0] = 7000; step();
        return command[0] != 5000 || preset.hold_current != PTC_FIXED(0.9);
      }""")
    for language in ("c", "c++"):
        subprocess.run(["g++", *cortex.STRICT[2:], f"-I{ROOT}/controllers", "main.cpp", "-x", language,
                        *cortex.LIBRARY],
                       cwd=tmp_path, check=True)
        subprocess.run([tmp_path / "a.out"], check=True)


def test_a_header_compiles_for_any_names(tmp_path):
    names = ["a-b", "a_b", "a b", "a_b_2", "épaule", "90°", "end\\\\", "??="]
    (tmp_path / "names.lua").write_text(f"""
      local parts, robot = require "ptcsim.parts", require "header_names"
      robot.batteries, robot.banks = {{ ["main\\\\"] = robot.batteries.main }}, {{ ["1-5"] = robot.banks.a }}
      for _, name in ipairs {{ "{'", "'.join(names)}" }} do robot.motors[name] = parts.vex393 {{}} end
      return robot""")
    shutil.copy(CASES / "header_names.lua", tmp_path)
    cortex.export(tmp_path, tmp_path / "names.lua")
    compile_as_c_and_cpp(tmp_path)
    lines = [line.strip() for line in (tmp_path / "robot_config.h").read_text().splitlines()]
    assert {"ROBOT_MOTOR_a_b,", "ROBOT_MOTOR_a_b_2,", "ROBOT_MOTOR_épaule,", 'ROBOT_MOTOR_a_b_4, // "a-b"',
            'ROBOT_MOTOR_left_front, // "left-front"'} <= set(lines)


def test_a_header_shows_its_values_in_plain_units():
    text = ptcsim("header", STALL, *sets("controller.tau_factor=0.75", "motors.m.ptc.slope=0.01")).stdout
    assert ".hold_current = PTC_FIXED(0.9), // A" in text
    assert ".time_constant = PTC_FIXED(133.125), // s" in text  # 0.75 (4.5 / 0.9)^2 7.1
    assert "--set controller.tau_factor=0.75" in text


def test_a_file_name_cannot_reach_the_headers_code(tmp_path):
    scenario = tmp_path / "a\n#error b\\"
    shutil.copy(STALL, scenario)
    cortex.export(tmp_path, scenario)
    subprocess.run([*cortex.CORTEX, f"-I{ROOT}/controllers", "-c", "robot.c"], cwd=tmp_path,
                   check=True)


def test_a_header_warns_of_a_value_outside_the_firmwares_range():
    done = ptcsim("header", STALL, *sets("motors.m.ptc.trip_temperature=500"))
    assert "motors.m: the trip temperature of 500" in done.stderr


def test_a_header_needs_a_built_in_strategy_and_spares_its_input(tmp_path):
    scenario = shutil.copy(STALL, tmp_path)
    done = ptcsim("header", scenario, *sets("controller.kind=none"), status=2)
    assert "controller.kind" in done.stderr
    ptcsim("header", scenario, "-o", scenario, status=2)
    assert (tmp_path / "stall.lua").read_text() == STALL.read_text()
