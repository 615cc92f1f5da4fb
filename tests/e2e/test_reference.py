"""Eleven circuits against the figures that ngspice gives for them."""

import json

import pytest

from circuits import worst_error
from harness import DATA
from rigs import simulate

CASES = sorted((DATA / "reference").glob("*.lua"))
TOLERANCE = {"switched": 0.005, "averaged": 0.05}


def test_all_the_cases_are_there():
    assert len(CASES) == 11


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
@pytest.mark.parametrize("solver", ["cvode", "fast"])
@pytest.mark.parametrize("pwm", TOLERANCE)
def test_the_plant_agrees_with_ngspice(pwm, solver, case, tmp_path):
    summary, trace = simulate(case, tmp_path, f"pwm={pwm}", f"solver={solver}")
    error, path = worst_error(trace, json.loads(case.with_suffix(".json").read_text()), pwm)
    print(f"{pwm} {solver} {case.stem}: {error:.3%} at {path}; energy {summary['energy']['error']:.4%}")
    assert error < TOLERANCE[pwm], path
    assert abs(summary["energy"]["error"]) < 0.001
