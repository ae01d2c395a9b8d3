"""The command `kiteopt`. It is outside the package, so that it starts without NumPy."""

import os
import signal
import sys


def main() -> None:
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    tool = os.path.join(os.path.dirname(__file__), "kiteopt/prefix/bin/kiteopt")
    os.execv(tool, ["kiteopt", *sys.argv[1:]])
