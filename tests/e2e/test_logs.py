"""Logs as robots write them play correctly, or get a message that names the column."""

import datetime

import pytest

from harness import CASES, ptcsim, run

REPLAY = CASES / "replay.lua"
SECONDS = range(0, 12)


@pytest.fixture(scope="module")
def trip_time():
    time = run(CASES / "replay.lua", "params.log=log_camel.csv", status=1)["first_trip_time"]
    assert time == pytest.approx(4.3, abs=0.1)
    return time


def played(folder, text):
    (folder / "replay.lua").write_text(REPLAY.read_text())
    (folder / "log.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return run(folder / "replay.lua", "params.log=log.csv", status=1)["first_trip_time"]


def rows(heading, stamp, on="1", off="0", separator=","):
    return "\n".join([heading] + [f"{stamp(k)}{separator}{on if 1 <= k < 11 else off}" for k in SECONDS])


@pytest.mark.parametrize("name", ["millis", "thousands", "units_row"])
def test_the_cases_trip_or_name_their_column(name, trip_time, tmp_path):
    text = (CASES / f"log_{name}.csv").read_text()
    (tmp_path / "log.csv").write_text(text)
    (tmp_path / "replay.lua").write_text(REPLAY.read_text())
    done = ptcsim("run", tmp_path / "replay.lua", "--set", "params.log=log.csv", "--no-trace", status=(1, 2))
    if done.returncode == 2:
        assert name != "units_row" and text.split("\n")[0].replace(";", ",").split(",")[0] in done.stderr
    else:
        assert played(tmp_path, text) == trip_time


def test_a_log_longer_than_the_run_says_how_much_was_left():
    warning, = run(REPLAY, "params.log=log_long.csv")["warnings"]
    assert "93 s of it left" in warning


@pytest.mark.parametrize("text", [
    rows("Time (ms),forward", lambda k: 1000 * k),
    rows("time_us,forward", lambda k: 10**6 * k),
    rows("Time [µs],forward", lambda k: 10**6 * k),
    rows("timeNs,forward", lambda k: 10**9 * k),
    rows("millis,forward", lambda k: 5000 + 1000 * k),
    rows("timestamp,forward", lambda k: 1700000000 + k),
    rows("time,forward", lambda k: f"14:59:{k + 30}.250"),
    rows("time,forward",
         lambda k: (datetime.datetime(2024, 3, 9, 23, 59, 55) + datetime.timedelta(0, k)).isoformat()),
    rows("MatchTime,TIME,forward", lambda k: f"{135 - k},{k}"),
    rows("time_s,forward", str, on="true", off="false"),
    rows("time_s;forward", lambda k: f"{k},0", on="1,0", separator=";"),
    rows("time_ms,forward", lambda k: f'"{1000 * k:,}"'),
    "time_s,forward,other\n0,0,1\n1,1,\n2,,3\n11,0,\n",
    rows("time_s\tforward", str, separator="\t").replace("\n", "\r\n").encode("utf-16"),
], ids=range(14))
def test_each_way_of_writing_time_gives_the_same_trip(text, trip_time, tmp_path):
    assert played(tmp_path, text) == pytest.approx(trip_time, abs=1e-4)


def test_a_time_that_goes_back_is_told_with_its_line(tmp_path):
    played(tmp_path, "time_s,forward\n0,0\n2,1\n1,0\n3,1\n12,0\n")
    assert "line 4" in run(tmp_path / "replay.lua", "params.log=log.csv", status=1)["warnings"][0]
