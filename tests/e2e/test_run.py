"""`run`: its summary, and a trace that explains itself."""

import json
import os
import pty
import shutil
import signal
import subprocess

import h5py
import numpy as np
import pytest

from harness import DATA, PTCSIM, ptcsim, run, sets

STALL = DATA / "examples/stall.lua"
UNLIMITED = ("controller.kind=none", "duration=10")

PROMISED = {
    "motors/m": "command duty current current_mean current_rms speed ptc_temperature ptc_resistance",
    "banks/a": "voltage current current_mean current_rms capacitor_current capacitor_current_rms "
               "ptc_temperature ptc_resistance",
    "batteries/main": "voltage current current_mean",
    "loads/wall": "position speed",
    "controller/motors/m": "current temperature time_to_trip limiting",
    "controller/banks/a": "current temperature time_to_trip limiting",
}


def parameters(trace):
    group = trace["parameters"]
    rows = zip(group["path"].asstr(), group["value"], group["text"].asstr())
    return {path: text or value for path, value, text in rows}


def signals(trace):
    """The path of every dataset that has time as its dimension."""
    found = []
    trace.visititems(lambda name, item: found.append(name) if "DIMENSION_LIST" in item.attrs else None)
    return found


def test_h5py_reads_every_promised_signal(tmp_path):
    run(STALL, "duration=10", trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5") as trace:
        assert (trace.attrs["format"], trace.attrs["format_version"]) == (b"ptcsim trace", 1)
        assert trace.attrs["complete"] == 1
        np.testing.assert_allclose(trace["time"], np.linspace(0, 10, 1001), atol=1e-12)
        for path in [f"{group}/{name}" for group, names in PROMISED.items() for name in names.split()]:
            values = trace[path]
            assert (values.shape, values.dtype) == ((1001,), np.float64), path
            assert values.attrs["units"], path
            assert values.dims[0][0] == trace["time"], path
            assert not np.isnan(values).any(), path
        assert (trace["events/kind"][0], trace["events/source"][0]) == (b"engage", b"motors.m")
        assert len(trace["events/time"]) == len(trace["events/kind"]) == len(trace["events/source"])


def test_samples_stay_in_step_across_chunks(tmp_path):
    """A dynamometer's position is its speed times the time."""
    run(STALL, "duration=2", "record.period=1e-4", "loads.wall.speed=3", trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5") as trace:
        assert trace["time"].chunks[0] < 20001 / 2
        np.testing.assert_allclose(trace["time"], np.linspace(0, 2, 20001), atol=1e-12)
        np.testing.assert_allclose(trace["loads/wall/position"], 3 * trace["time"][:], atol=1e-6)


def test_a_trace_holds_its_inputs_and_its_summary(tmp_path):
    done = ptcsim("run", STALL, "-o", tmp_path / "t.h5", *sets(*UNLIMITED), "--seed", 2**64 - 1, "--json")
    summary = json.loads(done.stdout)
    with h5py.File(tmp_path / "t.h5") as trace:
        assert list(trace["inputs/files"]) == [b"stall.lua"]
        assert trace["inputs/text_0"][()] == STALL.read_bytes()
        assert tuple(trace["inputs/assignments"].asstr()) == UNLIMITED
        assert trace["inputs/seed"][()] == 2**64 - 1
        assert ptcsim("--version").stdout.split()[1].encode() == trace.attrs["ptcsim_version"]
        assert "controller" not in trace

        resolved = parameters(trace)
        assert (resolved["duration"], resolved["ambient"], resolved["pwm"]) == (10, 25, "auto")
        for key in ("trips", "first_trip_time", "work", "score", "margin", "lowest_voltage"):
            assert trace["summary"][key][()] == summary[key]
        assert list(trace["summary/fuses/source"]) == [b"banks.a", b"motors.m"]
        assert trace["events/time"][0] == summary["events"][0]["time"] == summary["first_trip_time"]
        hot = trace["motors/m/ptc_temperature"][:] > resolved["motors.m.ptc.trip_temperature"]
        assert trace["time"][np.argmax(hot)] == pytest.approx(summary["first_trip_time"], abs=0.01)


def test_two_runs_write_the_same_bytes_from_any_folder(tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    shutil.copy(STALL, folder)
    run(folder / "stall.lua", "duration=5", trace=tmp_path / "first.h5")
    # glibc fills each new block with this byte, which exposes any that is written uninitialised.
    ptcsim("run", "stall.lua", *sets("duration=5"), cwd=folder, env=os.environ | {"MALLOC_PERTURB_": "90"})
    first = (tmp_path / "first.h5").read_bytes()
    assert first == (folder / "stall.h5").read_bytes()
    assert b"elsewhere" not in first
    with h5py.File(tmp_path / "first.h5") as trace:
        assert {h5py.h5g.get_objinfo(trace.id, name.encode()).mtime for name in signals(trace)} == {0}


def test_the_trace_is_named_after_the_scenario_unless_declined(tmp_path):
    ptcsim("run", STALL, "--no-trace", *sets("duration=1"), cwd=tmp_path)
    assert not list(tmp_path.iterdir())
    assert "Trace: stall.h5" in ptcsim("run", STALL, *sets("duration=1"), cwd=tmp_path).stdout
    assert [path.name for path in tmp_path.iterdir()] == ["stall.h5"]
    assert "not both" in ptcsim("run", STALL, "--no-trace", "-o", "x.h5", cwd=tmp_path, status=2).stderr


def test_the_summary_opens_with_the_verdict():
    tripped = run(STALL, *UNLIMITED)
    done = ptcsim("run", STALL, "--no-trace", *sets(*UNLIMITED))
    assert done.stdout.splitlines()[2] == f"TRIPPED: motors.m at {tripped['first_trip_time']:.2f} s."
    assert done.stderr == ""

    held = run(STALL, "duration=10")
    assert held["first_trip_time"] is None
    lines = ptcsim("run", STALL, "--no-trace", *sets("duration=10")).stdout.splitlines()
    assert lines[2].startswith(f"No fuse tripped. The closest, motors.m, stayed {held['margin']:.1f} K below")
    fuse = held["fuses"][1]
    row = ["motors.m", *(f"{fuse[key]:.1f}" for key in ("peak_temperature", "margin", "time_limited")), "0"]
    assert row in [line.split() for line in lines]


def test_drawn_tolerances_follow_the_seed(tmp_path):
    def drawn(*options):
        ptcsim("run", STALL, "-o", tmp_path / "t.h5", *sets("duration=0.1"), *options)
        with h5py.File(tmp_path / "t.h5") as trace:
            return parameters(trace)["motors.m.ptc.hold_factor"]

    assert drawn("--seed", 1) == 1
    assert 1 != drawn("--draw", "--seed", 1) == drawn("--draw", "--seed", 1) != drawn("--draw", "--seed", 2)


def test_an_oversized_trace_is_refused_at_once(tmp_path):
    options = sets("duration=90", "record.period=1e-6")
    assert "record.period" in ptcsim("run", STALL, *options, cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_terminal_shows_progress_and_is_left_clean():
    terminal, program_end = pty.openpty()
    command = [PTCSIM, "run", STALL, "--no-trace", *sets("duration=3600", "pwm=switched")]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=program_end) as process:
        os.close(program_end)
        shown = b""
        while b"left" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(terminal, 4096)
    os.close(terminal)
    assert shown.startswith(b"\rSimulating [")
    assert b"\r\033[Kptcsim: " in shown


def test_an_unmet_expectation_is_shown_and_still_leaves_the_trace(tmp_path):
    scenario = tmp_path / "s.lua"
    checks = 'sim:expect(true, "it starts"); sim:expect(false, "it flies")'
    scenario.write_text(STALL.read_text().replace('sim:command("m", 1)', checks))
    done = ptcsim("run", scenario, *sets("duration=1"), cwd=tmp_path, status=1)
    assert ["NOT", "MET", "it", "flies"] in [line.split() for line in done.stdout.splitlines()]
    assert "1 of 2 expectations not met: it flies" in done.stderr
    with h5py.File(tmp_path / "s.h5") as trace:
        assert (trace.attrs["complete"], list(trace["summary/expectations/met"])) == (1, [1, 0])
