#!/usr/bin/env python3
"""Measures how far calls of the installed Python package pass their limits, and Ctrl-C.

Each call has a process of its own. Its time and memory count from the call on, so they leave out
the interpreter, the imports and the caller's data.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import kiteopt

LATE = 0.5
SECONDS = [0.2, 1, 3]
MEGABYTES = [10, 100, 500]
Call = Callable[..., kiteopt.Result]


def box(size: int) -> list[tuple[int, int]]:
    return size * [(-5, 5)]


def scalar_loop() -> Call:
    return partial(kiteopt.minimize,
                   lambda v: sum(np.sin(k * v[0] - v[1]) for k in range(2_000_000)), box(2))


def long_sum() -> Call:
    times = np.linspace(0, 99, 1_000_000)
    return partial(kiteopt.minimize, lambda v: np.sum(np.sin(v[0] * times + v[1])), box(2))


def broadcast() -> Call:
    return partial(kiteopt.minimize, lambda v: np.sum(np.sin(v[:, None] * v)), box(1700))


def objects() -> Call:
    times = np.linspace(0, 99, 1_000_000)
    return partial(kiteopt.minimize, lambda v: np.max(np.cumsum(np.sin(v[0] * times))), box(1))


def many_variables() -> Call:
    return partial(kiteopt.minimize, lambda v: np.sum(np.sin(v[1:] * v[:-1]) + v[1:] / 9),
                   box(100_000))


def sparse_constraint() -> Call:
    from scipy import optimize, sparse  # type: ignore
    size = 4000
    steps = sparse.diags([1.0, -1.0], [0, 1], shape=(size, size))
    return partial(kiteopt.minimize, lambda v: np.sum(np.sin(v + np.arange(size))), box(size),
                   constraints=optimize.LinearConstraint(steps, -1, 1))


def fit(rows: int, as_series: bool) -> Call:
    times: Any = np.linspace(0, 99, rows)
    values = np.sin(3 * times + 1) + np.sin(1e4 * times)
    if as_series:
        import pandas  # type: ignore
        times = pandas.Series(times)
    return partial(kiteopt.curve_fit, lambda t, a, rate, delay: a * np.sin((t - delay) * rate),
                   times, values, bounds=(0, 9))


def many_boxes() -> Call:
    return partial(kiteopt.minimize, lambda v: np.sum(np.sin(np.outer(v, v) + np.arange(10))),
                   box(10))


CALLS: dict[str, Callable[[], Call]] = {
    "a loop over 2 million terms": scalar_loop,
    "a sum of a million terms": long_sum,
    "a broadcast to 1700 x 1700": broadcast,
    "np.cumsum of a million terms": objects,
    "100,000 variables": many_variables,
    "a sparse constraint, 4000 x 4000": sparse_constraint,
    "a fit to a million rows": partial(fit, 1_000_000, False),
    "a fit to a Series of 200,000 rows": partial(fit, 200_000, True),
    "many boxes": many_boxes,
}


def megabytes(field: str) -> float:
    words = Path("/proc/self/status").read_text().split()
    return int(words[words.index(f"{field}:") + 1]) * 1024 / 1e6


def make_call(name: str, options: dict[str, float]) -> None:
    """In the child: prints a line as the call begins, and then its seconds and its peak MB."""
    call = CALLS[name]()
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # This resets the peak.
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    print(flush=True)
    start = time.monotonic()
    try:
        call(quiet=True, **options)
    except kiteopt.Interrupted:
        pass
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    print(time.monotonic() - start, megabytes("VmHWM") - before, flush=True)
    os._exit(0)


def run(name: str, interrupt: float | None = None, **options: float) -> tuple[float, float]:
    """The seconds of the call, and the most MB that the process grew by."""
    command = [sys.executable, __file__, "--call", name, json.dumps(options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        process.stdout.readline()
        if interrupt is not None:
            time.sleep(interrupt)
            process.send_signal(signal.SIGINT)
        seconds, peak = map(float, process.stdout.read().split())
    return seconds, peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the calls with this in their name")
    parser.add_argument("--call", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.call:
        make_call(arguments.call[0], json.loads(arguments.call[1]))
    print("| call | most seconds late | after Ctrl-C | most MB over |")
    print("| --- | ---: | ---: | ---: |")
    kept = True
    for name in (name for name in CALLS if arguments.only in name):
        late = max(run(name, time_limit=limit)[0] - limit for limit in SECONDS)
        deaf = max(run(name, moment, time_limit=moment + 20)[0] - moment for moment in SECONDS)
        peaks = {limit: run(name, memory_limit=limit, time_limit=SECONDS[-1])[1]
                 for limit in MEGABYTES}
        over = max(peak - limit for limit, peak in peaks.items())
        kept = kept and max(late, deaf) <= LATE and all(
            peak <= 1.1 * limit + 20 for limit, peak in peaks.items())
        print(f"| {name} | {late:.2f} | {deaf:.2f} | {over:.0f} |", flush=True)
    return 0 if kept else 1


if __name__ == "__main__":
    sys.exit(main())
