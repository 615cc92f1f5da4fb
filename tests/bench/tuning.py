"""What tuning costs, in sweep runs of release 0.1, and how near its winner comes to a dense sweep's."""

import json
import math
import resource
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import h5py

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "8e4bf09"
OLD_MATCH = ROOT / "tests/data/released/v0.1/scenarios/match.lua"
VARY = ["--vary=controller.engage=0.5:8", "--vary=controller.release=2:20"]
GRID = ["--vary=controller.engage=0.5,1,1.5,2,3,4,6,8", "--vary=controller.release=2,3,4,6,8,11,15,20"]
MOST_RUNS, LEAST_SHARE, YARDSTICK_RUNS = 750, 0.99, 100


def old_release(binary: Path) -> Path:
    """Built once from the history, beside the new program."""
    folder = binary.parent / RELEASE
    if not (folder / "build/ptcsim").exists():
        folder.mkdir(exist_ok=True)
        script = f"""git -C "$0" archive {RELEASE} | tar x && cmake -B build -DPTCSIM_MPI=OFF
                     cmake --build build --parallel "$(getconf _NPROCESSORS_ONLN)" """
        subprocess.run(["sh", "-c", script, ROOT], cwd=folder, check=True, capture_output=True)
    return folder / "build/ptcsim"


def timed(*command: object) -> tuple[float, Any]:
    """The CPU seconds, workers included, and the JSON."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.check_output([*map(str, command), "--json"])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(output)


def scaling(tuning: Path) -> str:
    """A round's runs do not wait for each other, so it takes as many turns as it needs of the ranks."""
    with h5py.File(tuning) as file:
        rounds = Counter(file["runs/round"][:]).values()
    turns = [f"{sum(math.ceil(runs / ranks) for runs in rounds)} on {ranks}" for ranks in (10, 100, 1000)]
    return f"{sum(rounds)} runs in {len(rounds)} rounds; turns of one run each: {', '.join(turns)} ranks"


def measure(binary: Path) -> bool:
    """Prints the figures, and returns whether they meet their targets."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "study.h5")
        yardstick = [old_release(binary), "sweep", OLD_MATCH, "--samples", YARDSTICK_RUNS // 2, "-o", file]
        before, _ = timed(*yardstick)
        cost, tuned = timed(binary, "tune", OLD_MATCH, *VARY, "-o", file)
        print(f"tuning {RELEASE}'s match: {scaling(file)}")
        unit = (before + timed(*yardstick)[0]) / YARDSTICK_RUNS
        print(f"  {cost:.0f} s of CPU, or {cost / unit:.0f} of its sweep runs (at most {MOST_RUNS})"
              f"{'' if cost / unit <= MOST_RUNS else ' MISSED'}", flush=True)

        common = [binary, "sweep", OLD_MATCH, "--samples", 16, "-o", file]
        winner = timed(*common, *(f"--set={path}={value}" for path, value in tuned["best"].items()))[1]
        share = winner["best_score"] / timed(*common, *GRID)[1]["best_score"]
        print(f"  its winner's score over a dense sweep's best: {share:.4f} (at least {LEAST_SHARE})"
              f"{'' if share >= LEAST_SHARE else ' MISSED'}", flush=True)

        new_cost, _ = timed(binary, "tune", ROOT / "scenarios/match.lua", *VARY, "-o", file)
        print(f"tuning today's match: {scaling(file)}")
        print(f"  {new_cost:.0f} s of CPU, or {new_cost / unit:.0f} such runs")
    return bool(cost / unit <= MOST_RUNS and share >= LEAST_SHARE)
