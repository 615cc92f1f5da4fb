"""Calibration recovers what a separate integrator was given, and says what it cannot know."""

import h5py
import numpy as np
import pytest

from harness import CASES, ptcsim, ptcsim_json, run, sets
from synthetic_logs import TRUTH, VARY, over_the_truth, stall_tested, write_bench, write_stall_log


@pytest.mark.parametrize("outliers", [0, 1])
def test_four_constants_come_back_from_a_noisy_log(tmp_path, outliers):
    fit = ptcsim_json("calibrate", write_bench(tmp_path, 1, outliers=outliers), *VARY)
    assert fit["best"] == pytest.approx(TRUTH, rel=0.05)
    assert fit["undetermined"] == []
    assert all(0 < fit["uncertainty"][path] < 0.1 * value for path, value in TRUTH.items())


def test_the_file_is_the_same_for_any_job_count_and_a_scenario_loads_it(tmp_path):
    bench = write_bench(tmp_path, 2)
    for jobs in 1, 3:
        ptcsim("calibrate", bench, *VARY, "--jobs", jobs, "-o", tmp_path / f"{jobs}.lua")
    assert (tmp_path / "1.lua").read_bytes() == (tmp_path / "3.lua").read_bytes()
    assert run(bench)["log"]["motors.m.current"]["rms"] > 0.3
    errors = run(bench, "calibration=1.lua", trace=tmp_path / "t.h5")["log"]
    assert errors["motors.m.current"]["rms"] == pytest.approx(0.1, rel=0.15), "the noise that was added"
    logged = np.loadtxt(tmp_path / "bench.csv", delimiter=",", skiprows=1)
    with h5py.File(tmp_path / "t.h5") as trace:
        np.testing.assert_allclose(trace["log/measured_1"], logged[:, 2])
        assert list(trace["log/use"][299:301]) == [1, 2]


def test_a_constant_with_no_effect_is_undetermined(tmp_path):
    fit = ptcsim_json("calibrate", write_bench(tmp_path, 3), *VARY, "--vary", "ambient=0:40")
    assert fit["undetermined"] == ["ambient"]


def test_resistance_and_inertia_cannot_be_told_apart_without_a_current(tmp_path):
    bench = write_bench(tmp_path, 4, current=False)
    vary = "--vary", "motors.m.resistance=0.5:4", "--vary", "loads.w.inertia=0.01:0.3"
    known = "--set", "motors.m.inductance=0", "--set", "loads.w.viscous=0", "--set", "motors.m.ke=0.657"
    said = ptcsim("calibrate", bench, *vary, *known, "-o", tmp_path / "c.lua")
    assert "cannot tell it from loads.w.inertia" in said.stdout
    assert "cannot tell it from motors.m.resistance" in said.stdout
    assert "could not determine" in said.stderr
    assert '["' not in (tmp_path / "c.lua").read_text()


def test_a_value_on_its_bound_is_named(tmp_path):
    vary = [word.replace("0.5:4", "0.5:1.5") for word in VARY]
    assert ptcsim_json("calibrate", write_bench(tmp_path, 5), *vary)["on_bound"] == ["motors.m.resistance"]


@pytest.mark.parametrize("old, new, vary, message", [
    ('"amps"', '"amp"', VARY, 'bench.csv has no column "amp"'),
    ("{ { 6, 9 } }", "{ { 0, 9 } }", VARY, "has no row to fit"),
    ("held_back = { { 6, 9 } }", "excluded = { { 0, 9 } }", VARY, "no value that lies within the run"),
    ("", "", ["--vary", "motors.m.resistance=-2:-1"], "motors.m.resistance"),
    (", scale = 1 / 127", "", VARY, "give it a scale"),
])
def test_bad_input_is_named(tmp_path, old, new, vary, message):
    bench = write_bench(tmp_path, 6)
    bench.write_text(bench.read_text().replace(old, new))
    assert message in ptcsim("calibrate", bench, *vary, status=2).stderr


def test_a_late_averaging_sensor_with_a_floor_reads_as_its_closed_form(tmp_path):
    times = np.arange(0, 2, 0.05)
    (tmp_path / "ramp.csv").write_text("time,x\n" + "".join(f"{time:.2f},0\n" for time in times))
    (tmp_path / "ramp.lua").write_text("""return {
      batteries = { b = { voltage = 1 } }, banks = { a = {} },
      motors = { m = { resistance = 1, ke = 0, load = "p" } },
      loads = { p = { kind = "speed", speed = 1, position = -0.5 }, q = { kind = "speed", position = 3 } },
      log = { file = "ramp.csv", measured = {
        ["loads.p.position + loads.q.position"] = { column = "x", delay = 0.1, averaging = 0.2,
          floor = 0 } } } }""")
    run(tmp_path / "ramp.lua", trace=tmp_path / "t.h5")
    area = [np.maximum(times - late - 0.5, 0) ** 2 / 2 for late in (0.1, 0.3)]
    with h5py.File(tmp_path / "t.h5") as trace:
        np.testing.assert_allclose(trace["log/simulated_0"], 3 + (area[0] - area[1]) / 0.2, atol=1e-6)


def test_stretches_start_from_the_measured_speed(tmp_path):
    bench = write_bench(tmp_path, 7)
    free, restarted = (run(bench, f"log.stretch={length}")["log"]["loads.w.speed"] for length in (0, 0.04))
    assert restarted["rms"] < 0.3 * free["rms"]


def test_a_deadband_is_found_though_its_effect_comes_in_steps():
    """The log was made with 0.24, and its commands go up by 0.02."""
    path = "motors.m.bridge.deadband"
    fit = ptcsim_json("calibrate", CASES / "logged.lua", "--vary", f"{path}=0:0.4")
    assert 0.22 < fit["best"][path] < 0.24 and fit["undetermined"] == []
    assert fit["uncertainty"][path] == pytest.approx(0.02 / 12 ** 0.5, rel=0.1)


def test_a_deadband_is_found_beside_a_smooth_value():
    fit = ptcsim_json("calibrate", CASES / "logged.lua", "--vary", "motors.m.bridge.deadband=0:0.9",
                      "--vary", "loads.w.inertia=0.005:0.5")
    assert list(fit["best"].values()) == pytest.approx([0.23, 0.05], rel=0.05)


def write_logs(folder, **speed_factors):
    """Each a different run of the bench, with its speeds multiplied."""
    for seed, (name, factor) in enumerate(speed_factors.items()):
        bench = write_bench(folder, 20 + seed)
        rows = np.loadtxt(folder / "bench.csv", delimiter=",", skiprows=1) * [1, 1, 1, factor]
        np.savetxt(folder / f"{name}.csv", rows, "%.4f", ",", header="time_ms,cmd,amps,rpm", comments="")
    return bench


def test_one_scenario_serves_several_logs_and_a_held_back_one_has_no_say(tmp_path):
    bench = write_logs(tmp_path, a=1, b=1, c=-1)
    logs = "--log", "a.csv", "--log", tmp_path / "b.csv"
    alone = ptcsim_json("calibrate", bench, *VARY, *logs)
    judged = ptcsim_json("calibrate", bench, *VARY, *logs, "--hold-back", "c.csv")
    assert judged["best"] == alone["best"] == pytest.approx(TRUTH, rel=0.05)
    assert not alone["poor"] and alone["warnings"] == []
    poor, = [each for each in judged["errors"] if each["poor"]]
    assert (poor["log"], poor["signal"], poor["after"]["fitted_rms"]) == ("c.csv", "loads.w.speed", None)
    assert "loads.w.speed follows c.csv poorly" in judged["warnings"][0] and "sign" in judged["warnings"][0]


def test_a_log_that_disagrees_with_another_is_named(tmp_path):
    bench = write_logs(tmp_path, a=1, b=1.6)
    warning, = ptcsim_json("calibrate", bench, *VARY, "--log", "a.csv", "--log", "b.csv")["warnings"]
    assert "RMS in b.csv" in warning and "counts for little" in warning


def test_a_poor_fit_says_so_first_and_narrows_no_tolerance(tmp_path):
    bench = write_logs(tmp_path, bench=1000)
    said = ptcsim("calibrate", bench, "--vary", "motors.m.resistance=0.5:4", "-o", tmp_path / "c.lua")
    assert said.stdout.startswith("POOR FIT") and "loads.w.speed follows bench.csv poorly" in said.stderr
    assert "absolute" not in (tmp_path / "c.lua").read_text()


def test_a_scale_is_blamed_only_if_another_would_mend_the_fit(tmp_path):
    truth = [f"{path}={value}" for path, value in TRUTH.items()]
    warning, = run(write_logs(tmp_path, bench=60), *truth)["warnings"]
    assert "times 60" in warning or "times 59.9" in warning
    warnings = run(write_bench(tmp_path, 8, current=False), *truth, "loads.w.inertia=5")["warnings"]
    assert "would not mend" in warnings[0]


def test_a_friction_of_zero_is_not_told_to_widen_its_range(tmp_path):
    said = ptcsim("calibrate", write_bench(tmp_path, 9), "--vary", "loads.w.friction=0:1",
                  *sets(*(f"{path}={value}" for path, value in TRUTH.items()), "loads.w.viscous=0.05")).stdout
    assert "at the end of what it can be" in said and "widen" not in said


def test_a_stall_test_gives_a_limiter_that_is_safe_and_bolder(tmp_path):
    default, calibrated = stall_tested(tmp_path, 1)
    assert calibrated["trips"] == 0
    assert 0.5 < min(over_the_truth(tmp_path)) < max(over_the_truth(tmp_path)) < 1, "it errs on the safe side"
    assert calibrated["score"] > default["score"]


def test_a_stall_log_with_no_trip_is_refused(tmp_path):
    write_stall_log(tmp_path, 2)
    rows = (tmp_path / "stall.csv").read_text().splitlines(keepends=True)
    (tmp_path / "stall.csv").write_text("".join(rows[:45]))
    assert "stall.csv shows no trip" in ptcsim("run", tmp_path / "stall.lua", "--no-trace", status=2).stderr
