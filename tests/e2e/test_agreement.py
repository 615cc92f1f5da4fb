"""The solvers, the PWM fidelities and the ways of recording must all tell one story."""

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import DATA, SANITIZED, SCENARIOS, ptcsim, run

SHIPPED = sorted(SCENARIOS.glob("*.lua"))


def trip_times(summary):
    return {fuse["source"]: fuse["first_trip_time"] for fuse in summary["fuses"] if fuse["trips"]}


# In these, a move that ends one tick later shifts all that follows, so only mean scores can agree.
STEERED = {"match", "back_to_back", "expander", "gearing", "lift"}
TIMED = [path for path in SHIPPED if path.stem not in STEERED]
TIMED_MATCH = DATA / "released/v0.1/scenarios/match.lua"  # the match's robot, driven by the clock


# One move more or less is 5 % of gearing's score, so its mean needs more draws.
@pytest.mark.skipif(SANITIZED, reason="too slow")
@pytest.mark.parametrize("name, draws", [(name, 48 if name == "gearing" else 8) for name in sorted(STEERED)])
def test_the_solvers_agree_on_a_steered_score(name, draws, tmp_path):
    ptcsim("sweep", SCENARIOS / f"{name}.lua", "--vary", "solver=cvode,fast", "--samples", draws,
           "--set", "controller.belief=tolerances", "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as file:
        reference, fast = file["runs/score"][()].reshape(2, -1).mean(axis=1)
    assert fast == approx(reference, rel=0.02)


@pytest.mark.parametrize("scenario, controller", [
    *(pytest.param(path, [], id=f"as_shipped-{path.stem}") for path in TIMED),
    *(pytest.param(path, ["controller.kind=none"], id=f"unlimited-{path.stem}")
      for path in [TIMED_MATCH, *TIMED, SCENARIOS / "gearing.lua"])])
def test_the_solvers_agree(scenario, controller):
    reference, fast = (run(scenario, f"solver={solver}", *controller, status=(0, 1))
                       for solver in ("cvode", "fast"))
    assert fast["work"] == approx(reference["work"], rel=0.01, abs=1e-6)
    assert trip_times(fast) == approx(trip_times(reference), rel=0.01)
    for ours, theirs in zip(fast["fuses"], reference["fuses"]):
        assert ours["peak_temperature"] == approx(theirs["peak_temperature"], abs=0.5), ours["source"]


def test_the_solvers_agree_on_a_limited_match_over_nearby_ambients():
    """A tenth of a kelvin in the air can move one run's peak temperature by half a kelvin, either way."""
    def means(solver):
        runs = [run(TIMED_MATCH, f"solver={solver}", f"ambient={ambient}", status=(0, 1))
                for ambient in np.linspace(25, 25.7, 2 if SANITIZED else 8)]
        assert not any(summary["trips"] for summary in runs)
        peaks = [[fuse["peak_temperature"] for fuse in summary["fuses"]] for summary in runs]
        return np.mean([summary["work"] for summary in runs]), np.mean(peaks, axis=0)

    (work, peaks), (fast_work, fast_peaks) = means("cvode"), means("fast")
    assert fast_work == approx(work, rel=0.01)
    assert fast_peaks == approx(peaks, abs=0.5)


# The shipped expander only just trips, at a time that one tap of a move can shift by half a minute.
@pytest.mark.parametrize("scenario", [DATA / "released/v0.1/scenarios" / path.name if path.stem == "expander"
                                      else path for path in SHIPPED], ids=lambda path: path.stem)
def test_averaged_and_switched_trip_together(scenario):
    averaged = run(scenario, "controller.kind=none", "pwm=averaged", status=(0, 1))
    first = averaged["first_trip_time"]
    span = min(1.05 * first if first else 10, averaged["end_time"], 2 if SANITIZED else 1000)
    averaged, switched = (run(scenario, "controller.kind=none", f"pwm={pwm}", "solver=fast",
                              f"duration={span}", status=(0, 1)) for pwm in ("averaged", "switched"))
    print(f"{scenario.stem}: {averaged['first_trip_time']} s averaged, {switched['first_trip_time']} s "
          f"switched; energy {switched['energy']['error']:.4%}")
    assert averaged["first_trip_time"] == approx(switched["first_trip_time"], rel=0.03)
    assert abs(switched["energy"]["error"]) < 0.001


@pytest.mark.parametrize("solver", ["cvode", "fast"])
@pytest.mark.parametrize("case", [(SCENARIOS / "match.lua", "duration=10"),
                                  (DATA / "reference/reversal.lua", "pwm=switched")])
def test_recording_changes_nothing(case, solver, tmp_path):
    def whole_run(*assignments, **options):
        summary = run(*case, f"solver={solver}", *assignments, status=(0, 1), **options)
        for bank in summary["banks"]:
            del bank["recorded_capacitor_current_rms"], bank["voltage_peak_to_peak"]
        return summary

    untraced = whole_run()
    for record in (["record.period=0.00137"], ["record.period=3", "record.from=0.1", "record.to=0.3"]):
        assert whole_run(*record, trace=tmp_path / "t.h5") == untraced
