"""What `cmake --install` leaves works by itself, and its manual and completion match the program."""

import gzip
import json
import os
import re
import subprocess
import sys

import pytest

from harness import PTCSIM, ROOT, SANITIZED, ptcsim


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", PTCSIM.parent, "--prefix", folder], check=True, capture_output=True)
    return folder


def commands():
    """Each command that has a source file, with the options in its help."""
    for source in sorted((ROOT / "sim/cli").glob("cmd_*.c")):
        name = source.stem.removeprefix("cmd_")
        yield name, set(re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", ptcsim(name, "--help").stdout, re.M))


def test_the_installed_program_runs_the_installed_match(prefix, tmp_path):
    def installed(*arguments):
        subprocess.run([prefix / "bin/ptcsim", *arguments], cwd=tmp_path, check=True, capture_output=True)

    installed("run", prefix / "share/ptcsim/scenarios/match.lua", "--set", "duration=1")
    installed("report", "match.h5")
    assert "Dygraph" in (tmp_path / "match.html").read_text()


def test_the_plugin_header_and_the_firmware_compile_where_they_are_installed(prefix):
    firmware = prefix / "share/ptcsim/controllers"
    sources = [prefix / "include/ptcsim_plugin.h", firmware / "ptc_limiter.c"]
    subprocess.run(["cc", "-std=c11", "-fsyntax-only", *sources], check=True)
    assert all((firmware / path.name).exists() for path in ROOT.glob("controllers/*.[ch]"))


def test_the_man_page_has_every_command_and_option(prefix):
    page = gzip.decompress((prefix / "share/man/man1/ptcsim.1.gz").read_bytes()).decode().replace("\\-", "-")
    sections = {text.split()[0]: text for text in page.split("\n.SS ")[1:]}
    for name, options in commands():
        assert "--help" in options
        assert set(re.findall(r"^\.TP\n\.B (?:-\w, )?(--[\w-]+)", sections[name], re.M)) == options, name


def complete(prefix, folder, *words):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _ptcsim "$1" "${@: -1}" "${@: -2:1}"; printf '%s\\n' "${COMPREPLY[@]}" """
    command = ["bash", "-c", script, "-", prefix / "share/bash-completion/completions/ptcsim", PTCSIM, *words]
    return set(subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.split())


def test_completion_offers_commands_options_and_the_right_files(prefix, tmp_path):
    assert complete(prefix, tmp_path, "") == {name for name, _ in commands()} | {"--help", "--version"}
    for name, options in commands():
        assert complete(prefix, tmp_path, name, "--") == options
    for name in ("a.lua", "a.h5", "a.txt"):
        (tmp_path / name).touch()
    assert complete(prefix, tmp_path, "run", "a") == {"a.lua"}
    assert complete(prefix, tmp_path, "report", "") == {"a.h5"}


@pytest.mark.skipif(SANITIZED, reason="other programs cannot load a sanitized library")
def test_the_library_the_module_and_the_fmu_work_where_they_are_installed(prefix, tmp_path):
    examples = prefix / "share/ptcsim/examples/library"
    places = {"PATH": os.environ["PATH"], "PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig"))),
              "PYTHONPATH": str(prefix / "lib/python3/dist-packages")}
    script = f"""set -e; cc {examples}/speed_loop.c $(pkg-config --cflags --libs ptcsim) -o loop
      ./loop {examples}/speed_loop.lua; {sys.executable} -B {examples}/speed_loop.py
      {prefix}/bin/ptcsim fmu {examples}/speed_loop.lua"""
    in_c, in_python, _ = subprocess.check_output(script, shell=True, cwd=tmp_path, env=places).splitlines()
    assert json.loads(in_c) == json.loads(in_python)
    assert (tmp_path / "speed_loop.fmu").exists()
