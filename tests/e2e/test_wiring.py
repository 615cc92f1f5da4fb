"""The inductance of a battery's wiring, against ngspice and closed forms."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from harness import DATA
from rigs import COASTING, MOTOR, dyno, simulate, write

CIRCUITS = json.loads((DATA / "reference/supplies.json").read_text())
FLOOR = 0.1  # A or V: the error of a smaller figure is judged against this
BREAKER = {"model": "breaker", "r0": 0.1, "heat_capacity": 1e-3, "dissipation": 1e-4, "resets": False}


def figure(summary, trace, path):
    """The first sample covers the time before the window."""
    _, name, signal = path.split("/")
    if signal == "voltage_peak_to_peak":
        return next(bank[signal] for bank in summary["banks"] if bank["name"] == name)
    return trace[path][1:].mean() if signal.endswith("_mean") else np.sqrt((trace[path][1:]**2).mean())


@pytest.mark.parametrize("index", range(20))
@pytest.mark.parametrize("solver", ["cvode", "fast"])
def test_a_random_circuit_agrees_with_ngspice(solver, index, tmp_path):
    table = CIRCUITS[index]["case"].copy()
    steps = table.pop("commands")
    summary, trace = simulate(write(tmp_path / "circuit.lua", table, steps), tmp_path, "pwm=switched",
                              f"solver={solver}")
    error, path = max((abs(figure(summary, trace, path) - want) / max(abs(want), FLOOR), path)
                      for path, want in CIRCUITS[index]["figures"].items())
    print(f"{solver} {index}: {error:.3%} at {path}")
    assert error < 0.005, path
    assert abs(summary["energy"]["error"]) < 0.001


@pytest.mark.parametrize("inductance, capacitance, esr", [(2e-6, 2e-5, 0.003), (1e-6, 1e-6, 0.002)])
def test_a_supply_that_is_plugged_in_overshoots(rig, inductance, capacitance, esr):
    decay = (0.02 + esr) / (2 * inductance)
    omega = math.sqrt(1 / (inductance * capacitance) - decay**2)
    _, trace = rig(dyno(0), [(0, "m", 0), (0, "batteries.b.voltage", 48)], COASTING,
                   {"voltage": 0, "resistance": 0.02, "inductance": inductance},
                   {"capacitance": capacitance, "esr": esr},
                   duration=60 / omega, pwm="switched", record={"period": 0.1 / omega})
    time = trace["time"]
    peak = 48 / (omega * inductance)
    assert trace["batteries/b/current"] == approx(peak * np.exp(-decay * time) * np.sin(omega * time),
                                                  abs=0.005 * peak)


def test_wiring_whose_diode_stops_it_leaves_the_capacitor_at_twice_the_step(bench):
    outcome = bench(dyno(0), [(0, "m", 0), (0.01, "batteries.b.voltage", 12)], COASTING,
                    {"inductance": 5e-3, "one_way": True}, {"capacitance": 1e-3}, duration=0.05)
    assert outcome["banks.a.voltage"][-1] == approx(16, rel=0.002)
    assert outcome["batteries.b.current"].min() > -1e-5


@pytest.mark.parametrize("owner", ["battery", "bank"])
def test_a_breaker_stops_the_wirings_current(bench, owner):
    """The rig checks that the inductance's energy, a tenth of the whole, has become heat."""
    parts = {"battery": {"inductance": 0.01}, "bank": {"capacitance": 1e-3, "esr": 0.05}}
    parts[owner] |= {"ptc": BREAKER}
    outcome = bench(dyno(0), [(0, "m", 1)], **parts, duration=0.1, record={"period": 1e-3})
    after = outcome.time > outcome.times("trip")[0]
    assert outcome["batteries.b.current"][~after][-1] == approx(8 / 2.1, rel=0.01)
    assert outcome["batteries.b.current"][after] == approx(0, abs=1e-7)


def test_a_bank_with_no_capacitor_runs_on_when_the_other_is_cut_off(bench):
    banks = {"a": {}, "c": {"capacitance": 1e-3, "auxiliary_current": 4, "ptc": BREAKER}}
    outcome = bench(dyno(0), [(0, "m", 1)], MOTOR | {"bank": "a"}, {"inductance": 2e-3, "resistance": 0.5},
                    banks=banks, duration=0.1)
    assert outcome.summary["trips"] == 1
    assert outcome["batteries.b.current"][-1] == approx(8 / 2.5, rel=1e-3)


def test_inductance_with_no_capacitor_is_ignored_aloud(bench):
    outcome = bench(dyno(0), [(0, "m", 1)], battery={"inductance": 1e-6}, duration=0.01)
    [warning] = outcome.summary["warnings"]
    assert "batteries.b.inductance is ignored" in warning and "banks.a.capacitance" in warning
