"""Getting results out: CSV, and the Python example."""

import csv
import io
import runpy
import shutil
import sys

import h5py
import matplotlib.pyplot as plt
import numpy as np
import pytest

from harness import DATA, ROOT, ptcsim, run, sets

STALL = DATA / "examples/stall.lua"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    run(STALL, "duration=25", trace=folder / "trace.h5")
    vary = ["--vary", "ambient=20,30", "--vary", "controller.kind=none,hysteresis"]
    ptcsim("sweep", STALL, *sets("duration=10"), *vary, "-o", folder / "sweep.h5")
    return folder


def export(*arguments):
    header, *rows = csv.reader(io.StringIO(ptcsim("export", *arguments).stdout))
    return header, rows


def test_every_value_survives_exactly(results):
    header, rows = export(results / "trace.h5")
    assert header[0] == "time" and "controller.motors.m.time_to_trip" in header
    with h5py.File(results / "trace.h5") as trace:
        for name, column in zip(header, zip(*rows)):
            values = [float(cell or "nan") for cell in column]
            np.testing.assert_array_equal(values, trace[name.replace(".", "/")][:], name)


def test_signals_come_in_the_order_asked_and_only_once(results):
    names = ["/motors/m/speed", "motors.*.current_*", "loads", "motors.m.speed"]
    header, rows = export(results / "trace.h5", *names, "--from", 20, "--to", 21)
    assert header == ["time", "motors.m.speed", "motors.m.current_mean", "motors.m.current_rms",
                      "loads.wall.position", "loads.wall.speed"]
    assert (rows[0][0], rows[-1][0], len(rows)) == ("20", "21", 101)


def test_a_misspelt_signal_gets_a_suggestion(results):
    done = ptcsim("export", results / "trace.h5", "motors.m.curent", status=2)
    assert 'did you mean "motors.m.current"' in done.stderr
    assert done.stdout == ""


def test_a_sweep_gives_one_row_for_each_run(results):
    header, rows = export(results / "sweep.h5", "ambient", "controller.kind", "trips")
    assert header == ["ambient", "controller.kind", "trips"]
    assert rows == [["20", "none", "1"], ["20", "hysteresis", "0"],
                    ["30", "none", "1"], ["30", "hysteresis", "0"]]


def test_a_large_seed_keeps_every_digit(results, tmp_path):
    sweep = shutil.copy(results / "sweep.h5", tmp_path)
    with h5py.File(sweep, "r+") as file:
        file["runs/seed"][0] = np.uint64(2**64 - 1)
    assert export(sweep, "seed")[1][0] == [str(2**64 - 1)]


def test_awkward_names_stay_text(results, tmp_path):
    sweep = shutil.copy(results / "sweep.h5", tmp_path)
    with h5py.File(sweep, "r+") as file:
        file["parameters/=1+1"] = np.array([b"=cmd()", b'a "b", c', b"</script>", b"-x\ny"])
        file["parameters/@x"] = [-1.5] * 4
    header, rows = export(sweep, "=1+1", "@x")
    assert header == ["'=1+1", "'@x"]
    assert rows == [[text, "-1.5"] for text in ("'=cmd()", 'a "b", c', "</script>", "'-x\ny")]


def example_lines(path, monkeypatch):
    """Runs the Python example, and returns the lines that it drew by their labels."""
    picture = path.with_suffix(".png")
    monkeypatch.setattr(sys, "argv", ["plot.py", str(path), str(picture)])
    plt.switch_backend("agg")
    runpy.run_path(ROOT / "examples/plot.py", run_name="__main__")
    assert picture.read_bytes().startswith(b"\x89PNG")
    return {line.get_label(): line for axes in plt.gcf().axes for line in axes.lines}


def test_the_python_example_plots_a_trace(results, monkeypatch):
    lines = example_lines(results / "trace.h5", monkeypatch)
    with h5py.File(results / "trace.h5") as trace:
        np.testing.assert_array_equal(lines["true"].get_ydata(), trace["motors/m/ptc_temperature"])
    assert "firmware's estimate" in lines


def test_the_python_example_maps_a_sweep_over_both_of_its_paths(results, monkeypatch):
    crosses = example_lines(results / "sweep.h5", monkeypatch)["unsafe"]
    axes = plt.gcf().axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["hysteresis", "none"]
    assert (list(crosses.get_xdata()), list(crosses.get_ydata())) == ([0, 1], [1, 1])
    with h5py.File(results / "sweep.h5") as sweep:
        scores = sweep["runs/score"][:].reshape(2, 2)  # by ambient, and then none and hysteresis
    np.testing.assert_array_equal(axes.images[0].get_array(), scores.T[::-1])


def test_the_python_example_plots_every_run_against_a_single_path(tmp_path, monkeypatch):
    ptcsim("sweep", STALL, *sets("controller.kind=none"), "--vary", "duration=0.5,10,12",
           "-o", tmp_path / "sweep.h5")
    lines = example_lines(tmp_path / "sweep.h5", monkeypatch)
    assert list(lines["no trip"].get_xdata()) == [0.5]
    assert list(lines["tripped"].get_xdata()) == [10, 12]
