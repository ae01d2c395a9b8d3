"""The commands of the wheel. They are outside the package, so that they start without NumPy."""

import os
import signal
import sys


def main(name: str = "kiteopt") -> None:
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    tool = os.path.join(os.path.dirname(__file__), "kiteopt/prefix/bin", name)
    os.execv(tool, [name, *sys.argv[1:]])


def check() -> None:
    main("kiteopt-check")
