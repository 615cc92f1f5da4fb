"""`ptcsim ripple` against Sachs's formulas and a sampled waveform; the switched plant against it."""

from math import cos, hypot, pi, sin, sqrt

import numpy as np
import pytest
from pytest import approx

from harness import ptcsim, ptcsim_json
from rigs import run_rig

VOLTS, HERTZ, HENRIES = 10, 1000, 0.01  # V / (f L) is 1 A, the article's unit
DUTIES = [(0.8, 0.2), (0.1, 0.9), (0.7, 0.1), (0.55, 0.45), (0.3, 0.0), (0.6, 0.95)]
SOLVERS = ["cvode", "fast"]
PRINTED = [(0.2, 0.8, 0.026833), (0.1, 0.9, 0.020656), (0.7, 0.1, 0.035496)]


def options(a, b, current, align):
    return ["--duty-a", a, "--duty-b", b, "--current", current, "--align", align,
            "--voltage", VOLTS, "--frequency", HERTZ, "--inductance", HENRIES]


def ripple(*case):
    return ptcsim_json("ripple", *options(*case))


@pytest.mark.parametrize("a, b, rms", PRINTED)
def test_the_articles_printed_values(a, b, rms):
    assert ripple(a, b, 0, "center")["capacitor_rms"] == approx(rms, abs=5e-7)


@pytest.mark.parametrize("align", ["edge", "center"])
@pytest.mark.parametrize("current", [2, -2])
def test_every_formula_in_the_articles_summary(align, current):
    for a, b in DUTIES:
        d, off_centre = abs(a - b), abs((a + b) / 2 - 0.5)
        if align == "edge":
            peak, rms = d * (1 - d) / 2, d * (1 - d) / sqrt(12)
        else:
            peak = (d * (1 - d) + 2 * d * off_centre) / 4
            rms = d * sqrt((12 * off_centre**2 + (1 - d)**2) / 48)
        supply, far_peak = (a - b) * current, abs(current) * (1 - d) + peak
        want = {
            "supply_current": supply,
            "load_ripple_peak": peak,
            "load_ripple_rms": rms,
            "capacitor_positive_peak": far_peak if supply > 0 else -supply,
            "capacitor_negative_peak": -supply if supply > 0 else -far_peak,
            "capacitor_peak_to_peak": abs(current) + peak,
            "capacitor_ramp_rms": sqrt(d) * rms,
            "capacitor_pulse_rms": abs(current) * sqrt(d * (1 - d)),
            "capacitor_rms": sqrt(d * (rms**2 + (1 - d) * current**2)),
        }
        got = ripple(a, b, current, align)
        assert {key: got[key] for key in want} == approx(want, rel=1e-12)


@pytest.mark.parametrize("align, pulses", [("edge", 1), ("center", 2)])
def test_the_articles_harmonics(align, pulses):
    d, current = 0.6, 0.1
    want = [0] * 10
    for k in range(1, 10 // pulses + 1):
        x = k * pi * d
        want[k * pulses - 1] = hypot((1 - d) * (sin(x) - x * cos(x)) / (pulses * (k * pi)**2),
                                     2 * current * sin(x) / (k * pi))
    got = ripple(0.8, 0.2, current, align)
    assert got["harmonics"] == approx(want, abs=1e-13)
    assert got["fundamental_frequency"] == pulses * HERTZ


def spectrum(period):
    return 2 * abs(np.fft.rfft(period))[1:11] / len(period)


@pytest.mark.parametrize("a, b, current", [(0.8, 0.2, 0), (0.7, 0.1, 0.03), (0.6, 0.95, 0.01)])
def test_small_currents_and_any_common_mode_match_a_sampled_waveform(a, b, current):
    from_middle = abs((np.arange(200000) + 0.5) / 100000 - 1)
    across = (from_middle < a).astype(float) - (from_middle < b)
    load = np.cumsum(across - (a - b)) / len(across)
    capacitor = across * (load - load.mean() + current) - (a - b) * current
    got = ripple(a, b, current, "center")
    assert got["capacitor_peak_to_peak"] == approx(np.ptp(capacitor), rel=1e-3)
    assert got["harmonics"] == approx(spectrum(capacitor), abs=1e-5)


@pytest.mark.parametrize("a, b", [(0.5, 0.5), (1, 0), (0, 0)])
def test_a_bridge_that_does_not_chop_has_no_ripple(a, b):
    got = ripple(a, b, 3, "center")
    assert got["capacitor_rms"] == got["capacitor_peak_to_peak"] == max(got["harmonics"]) == 0


@pytest.mark.parametrize("extra, message", [
    (["--duty-a", "80"], "--duty-a must be a number from 0 to 1"),
    (["--inductance", "0"], "--inductance"),
    (["--align", "centre"], 'did you mean "center"'),
])
def test_bad_options_are_named(extra, message):
    assert message in ptcsim("ripple", *options(0.8, 0.2, 1, "edge"), *extra, status=2).stderr


def switched_plant(folder, solver, a, b, current, align):
    """The last period of a plant near the article's ideal: L/R and the supply's RC are 100 periods."""
    bridge = f'mode = "synchronous", frequency = {HERTZ}, align = "{align}", common_mode = {(a + b) / 2}'
    outcome = run_rig(
        folder, f'sim:command("m", {a - b})', f"solver={solver}",
        duration=1, pwm='"switched"', record="{ from = 0.999, period = 2.5e-7 }",
        batteries=f"{{ main = {{ voltage = {VOLTS}, resistance = 0.02 }} }}",
        banks="{ a = { capacitance = 5 } }",
        motors=f"{{ m = {{ resistance = 0.1, inductance = {HENRIES}, ke = 1, bridge = {{ {bridge} }} }} }}",
        loads=f'{{ shaft = {{ kind = "speed", speed = {(a - b) * VOLTS - 0.1 * current} }} }}')
    return {
        "current": outcome["motors.m.current_mean"][1:].mean(),
        "capacitor_rms": sqrt(np.mean(outcome["banks.a.capacitor_current_rms"][1:]**2)),
        "capacitor_peak_to_peak": np.ptp(outcome["banks.a.capacitor_current"]),
        "harmonics": spectrum(outcome["banks.a.capacitor_current"][1:]),
    }


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("align", ["edge", "center"])
def test_the_switched_plant_agrees_over_a_grid(tmp_path, solver, align):
    worst = 0
    for a, b in DUTIES:
        for current in (0.5, -0.05):
            plant = switched_plant(tmp_path, solver, a, b, current, align)
            exact = ripple(a, b, plant["current"], align)
            errors = [abs(plant[key] / exact[key] - 1) for key in ("capacitor_rms", "capacitor_peak_to_peak")]
            errors.append(max(abs(plant["harmonics"] - exact["harmonics"])) / max(exact["harmonics"]))
            assert max(errors) < 0.005, (a, b, current, errors)
            worst = max(worst, *errors)
    print(f"\n{solver}, {align}: worst difference {worst:.2%}")


@pytest.mark.parametrize("a, b, rms", PRINTED)
def test_the_switched_plant_gives_the_printed_values(tmp_path, a, b, rms):
    got = switched_plant(tmp_path, "cvode", a, b, 0, "center")["capacitor_rms"]
    assert got == approx(rms, rel=0.005)
