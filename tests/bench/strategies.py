"""Compares the strategies on the shipped scenarios, as the table in docs/strategies.md.

Usage: tests/bench/strategies.py PTCSIM [DRAWS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"
KINDS = ["none", "threshold", "hysteresis", "predictive"]
COLUMNS = ["trips", "margin", "work", "time_limited"]


def sweep(ptcsim: str, scenario: Path, kind: str, *options: str) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "sweep.h5"
        subprocess.run([ptcsim, "sweep", str(scenario), "--set", f"controller.kind={kind}",
                        *options, "-o", str(output)], check=True, capture_output=True)
        with h5py.File(output) as file:
            return {name: file["runs"][name][()].tolist() for name in COLUMNS}


def main(ptcsim: str, draws: str = "50") -> None:
    print("| Scenario | Strategy | Trips | Margin K | Work J | Limited s "
          f"| Of {draws} draws, tripped |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for scenario in sorted(SCENARIOS.glob("*.lua")):
        if scenario.stem == "ripple":  # a study of waveforms, too short to warm a fuse
            continue
        for kind in KINDS:
            nominal = sweep(ptcsim, scenario, kind)
            trips, margin, work, limited = (nominal[name][0] for name in COLUMNS)
            drawn = sweep(ptcsim, scenario, kind, "--samples", draws)
            tripped = sum(count > 0 for count in drawn["trips"])
            name = f"`{scenario.stem}`" if kind == KINDS[0] else ""
            print(f"| {name} | {kind} | {trips:.0f} | {margin:.0f} | {work:.1f} | {limited:.1f} "
                  f"| {tripped} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
