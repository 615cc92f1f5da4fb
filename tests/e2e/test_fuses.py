"""The fuse bench and the fit, against closed forms, datasheets and published measurements."""

import json
from math import atan, log, log1p, sqrt

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import DATA, ptcsim, ptcsim_json
from rigs import Outcome, lua, run_rig, write_rig

ARTICLE, DATASHEET = DATA / "fuses/mf_r090_article.csv", DATA / "fuses/mf_r090_datasheet.csv"


def trip(part, currents, *options):
    return ptcsim_json("trip", part, "--current", ",".join(map(str, currents)), *options)


def times(part, currents, *options):
    return trip(part, currents, *options)["time_to_trip"]


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def one_node(folder, law):
    """A fuse of 0.1 ohm, 0.2 J/K and 0.01 W/K."""
    path = folder / "fuse.lua"
    path.write_text(f"return {{ r0 = 0.1, heat_capacity = 0.2, dissipation = 0.01, {law} }}")
    return path


@pytest.mark.parametrize("slope", [0, 0.01])
@pytest.mark.parametrize("ambient, start", [(25, 25), (40, 40), (0, 70)])
def test_a_linear_fuse_follows_the_closed_form(tmp_path, slope, ambient, start):
    def closed_form(current):
        gain = current**2 * 0.1 * slope - 0.01  # W/K; positive is a runaway
        net = current**2 * 0.1 * (1 + slope * (start - 25)) - 0.01 * (start - ambient)
        return 0.2 / gain * log1p(gain * (100 - start) / net)

    currents = [3.2, 5, 1000]
    fuse = one_node(tmp_path, f"slope = {slope}")
    got = times(fuse, [1, *currents], "--ambient", ambient, "--start", start)
    assert got == approx([None, *map(closed_form, currents)], rel=1e-6)


def test_an_exponential_fuse_runs_away_below_its_trip_temperature(tmp_path):
    hold = sqrt(0.01 / (0.1 * 0.05 * np.e))  # where the heating curve touches the cooling line
    got = trip(one_node(tmp_path, 'model = "exponential", slope = 0.05'), [0.999 * hold, 1.001 * hold])
    assert got["hold_current"] == approx(hold, rel=1e-5)
    assert [time is None for time in got["time_to_trip"]] == [True, False]


def test_a_curved_fuse_follows_the_closed_form(tmp_path):
    """With R = 0.1 ohm * 100 K / (125 C - T), the rise x follows 20 x' = 1000 I^2 / (100 - x) - x."""
    def closed_form(current):
        gap = sqrt(1000 * current**2 - 50**2)
        return 20 * (50 / gap * (atan(25 / gap) + atan(50 / gap))
                     - log((gap**2 + 25**2) / (gap**2 + 50**2)) / 2)

    currents = [1.6, 3, 20]
    got = trip(one_node(tmp_path, 'model = "polymer", resistance_ratio = 4'), currents)
    assert got["hold_current"] == approx(sqrt(2.5), rel=1e-5)
    assert got["time_to_trip"] == approx(list(map(closed_form, currents)), rel=1e-5)


@pytest.mark.parametrize("fields, law", [
    ({}, lambda rise: 105 / (105 - rise)),
    ({"slope": 0.01}, lambda rise: 1 + 0.01 * rise),
    ({"slope": 0}, lambda rise: 1),
    ({"resistance_ratio": 2}, lambda rise: 150 / (150 - rise)),
    ({"trip_temperature": 175}, lambda rise: 210 / (210 - rise)),
    ({"model": "constant"}, lambda rise: 1),
    ({"model": "linear"}, lambda rise: 1 + 2.5 * rise / 75),
    ({"model": "exponential"}, lambda rise: 3.5**(rise / 75)),
    ({"model": "steinhart_hart", "a": 0.003, "b": -2e-4},
     lambda rise: np.exp((1 / 298.15 - 1 / (298.15 + rise)) / 2e-4)),
])
def test_a_library_fuse_takes_the_law_that_is_stated(tmp_path, fields, law):
    def resistance(written, *assignments):
        rig = write_rig(tmp_path, 'sim:command("m", 0)', duration=0.01, ambient=70,
                        motors=f"{{ m = parts.vex393 {{ ptc = parts.hr30_090 {lua(written)} }} }}")
        return Outcome(rig, tmp_path, *assignments)["motors.m.ptc_resistance"][-1]

    assert resistance(fields) == approx(0.14 * law(45), rel=1e-5)
    assigned = [f"motors.m.ptc.{name}={value}" for name, value in fields.items()]
    assert resistance({}, *assigned) == approx(0.14 * law(45), rel=1e-5)


@pytest.mark.parametrize("field, value, ratio",
                         [("resistance_ratio", 6, 90 / (90 - 45)), ("slope", 0.02, 1.9)])
def test_a_draw_counts_as_stated_and_the_limiter_follows_it(tmp_path, field, value, ratio):
    rig = write_rig(tmp_path, 'sim:command("m", 0)', duration=0.01, ambient=70,
                    controller={"kind": "predictive"},
                    tolerances={f"motors.m.ptc.{field}": {"between": [value, value]}})
    ptcsim("run", rig, "--draw", "-o", tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5") as trace:
        assert trace["motors/m/ptc_resistance"][-1] == approx(0.14 * ratio, rel=1e-5)
    drawn, stated = (ptcsim("header", rig, *more).stdout.split("robot_motors[")[1].split("stall_room")[0]
                     for more in ([], ["--set", f"motors.m.ptc.{field}={value}"]))
    assert drawn == stated


def test_a_fuse_that_starts_hot_is_tripped_at_once():
    assert times("hr30_090", [0, 5], "--start", 110) == [0, 0]
    assert "holds" in ptcsim("trip", "hr30_090", "--current", 0).stdout.splitlines()[-1]


@pytest.mark.parametrize("arguments, message", [
    (["hr30_09", "--current", "2"], 'did you mean "hr30_090"'),
    (["hr30_090"], "--current"),
    (["hr30_090", "--current", "2,,3"], "--current"),
    (["hr30_090", "--current", "2", "--ambient", "298"], "--ambient"),
    (["cim", "--current", "2"], "cim is not a fuse"),
])
def test_bad_bench_input_is_named(arguments, message):
    assert message in ptcsim("trip", *arguments, status=2).stderr


def test_mf_r090_follows_the_articles_table():
    currents, want = table(ARTICLE)
    assert times("mf_r090", currents, "--ambient", 23) == approx(want, rel=0.09)


def test_mf_r090_follows_its_datasheets_curve():
    currents, want = table(DATASHEET)
    within = currents >= 1.8
    assert times("mf_r090", currents[within], "--ambient", 23) == approx(list(want[within]), rel=0.12)


def test_hr30_090_follows_that_curve_as_far_as_a_393_draws():
    currents, want = table(DATASHEET)
    within = currents <= 5
    assert times("hr30_090", currents[within], "--ambient", 23) == approx(list(want[within]), rel=0.05)


def fitted_file(folder):
    ptcsim("fit", ARTICLE, "--ambient", 23, "-o", folder / "part.lua")
    return folder / "part.lua"


def part_file(folder, expression):
    (folder / "part.lua").write_text(f'local parts = require "ptcsim.parts"\nreturn {expression}')
    return folder / "part.lua"


def datasheet_file(folder):
    return part_file(folder, """parts.datasheet_fuse { hold_current = 0.9, trip_current = 1.8,
      max_time_to_trip = 7.2, test_current = 4.5, min_resistance = 0.14, max_resistance = 0.47 }""")


@pytest.mark.parametrize("part", ["mf_r090", "hr30_090", "hr16_400", "hr16_075", "minismdc075f",
                                  fitted_file, datasheet_file])
def test_a_polymer_fuse_derates_as_the_mf_r090s_datasheet(tmp_path, part):
    part = part(tmp_path) if callable(part) else part
    rated = {-20: 1.22, 0: 1.07, 23: 0.90, 40: 0.73, 50: 0.65, 60: 0.57, 70: 0.49}
    hold = {ambient: trip(part, [1], "--ambient", ambient)["hold_current"] for ambient in rated}
    for ambient, current in hold.items():
        assert current / hold[23] == approx(rated[ambient] / rated[23], rel=0.05)
        below, above = times(part, [0.99 * current, 1.01 * current], "--ambient", ambient)
        assert below is None and above > 0


# The current that it holds, the one that trips it, and its longest time (s) at a current.
RATINGS = {
    "hr30_090": (0.9, 1.8, 7.1, 4.5),
    "mf_r090": (0.9, 1.8, 7.2, 4.5),
    "hr16_400": (3, 6.8, 1.7, 15),  # rated to hold 4 A, but held only 3 A in tests
    "hr16_075": (0.75, 1.5, 2, 3.75),
    "minismdc075f": (0.75, 1.5, 0.2, 8),
}


@pytest.mark.parametrize("part", RATINGS)
def test_each_fuse_meets_its_ratings(part):
    hold, trips, longest, test_current = RATINGS[part]
    at_hold, at_trip, at_test = times(part, [hold, trips, test_current])
    assert at_hold is None and at_trip is not None and at_test <= longest


def test_hr16_400_takes_as_long_as_the_tested_samples():
    assert 48 <= times("hr16_400", [3.5])[0] <= 123


RATED_WATTS = {"hr30_090": 0.6, "mf_r090": 1.0, "minismdc075f": 0.8, "hr16_075": None, "hr16_400": None}


def latched(folder, part):
    """Its watts, its temperature and the run's events, after ten minutes across 7.2 V."""
    outcome = run_rig(folder, 'sim:command("m", 1)', duration=600, record="{ period = 100 }",
                      batteries="{ main = { voltage = 7.2 } }", banks="{ a = {} }",
                      motors=f"{{ m = {{ resistance = 0.5, ke = 1, ptc = parts.{part} {{}} }} }}")
    watts = outcome["motors.m.current"][-1]**2 * outcome["motors.m.ptc_resistance"][-1]
    return watts, outcome["motors.m.ptc_temperature"][-1], outcome.summary["events"]


@pytest.mark.parametrize("part, rated_watts", RATED_WATTS.items())
def test_a_tripped_fuse_latches_at_its_rated_power(tmp_path, part, rated_watts):
    watts, temperature, events = latched(tmp_path, part)
    assert [event["kind"] for event in events] == ["trip"]
    assert 100 < temperature < 125
    assert rated_watts is None or rated_watts / 2 < watts < rated_watts * 2


def test_hot_air_needs_no_warning(tmp_path):
    assert ptcsim("trip", "mf_r090", "--current", 1, "--ambient", 50).stderr == ""
    assert run_rig(tmp_path, 'sim:command("m", 0)', duration=0.1, ambient=50).summary["warnings"] == []


def test_a_bank_resets_some_ten_seconds_after_its_load_goes(tmp_path):
    outcome = run_rig(tmp_path, 'sim:command("m", 1) sim:wait(60) sim:command("m", 0)', duration=90,
                      motors="{ m = parts.vex393 { ptc = false, resistance = 0.5 } }")
    assert [event["time"] - 60 for event in outcome.events("reset")] == approx([10], abs=3)


@pytest.mark.parametrize("path, allowed", [(ARTICLE, 0.09), (DATASHEET, 0.12)])
def test_a_fitted_part_reproduces_its_table(tmp_path, path, allowed):
    currents, want = table(path)
    fit = ptcsim_json("fit", path, "--ambient", 23, "--r0", 0.14, "-o", tmp_path / "part.lua")
    got = np.array(times(tmp_path / "part.lua", currents, "--ambient", 23))
    assert max(abs(got / want - 1)) == approx(fit["max_error"], rel=1e-6) and fit["max_error"] < allowed
    assert [point["fitted"] for point in fit["residuals"]] == approx(got)
    assert 0.9 < fit["hold_current"] < 1.8  # the datasheet's hold and trip currents

    hold, tau = fit["firmware"]["hold_current"] * sqrt(77 / 75), fit["firmware"]["time_constant"]
    believed = [-tau * log(1 - (hold / current)**2) for current in currents]
    assert max(believed / want) == approx(1, abs=1e-4)

    stall = run_rig(tmp_path, 'sim:command("m", 1)', duration=6, ambient=23,
                    batteries="{ main = { voltage = 400 } }", banks="{ a = {} }",
                    motors='{ m = { resistance = 99.8, ke = 1, ptc = require "part" } }')
    assert stall.summary["first_trip_time"] == approx(got[currents == 4][0], rel=0.005)


def write_table(folder, text):
    path = folder / "table.csv"
    path.write_text(text)
    return path


@pytest.mark.parametrize("part, currents", [
    ("hr16_400", [3.3, 3.5, 4, 6, 10, 20, 40]), ("minismdc075f", [1.35, 1.5, 2, 4, 8])])
def test_the_fit_recovers_a_known_fuse(tmp_path, part, currents):
    known = trip(part, currents)
    rows = "".join(f"{current},{time}\n" for current, time in zip(currents, known["time_to_trip"]))
    fit = ptcsim_json("fit", write_table(tmp_path, rows))
    assert fit["max_error"] < 0.005
    assert fit["hold_current"] == approx(known["hold_current"], rel=0.02)


@pytest.mark.parametrize("text", [
    "Bench, 3 May\n\nTime to trip (ms);Sample;Current [mA]\n7500;1;3000\n\n100000;2;1700\n1500;3;6000\n",
    "100\t1,7\n7,5\t3\n1,5\t6\n",
    "timestamp,I,trip time,hold current\n1,1.7,100,0.9\n2,3,7.5,0.9\n3,6,1.5,0.9\n",
    "x,y,note\n1.7,100,slow\n3,7.5\n6,1.5,\n",
])
def test_the_fit_finds_its_columns(tmp_path, text):
    fit = ptcsim_json("fit", write_table(tmp_path, text))
    assert [(p["current"], p["measured"]) for p in fit["residuals"]] == [(1.7, 100), (3, 7.5), (6, 1.5)]


@pytest.mark.parametrize("text, message", [
    ("current,time\n2,30\n2,28\n3,7\n", "at least 3 different currents"),
    ("current,time\n2,3\n3,7\n4,20\n", "trips sooner at a higher current"),
    ("current,time\n2,30\n3,-7\n4,2\n", "line 3: the time must be"),
    ("current (kA),time\n2,30\n3,7\n4,2\n", 'its unit is "ka"'),
    ("1,2,30\n2,3,7\n3,4,2\n", "cannot tell which columns"),
    ("current,time 1,time 2\n2,30,31\n3,7,8\n4,2,3\n", "columns 2 and 3 could each be the time"),
])
def test_a_table_that_cannot_be_fitted_is_refused(tmp_path, text, message):
    done = ptcsim("fit", write_table(tmp_path, text), "-o", tmp_path / "part.lua", status=2)
    assert "table.csv" in done.stderr and message in done.stderr
    assert not (tmp_path / "part.lua").exists()


@pytest.mark.parametrize("amperes, seconds", [(0.01, 1e-3), (0.01, 1e3), (300, 1e-3), (300, 1e3)])
def test_a_fuse_of_any_size_fits_and_loads(tmp_path, amperes, seconds):
    currents, want = table(ARTICLE) * [[amperes], [seconds]]
    rows = "".join(f"{current:.6e},{time:.6e}\n" for current, time in zip(currents, want))
    ptcsim("fit", write_table(tmp_path, rows), "-o", tmp_path / "part.lua")
    assert times(tmp_path / "part.lua", currents) == approx(want, rel=0.09)


def test_a_table_with_no_hint_of_a_hold_current_still_gives_a_legal_part(tmp_path):
    ptcsim("fit", write_table(tmp_path, "0.002,50\n0.004,20\n0.008,8\n"), "-o", tmp_path / "part.lua")
    assert times(tmp_path / "part.lua", [0.004]) == approx([20], rel=0.5)


def test_a_poor_fit_is_reported(tmp_path):
    done = ptcsim("fit", write_table(tmp_path, "2,30\n3,0.75\n4,4.2\n6,1.5\n"), "--json")
    assert json.loads(done.stdout)["max_error"] > 0.25 and "warning" in done.stderr


def test_the_fit_never_overwrites_its_table(tmp_path):
    path = write_table(tmp_path, ARTICLE.read_text())
    ptcsim("fit", path, "-o", path, status=2)
    assert path.read_text() == ARTICLE.read_text()
