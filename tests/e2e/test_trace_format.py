"""tests/data/trace/trace_v1.h5 was written by the first release, and every later one must read it.

Never write it again. Later physics may give other numbers, so nothing here asks for the same ones.
"""

import csv
import re

import h5py
import numpy as np
import pytest

from harness import DATA, ROOT, SCENARIOS, ptcsim, run

STORED = DATA / "trace/trace_v1.h5"


def layout(path):
    """Each dataset's rank, kind of element and units, and the names of the root's attributes."""
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = (item.ndim, item.dtype.kind, item.attrs.get("units"))

    with h5py.File(path) as file:
        file.visititems(note)
        return found | {name: "attribute" for name in file.attrs}


def test_every_signal_of_the_stored_trace_is_exported():
    header, *rows = csv.reader(ptcsim("export", STORED).stdout.splitlines())
    assert (len(header), len(rows)) == (34, 41)
    with h5py.File(STORED) as trace:
        for name, column in zip(header, np.array(rows, float).T):
            np.testing.assert_array_equal(column, trace[name.replace(".", "/")], name)


def test_the_stored_inputs_still_run_and_give_all_that_version_1_had(tmp_path):
    done = ptcsim("replay", STORED, "-o", tmp_path / "new.h5", status=(0, 1))
    assert done.returncode == 0 or "the replay differs" in done.stderr
    assert layout(STORED).items() <= layout(tmp_path / "new.h5").items()


@pytest.mark.parametrize("scenario", [None, SCENARIOS / "match.lua"])
def test_the_specification_names_everything_in_a_trace(tmp_path, scenario):
    trace = tmp_path / "new.h5" if scenario else STORED
    if scenario:
        run(scenario, "duration=0.1", trace=trace)
    quoted = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/trace-format.md").read_text()))
    assert {name.split("/")[-1] for name in layout(trace)} - set(re.findall(r"\w+", quoted)) == set()
