"""Runs the program under test as a user would."""

import json
import os
import subprocess
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[2]
PTCSIM = Path(os.environ.get("PTCSIM", ROOT / "build/ptcsim")).resolve()
SANITIZED = os.environ.get("PTCSIM_SANITIZE") == "1"
DATA = ROOT / "tests/data"
CASES = DATA / "cases"
SCENARIOS = ROOT / "scenarios"
DRAWS = 2 if SANITIZED else 20


def ptcsim(*arguments, status=0, **options):
    """Runs ptcsim, checks its exit status (one, or a tuple) and returns the finished process."""
    done = subprocess.run([PTCSIM, *map(str, arguments)], capture_output=True, text=True, **options)
    allowed = status if isinstance(status, tuple) else (status,)
    assert done.returncode in allowed, f"exit {done.returncode}: {done.stderr}"
    return done


def ptcsim_json(*arguments, **options):
    return json.loads(ptcsim(*arguments, "--json", **options).stdout)


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def run(scenario, *assignments, trace=None, **options):
    """The JSON summary of one run, with each PATH=VALUE applied."""
    output = ["-o", trace] if trace else ["--no-trace"]
    return ptcsim_json("run", scenario, *output, *sets(*assignments), **options)


def draws(folder, scenario, *assignments, samples=DRAWS):
    """The score, trips and margin of each draw of the tolerances."""
    ptcsim("sweep", scenario, "--samples", samples, *sets("solver=fast", *assignments), "-o", folder / "s.h5")
    with h5py.File(folder / "s.h5") as file:
        return {name: file["runs"][name][()] for name in ("score", "trips", "margin")}
