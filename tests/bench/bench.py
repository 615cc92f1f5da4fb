"""Speed and memory, each as a ratio within one run: bench.py PTCSIM [NAME...]

Every time is the best of several, in wall seconds. The exit status is 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import peers
import sweeps

ROOT = Path(__file__).resolve().parents[2]
MATCH = ROOT / "scenarios/match.lua"
TEN_MOTORS = ROOT / "tests/data/examples/ten_motors.lua"
INTERLEAVED = ROOT / "tests/data/reference/interleaved.lua"
SOLVERS = ("cvode", "fast")


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def command(binary: Path, scenario: Path, *assignments: str, trace: Path | None = None) -> list[str]:
    output = ["-o", str(trace)] if trace else ["--no-trace"]
    return [str(binary), "run", str(scenario), *output, *(f"--set={each}" for each in assignments)]


def seconds(arguments: list[str]) -> float:
    return best_time(partial(subprocess.run, arguments, check=True, capture_output=True), 5)


def megabytes(arguments: list[str]) -> float:
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *arguments], check=True, capture_output=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def judge(what: str, value: float, least: float = 0, most: float = float("inf")) -> bool:
    met = least <= value <= most
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{what}: {value:.4g} ({target}){'' if met else ' MISSED'}", flush=True)
    return met


def against_peer(binary: Path, pwm: str) -> bool:
    peer, peer_span, scenario, span, targets = {
        "switched": (peers.ngspice, 0.3, INTERLEAVED, 2, (40, 200)),
        "averaged": (peers.scipy, 6, TEN_MOTORS, 120, (12, 50)),
    }[pwm]
    theirs = best_time(partial(peer, peer_span)) / peer_span
    met = []
    for solver, target in zip(SOLVERS, targets):
        ours = seconds(command(binary, scenario, f"pwm={pwm}", f"solver={solver}", f"duration={span}")) / span
        what = f"{pwm}, {solver}, {1 / ours:.0f} times real time; speed over {peer.__name__}'s"
        met.append(judge(what, theirs / ours, least=target))
    return all(met)


def scaling(binary: Path) -> bool:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        # The same scenario with twenty motors on each bank.
        forty = Path(folder, "forty_motors.lua")
        forty.write_text(TEN_MOTORS.read_text().replace("1, 10", "1, 40").replace("k <= 5", "k <= 20"))
        for solver in SOLVERS:
            ten = command(binary, TEN_MOTORS, f"solver={solver}")
            base = seconds(ten)
            met += [judge(f"{solver}: time for 40 motors over 10",
                          seconds(command(binary, forty, f"solver={solver}")) / base, most=5),
                    judge(f"{solver}: time for 1200 s over 120 s",
                          seconds([*ten, "--set=duration=1200"]) / base, most=10.5)]
        traced = command(binary, TEN_MOTORS, "solver=fast", trace=Path(folder, "trace.h5"))
        met.append(judge("memory for 1200 s over 120 s, with a trace",
                         megabytes([*traced, "--set=duration=1200"]) / megabytes(traced), most=1.05))
    return all(met)


def match(binary: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        traced = command(binary, MATCH, trace=Path(folder, "trace.h5"))
        bare = seconds(command(binary, MATCH))
        fast = seconds(command(binary, MATCH, "solver=fast"))
        print(f"the match: {bare:.3f} s with cvode, {fast:.3f} s with fast")
        return all([judge("the match's time with its trace over without", seconds(traced) / bare, most=1.3),
                    judge("the match's memory with its trace, MB", megabytes(traced), most=50)])


BENCHMARKS: dict[str, Callable[[Path], bool]] = {
    "switched": partial(against_peer, pwm="switched"),
    "averaged": partial(against_peer, pwm="averaged"),
    "scaling": scaling,
    "match": match,
    "sweeps": sweeps.measure,
}


def main(binary: str, *names: str) -> int:
    if not set(names) <= set(BENCHMARKS):
        print("the benchmarks are:", *BENCHMARKS, file=sys.stderr)
        return 2
    return int(not all([BENCHMARKS[name](Path(binary).resolve()) for name in names or BENCHMARKS]))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
