"""What a call of the installed Python package takes besides its search, which is that of C++.

Usage: python3 bench/python_call.py
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import kiteopt

SQUARE = [(-2, 2), (-2, 2)]
TIMES = np.linspace(0, 4, 30)
VALUES = 3 * np.exp(-0.7 * TIMES) + 0.05 * np.sin(40 * TIMES)


def camel(v: Any) -> Any:
    x, y = v
    return 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4


CALLS: dict[str, Callable[[], kiteopt.Result]] = {
    "camel": lambda: kiteopt.minimize(camel, SQUARE),
    "camel in a disc": lambda: kiteopt.minimize(camel, SQUARE, constraints=lambda v: v @ v <= 0.25),
    "a fit to 30 rows": lambda: kiteopt.curve_fit(lambda t, a, k: a * np.exp(-k * t), TIMES, VALUES,
                                                  bounds=(0, 5)),
}

print("| call | whole, ms | besides the search, ms |\n| --- | ---: | ---: |")
for name, call in CALLS.items():
    wholes, rests = [], []
    for _ in range(301):
        start = time.perf_counter()
        search = call().stats.seconds
        wholes.append(time.perf_counter() - start)
        rests.append(wholes[-1] - search)
    print(
        f"| {name} | {1e3 * statistics.median(wholes):.2f} | {1e3 * statistics.median(rests):.2f} |"
    )
