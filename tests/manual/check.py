"""Runs the commands in the manual, and compares their figures: check.py BUILD_FOLDER [--quick] [PAGE...]

In a `console` block, each line after "$ " is run, and each line below it must be in its output, in
order. After a comment `<!-- table from: COMMAND -->`, each row that the command prints must be on the
page. A page's commands share one scratch folder, which looks like a checkout.

--quick leaves out each block or table that comes just after the comment `<!-- slow -->`.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "tests/README.md"]
CHECKED = re.compile(r"^(<!-- slow -->\n)?(?:```console\n(.*?)^```|<!-- table from: (.*?) -->$)", re.M | re.S)


def lines_of(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def output_of(command: str, folder: Path, build: Path) -> list[str]:
    places = {"PATH": f"{build}:{os.environ['PATH']}", "PYTHONPATH": str(build / "python"),
              "PYTHONDONTWRITEBYTECODE": "1", "PTCSIM": str(build / "ptcsim")}
    done = subprocess.run(command, shell=True, cwd=folder, env=os.environ | places, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise SystemExit(f"{command}\nexits with {done.returncode}:\n{done.stdout}")
    return lines_of(done.stdout)


def faults_of(page: Path, folder: Path, build: Path, quick: bool) -> list[str]:
    text, faults = page.read_text(), []
    for slow, block, table_command in CHECKED.findall(text):
        if slow and quick:
            continue
        if table_command:
            rows = output_of(table_command, folder, build)
            faults += [f"the table lacks: {row}" for row in rows if row not in lines_of(text)]
        for example in re.split(r"(?m)^\$ ", block.replace("\\\n", ""))[1:]:
            command, _, shown = example.partition("\n")
            printed = output_of(command, folder, build)
            rest = iter(printed)
            if not all(line in rest for line in lines_of(shown)):
                faults.append("\n  ".join([f"{command} now prints:", *printed]))
    return faults


def main(build: str, *arguments: str) -> int:
    pages = [word for word in arguments if word != "--quick"]
    faults = []
    for page in [Path(name) for name in pages] or PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            for name in "scenarios", "examples", "tests", "lua", "controllers", "sim":
                shutil.copytree(ROOT / name, Path(scratch, name))
            found = faults_of(page, Path(scratch), Path(build).resolve(), "--quick" in arguments)
            faults += [f"{page.name}: {fault}" for fault in found]
    print(*faults or ["Every figure that was compared is current."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
