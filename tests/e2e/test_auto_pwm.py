"""With no setting, a run is right: it averages where that holds, and switches elsewhere."""

import h5py
import numpy as np
import pytest
from pytest import approx

from default_accuracy import Case
from harness import CASES, SANITIZED, SCENARIOS, ptcsim, ptcsim_json, run, sets
from rigs import MOTOR, Outcome, dyno, write

PLANT = CASES / "plant"
MACHINES = 4 if SANITIZED else 30
slow = pytest.mark.skipif(SANITIZED, reason="switched PWM is too slow there")

# The metrics of each case, after the source of their values.
RIGHT = {
    "hot_plug": {"peak": 90.8},  # closed form
    "dead_time": {"amps": 0.0685},  # ngspice
    "coupling": {"ring": 0.309},  # matrix exponential
    "small_ring": {"mrad": 0.976},  # closed form
    "unstable_loop": {"low": 1.7, "high": 16.6},  # tight switched run
    "gearhead": {"amps": 0.143},  # quadrature over one period
    "high_voltage": {"amps": 10},  # Ohm's law
    "one_way_backflow": {"speed": 185.0},  # tight switched run, as are the next two
    "one_way_dead_bus": {"amps": 5.72},
    "one_way_no_headway": {"speed": 152.1}}


@pytest.mark.parametrize("solver", [(), ("solver=cvode",), ("solver=fast",)], ids=str)
@pytest.mark.parametrize("name", RIGHT)
def test_an_ordinary_circuit_is_right(name, solver):
    summary = run(PLANT / f"{name}.lua", *solver)
    assert summary["metrics"] == approx(RIGHT[name], rel=0.02) and summary["warnings"] == []


def test_a_supply_lead_loads_its_capacitor_as_in_ngspice():
    bank, = run(PLANT / "supply_lead.lua")["banks"]
    assert bank["recorded_capacitor_current_rms"] == approx(17.12, rel=0.005)
    assert bank["voltage_peak_to_peak"] == approx(6.42, rel=0.005)


def test_a_one_way_supply_takes_nothing_back(tmp_path):
    assert Outcome(PLANT / "one_way_backflow.lua", tmp_path)["batteries.b.current"].min() > -1e-3


def test_a_linear_model_feels_the_dead_time_as_ngspice_does():
    model = ptcsim_json("linearize", PLANT / "dead_time.lua", "--at", 0.019, "--output", "motors.m.current")
    assert model["dc_gain"] == [[approx(2.02, rel=0.02)]]


def test_weakened_magnets_make_no_energy():
    summary = run(PLANT / "set_ke.lua")
    assert 0 <= summary["energy"]["work"] < summary["energy"]["battery"] and summary["warnings"] == []


def test_an_arm_that_never_moves_is_not_recommended(tmp_path):
    scenario = PLANT / "unreached.lua"
    assert "the arm is up by 2 s" in ptcsim("run", scenario, "--no-trace", status=(0, 1)).stdout
    ptcsim("tune", scenario, "--vary", "motors.m.gear=5,30", "--validate", 20, "-o", tmp_path / "t.h5",
           status=(0, 1))
    with h5py.File(tmp_path / "t.h5") as file:
        assert not file["settings/safe"][()].any()


GEARHEAD = {"resistance": 1.9, "inductance": 65e-6, "ke": 0.0134, "inertia": 5.7e-7, "gear": 20,
            "efficiency": 0.7, "bridge": {"frequency": 20000}}


def late_ripple(folder, script=((0, "m", 1), (1, "m", 0.5))):
    """gearhead.lua, after a second at full command, where there are no pulses."""
    return write(folder / "late.lua", {
        "duration": 2, "batteries": {"s": {"voltage": 12}}, "banks": {"b": {}}, "motors": {"m": GEARHEAD},
        "loads": {"w": {"kind": "inertia", "inertia": 1e-4, "torque": 0.02}}}, script)


def test_a_long_run_goes_over_to_switched_pwm_when_it_must(tmp_path):
    outcome = Outcome(late_ripple(tmp_path), tmp_path)
    assert (outcome.summary["pwm"], outcome.summary["solver"]) == ("switched", "fast")
    assert 1 <= outcome.summary["averaged_time"] < 1.1
    assert outcome["motors.m.current_mean"][-1] == approx(0.143, rel=0.02)
    assert abs(outcome.summary["energy"]["error"]) < 1e-3


def test_a_stated_average_stays_one_and_warns_once(tmp_path):
    summary = run(late_ripple(tmp_path), "pwm=averaged")
    assert summary["pwm"] == "averaged"
    assert ['pwm = "averaged" does not hold' in text for text in summary["warnings"]] == [True]


@pytest.mark.skipif(SANITIZED, reason="a sanitized library cannot be loaded into Python")
def test_a_run_that_python_drives_goes_over_too(module, tmp_path):
    with module.Simulation(late_ripple(tmp_path, "")) as sim:
        for command, seconds in (1, 1), (0.5, 0.9), (0.5, 0.1):
            sim.command("m", command)
            sim.wait(seconds)
        assert sim.get("motors.m.current_mean") == approx(0.143, rel=0.02)
        assert 1 <= sim.finish()["averaged_time"] < 1.1


def test_a_signal_is_a_periods_mean_unless_switched_pwm_is_stated(tmp_path):
    """A locked winding at half duty carries 2 A, and 4 / (1 + e^0.5) at the start of each period."""
    scenario = write(tmp_path / "s.lua", {
        "duration": 1, "batteries": {"b": {"voltage": 8}}, "banks": {"a": {}}, "loads": {"l": dyno(0)},
        "motors": {"m": MOTOR | {"inductance": 2e-3, "bridge": {"frequency": 1000, "mode": "diode"}}}},
        [(0, "m", 0.5)])
    usual, stated = Outcome(scenario, tmp_path), Outcome(scenario, tmp_path, "pwm=switched")
    assert usual.summary["pwm"] == "switched" and usual["motors.m.current"][5:] == approx(2, rel=1e-3)
    assert stated["motors.m.current"][5:] == approx(4 / (1 + np.exp(0.5)), rel=1e-3)


def test_a_short_run_has_samples_enough_to_plot(tmp_path):
    assert len(Outcome(CASES / "plant/unstable_loop.lua", tmp_path).time) > 100


def test_a_sweep_notes_each_runs_pwm(tmp_path):
    ptcsim("sweep", late_ripple(tmp_path), "--vary", "motors.m.efficiency=0.7,1", "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as file:
        assert list(file["runs/pwm"].asstr()) == ["switched", "averaged"]


@slow
@pytest.mark.parametrize("scenario", sorted(SCENARIOS.glob("*.lua")), ids=lambda path: path.stem)
def test_a_shipped_scenario_averages_unless_it_says_otherwise(scenario):
    summary = ptcsim_json("run", scenario, "--no-trace", status=(0, 1))
    stated = 'pwm = "switched"' in scenario.read_text()
    assert (summary["pwm"], summary["solver"]) == (("switched", "fast") if stated else ("averaged", "cvode"))


@slow
def test_the_matchs_lowest_voltage_is_that_of_switched_pwm():
    usual, switched = (ptcsim_json("run", SCENARIOS / "match.lua", "--no-trace", *sets(*assignments))
                       for assignments in ((), ("pwm=switched",)))
    assert usual["lowest_voltage"] == approx(switched["lowest_voltage"], rel=0.05)


@pytest.mark.parametrize("seed", range(MACHINES))
def test_a_random_machine_agrees_with_a_tight_switched_run(seed, tmp_path):
    _, error, name = Case(seed, tmp_path).judge()
    if error is None:
        pytest.skip("it disagrees with itself under a tiny change")
    assert error < 0.02, name
