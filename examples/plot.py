#!/usr/bin/python3
"""Plots a trace or a sweep with h5py and matplotlib: plot.py FILE.h5 [PICTURE.png [FIGURE]]

A sweep's FIGURE is score (the default), margin, time_limited, engagements or metrics/NAME.
"""

import sys
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray


def plot_trace(trace: h5py.File) -> None:
    """The current and the temperature of the fuse that came closest to a trip."""
    fuses = trace["summary/fuses"]
    if fuses["source"].size == 0:
        sys.exit(f"{trace.filename}: the scenario has no fuse to plot")
    source = fuses["source"].asstr("utf-8")[np.argmin(fuses["margin"])]  # such as "motors.left"
    part = source.replace(".", "/")
    time = trace["time"][:]

    _, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
    top.plot(time, trace[f"{part}/current_rms"][:])
    top.set(title=source, ylabel="RMS current (A)")
    bottom.plot(time, trace[f"{part}/ptc_temperature"][:], label="true")
    if f"controller/{part}" in trace:
        bottom.plot(time, trace[f"controller/{part}/temperature"][:], "--", label="firmware's estimate")
    events = trace["events"]
    trips = (events["kind"][:] == b"trip") & (events["source"].asstr("utf-8")[:] == source)
    for moment in events["time"][:][trips]:
        bottom.axvline(moment, color="red")
    bottom.set(xlabel="Time (s)", ylabel="Fuse temperature (°C)")
    bottom.legend()


def places(column: h5py.Dataset) -> tuple[NDArray[Any], list[str]]:
    """Each setting's place among the distinct values of a path, and those values as text."""
    values = column.asstr("utf-8")[:] if column.dtype.kind == "S" else column[:]
    distinct, place = np.unique(values, return_inverse=True)
    return place, [value if isinstance(value, str) else f"{value:g}" for value in distinct]


def plot_map(axes: Any, sweep: h5py.File, figure: str) -> Any:
    """A figure over the first two paths, as in the report. Returns what a colour bar needs.

    Where more paths were varied, a cell shows the best of the settings that share it."""
    settings, paths = sweep["settings"], sweep["inputs/varied"].asstr("utf-8")[:2]
    columns = [settings["parameters/" + path.replace(".", "/")] for path in paths]
    values, score, safe = settings[figure][:], settings["score"][:], settings["safe"][:] == 1
    axes.set(xlabel=paths[0], ylabel=paths[1])
    if "tune" in sweep and all(column.dtype.kind != "S" for column in columns):  # scattered settings
        x, y = (column[:] for column in columns)
        drawn = axes.scatter(x, y, c=values, cmap="YlGnBu", s=80, edgecolors="grey")
    else:
        (x, across), (y, up) = (places(column) for column in columns)
        cells, unsafe = np.full((len(up), len(across)), np.nan), np.zeros((len(up), len(across)), bool)
        for k in np.lexsort((np.nan_to_num(score, nan=-np.inf), safe)):  # the best is written last
            cells[y[k], x[k]], unsafe[y[k], x[k]] = values[k], not safe[k]
        drawn = axes.imshow(cells, origin="lower", aspect="auto", cmap="YlGnBu")
        axes.set_xticks(range(len(across)), across)
        axes.set_yticks(range(len(up)), up)
        safe = ~unsafe[y, x]
    crossed = ~safe & np.isfinite(score)
    axes.plot(x[crossed], y[crossed], "rx", label="unsafe")
    return drawn


def plot_runs(axes: Any, sweep: h5py.File, figure: str) -> None:
    """Every run's figure against the one path that was varied, or against its margin if none was."""
    varied = sweep["inputs/varied"].asstr("utf-8")[:] if "inputs/varied" in sweep else []
    name = varied[0] if len(varied) else "margin"
    along = sweep["parameters/" + name.replace(".", "/") if len(varied) else "runs/margin"][:]
    values, trips = sweep[figure if "/" in figure else f"runs/{figure}"][:], sweep["runs/trips"][:]
    axes.plot(along[trips == 0], values[trips == 0], "o", label="no trip")
    axes.plot(along[trips > 0], values[trips > 0], "rx", label="tripped")
    axes.set(xlabel=name, ylabel=figure)
    axes.legend()


def plot_sweep(sweep: h5py.File, figure: str) -> None:
    if figure not in sweep["settings"]:
        sys.exit(f"{sweep.filename} has no figure {figure}")
    picture, axes = plt.subplots(layout="constrained")
    if len(sweep.get("inputs/varied", [])) < 2:
        plot_runs(axes, sweep, figure)
    else:
        unit = sweep["settings"][figure].attrs.get("units", b"").decode()
        picture.colorbar(plot_map(axes, sweep, figure), label=f"{figure} ({unit})" if unit else figure)
        axes.set_title(f"{Path(sweep.filename).name}: a cross is unsafe, and a blank is invalid")


def main(path: str, picture: str = "", figure: str = "score") -> None:
    with h5py.File(path) as file:
        if file.attrs["format"] == b"ptcsim trace":
            plot_trace(file)
        else:
            plot_sweep(file, figure)
    if picture:
        plt.savefig(picture)
    else:
        plt.show()


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3, 4) or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
