"""Traces and sweeps in Octave. It is slow to install, so ./dev interop runs these."""

import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "e2e"))
from harness import DATA, ROOT, SCENARIOS, ptcsim, run, sets  # noqa: E402

STALL = DATA / "examples/stall.lua"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    run(SCENARIOS / "match.lua", "duration=20", "controller.kind=predictive", trace=folder / "trace.h5")
    run(DATA / "reference/edge.lua", trace=folder / "eventless.h5")
    short = [STALL, *sets("duration=10")]
    ptcsim("sweep", *short, "--vary", "ambient=20,30", "--vary", "controller.kind=none,hysteresis",
           "-o", folder / "sweep.h5")
    ptcsim("tune", SCENARIOS / "arm_hold.lua", *sets("controller.kind=hysteresis"),
           "--vary", "controller.engage=2:5", "--samples", 2, "-o", folder / "tune.h5")
    return folder


def octave(code, folder):
    command = ["octave-cli", "--norc", "--no-history", "--path", Path(__file__).parent,
               "--path", ROOT / "examples", "--eval", code]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def datasets(file):
    found = {}
    file.visititems(lambda name, item: found.update({name: item}) if isinstance(item, h5py.Dataset) else None)
    return found


@pytest.mark.parametrize("name", ["trace.h5", "eventless.h5", "sweep.h5", "tune.h5"])
def test_octave_loads_every_dataset(results, name):
    done = octave(f"list_contents(load('{name}'), '')", results)
    assert "warning" not in done.stderr
    loaded = {path: float(total) for path, total in map(str.split, done.stdout.splitlines())}
    with h5py.File(results / name) as file:
        for path, dataset in datasets(file).items():
            values = np.atleast_1d(dataset[()])
            if values.dtype.kind == "S":
                values = np.frombuffer(b"".join(values).replace(b" ", b""), np.uint8)
            finite = values[np.isfinite(values)].astype(float)
            assert loaded[path] == pytest.approx(np.abs(finite).sum()), path


def test_the_matlab_example_plots_a_trace_in_octave(results):
    code = ("figure('visible', 'off'); plot_ptcsim('trace.h5');"
            "disp(sum(cellfun(@numel, get(findobj('type', 'line'), 'ydata'))))")
    assert int(octave(code, results).stdout) == 2 * 2001


def test_the_matlab_example_maps_a_sweep_in_octave(results):
    code = ("figure('visible', 'off'); plot_ptcsim('sweep.h5', 'sweep', 'margin');"
            "printf('%.17g ', get(findobj(gca, 'type', 'image'), 'cdata'))")
    with h5py.File(results / "sweep.h5") as file:
        margins = file["settings/margin"][:].reshape(2, 2)[:, ::-1]  # the words are sorted
    assert list(map(float, octave(code, results).stdout.split())) == list(margins.flat)


def test_the_guides_matlab_lines_design_a_stable_loop_in_octave(tmp_path):
    ptcsim("linearize", ROOT / "examples/loops/speed.lua", "--at", 0.1, "-o", tmp_path / "model.mat")
    code = (ROOT / "docs/control-loops.md").read_text().split("```matlab\n")[1].split("```")[0]
    assert 60 < float(octave(f"pkg load control\n{code}", tmp_path).stdout.split()[-1]) < 90
