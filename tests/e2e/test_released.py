"""What releases 0.1 and 0.2 wrote, and what was written for them, still works.

tests/data/released/v0.1 came from commit 8e4bf09, and v0.2 from fc102df. They are never regenerated.
"""

import csv
import io
import json
import shutil
import subprocess
import sys

import h5py
import pytest

from harness import DATA, PTCSIM, SANITIZED, ptcsim, ptcsim_json, run

OLD = DATA / "released/v0.1"
NEWER = DATA / "released/v0.2"
STORED = NEWER / "stored"
KEYS = [pytest.param(release, command, keys, id=f"{release.name}-{command.split()[0]}")
        for release in (OLD, NEWER)
        for command, keys in json.loads((release / "expected/json_keys.json").read_text()).items()]


@pytest.mark.parametrize("scenario", sorted([*DATA.glob("released/v*/scenarios/*.lua"),
                                             *DATA.glob("released/v*/starter.lua")]),
                         ids=lambda path: str(path.relative_to(DATA / "released")))
def test_their_scenarios_run_and_do_not_trip(scenario):
    summary = run(scenario, "solver=fast")
    assert summary["complete"] and summary["trips"] == 0 and summary["work"] > 0


def test_its_part_file_trips_at_the_same_times():
    then = json.loads((OLD / "expected/trip.json").read_text())
    now = ptcsim_json("trip", OLD / "fitted_fuse.lua", "--current", "2,3,6")
    assert now["time_to_trip"] == pytest.approx(then["time_to_trip"], rel=1e-3)


def test_its_plugin_runs_and_is_found_beside_its_trace(tmp_path):
    shutil.copytree(OLD / "plugin", tmp_path / "team")
    subprocess.run(["cc", "-shared", "-fPIC", "-I.", "stall_guard.c", "-o", "stall_guard.so"],
                   cwd=tmp_path / "team", check=True)
    assert ptcsim_json("run", "team/wall.lua", "--allow-plugin", "-o", "team/t.h5",
                       cwd=tmp_path)["trips"] == 0
    assert ptcsim_json("replay", "team/t.h5", "--allow-plugin", cwd=tmp_path)["confirmed"]


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, prefix + "[]")}
    items = value.items() if isinstance(value, dict) else []
    return {prefix} | {key for name, item in items for key in keys_of(item, f"{prefix}.{name}")}


@pytest.mark.parametrize("release, command, keys", KEYS)
def test_every_json_key_is_still_there(release, command, keys, tmp_path):
    for source in (DATA / "study/warm_stall.lua", DATA / "fuses/mf_r090_article.csv", release / "starter.lua",
                   *STORED.glob("bench.*"), NEWER / "library/speed_loop.lua"):
        shutil.copy(source, tmp_path)
    assert set(keys) <= keys_of(ptcsim_json(*command.split(), cwd=tmp_path))


@pytest.mark.parametrize("stored", ["trace/trace_v1", "study/sweep_v1", "study/tune_v1"])
def test_its_files_export_the_same_values(stored):
    now = ptcsim("export", DATA / f"{stored}.h5").stdout
    then = (OLD / f"expected/{stored.split('/')[1]}.csv").read_text()
    assert list(csv.reader(io.StringIO(now))) == list(csv.reader(io.StringIO(then)))


def test_a_replay_that_differs_names_what_changed(tmp_path):
    assert "written by ptcsim 0.1.0" in ptcsim("replay", DATA / "trace/trace_v1.h5", status=1).stderr
    run(OLD / "starter.lua", "duration=1", trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5", "r+") as trace:
        trace["summary/work"][()] = 0
    assert "libraries' are the same" in ptcsim("replay", tmp_path / "t.h5", status=1).stderr
    with h5py.File(tmp_path / "t.h5", "r+") as trace:
        trace.attrs.modify("libraries", b"SUNDIALS 5.0")
    assert "with SUNDIALS 5.0; it now has SUNDIALS" in ptcsim("replay", tmp_path / "t.h5", status=1).stderr


@pytest.mark.parametrize("name", ["trace", "sweep", "tune"])
def test_the_files_of_0_2_export_the_same_values(name):
    assert ptcsim("export", STORED / f"{name}.h5").stdout == (NEWER / f"expected/{name}.csv").read_text()


def test_a_tuning_of_0_2_still_gives_the_header_of_its_winner():
    assert ".engage = PTC_FIXED(5.39)" in ptcsim("header", STORED / "tune.h5").stdout


def test_a_sweep_of_0_2_can_be_replayed(tmp_path):
    done = ptcsim("replay", STORED / "sweep.h5", "--row", 0, "-o", tmp_path / "row.h5", status=1)
    assert "written by ptcsim 0.2.0" in done.stderr and (tmp_path / "row.h5").exists()


def test_a_calibration_of_0_2_fits_its_log_as_closely_as_it_did():
    then = json.loads((NEWER / "expected/calibrated.json").read_text())["log"]
    now = run(STORED / "bench.lua", "calibration=calibration.lua")["log"]
    assert {name: fit["rms"] for name, fit in now.items()} == pytest.approx(
        {name: fit["rms"] for name, fit in then.items()}, rel=0.01)


@pytest.mark.skipif(SANITIZED, reason="other programs cannot load a sanitized library")
def test_the_c_and_python_examples_of_0_2_still_hold_their_speed(tmp_path):
    examples, build = NEWER / "library", PTCSIM.parent
    subprocess.run(["cc", examples / "speed_loop.c", f"-I{examples}", f"-L{build}", f"-Wl,-rpath,{build}",
                    "-lptcsim", "-o", tmp_path / "loop"], check=True)
    for command in ([tmp_path / "loop", examples / "speed_loop.lua"],
                    [sys.executable, "-B", examples / "speed_loop.py"]):
        assert json.loads(subprocess.check_output(command))["metrics"]["speed"] == pytest.approx(150,
                                                                                                 rel=0.01)
