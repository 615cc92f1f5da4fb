"""What the program does, and the files that it writes."""

import json
import os
import subprocess
from collections.abc import Iterable, Mapping
from typing import Any, Optional, Union

from ._library import PROGRAM, Error, File, Settings, Value, assignments, listed, spelt


def _program(command: str, files: Iterable[File], options: Mapping[str, Iterable[object]]) -> dict[str, Any]:
    words = [f"--{name}={value}" for name, values in options.items() for value in values if value is not None]
    paths = [os.path.abspath(file) for file in files]
    done = subprocess.run([PROGRAM, command, "--json", *words, *paths],
                          capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode not in (0, 1):  # 1 is an unmet expectation, which the summary shows
        raise Error(done.stderr.strip().removeprefix("ptcsim: "))
    summary: dict[str, Any] = json.loads(done.stdout)
    return summary


def sweep(scenarios: Union[File, Iterable[File]], vary: Mapping[str, Iterable[Value]], output: File, *,
          set: Settings = None, samples: Optional[int] = None, seed: int = 0,
          jobs: Optional[int] = None) -> dict[str, Any]:
    """Runs every combination of `vary` into the file `output`; gives the dict of `ptcsim sweep --json`."""
    files = listed(scenarios)
    grid = [f"{path}={','.join(spelt(path, value) for value in listed(values))}"
            for path, values in vary.items()]
    return _program("sweep", files, {"vary": grid, "set": assignments(set), "output": [os.fspath(output)],
                                     "samples": [samples], "seed": [seed], "jobs": [jobs]})


def linearize(scenario: File, at: float, inputs: Union[str, Iterable[str]] = (),
              outputs: Union[str, Iterable[str]] = (), *, set: Settings = None) -> dict[str, Any]:
    """The plant's state-space model `at` that second of the run: the dict of `ptcsim linearize --json`."""
    return _program("linearize", [scenario], {"at": [spelt("at", at)], "input": listed(inputs),
                                              "output": listed(outputs), "set": assignments(set)})


def read_trace(path: File) -> dict[str, Any]:
    """A NumPy array for "time" and for each signal, by its dotted name. It needs h5py."""
    import h5py

    signals = {}

    def take(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and (name == "time" or "DIMENSION_LIST" in item.attrs):
            signals[name.replace("/", ".")] = item[:]

    try:
        with h5py.File(path) as file:
            if file.attrs.get("format") != b"ptcsim trace":
                raise Error(f"{os.fspath(path)}: is not a ptcsim trace")
            file.visititems(take)
    except OSError as error:
        raise Error(f"{os.fspath(path)}: cannot be read as a trace: {error}") from error
    return signals
