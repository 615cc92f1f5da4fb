"""`replay` runs a stored trace or a sweep's row again, from that file alone."""

import shutil

import h5py
import numpy as np
import pytest

from harness import DATA, ptcsim, ptcsim_json, sets

STALL = DATA / "examples/stall.lua"


@pytest.fixture
def trace(tmp_path):
    """Of a seeded scenario with a module, both of which are then deleted."""
    source = tmp_path / "source"
    (source / "lib").mkdir(parents=True)
    (source / "lib/stick.lua").write_text("return function() return 0.9 + 0.1 * math.random() end")
    (source / "s.lua").write_text(STALL.read_text().replace('"m", 1', '"m", require("lib.stick")()'))
    options = [*sets("duration=8", "ambient=31"), "--draw", "--seed", 5]
    ptcsim("run", source / "s.lua", *options, "-o", tmp_path / "t.h5")
    shutil.rmtree(source)
    return tmp_path / "t.h5"


def test_a_trace_alone_gives_the_same_bytes_again(trace):
    again = trace.with_name("again.h5")
    assert "Confirmed" in ptcsim("replay", trace, "-o", again).stdout
    assert again.read_bytes() == trace.read_bytes()


@pytest.mark.parametrize("dataset, index",
                         [("motors/m/current", 700), ("summary/work", ()), ("events/time", 0)])
def test_a_difference_in_the_last_bit_is_found(trace, dataset, index):
    with h5py.File(trace, "r+") as file:
        file[dataset][index] = np.nextafter(file[dataset][index], np.inf)
    done = ptcsim("replay", trace, status=1)
    assert f"the replay differs: /{dataset}" in done.stderr
    assert "Confirmed" not in done.stdout
    assert ptcsim_json("replay", trace, status=1)["confirmed"] is False


def test_another_release_is_named_beside_a_difference(trace):
    with h5py.File(trace, "r+") as file:
        file.attrs["ptcsim_version"] = np.bytes_("0.0.1")
        file["inputs/seed"][()] = 6
    assert "written by ptcsim 0.0.1" in ptcsim("replay", trace, status=1).stderr


def test_an_incomplete_trace_is_confirmed_as_far_as_it_goes(trace):
    with h5py.File(trace, "r+") as file:
        file["summary/complete"][()] = 0
        file["time"].resize((301,))
    summary = ptcsim_json("replay", trace)
    assert (summary["confirmed"], summary["complete"], summary["end_time"]) == (True, False, 3)


def test_a_row_of_a_sweep_gets_its_full_trace(tmp_path):
    sweep, trace = tmp_path / "sweep.h5", tmp_path / "row.h5"
    ptcsim("sweep", STALL, *sets("duration=5"), "--vary", "ambient=20,30", "--samples", 2, "-o", sweep)
    assert ptcsim_json("replay", sweep, "--row", 3, "-o", trace)["confirmed"]
    with h5py.File(sweep, "r+") as rows, h5py.File(trace) as row:
        assert row["summary/margin"][()] == rows["runs/margin"][3] != rows["runs/margin"][2]
        assert len(row["motors/m/current"]) == 501
        rows["runs/margin"][3] += 1e-9
    assert ptcsim_json("replay", trace)["confirmed"]
    assert "differs" in ptcsim("replay", sweep, "--row", 3, status=1).stderr
    assert "--row N" in ptcsim("replay", sweep, status=2).stderr
    assert "sweep.h5" in ptcsim("replay", sweep, "--row", 4, status=2).stderr
    assert "this is a trace" in ptcsim("replay", trace, "--row", 0, status=2).stderr
