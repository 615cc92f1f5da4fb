"""pip installs the module and the command, with Debian's own setuptools and no index."""

import os
import subprocess
import sys

import pytest

from harness import ROOT, SANITIZED

USE = """import ptcsim, sys
assert ptcsim.__file__.startswith(sys.prefix)
assert ptcsim.run("robot.lua", {"duration": 1})["complete"]
tuned = ptcsim.tune("robot.lua", {"controller.engage": (1, 5)}, "tune.h5", set={"duration": 1}, tries=3,
                    validate=10)
assert tuned["settings"] >= 3
ptcsim.report("tune.h5", "tune.html")
"""


@pytest.mark.skipif(SANITIZED, reason="it makes a build of its own")
def test_a_virtual_environment_runs_tunes_and_reports(tmp_path):
    def call(*command):
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run(command, cwd=tmp_path, env=clean, check=True)

    call(sys.executable, "-m", "venv", "--system-site-packages", "env")
    call("env/bin/pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", ROOT)
    call("env/bin/ptcsim", "init", "robot.lua")
    call("env/bin/ptcsim", "fmu", "robot.lua")
    call("env/bin/python", "-c", USE)
    assert "Dygraph" in (tmp_path / "tune.html").read_text()
    call("env/bin/pip", "uninstall", "--yes", "ptcsim")
    assert not list((tmp_path / "env").rglob("*ptcsim*"))
