"""Sweep files of format version 1, which every release must read. Never make them anew."""

import h5py
import pytest
from harness import DATA, ptcsim, ptcsim_json

# How each was made from study/warm_stall.lua.
STORED = {
    "sweep_v1.h5": ["sweep", "--set", "controller.kind=none", "--vary", "solver=cvode,fast",
                    "--vary", "params.command=-1,0.25,1", "--samples", 2],
    "tune_v1.h5": ["tune", "--set", "controller.kind=none", "--vary", "params.command=0.1:1",
                   "--samples", 1, "--tries", 6, "--validate", 10],
}
pytestmark = pytest.mark.parametrize("name", STORED)


def datasets(path):
    """Every dataset of the file, read whole."""
    found = {}
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 1
        file.visititems(lambda name, item: found.update(
            {name: item[...]} if isinstance(item, h5py.Dataset) else {}))
    return found


def test_a_new_file_has_all_that_the_stored_one_has(name, tmp_path):
    ptcsim(*STORED[name], DATA / "study/warm_stall.lua", "-o", tmp_path / name)
    new = datasets(tmp_path / name)
    for path, old in datasets(DATA / "study" / name).items():
        assert (new[path].dtype.kind, new[path].ndim) == (old.dtype.kind, old.ndim), path


def test_stored_rows_run_again(name):
    stored = datasets(DATA / "study" / name)
    for row in 2, len(stored["runs/work"]) // 2 + 2, len(stored["runs/work"]) - 1:
        # Another release may differ in the last digits, for which replay exits with 1.
        again = ptcsim_json("replay", DATA / "study" / name, "--row", row, status=(0, 1))
        assert again["work"] == pytest.approx(stored["runs/work"][row], rel=1e-3)
        assert again["margin"] == pytest.approx(stored["runs/margin"][row], abs=0.1)


def test_the_stored_file_has_a_report(name, tmp_path):
    ptcsim("report", DATA / "study" / name, "-o", tmp_path / "report.html")
    assert "params.command" in (tmp_path / "report.html").read_text()
