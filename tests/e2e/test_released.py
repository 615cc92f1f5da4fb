"""What release 0.1 wrote, and what was written for it, still works.

tests/data/released/v0.1 came from commit 8e4bf09, and is never regenerated.
"""

import csv
import io
import json
import shutil
import subprocess

import h5py
import pytest

from harness import DATA, ptcsim, ptcsim_json, run

OLD = DATA / "released/v0.1"
KEYS = json.loads((OLD / "expected/json_keys.json").read_text())


@pytest.mark.parametrize("scenario", sorted([*OLD.glob("scenarios/*.lua"), OLD / "starter.lua"]),
                         ids=lambda path: path.stem)
def test_its_scenarios_run_and_do_not_trip(scenario):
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


@pytest.mark.parametrize("command", KEYS, ids=lambda command: command.split()[0])
def test_every_json_key_is_still_there(command, tmp_path):
    for source in DATA / "study/warm_stall.lua", DATA / "fuses/mf_r090_article.csv", OLD / "starter.lua":
        shutil.copy(source, tmp_path)
    assert set(KEYS[command]) <= keys_of(ptcsim_json(*command.split(), cwd=tmp_path))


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
