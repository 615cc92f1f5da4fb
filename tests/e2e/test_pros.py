"""The PROS example, on the mock of a jammed robot in tests/data/firmware/pros."""

import csv
import os
import subprocess

import pytest

import cortex
from harness import DATA, PTCSIM, ROOT, SCENARIOS

EXAMPLE = PTCSIM.parent / "tests/pros_example"
MOCK = DATA / "firmware/pros"
LEFT, RIGHT = 1, 10  # ports
TICKS_MS = list(range(0, 60001, 20))


def play(program=EXAMPLE, **story):
    """Returns the log's rows, and for each port its speed by the time in ms."""
    done = subprocess.run([program], capture_output=True, text=True, check=True,
                          env=os.environ | {name: str(value) for name, value in story.items()})
    speeds = {LEFT: {}, RIGHT: {}}
    for line in done.stderr.splitlines():
        if "makecontext" not in line:  # AddressSanitizer's remark on the mock's tasks
            ms, port, speed = map(int, line.split())
            speeds[port][ms] = speed
    return list(csv.DictReader(done.stdout.splitlines())), speeds


def between(speeds, start_ms, end_ms):
    return {speed for ms, speed in speeds.items() if start_ms <= ms < end_ms}


def stall_current(speed, volts):
    return (speed / 127 * volts - 0.5) / 1.8


def test_it_limits_a_jam_and_logs_every_tick():
    rows, speeds = play()
    assert [int(row["time_ms"]) for row in rows] == TICKS_MS
    assert rows[1]["left"] == rows[1]["left_sent"] == rows[-1]["left"] == "127"
    assert [int(row["left_sent"]) for row in rows] == list(speeds[LEFT].values())
    assert [-int(row["right_sent"]) for row in rows] == list(speeds[RIGHT].values())
    assert 0.5 < stall_current(-speeds[RIGHT][60000], 7.5) < 1.26  # A: what the weakest likely fuse holds
    assert max(int(row["left_celsius"]) for row in rows) < 100


def test_a_button_turns_the_limiter_off():
    _, speeds = play(BUTTON=1)
    assert between(speeds[RIGHT], 20, 60001) == {-127}


def test_a_slow_serial_line_loses_rows_and_the_driver_can_still_stop():
    rows, speeds = play(BAUD=1200, RELEASE=1000)
    assert 0 < len(rows) < len(TICKS_MS) / 5
    for port in LEFT, RIGHT:
        assert list(speeds[port]) == TICKS_MS
        assert 0 not in between(speeds[port], 20, 1000)
        assert between(speeds[port], 1020, 60001) == {0}


@pytest.mark.parametrize("change_ms", [1000, 1010], ids=["at a tick", "between ticks"])
def test_a_command_left_on_does_not_carry_over_into_autonomous(change_ms):
    _, speeds = play(AUTONOMOUS=change_ms)
    assert 0 not in between(speeds[LEFT], 20, change_ms)
    assert between(speeds[LEFT], change_ms, change_ms + 500) == {0}  # the routine waits that long
    assert 0 not in between(speeds[LEFT], change_ms + 520, change_ms + 1000)


def test_a_bank_on_a_power_expander_reads_its_status_port(tmp_path):
    source = (ROOT / "examples/pros/robot.c").read_text()
    (tmp_path / "expander.c").write_text(source.replace("_a] = MAIN_BATTERY", "_a] = 3"))
    cortex.export(tmp_path, ROOT / "lua/starter.lua")
    subprocess.run(["cc", f"-I{ROOT}/controllers", f"-I{MOCK}", "expander.c", MOCK / "jammed.c",
                    *cortex.LIBRARY], cwd=tmp_path, check=True)
    main_rows, on_main = play()
    rows, on_expander = play(tmp_path / "a.out")
    assert {row["battery_mv"] for row in main_rows} == {"7500"}
    assert {row["battery_mv"] for row in rows} == {"8000"}
    assert 0 < on_expander[LEFT][60000] < on_main[LEFT][60000], "more volts need less duty"


@pytest.mark.parametrize("belief", ["rated", "tolerances", "article"])
def test_single_precision_constants_change_no_bit_of_a_header(belief, tmp_path):
    def constants(*flags):
        subprocess.run([*cortex.CORTEX, *flags, f"-I{ROOT}/controllers", "-c", "robot.c"], cwd=tmp_path,
                       check=True)
        subprocess.run(["arm-none-eabi-objcopy", "-Obinary", "-j.rodata", "robot.o", "constants"],
                       cwd=tmp_path, check=True)
        return (tmp_path / "constants").read_bytes()

    cortex.export(tmp_path, SCENARIOS / "match.lua", f"controller.belief={belief}",
                  "controller.ambient=33.718264")  # which a float cannot hold
    exact = constants()
    assert round(33.718264 * 2**20).to_bytes(4, "little") in exact
    assert constants("-fsingle-precision-constant") == exact
