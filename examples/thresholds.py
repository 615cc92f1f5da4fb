#!/usr/bin/python3
"""Maps the limiter's two thresholds under both rules: thresholds.py SCENARIO.lua PICTURE.png [DRAWS]

It also prints a few of the cells. It needs the ptcsim module, h5py and matplotlib.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import ptcsim

ENGAGE, RELEASE = [0.5, 1, 2, 4, 8], [1, 2, 4, 10, 20]  # s
RULES: dict[str, dict[str, Any]] = {
    "Siegert's plain rule": {"controller.belief": "article", "controller.taper": False},
    "ptcsim's rule": {"controller.belief": "tolerances"},
}
FIGURES = {"score": "Mean score", "margin": "Least margin (K)", "time_limited": "Time limited (s)",
           "engagements": "Engagements"}
PRINTED = [(0.5, 1), (1, 2), (4, 10), (8, 20)]


def grids(scenario: str, rule: dict[str, Any], draws: int) -> dict[str, NDArray[Any]]:
    """Each figure, with a row for each release and a column for each engage."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.h5")
        ptcsim.sweep(scenario, {"controller.release": RELEASE, "controller.engage": ENGAGE}, file,
                     set={"controller.kind": "hysteresis", **rule}, samples=draws)
        with h5py.File(file) as sweep:
            return {name: sweep["settings"][name][:].reshape(len(RELEASE), len(ENGAGE))
                    for name in [*FIGURES, "tripped_runs"]}


def draw(axes: Any, cells: NDArray[Any], tripped: NDArray[Any], top: float) -> None:
    axes.imshow(cells, origin="lower", cmap="YlGnBu", vmin=0, vmax=top)
    for (row, column), value in np.ndenumerate(cells):
        if np.isfinite(value):
            colour = "white" if value > 0.55 * top else "black"
            axes.text(column, row, f"{value:.{1 if top < 20 else 0}f}", color=colour, ha="center",
                      va="center")
        if tripped[row, column]:
            axes.add_patch(plt.Rectangle((column - 0.45, row - 0.45), 0.9, 0.9, fill=False, ec="red", lw=2))
    axes.add_patch(plt.Circle((ENGAGE.index(4), RELEASE.index(10)), 0.45, fill=False, ec="darkorange", lw=2))
    axes.set_xticks(range(len(ENGAGE)), [f"{value:g}" for value in ENGAGE])
    axes.set_yticks(range(len(RELEASE)), [f"{value:g}" for value in RELEASE])


def print_cells(found: dict[str, dict[str, NDArray[Any]]]) -> None:
    for rule, figures in found.items():
        for engage, release in PRINTED:
            cell = {name: grid[RELEASE.index(release), ENGAGE.index(engage)] for name,
                    grid in figures.items()}
            print(f"| {rule} | {engage:g} s / {release:g} s | {cell['score']:.1f} | {cell['tripped_runs']} | "
                  f"{cell['margin']:.0f} K |")


def main(scenario: str, picture: str, draws: str = "20") -> None:
    found = {name: grids(scenario, rule, int(draws)) for name, rule in RULES.items()}
    figure, rows = plt.subplots(len(RULES), len(FIGURES), figsize=(12, 6.6), layout="constrained")
    for row, (rule, figures) in zip(rows, found.items()):
        for axes, (name, title) in zip(row, FIGURES.items()):
            top = max(np.nanmax(each[name]) for each in found.values())
            draw(axes, figures[name], figures["tripped_runs"], top)
            axes.set(title=title, xlabel="engage (s)")
        row[0].set_ylabel(f"{rule}\n\nrelease (s)", fontsize=12)
    figure.suptitle(f"{Path(scenario).name}, on {draws} robots. A red square tripped a fuse; "
                    "the circle is 4 s / 10 s.")
    figure.savefig(picture, dpi=90)
    print_cells(found)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
