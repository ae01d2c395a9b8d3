#!/usr/bin/env python3
"""Solves SciPy's test functions for global optimization as they are, with the Python package.

Usage: bench/scipy_functions.py FOLDER [NAME...]
The folder is benchmarks/benchmarks/go_benchmark_functions of SciPy's sources.
"""

import importlib
import inspect
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import kiteopt

SECONDS = 3


def outcome_of(problem: Any) -> str:
    """It is "proved", or what went wrong. The minimum is held against the function's values."""
    try:
        result = kiteopt.minimize(problem.fun, problem.bounds, time_limit=SECONDS, quiet=True)
    except Exception as error:
        return f"refused: {error!r:.100}"
    lower, upper = np.array(problem.bounds, float).T
    points = [*np.random.default_rng(0).uniform(lower, upper, (200, problem.N)),
              *(np.clip(each, lower, upper) for each in np.atleast_2d(problem.global_optimum or [])
                if len(each) == problem.N)]
    least = np.nanmin([problem.fun(each) for each in points])
    if result.minimum is not None and result.minimum[0] > least + 1e-9 * (1 + abs(least)):
        return f"WRONG: {result.minimum} is above {least}"
    return "proved" if result.success else f"{result.status}: {result.minimum} {result.message}"


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    sys.path.insert(0, str(folder.parent.parent))
    module = importlib.import_module(f"{folder.parent.name}.{folder.name}")
    warnings.simplefilter("ignore")
    proved = count = 0
    for name, kind in inspect.getmembers(module, inspect.isclass):
        is_problem = issubclass(kind, module.Benchmark) and kind is not module.Benchmark
        if not is_problem or name.startswith("Problem") or name not in (sys.argv[2:] or [name]):
            continue
        start = time.monotonic()
        outcome = outcome_of(kind())
        count, proved = count + 1, proved + (outcome == "proved")
        if outcome != "proved" or sys.argv[2:]:
            print(f"{name:22} {time.monotonic() - start:5.2f} s  {outcome}", flush=True)
    print(f"{proved} of {count} proved in {SECONDS} s each")


if __name__ == "__main__":
    main() if len(sys.argv) > 1 else sys.exit(__doc__)
