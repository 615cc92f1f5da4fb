"""The Python module among a real program's habits: forks, signals, folders, copies and NumPy."""

import copy
import os
import pickle
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import DATA, ROOT, SANITIZED, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="Python cannot load a sanitized library")

STALL = DATA / "examples/stall.lua"
LOOP = ROOT / "examples/library/speed_loop.lua"
ENDLESS = {"duration": 3600, "pwm": "switched", "record.period": 1e-3}


def start_python(code, folder):
    """In a process of its own, which may hang or crash."""
    preamble = f"import os, signal, ptcsim\nSTALL, ENDLESS = {str(STALL)!r}, {ENDLESS}\n"
    return subprocess.Popen([sys.executable, "-B", "-W", "ignore", "-c", preamble + textwrap.dedent(code)],
                            cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            start_new_session=True)


def outcome_of(process):
    try:
        printed, message = process.communicate(timeout=120)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    assert process.returncode == 0, message
    return printed, message


def python(code, folder):
    return outcome_of(start_python(code, folder))


def test_workers_forked_just_after_a_traced_simulation_opens_write_their_own_traces(tmp_path):
    python("""
        import multiprocessing
        def work(name):
            ptcsim.run(STALL, {"duration": 0.1}, trace=name)
        for attempt in range(8):
            with ptcsim.Simulation(STALL, {"duration": 0.1}, trace="parent.h5"):
                with multiprocessing.get_context("fork").Pool(2) as pool:
                    pool.map(work, ["a.h5", "b.h5"])
        """, tmp_path)
    run(STALL, "duration=0.1", trace=tmp_path / "alone.h5")
    assert len({(tmp_path / name).read_bytes() for name in ("a.h5", "b.h5", "alone.h5")}) == 1


def test_a_fork_while_another_thread_writes_traces_does_not_hang(tmp_path):
    python("""
        import threading
        done = threading.Event()
        def write_traces():
            while not done.is_set():
                ptcsim.run(STALL, {"duration": 0.01}, trace="thread.h5")
        thread = threading.Thread(target=write_traces)
        thread.start()
        for attempt in range(20):
            if os.fork() == 0:
                ptcsim.run(STALL, {"duration": 0.01}, trace=f"{attempt}.h5")
                os._exit(0)
            os.wait()
        done.set()
        thread.join()
        """, tmp_path)
    assert len({path.read_bytes() for path in tmp_path.glob("*.h5")}) == 1
    assert len(list(tmp_path.iterdir())) == 21


def test_a_forked_child_goes_on_with_its_copy_and_leaves_the_trace_to_its_parent(tmp_path):
    printed, _ = python("""
        for name in "forked.h5", "alone.h5":
            with ptcsim.Simulation(STALL, {"duration": 1}, trace=name) as sim:
                sim.command("m", 1)
                sim.wait(0.5)
                if name == "forked.h5":
                    if os.fork() == 0:
                        print(sim.finish()["warnings"][-1])
                        raise SystemExit
                    os.wait()
        """, tmp_path)
    assert printed.startswith("the trace is not written")
    assert (tmp_path / "forked.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()


@pytest.mark.parametrize("call", [
    'ptcsim.run(STALL, ENDLESS, trace="t.h5")',
    'sim = ptcsim.Simulation(STALL, ENDLESS, trace="t.h5"); sim.command("m", 0.5); sim.wait(3000)',
    'with ptcsim.Simulation(STALL, ENDLESS, trace="t.h5") as sim: [sim.wait(0.01) for _ in range(300000)]',
], ids=["run", "long-wait", "short-waits"])
def test_ctrl_c_ends_the_run_and_leaves_a_valid_trace_marked_incomplete(tmp_path, call):
    process = start_python(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            {call}
        except KeyboardInterrupt:
            print("interrupted")
        """, tmp_path)
    while not any(path.stat().st_size > 1e6 for path in tmp_path.glob("*.partial-*")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert outcome_of(process) == ("interrupted\n", "")
    with h5py.File(tmp_path / "t.h5") as trace:
        end = trace["summary/end_time"][()]
        assert trace.attrs["complete"] == 0 and 0 < end < 3000
        assert trace["summary/stop_reason"].asstr()[()] == f"interrupted at {end:.6g} s of 3600 s"
        assert trace["time"][-1] == pytest.approx(end, abs=2e-3)
        assert trace["motors/m/current"].shape == trace["time"].shape
    assert [path.name for path in tmp_path.iterdir()] == ["t.h5"]


def test_a_signal_handler_may_watch_a_run_and_close_it(tmp_path):
    printed, _ = python("""
        sim = ptcsim.Simulation(STALL, ENDLESS)
        def on_alarm(*_):
            if sim.time() == 0:
                return
            signal.setitimer(signal.ITIMER_REAL, 0)
            try:
                sim.get("motors.m.current")
            except ptcsim.Error as error:
                print(error)
            sim.close()
            raise TimeoutError
        signal.signal(signal.SIGALRM, on_alarm)
        signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
        sim.command("m", 0.5)
        try:
            sim.wait(3000)
        except TimeoutError:
            print("timed out")
        """, tmp_path)
    assert printed == "the simulation is in the middle of another call\ntimed out\n"


def test_only_a_scenarios_print_is_printed_and_to_standard_error(tmp_path):
    (tmp_path / "talker.lua").write_text('print("hello", 3)\n' + STALL.read_text())
    bold = {"duration": 1, "motors.m.ptc.firmware.hold_current": 3}  # which draws a warning
    said = python(f'assert ptcsim.run("talker.lua", {bold})["warnings"]', tmp_path)
    assert said == ("", "hello\t3\n")
    assert "`print` goes to standard error" in (ROOT / "sim/library/ptcsim.h").read_text()


def test_paths_count_from_the_folder_in_which_the_simulation_was_opened(module, tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "late.lua").write_text("return 42")
    shutil.copy(STALL, tmp_path / "stall.lua")
    (tmp_path / "robot.lua").write_text(
        'local robot = require "stall"; robot.score = function() return (require "late") end; return robot')
    monkeypatch.chdir(tmp_path)
    sim = module.Simulation("robot.lua", {"duration": 1}, trace="t.h5")
    monkeypatch.chdir("elsewhere")
    assert sim.finish()["score"] == 42
    assert module.read_trace(tmp_path / "t.h5")["time"][-1] == 1
    assert not os.listdir()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_simulation_refuses_to_be_copied(module, duplicate):
    with module.Simulation(STALL) as sim:
        with pytest.raises(TypeError, match="cannot be copied"):
            duplicate(sim)
        sim.wait(0.5)
        assert sim.time() == 0.5


def test_one_name_serves_for_a_list_of_one(module):
    names = {"inputs": "motors.m.command", "outputs": "motors.m.speed"}
    lists = ([name] for name in names.values())
    assert module.linearize(LOOP, 5, **names) == module.linearize(LOOP, 5, *lists)


def test_values_may_be_numpys_or_paths(module, tmp_path):
    scenario = shutil.copy(STALL, tmp_path)
    (tmp_path / "fitted.lua").write_text("return { values = { ambient = 30 } }")
    given = {"controller.taper": np.bool_(False), "calibration": Path("fitted.lua"),
             "duration": np.int64(5), "controller.engage": np.float32(2.5)}
    expected = run(scenario, "controller.taper=false", "calibration=fitted.lua", "duration=5",
                   "controller.engage=2.5")
    assert module.run(scenario, given, np.int64(0)) == expected
    swept = module.sweep(scenario, {"controller.taper": np.array([False]), "ambient": 30}, tmp_path / "s.h5",
                         set=given)
    assert swept["best_score"] == pytest.approx(expected["score"], abs=1e-3)
    with pytest.raises(module.Error, match=r"ambient: expected a number.*\[1, 2\]"):
        module.run(scenario, {"ambient": [1, 2]})
