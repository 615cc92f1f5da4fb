"""ptcsim sweep, as a user runs it."""

import os
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from harness import DATA, PTCSIM, ROOT, ptcsim, ptcsim_json, run, sets

SCENARIO = DATA / "study/warm_stall.lua"
GRID = ["--vary", "controller.engage=0.5:2:0.5", "--vary", "controller.release=1,3", "--samples", 3]

# Ranks talk through shared memory, and to their launcher on the loopback interface. Open MPI 5
# takes that by its addresses, and not by its name.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "127.0.0.0/8", "-n", "3"]
needs_mpi = pytest.mark.skipif(not PTCSIM.with_name("ptcsim-mpi.so").exists(), reason="no MPI")


def mpirun(*arguments):
    environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}  # OpenMPI's own leaks
    return subprocess.run([*MPIRUN, PTCSIM, *map(str, arguments)], capture_output=True, text=True,
                          env=environment, timeout=300)


def variant(folder, old, new):
    path = folder / "variant.lua"
    assert old in SCENARIO.read_text()
    path.write_text(SCENARIO.read_text().replace(old, new))
    return path


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "grid.h5"
    ptcsim("sweep", SCENARIO, *GRID, "--jobs", 1, "-o", path)
    return path


def test_the_file_has_a_row_for_each_run(grid):
    with h5py.File(grid) as file:
        engage = file["parameters/controller/engage"]
        release = file["parameters/controller/release"][:]
        assert list(engage) == list(np.repeat([0.5, 1, 1.5, 2], 6))
        assert engage.attrs["units"] == b"s"
        assert {column.shape for column in file["runs"].values()} == {(24,)}
        seeds = file["runs/seed"][:].reshape(8, 3)
        assert (seeds == seeds[0]).all() and len(set(seeds[0])) == 3 and seeds.max() < 2**53
        senseless = release < engage[:]
        assert list(file["runs/status"]) == list(senseless)
        assert list(np.isnan(file["runs/score"])) == list(senseless)
        assert list(file["failures/row"]) == list(np.flatnonzero(senseless))
        assert b"below the engage time" in file["failures/reason"][0]
        assert file["own/controller/release"][0] == 3
        np.testing.assert_allclose(file["settings/score"], file["runs/score"][:].reshape(8, 3).mean(1))


def test_a_row_is_what_run_gives_for_its_seed(grid):
    with h5py.File(grid) as file:
        seed, work = file["runs/seed"][22], file["runs/work"][22]
    alone = ptcsim_json("run", SCENARIO, "--no-trace", "--draw", "--seed", seed,
                        *sets("controller.engage=2", "solver=fast"))
    assert alone["work"] == work


def test_a_row_replays_with_a_full_trace(grid, tmp_path):
    assert ptcsim_json("replay", grid, "--row", 22, "-o", tmp_path / "row.h5")["confirmed"]
    with h5py.File(tmp_path / "row.h5") as trace:
        assert trace["motors/m/current"].shape == (401,)


def test_without_samples_parts_are_nominal_and_words_may_vary(tmp_path):
    summary = ptcsim_json("sweep", SCENARIO, "--vary", "controller.kind=none,hysteresis",
                          "-o", tmp_path / "s.h5")
    assert summary["best"] == {"controller.kind": "hysteresis"} and summary["tripped_runs"] == 1
    with h5py.File(tmp_path / "s.h5") as file:
        assert list(file["parameters/controller/kind"]) == [b"none", b"hysteresis"]
        assert file["runs/work"][1] == run(SCENARIO, "solver=fast")["work"]


@pytest.mark.parametrize("how", ["set", "vary", "scenario"])
def test_a_stated_solver_is_honoured(tmp_path, how):
    stated = variant(tmp_path, "duration = 4,", 'duration = 4, solver = "cvode",')
    arguments = [stated] if how == "scenario" else [SCENARIO, f"--{how}", "solver=cvode"]
    ptcsim("sweep", *arguments, "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as file:
        assert file["runs/work"][0] == run(SCENARIO)["work"] != run(SCENARIO, "solver=fast")["work"]


def test_a_failed_run_keeps_its_reason_and_not_its_folder(tmp_path):
    done = ptcsim("sweep", SCENARIO, "--vary", "params.command=-1,0.2", "-o", tmp_path / "a.h5")
    assert "1 failed" in done.stdout and "no reverse" in done.stderr
    with h5py.File(tmp_path / "a.h5") as file:
        assert list(file["runs/status"]) == [2, 0]
        assert file["failures/reason"][0].startswith(b"warm_stall.lua:18: this robot has no reverse")
    ptcsim("sweep", SCENARIO.name, "--vary", "params.command=-1,0.2", "-o", tmp_path / "b.h5",
           cwd=SCENARIO.parent)
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()


def test_an_unmet_expectation_sets_the_status_once_the_file_is_written(tmp_path):
    strict = variant(tmp_path, "duration = 4,", "duration = 4, expect = { no_trip = true },")
    ptcsim("sweep", strict, "--vary", "controller.kind=none,hysteresis", "-o", tmp_path / "s.h5",
           status=1)
    with h5py.File(tmp_path / "s.h5") as file:
        assert list(file["runs/unmet_expectations"]) == [1, 0]


def test_a_module_first_read_during_a_run_is_stored(tmp_path):
    late = variant(tmp_path, 'sim:command("m", sim.params.command)',
                   'sim:wait(1) sim:command("m", require "late")')
    (tmp_path / "late.lua").write_text("return 0.25")
    ptcsim("sweep", late, "--samples", 3, "-o", tmp_path / "late.lua", status=2)
    assert (tmp_path / "late.lua").read_text() == "return 0.25"
    ptcsim("sweep", late, "--samples", 3, "-o", tmp_path / "s.h5")
    (tmp_path / "late.lua").unlink()
    assert ptcsim_json("replay", tmp_path / "s.h5", "--row", 2)["confirmed"]


@pytest.mark.parametrize("arguments, complaint", [
    (["--vary", "controller.engag=1,2"], 'did you mean "engage"'),
    (["--vary", "controller.engage=5:9:1"], "below the engage time"),
    (["--vary", "controller.engage=1:2"], "FROM:TO:STEP"),
    (["--vary", "ambient=1,2", "--vary", "ambient=3"], "more than once"),
    (["--vary", "ambient=0:40:1e-3", "--samples", 1000], "the limit is 10000000"),
    (["--samples", 0], "--samples must be"),
    (["--jobs", 0], "--jobs must be"),
    (["missing.lua"], "missing.lua"),
])
def test_a_mistake_is_refused_before_any_run(tmp_path, arguments, complaint):
    done = ptcsim("sweep", SCENARIO, *arguments, "-o", "s.h5", status=2, cwd=tmp_path)
    assert complaint in done.stderr and len(done.stderr.splitlines()) == 1
    assert not list(tmp_path.iterdir())


def test_a_path_that_the_strategy_ignores_is_pointed_out(tmp_path):
    sweep = ["sweep", SCENARIO, "--vary", "controller.horizon=1,2", "-o", tmp_path / "s.h5"]
    assert "varying controller.horizon changes nothing" in ptcsim(*sweep).stderr
    assert ptcsim(*sweep, *sets("controller.kind=predictive")).stderr == ""


def test_the_scenario_is_not_overwritten(tmp_path):
    copy = shutil.copy(SCENARIO, tmp_path)
    assert "overwrite" in ptcsim("sweep", copy, "-o", copy, status=2).stderr


def test_two_jobs_give_the_same_bytes(grid, tmp_path):
    ptcsim("sweep", SCENARIO, *GRID, "--jobs", 2, "-o", tmp_path / "s.h5")
    assert (tmp_path / "s.h5").read_bytes() == grid.read_bytes()


@needs_mpi
def test_three_ranks_give_the_same_bytes(grid, tmp_path):
    done = mpirun("sweep", SCENARIO, *GRID, "-o", tmp_path / "s.h5")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Runs: 24") == 1
    assert (tmp_path / "s.h5").read_bytes() == grid.read_bytes()


@needs_mpi
def test_ranks_report_a_mistake_once(tmp_path):
    done = mpirun("sweep", SCENARIO, "--vary", "nonsense=1", "-o", tmp_path / "s.h5")
    assert done.returncode == 2 and done.stderr.count("ptcsim: ") == 1


def start_and_signal(arguments, journal, signal_number):
    """Signals a sweep's whole process group, as a terminal does, once it has recorded some runs."""
    process = subprocess.Popen([PTCSIM, *map(str, arguments)], stderr=subprocess.PIPE, text=True,
                               start_new_session=True)
    target = (journal.stat().st_size if journal.exists() else 0) + 4000
    while not journal.exists() or journal.stat().st_size < target:
        assert process.poll() is None
        time.sleep(0.001)
    os.killpg(process.pid, signal_number)
    return process.communicate()[1], process.returncode


def test_ctrl_c_and_a_kill_lose_nothing(tmp_path):
    sweep = ["sweep", SCENARIO, "--samples", 1000, "-o"]
    output, journal = tmp_path / "s.h5", tmp_path / "s.h5.journal"
    output.write_text("an earlier result")
    message, status = start_and_signal([*sweep, output, "-j", 1], journal, signal.SIGINT)
    assert status == 3 and "repeat the command to resume" in message
    message, status = start_and_signal([*sweep, output, "-j", 1], journal, signal.SIGKILL)
    assert status == -signal.SIGKILL and "Resuming" in message
    assert output.read_text() == "an earlier result"

    assert "Resuming" in ptcsim(*sweep, output).stderr
    assert list(tmp_path.iterdir()) == [output]
    ptcsim(*sweep, tmp_path / "whole.h5")
    assert output.read_bytes() == (tmp_path / "whole.h5").read_bytes()


@pytest.mark.parametrize("room", [2500, 20000], ids=["journal", "file"])
def test_a_full_disk_loses_nothing(grid, tmp_path, room):
    sweep = ["sweep", SCENARIO, *GRID, "-o", tmp_path / "s.h5"]
    done = ptcsim(*sweep, status=3,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cannot write" in done.stderr and "resume" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.h5.journal"]
    assert "Resuming" in ptcsim(*sweep).stderr
    assert (tmp_path / "s.h5").read_bytes() == grid.read_bytes()


def test_a_plugin_that_crashes_fails_only_its_own_runs(tmp_path):
    example = ROOT / "examples/plugin"
    scenario = shutil.copy(example / "wall.lua", tmp_path)
    (tmp_path / "crash.c").write_text("__attribute__((constructor)) void f(void) { __builtin_abort(); }")
    for source in example / "stall_guard.c", tmp_path / "crash.c":
        subprocess.run(["cc", "-shared", "-fPIC", f"-I{ROOT}/sim/control", source,
                        "-o", tmp_path / f"{source.stem}.so"], check=True)
    sweep = ["sweep", scenario, "--vary", "controller.plugin=crash.so,stall_guard.so",
             *sets("duration=1"), "-o", tmp_path / "s.h5"]
    assert "--allow-plugin" in ptcsim(*sweep, status=2).stderr
    ptcsim(*sweep, "--allow-plugin", cwd=tmp_path)
    with h5py.File(tmp_path / "s.h5") as file:
        assert list(file["runs/status"]) == [2, 0]
        assert file["failures/reason"][0] == b"the run crashed: Aborted"
