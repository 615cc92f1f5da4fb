"""Compares the strategies on the shipped scenarios, as the table in docs/strategies.md.

Usage: tests/bench/strategies.py PTCSIM [DRAWS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[2]
STUDIES = ("ripple", "gearing", "frc")  # of something other than the limiter
SCENARIOS = [*(path for path in sorted((ROOT / "scenarios").glob("*.lua")) if path.stem not in STUDIES),
             ROOT / "lua/starter.lua", ROOT / "tests/data/cases/cycles.lua"]
SETTINGS = [("oracle", "rated"), ("none", "rated"), ("hysteresis", "rated"), ("predictive", "rated"),
            ("hysteresis", "tolerances"), ("predictive", "tolerances"), ("hysteresis", "article")]


def sweep(ptcsim: str, scenario: Path, kind: str, belief: str, draws: str) -> tuple[float, int]:
    """The mean score, and the number of draws that tripped."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "sweep.h5"
        subprocess.run([ptcsim, "sweep", scenario, "--set", f"controller.kind={kind}", "--set",
                        f"controller.belief={belief}", "--set", "solver=fast", "--samples", draws, "-o",
                        output],
                       check=True, capture_output=True)
        with h5py.File(output) as file:
            return float(file["runs/score"][()].mean()), int((file["runs/trips"][()] > 0).sum())


def main(ptcsim: str, draws: str = "20") -> None:
    headings = [kind if k < 2 else f"{kind}, {belief}" for k, (kind, belief) in enumerate(SETTINGS)]
    print("| Scenario | " + " | ".join(headings) + " |")
    print("|---|" + "--:|" * len(SETTINGS))
    for scenario in SCENARIOS:
        results = [sweep(ptcsim, scenario, kind, belief, draws) for kind, belief in SETTINGS]
        mark = results[0][0]
        cells = [(f"{100 * score / mark:.0f} %" if k else f"{score:.1f}") + (f" ({trips})" if trips else "")
                 for k, (score, trips) in enumerate(results)]
        print(f"| `{scenario.stem}` | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
