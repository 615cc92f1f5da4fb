"""Prints one group of the tables in docs/validation.md: validation_tables.py {ngspice,ripple,fuses}"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import test_fuses as fuses
import test_reference as reference
import test_ripple as ripple
from circuits import worst_error
from harness import ptcsim_json
from rigs import simulate


def row(*cells):
    print("|", " | ".join(cells), "|")


def percent(fraction, decimals=1):
    return f"{100 * fraction:.{decimals}f} %"


def against_ngspice(folder):
    for pwm, allowed in reference.TOLERANCE.items():
        errors, balance = {"cvode": 0, "fast": 0}, 0
        for solver in errors:
            for case in reference.CASES:
                summary, trace = simulate(case, folder, f"pwm={pwm}", f"solver={solver}")
                error, _ = worst_error(trace, json.loads(case.with_suffix(".json").read_text()), pwm)
                errors[solver] = max(errors[solver], error)
                balance = max(balance, abs(summary["energy"]["error"]))
        row(pwm.capitalize(), percent(allowed), *(percent(each, 2) for each in (*errors.values(), balance)))


def capacitor_ripple(folder):
    for a, b, printed in ripple.PRINTED:
        found = [ripple.ripple(a, b, 0, "center"), ripple.switched_plant(folder, "cvode", a, b, 0, "center")]
        row(f"{a}, {b}", f"{printed:.6f}", *(f"{each['capacitor_rms']:.6f}" for each in found))


def times_to_trip():
    def worst(got, want):
        return percent(max(abs(np.array(got) / want - 1)))

    amps, seconds = fuses.table(fuses.ARTICLE)
    curve_amps, curve_seconds = fuses.table(fuses.DATASHEET)[:, 1:]  # it holds at the curve's first current
    row("`ptcsim trip mf_r090 --ambient 23 --current ...`",
        worst(fuses.times("mf_r090", amps, "--ambient", 23), seconds),
        worst(fuses.times("mf_r090", curve_amps, "--ambient", 23), curve_seconds))
    row("`ptcsim fit TABLE --ambient 23`",
        *(percent(ptcsim_json("fit", path, "--ambient", 23)["max_error"])
          for path in (fuses.ARTICLE, fuses.DATASHEET)))


def library_fuses(folder):
    times_to_trip()
    for part, (_, _, longest, amps) in fuses.RATINGS.items():
        timed = fuses.trip(part, [amps])
        watts, temperature, _ = fuses.latched(folder, part)
        rated = fuses.RATED_WATTS[part]
        row(f"`{part}`", f"{timed['hold_current']:.2f} A", f"{timed['time_to_trip'][0]:#.2g} s at {amps} A",
            f"{longest} s", f"{watts:.2f} W, {temperature:.0f} °C", f"{rated} W" if rated else "")
    hold = [fuses.trip("mf_r090", [1], "--ambient", air)["hold_current"] for air in (23, 0, 40, 50, 60)]
    row("`ptcsim trip mf_r090 --current 1 --ambient C`", *(f"{each / hold[0]:.2f}" for each in hold[1:]))


if __name__ == "__main__":
    groups = {"ngspice": against_ngspice, "ripple": capacitor_ripple, "fuses": library_fuses}
    with tempfile.TemporaryDirectory() as scratch:
        groups[sys.argv[1]](Path(scratch))
