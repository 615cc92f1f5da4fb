"""No accident while writing damages an existing file, and no bad file confuses a reader."""

import os
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from harness import DATA, PTCSIM, ptcsim, run, sets

STALL = DATA / "examples/stall.lua"
SHORT = sets("duration=1")
OLD = b"an earlier result"


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("good") / "good.h5"
    run(STALL, "duration=1", trace=path)
    return path


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").write_bytes(OLD)
    return tmp_path / "out"


def assert_untouched(output):
    assert output.read_bytes() == OLD
    assert not list(output.parent.glob("*.partial-*"))


def one_line(done):
    assert done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def start_writing(output):
    """A long run, once it has written samples."""
    options = sets("duration=3600", "pwm=switched", "record.period=1e-4")
    process = subprocess.Popen([PTCSIM, "run", STALL, "-o", output, *options],
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while not any(path.stat().st_size > 1e6 for path in output.parent.glob("*.partial-*")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    return process


def test_a_kill_during_writing_leaves_the_old_file(output):
    with start_writing(output) as process:
        process.kill()
    assert output.read_bytes() == OLD


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_a_valid_trace_marked_incomplete(output, request_to_stop):
    with start_writing(output) as process:
        process.send_signal(request_to_stop)
        printed, message = process.communicate()
    assert process.returncode == 3
    assert "INCOMPLETE" in printed
    with h5py.File(output) as partial:
        end = partial["summary/end_time"][()]
        assert partial.attrs["complete"] == 0
        assert f"interrupted at {end:.6g} s of 3600 s" in message
        assert partial["time"][-1] == pytest.approx(end, abs=1e-3)
        assert partial["motors/m/ptc_temperature"].shape == partial["time"].shape
        assert partial["motors/m/ptc_temperature"][-1] > 25
    assert not list(output.parent.glob("*.partial-*"))


def test_a_solver_failure_leaves_a_valid_trace_marked_incomplete(output):
    """Once it is driven, this motor rings at 16 GHz with no damping."""
    scenario = output.with_name("ringing.lua")
    scenario.write_text("""return {
      duration = 1, pwm = "switched", solver = "cvode", record = { period = 1e-5, to = 1e-3 },
      batteries = { b = { voltage = 7 } }, banks = { a = {} },
      loads = { shaft = { kind = "inertia", inertia = 1e-12 } },
      motors = { m = { resistance = 0, inductance = 1e-6, ke = 100, bridge = { mode = "synchronous" } } },
      script = function(sim) sim:wait(2e-5); sim:command("m", 1) end }""")
    message = one_line(ptcsim("run", scenario, "-o", output, status=3))
    with h5py.File(output) as partial:
        assert partial.attrs["complete"] == 0
        assert 3 <= len(partial["time"]) == len(partial["motors/m/speed"]) < 101
        reason = partial["summary/stop_reason"].asstr()[()]
        assert f"at {partial['summary/end_time'][()]:.9g} s; the likely cause is" in reason
    assert reason in message
    assert str(output.parent).encode() not in output.read_bytes()


def test_a_second_ctrl_c_ends_a_program_that_is_stuck(tmp_path):
    os.mkfifo(tmp_path / "unread")
    command = [PTCSIM, "run", STALL, *SHORT, "-o", tmp_path / "unread"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        while not any(path.stat().st_size for path in tmp_path.glob("*.partial-*")):
            time.sleep(0.01)
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(0.2)
    assert process.returncode == -signal.SIGINT
    assert not list(tmp_path.glob("*.partial-*"))


def with_room_for(size):
    """A size limit fails a write just as a full disk does, and needs no privilege."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("fraction", [0, 0.01, 0.2, 0.5, 0.8, 0.95, 0.99999])
def test_a_full_disk_is_one_message_wherever_it_strikes(trace, output, fraction):
    room = with_room_for(int(fraction * trace.stat().st_size))
    done = ptcsim("run", STALL, *SHORT, "-o", output, preexec_fn=room, status=3)
    assert f"{output}: cannot write: File too large" in one_line(done)
    assert done.stdout == ""
    assert_untouched(output)


def test_a_full_disk_stops_a_long_run(output):
    options = sets("duration=3600", "pwm=switched", "record.period=1e-4")
    done = ptcsim("run", STALL, *options, "-o", output, preexec_fn=with_room_for(10**6), status=3)
    assert "cannot write" in one_line(done)
    assert_untouched(output)


@pytest.mark.parametrize("command", ["report", "export", "replay"])
def test_a_full_disk_spares_every_kind_of_output(trace, output, command):
    done = ptcsim(command, trace, "-o", output, preexec_fn=with_room_for(5000), status=3)
    assert "cannot write: File too large" in one_line(done)
    assert_untouched(output)


def test_an_error_in_the_script_keeps_the_old_trace(output):
    scenario = output.with_name("broken.lua")
    scenario.write_text(STALL.read_text().replace('sim:command("m", 1)', 'sim:wait(1); error("oops")'))
    assert "broken.lua:12" in one_line(ptcsim("run", scenario, "-o", output, status=2))
    assert_untouched(output)


def test_a_link_stays_a_link_and_a_file_keeps_its_permissions(trace, output):
    output.chmod(0o640)
    for link, target in (("link", "out"), ("dangling", "new")):
        os.symlink(target, output.with_name(link))
        ptcsim("run", STALL, *SHORT, "-o", output.with_name(link), umask=0o022)
        assert output.with_name(link).is_symlink()
        assert output.with_name(target).read_bytes() == trace.read_bytes()
    assert output.stat().st_mode & 0o777 == 0o640
    assert output.with_name("new").stat().st_mode & 0o777 == 0o644


def test_a_pipe_is_sent_the_bytes_and_stays_a_pipe(trace, tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with subprocess.Popen([PTCSIM, "run", STALL, *SHORT, "-o", pipe], stdout=subprocess.DEVNULL) as process:
        assert pipe.read_bytes() == trace.read_bytes()
    assert process.returncode == 0
    assert pipe.is_fifo()


def test_a_log_that_is_standard_output_is_appended_to(trace, output):
    with output.open("ab") as log:
        subprocess.run([PTCSIM, "export", trace, "loads", "-o", output], stdout=log, check=True)
    assert output.read_bytes().startswith(OLD + b"time,")


@pytest.mark.parametrize("name, status, words", [
    (".", 2, "is a folder"), ("new/", 2, "is a folder"), ("", 2, "is empty"),
    ("missing/t.h5", 3, "missing/t.h5: cannot write: No such file"),
])
def test_an_impossible_output_is_named(tmp_path, name, status, words):
    assert words in one_line(ptcsim("run", STALL, "-o", name, cwd=tmp_path, status=status))


def edited(change):
    def spoil(path):
        with h5py.File(path, "r+") as file:
            change(file)
    return spoil


def replace(file, name, values):
    del file[name]
    file[name] = values


SPOILT = {
    "No such file": lambda path: path.unlink(),
    "it is empty": lambda path: path.write_bytes(b""),
    "not an HDF5 file": lambda path: shutil.copy(STALL, path),
    "truncated": lambda path: os.truncate(path, path.stat().st_size // 2),
    "some other HDF5 file": lambda path: h5py.File(path, "w").close(),
    "format_version 2 is newer": edited(lambda file: file.attrs.modify("format_version", 2)),
    "cannot read /time": edited(lambda file: replace(file, "time", np.zeros((2, 2)))),
    "cannot read /motors/m/speed": edited(lambda file: replace(file, "motors/m/speed", [1.0])),
}


@pytest.mark.parametrize("command", ["report", "export", "replay"])
@pytest.mark.parametrize("words", SPOILT)
def test_a_bad_hdf5_file_gets_one_clear_line(trace, output, command, words):
    bad = output.with_name("bad.h5")
    shutil.copy(trace, bad)
    SPOILT[words](bad)
    message = one_line(ptcsim(command, bad, "-o", output, status=2))
    assert message.startswith(f"ptcsim: {bad}: ") and words in message
    assert_untouched(output)
