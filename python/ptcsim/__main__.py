"""The `ptcsim` command of an installation by pip, and `python -m ptcsim`."""

import os
import signal
import sys
from typing import NoReturn

from ._library import PROGRAM


def main() -> NoReturn:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    os.execv(PROGRAM, [os.fspath(PROGRAM), *sys.argv[1:]])


if __name__ == "__main__":
    main()
