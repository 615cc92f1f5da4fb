"""How a sweep scales: with a second job, and with ten times the runs."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LEAST_SPEED_UP = 1.8
MOST_MEMORY_GROWTH = 1.05  # what "flat" allows for the allocator's noise
REPEATS = 3


def sweep(binary: Path, scenario: str, samples: int, jobs: int) -> tuple[float, float]:
    """The seconds that a sweep takes, and the peak MB of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        peak = Path(folder, "peak")
        start = time.perf_counter()
        # GNU time, since a child of Python would inherit Python's peak.
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak, binary, "sweep", ROOT / scenario,
                        "--samples", str(samples), "--jobs", str(jobs), "-o", Path(folder, "s.h5")],
                       check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start, int(peak.read_text()) / 1024


def measure(binary: Path) -> bool:
    """Prints the figures, and returns whether they meet their targets."""
    pairs = [[sweep(binary, "scenarios/match.lua", 60, jobs)[0] for jobs in (1, 2)]
             for _ in range(REPEATS)]
    one, two = (min(times) for times in zip(*pairs))
    fast_enough = one / two >= LEAST_SPEED_UP
    print(f"60 matches: {one:.2f} s with one job, {two:.2f} s with two: {one / two:.2f} times as "
          f"fast (target {LEAST_SPEED_UP}): {'met' if fast_enough else 'MISSED'}")

    few, many = (sweep(binary, "tests/data/study/warm_stall.lua", runs, 2)[1]
                 for runs in (1000, 10000))
    flat = many <= few * MOST_MEMORY_GROWTH
    print(f"Peak memory: {few:.1f} MB at 1,000 runs, {many:.1f} MB at 10,000 "
          f"(target: flat): {'met' if flat else 'MISSED'}")
    return fast_enough and flat


if __name__ == "__main__":
    sys.exit(not measure(Path(sys.argv[1]).resolve()))
