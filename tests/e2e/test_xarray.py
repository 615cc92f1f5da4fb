"""The manual's call opens every group of a trace and of a sweep in xarray."""

import re
import shutil

import h5py
import numpy as np
import pytest
import xarray

from harness import DATA, ROOT, SCENARIOS, ptcsim, run, sets

CALL = re.search(r"`(xarray\.open_dataset\(.*?\))`", (ROOT / "docs/results.md").read_text())[1]


def open_group(path, group):
    call = CALL.replace('"match.h5"', "path").replace('"motors/arm1"', "group")
    return eval(call, {"xarray": xarray, "path": path, "group": group})


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    run(SCENARIOS / "match.lua", "duration=5", "controller.kind=predictive", trace=folder / "trace.h5")
    ptcsim("sweep", DATA / "examples/stall.lua", *sets("duration=5"), "--vary", "ambient=20,30",
           "--vary", "controller.kind=none,hysteresis", "-o", folder / "sweep.h5")
    (folder / "log.csv").write_text("time,amps\n0,0\n0.1,3.6\n0.15,3.5\n")
    shutil.copy(DATA / "examples/stall.lua", folder)
    (folder / "logged.lua").write_text("""local robot = require "stall"
      robot.log = { file = "log.csv", measured = { ["motors.m.current"] = "amps" } }
      return robot""")
    run(folder / "logged.lua", "duration=0.2", trace=folder / "eventless.h5")
    return folder


@pytest.mark.parametrize("name, among_them", [
    ("trace.h5", {"parameters", "events"}), ("eventless.h5", {"log", "events"}), ("sweep.h5", {"runs"})])
def test_every_group_gives_what_h5py_reads(results, name, among_them):
    with h5py.File(results / name) as file:
        groups = ["/"]
        file.visit(lambda path: groups.append(path) if isinstance(file[path], h5py.Group) else None)
        assert among_them <= set(groups)
        for group in groups:
            with open_group(results / name, group) as data:
                for member, item in file[group].items():
                    if isinstance(item, h5py.Dataset):
                        np.testing.assert_array_equal(data[member], item[()], f"{group}/{member}")


@pytest.mark.parametrize("group", ["motors/arm1", "controller/motors/arm1", "batteries/main"])
def test_signals_have_units_and_time_as_their_coordinate(results, group):
    with open_group(results / "trace.h5", group) as data:
        np.testing.assert_allclose(data.coords["time"], np.linspace(0, 5, 501), atol=1e-12)
        assert {variable.dims for variable in data.data_vars.values()} == {("time",)}
        assert all(variable.attrs["units"] for variable in data.data_vars.values())
