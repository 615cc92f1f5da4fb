"""Speed and memory, each as a ratio within one run: bench.py PTCSIM [NAME...]

Each ratio of times is the median of several rounds. The exit status is 1 if a target is missed.
"""

import importlib
import itertools
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import peers
import sweeps
import tuning
from targets import judge

ROOT = Path(__file__).resolve().parents[2]
MATCH = ROOT / "scenarios/match.lua"
TEN_MOTORS = ROOT / "tests/data/examples/ten_motors.lua"
INTERLEAVED = ROOT / "tests/data/reference/interleaved.lua"
ALLOWANCE = 1.05  # what "the same" allows for noise
SOLVERS = ("cvode", "fast")


def times(*works: Callable[[], object], rounds: int = 9) -> list[list[float]]:
    """Each work's seconds in each round. They take turns, since a machine's speed drifts."""
    def once(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return [list(each) for each in zip(*([once(work) for work in works] for _ in range(rounds)))]


def ratio(top: list[float], bottom: list[float]) -> float:
    return median(a / b for a, b in zip(top, bottom))


def command(binary: Path, scenario: Path, *assignments: str, trace: Path | None = None) -> list[str]:
    output = ["-o", str(trace)] if trace else ["--no-trace"]
    return [str(binary), "run", str(scenario), *output, *(f"--set={each}" for each in assignments)]


def runner(arguments: list[str]) -> Callable[[], object]:
    return partial(subprocess.run, arguments, check=True, capture_output=True)


def megabytes(arguments: list[str]) -> float:
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *arguments], check=True, capture_output=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def against_peer(binary: Path, pwm: str) -> bool:
    peer, peer_span, scenario, span, targets = {
        "switched": (peers.ngspice, 0.3, INTERLEAVED, 2, (38, 500)),
        "averaged": (peers.scipy, 6, TEN_MOTORS, 120, (12, 50)),
    }[pwm]
    runs = [runner(command(binary, scenario, f"pwm={pwm}", f"solver={solver}", f"duration={span}"))
            for solver in SOLVERS]
    theirs, *ours = times(partial(peer, peer_span), *runs, rounds=5)
    return all([judge(f"{pwm}, {solver}, {span / median(taken):.4g} times real time; "
                      f"speed over {peer.__name__}'s",
                      ratio(theirs, taken) * span / peer_span, least=target)
                for solver, taken, target in zip(SOLVERS, ours, targets)])


def scaling(binary: Path) -> bool:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        # The same scenario with twenty motors on each bank.
        forty = Path(folder, "forty_motors.lua")
        forty.write_text(TEN_MOTORS.read_text().replace("1, 10", "1, 40").replace("k <= 5", "k <= 20"))
        for solver in SOLVERS:
            ten = command(binary, TEN_MOTORS, f"solver={solver}")
            few, many = times(runner(ten), runner(command(binary, forty, f"solver={solver}")))
            # With no limiter, since a warm robot's limiter has more to do than a cold one's.
            steady = [*ten, "--set=controller.kind=none"]
            short, long = times(lambda: [runner(steady)() for _ in range(10)],
                                runner([*steady, "--set=duration=1200"]), rounds=5)
            met += [judge(f"{solver}: time for 40 motors over 10", ratio(many, few), most=5),
                    judge(f"{solver}: time for 1200 s over 120 s", 10 * ratio(long, short),
                          most=10 * ALLOWANCE)]
        traced = command(binary, TEN_MOTORS, "solver=fast", trace=Path(folder, "trace.h5"))
        met.append(judge("memory for 1200 s over 120 s, with a trace",
                         megabytes([*traced, "--set=duration=1200"]) / megabytes(traced), most=ALLOWANCE))
    return all(met)


def match(binary: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        # Each trace is a new file, so that deleting the last is not timed.
        traces = (command(binary, MATCH, trace=Path(folder, f"{k}.h5")) for k in itertools.count())
        bare, traced, fast = times(runner(command(binary, MATCH)), lambda: runner(next(traces))(),
                                   runner(command(binary, MATCH, "solver=fast")), rounds=21)
        print(f"the match: {median(bare):.2f} s with cvode, {median(fast):.2f} s with fast")
        return all([judge("the match's time with its trace over without", ratio(traced, bare), most=1.3),
                    judge("the match's memory with its trace, MB", megabytes(next(traces)), most=50)])


def from_python(binary: Path) -> bool:
    sys.path.insert(0, str(binary.parent / "python"))
    module = importlib.import_module("ptcsim")

    def step(solver: str) -> None:
        with module.Simulation(TEN_MOTORS, set={"solver": solver}) as sim:
            for _ in range(6000):
                for k in range(1, 11):
                    sim.command(f"m{k}", 0.6 * math.sin(1.5 * sim.time() + k))
                sim.wait(0.02)

    return all([judge(f"{solver}: ten motors stepped at 50 Hz from Python, over Lua's time",
                      ratio(*times(partial(step, solver),
                                   runner(command(binary, TEN_MOTORS, f"solver={solver}")), rounds=5)),
                      most=3) for solver in SOLVERS])


BENCHMARKS: dict[str, Callable[[Path], bool]] = {
    "switched": partial(against_peer, pwm="switched"),
    "averaged": partial(against_peer, pwm="averaged"),
    "scaling": scaling,
    "match": match,
    "python": from_python,
    "jobs": sweeps.measure,
    "sweep": tuning.sweep_cost,
    "tuning": tuning.tuning_cost,
    "search": tuning.tuning_quality,
}


def main(binary: str, *names: str) -> int:
    if not set(names) <= set(BENCHMARKS):
        print("the benchmarks are:", *BENCHMARKS, file=sys.stderr)
        return 2
    return int(not all([BENCHMARKS[name](Path(binary).resolve()) for name in names or BENCHMARKS]))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
