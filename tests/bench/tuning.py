"""What a tuning and a sweep cost beside release 0.2, and how near a tuning comes to a dense sweep."""

import json
import math
import resource
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

import h5py

from targets import judge

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "fc102df"
TIMED_MATCH = ROOT / "tests/data/released/v0.1/scenarios/match.lua"
VARY = ["--vary=controller.engage=0.5:8", "--vary=controller.release=2:20"]
GRID = ["--vary=controller.engage=0.5,1,1.5,2,3,4,6,8", "--vary=controller.release=2,3,4,6,8,11,15,20"]
MOST_TUNING, MOST_SWEEP, LEAST_SHARE = 0.5, 0.75, 0.99
SWEEP_ROUNDS = 9


def old_release(binary: Path) -> Path:
    """Its checkout, built once from the history, beside the new program."""
    folder = binary.parent / RELEASE
    if not (folder / "build/ptcsim").exists():
        folder.mkdir(exist_ok=True)
        script = f"""git -C "$0" archive {RELEASE} | tar x && cmake -B build -DPTCSIM_MPI=OFF
                     cmake --build build --target ptcsim --parallel "$(getconf _NPROCESSORS_ONLN)" """
        subprocess.run(["sh", "-c", script, ROOT], cwd=folder, check=True, capture_output=True)
    return folder


def timed(*command: object) -> tuple[float, Any]:
    """The CPU seconds, workers included, and the JSON."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([*map(str, command), "--json"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(done.stdout)


def scaling(tuning: Path) -> str:
    """A round's runs do not wait for each other, so it takes as many turns as it needs of the ranks."""
    with h5py.File(tuning) as file:
        rounds = Counter(file["runs/round"][:]).values()
    turns = [f"{sum(math.ceil(runs / ranks) for runs in rounds)} on {ranks}" for ranks in (10, 100, 1000)]
    return f"{sum(rounds)} runs in {len(rounds)} rounds; turns of one run each: {', '.join(turns)} ranks"


def sweep_cost(binary: Path) -> bool:
    old = old_release(binary) / "build/ptcsim"
    with tempfile.TemporaryDirectory() as folder:
        def cost(program: Path, seed: int) -> float:
            return timed(program, "sweep", TIMED_MATCH, "--samples", 20, "--seed", seed,
                         "-o", Path(folder, "study.h5"))[0]

        share = median(cost(binary, seed) / cost(old, seed) for seed in range(SWEEP_ROUNDS))
    return judge(f"a sweep of 0.1's match, over {RELEASE}'s CPU time", share, most=MOST_SWEEP)


def tuning_cost(binary: Path) -> bool:
    old = old_release(binary)
    match = old / "scenarios/match.lua"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "study.h5")
        before, _ = timed(binary, "tune", match, *VARY, "-o", file)
        print(f"tuning {RELEASE}'s match: {scaling(file)}", flush=True)
        theirs, _ = timed(old / "build/ptcsim", "tune", match, *VARY, "-o", file)
        after, _ = timed(binary, "tune", match, *VARY, "-o", file)  # twice, since a machine's speed drifts
    ours = (before + after) / 2
    return judge(f"that tuning, {ours:.0f} s of CPU, over {RELEASE}'s", ours / theirs, most=MOST_TUNING)


def tuning_quality(binary: Path) -> bool:
    best = timed(binary, "tune", TIMED_MATCH, *VARY)[1]["best"]
    with tempfile.TemporaryDirectory() as folder:
        sweep = [binary, "sweep", TIMED_MATCH, "--samples", 16, "-o", Path(folder, "study.h5")]
        tuned = timed(*sweep, *(f"--set={path}={value}" for path, value in best.items()))[1]
        share = tuned["best_score"] / timed(*sweep, *GRID)[1]["best_score"]
    return judge("the tuned score of 0.1's match, over a dense sweep's best", share, least=LEAST_SHARE)
