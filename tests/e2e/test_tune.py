"""ptcsim tune, as a user runs it."""

import math
import resource

import h5py
import pytest
from harness import DATA, ptcsim, ptcsim_json, sets

SCENARIO = DATA / "study/warm_stall.lua"
QUICK = ["--samples", 2, "--tries", 16, "--validate", 20]
UNLIMITED = sets("controller.kind=none")
COMMAND = ["tune", SCENARIO, *UNLIMITED, "--vary", "params.command=0.1:1", *QUICK, "--margin", 10]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    path = tmp_path_factory.mktemp("tune") / "tune.h5"
    return ptcsim_json(*COMMAND, "-o", path), path


def test_the_winner_is_the_largest_command_that_keeps_the_margin(tuned):
    # A constant resistance warms by I^2 R / K (1 - exp(-t K / C)), which may reach 100 - 10 - 35 K
    # on the hottest day.
    current = math.sqrt(55 * 0.004 / 0.2 / (1 - math.exp(-4 * 0.004 / 0.06)))
    # While the bridge conducts, the battery carries the winding's current.
    command = (0.6 + 1.7 * current) / (7.2 - 0.1 * current)
    assert tuned[0]["best"]["params.command"] == pytest.approx(command, rel=0.015)


def test_the_winner_is_validated_beside_the_own_setting(tuned):
    result = tuned[0]
    assert result["validation"]["runs"] == 20 and result["validation"]["tripped_runs"] == 0
    assert result["validation"]["trip_probability_bound"] == pytest.approx(1 - 0.05 ** (1 / 20))
    assert result["own"] == {"params.command": 1}
    assert result["own_validation"]["tripped_runs"] == result["own_validation"]["runs"] == 16
    assert result["own_validation"]["trip_probability_bound"] == 1
    assert result["gain"]["mean"] < 0 and not result["gain"]["within_noise"]


def test_validation_uses_draws_that_the_search_never_saw_and_cvode_on_the_closest(tuned):
    result, path = tuned
    with h5py.File(path) as file:
        runs = {name: column[:] for name, column in file["runs"].items()}
        best = int(file["best"][0])
        assert file["settings/parameters/params/command"][best] == result["best"]["params.command"]
        assert list(file["tune/validation/setting"]) == [best, 0]
    fresh = runs["stage"] == 3
    confirmed = runs["stage"] == 4
    assert (runs["solver"] == 1 + confirmed).all()
    assert not set(runs["seed"][fresh]) & set(runs["seed"][runs["stage"] < 3])
    winner, own = (fresh & (runs["setting"] == setting) for setting in (best, 0))
    closest = runs["seed"][winner][runs["margin"][winner].argsort()[:4]]
    assert list(runs["seed"][confirmed]) == list(closest)
    assert list(runs["seed"][winner][:16]) == list(runs["seed"][own])
    assert len(set(runs["seed"][winner])) == 20
    for row in 0, len(fresh) - 17:  # the own setting in the search, and the winner with CVODE
        assert ptcsim_json("replay", path, "--row", row)["confirmed"]


def test_tuning_resumes_to_the_same_bytes(tuned, tmp_path):
    path = tmp_path / "tune.h5"
    ptcsim(*COMMAND, "-o", path, status=3,
           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)))
    assert "Resuming" in ptcsim(*COMMAND, "-o", path, "--jobs", 1).stderr
    assert path.read_bytes() == tuned[1].read_bytes()


def test_an_unsafe_own_setting_is_called_so():
    text = ptcsim("tune", SCENARIO, *UNLIMITED, "--vary", "params.command=0.1:0.3", *QUICK).stdout
    assert "Best safe setting: params.command=0.3\n" in text
    assert "own setting is not safe" in text and "at the end of its range" in text


def test_a_path_that_changes_nothing_is_within_the_noise():
    text = ptcsim("tune", SCENARIO, *sets("params.command=0.2"), "--vary", "controller.release=2:5",
                  *QUICK).stdout
    assert "within the noise" in text and "no reason to change" in text


def test_the_terminal_the_json_the_file_and_the_header_keep_the_same_own_setting(tmp_path):
    own = sets("params.command=0.2", "controller.release=7")
    command = ["tune", SCENARIO, *own, "--vary", "controller.release=2:5", *QUICK, "-o", tmp_path / "t.h5"]
    assert "Best safe setting: controller.release=7 (the scenario's own)\n" in ptcsim(*command).stdout
    result = ptcsim_json(*command)
    assert result["keep_own"] and result["best"] == {"controller.release": 7}
    assert result["validation"] == result["own_validation"] and result["validation"]["draws"] == 20
    with h5py.File(tmp_path / "t.h5") as file:
        assert file["settings/own"][int(file["best"][0])] == 1
    assert ptcsim("header", tmp_path / "t.h5").stdout == ptcsim("header", SCENARIO, *own).stdout


def test_a_header_warns_of_a_setting_that_was_not_validated(tmp_path):
    study = [SCENARIO, "--vary", "params.command=0.1,0.2", "-o"]
    ptcsim("tune", *study, tmp_path / "t.h5", *QUICK)
    ptcsim("sweep", *study, tmp_path / "s.h5")
    assert "validates" not in ptcsim("header", tmp_path / "t.h5").stderr
    assert "`ptcsim tune` validates" in ptcsim("header", tmp_path / "s.h5").stderr


def test_no_safe_setting_is_said_plainly():
    arguments = ["tune", SCENARIO, *UNLIMITED, "--vary", "params.command=0.9:1", *QUICK]
    assert ptcsim(*arguments, status=1).stdout.startswith("No safe setting")
    assert ptcsim_json(*arguments, status=1)["best"] is None


@pytest.mark.parametrize("arguments, complaint", [
    ([], "needs --vary"),
    (["--vary", "controller.engage=1"], "LOW:HIGH"),
    (["--vary", "controller.engag=1:2"], "did you mean"),
    (["--vary", "controller.kind=1:2"], "controller.kind"),
    (["--vary", "ambient=1:2", "--margin", -1], "--margin must be"),
    (["--vary", "ambient=1:2", "--tries", 10000, "--samples", 10000], "the limit is"),
    (["--vary", "params.command=-2:-1", *sets("params.command=-1"), *QUICK], "no reverse"),
])
def test_a_mistake_is_bad_input(arguments, complaint):
    assert complaint in ptcsim("tune", SCENARIO, *arguments, status=2).stderr
