"""The FRC parts against the breaker's datasheet and what was measured on robots."""

import h5py
import pytest

from harness import SCENARIOS, ptcsim_json, run

# Read off the curves that Austin Page digitised (github.com/jaustinpage/frc_rekt).
TRIP_TIMES = {1.5: (23.9, 123), 2: (10.8, 40.5), 3: (4.9, 12.4), 4: (2.3, 6.4), 5: (1.07, 3.7),
              6: (0.85, 3.0)}
HELD = {-40: (1.15, 1.46), 0: (1.08, 1.37), 25: (0.98, 1.26), 50: (0.83, 1.13), 70: (0.67, 1.0),
        85: (0.54, 0.88)}


@pytest.mark.parametrize("multiple", TRIP_TIMES)
def test_the_breaker_trips_between_its_curves(multiple):
    time, = ptcsim_json("trip", "breaker_120a", "--current", 120 * multiple)["time_to_trip"]
    assert TRIP_TIMES[multiple][0] < time < TRIP_TIMES[multiple][1]


@pytest.mark.parametrize("ambient", HELD)
def test_the_breaker_derates_within_its_band(ambient):
    held = ptcsim_json("trip", "breaker_120a", "--current", 600, f"--ambient={ambient}")["hold_current"]
    assert HELD[ambient][0] < held / 120 < HELD[ambient][1]


def test_the_tolerances_cover_what_was_measured(tmp_path):
    drawn = {"batteries.main.resistance": [], "motors.left1.resistance": []}
    for seed in range(30):
        ptcsim_json("run", SCENARIOS / "frc.lua", "--set", "duration=0.01", "--draw", "--seed", seed,
                    "-o", tmp_path / "t.h5")
        with h5py.File(tmp_path / "t.h5") as trace:
            values = dict(zip(trace["parameters/path"].asstr(), trace["parameters/value"]))
        for path, seen in drawn.items():
            seen.append(values[path])
    for seen, (low, high) in zip(drawn.values(), [(0.019, 0.0228), (0.121, 0.1365)]):
        assert min(seen) < low and max(seen) > high


def test_a_current_limit_keeps_the_main_breaker_closed():
    assert run(SCENARIOS / "frc.lua", "solver=fast", "params.current_limit=40")["trips"] == 0
    assert run(SCENARIOS / "frc.lua", "solver=fast", "params.current_limit=200")["trips"] == 1
