"""The same scenario and seed give the same bytes, whatever the machine and its settings."""

import os
import subprocess

import pytest

from harness import DATA, PTCSIM, ROOT, SANITIZED, SCENARIOS

CASES = {
    "match": [SCENARIOS / "match.lua", "--draw", "--seed", "7"],
    "match_fast": [SCENARIOS / "match.lua", "--set", "solver=fast", "--set", "controller.kind=none"],
    "switched": [DATA / "reference/reversal.lua", "--set", "pwm=switched", "--set", "record.period=1e-4"],
    "lua_maths": [DATA / "examples/ten_motors.lua", "--set", "duration=10"],
}
OLD_CPU = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"}


def output(case, folder, program=PTCSIM, environment=None):
    """The trace and the JSON summary of a run that is started in `folder`."""
    scenario, *options = CASES[case]
    command = [program, "run", os.path.relpath(scenario, folder), *options, "--json", "-o", "t.h5"]
    done = subprocess.run(command, cwd=folder, env=os.environ | (environment or {}), capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return (folder / "t.h5").read_bytes(), done.stdout


@pytest.fixture(scope="module", params=CASES)
def reference(request, tmp_path_factory):
    return request.param, output(request.param, tmp_path_factory.mktemp("reference"))


@pytest.fixture(scope="module")
def decimal_comma(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"], check=True)
    environment = {"LOCPATH": str(folder), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], env=os.environ | environment) == b",\n"
    return environment


@pytest.fixture(scope="module")
def clang_build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clang")
    for step in (["-S", ROOT, "-B", folder, "-DCMAKE_C_COMPILER=clang", "-DPTCSIM_MPI=OFF"],
                 ["--build", folder, "--parallel", "2", "--target", "ptcsim"]):
        subprocess.run(["cmake", *step], check=True, capture_output=True)
    return folder / "ptcsim"


def test_another_cpu_locale_time_zone_and_folder(reference, decimal_comma, tmp_path):
    case, want = reference
    folder = tmp_path / "somewhere" / "else"
    folder.mkdir(parents=True)
    assert output(case, folder, environment=OLD_CPU | decimal_comma | {"TZ": "Asia/Kathmandu"}) == want


@pytest.mark.skipif(SANITIZED, reason="it builds a program of its own, without the sanitizers")
def test_another_compiler(reference, clang_build, tmp_path):
    case, want = reference
    assert output(case, tmp_path, program=clang_build) == want


def test_no_library_reaches_a_libm_function_that_varies_with_the_cpu():
    symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", PTCSIM], text=True).split()
    assert set("pow exp log log2 log10 sin cos tan asin acos atan2".split()) <= set(symbols)
