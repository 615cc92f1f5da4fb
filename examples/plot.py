#!/usr/bin/python3
"""Plots a trace or a sweep with h5py and matplotlib: plot.py FILE.h5 [PICTURE.png]"""

import sys

import h5py
import matplotlib.pyplot as plt
import numpy as np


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


def plot_sweep(sweep: h5py.File) -> None:
    """Every run's score against the first path that was varied, or against its margin if none was."""
    varied = sweep["inputs/varied"].asstr("utf-8")[:] if "inputs/varied" in sweep else []
    name = varied[0] if len(varied) else "margin"
    values = sweep["parameters/" + name.replace(".", "/") if len(varied) else "runs/margin"][:]
    score, trips = sweep["runs/score"][:], sweep["runs/trips"][:]

    _, axes = plt.subplots(layout="constrained")
    axes.plot(values[trips == 0], score[trips == 0], "o", label="no trip")
    axes.plot(values[trips > 0], score[trips > 0], "rx", label="tripped")
    axes.set(xlabel=name, ylabel="Score")
    axes.legend()


def main(path: str, picture: str = "") -> None:
    with h5py.File(path) as file:
        if file.attrs["format"] == b"ptcsim trace":
            plot_trace(file)
        else:
            plot_sweep(file)
    if picture:
        plt.savefig(picture)
    else:
        plt.show()


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
