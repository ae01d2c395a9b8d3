#!/usr/bin/env python3
"""Measures how far runs pass their time and memory limits, up to the largest models."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from runs import HARD, HERE

LATE = 0.5
Model = Callable[[int], str]


def box(size: int, objective: str, side: str = "[-5,5]") -> str:
    return f"variables x[{size}] in {side}; minimize {objective};"


def written_out(size: int) -> str:
    terms = " + ".join(f"sin({k}.5*x - y)" for k in range(size))
    return f"variables x in [-5,5]; y in [-5,5]; minimize {terms};"


# Each with the largest size that the reader takes, in round figures.
MODELS: dict[str, tuple[Model, int]] = {
    "separable": (lambda n: box(n, f"sum(i=1:{n}, sin(x(i) + i))"), 900_000),
    "equal parts": (lambda n: box(n, f"sum(i=1:{n}, sin(x(i)))"), 1_000_000),
    "chain": (lambda n: box(n, f"sum(i=2:{n}, sin(x(i)*x(i-1)) + x(i)/9)"), 700_000),
    "dense": (lambda n: box(n, f"sum(i=1:{n}, sin(x(i))) * cos(sum(i=1:{n}, x(i)))"), 900_000),
    "long sum": (lambda n: box(1, f"sum(i=1:{n}, x)"), 2_000_000),
    "fit": (lambda n: box(2, f"sum(i=1:{n}, (exp(sin(x(1)*i)) - x(2))^2)"), 700_000),
    "quadratic": (lambda n: box(
        int(n ** 0.5), f"sum(i=1:{int(n ** 0.5)}, sum(j=1:{int(n ** 0.5)},"
        " x(i)*x(j)/(1+abs(i-j))) - x(i))"), 1_000_000),
    "parameters":
    (lambda n: f"constants *p[{n}] = 0.1; " + box(1, f"sum(i=1:{n}, sin(p(i)*x))"), 900_000),
    "long file": (written_out, 700_000),
}


def run(command: list[str]) -> tuple[float, float]:
    """The seconds, and the peak resident MB. GNU time is small, so it adds nothing to the peak."""
    with tempfile.NamedTemporaryFile("r") as peak, open(os.devnull, "w") as nowhere:
        start = time.monotonic()
        done = subprocess.run(["time", "-f", "%M", "-o", peak.name, *command, "--json", "--quiet"],
                              stdout=nowhere)
        seconds = time.monotonic() - start
        if done.returncode not in (0, 3):
            raise RuntimeError(f"{command} has the exit code {done.returncode}")
        return seconds, int(peak.read().split()[-1]) * 1024 / 1e6


def cases(folder: Path, only: str) -> Iterator[tuple[str, list[str], list[float]]]:
    """Names, arguments, and the time limits to try."""
    for name, (model, largest) in MODELS.items():
        for size in [1000, 10_000, 100_000, largest] if only in name else []:
            (folder / "model.bch").write_text(model(size))
            yield f"{name}, {size}", [str(folder / "model.bch")], [0.2, 1, 3,
                                                                   8][:len(str(size)) - 2]
    if only in "many boxes":
        yield "many boxes, rana7", [str(HARD / "rana7.bch"), "--method", "bisection"], [2, 20]
        yield "many boxes, sphere", [str(HERE / "sphere.bch"), "--method", "bisection"], [2, 10]
        yield "many cells, rana100", [str(HARD / "rana100.bch")], [2, 15]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool")
    parser.add_argument("--only", default="", help="the models with this in their name")
    arguments = parser.parse_args()
    print("| model | most seconds late | most MB over |\n| --- | ---: | ---: |")
    kept = True
    with tempfile.TemporaryDirectory() as folder:
        for name, words, limits in cases(Path(folder), arguments.only):
            command = [arguments.tool, "solve", *words]
            late = max(run([*command, "--time-limit", str(limit)])[0] - limit for limit in limits)
            over = -float("inf")
            for limit in 10, 100, 500:
                peak = run(
                    [*command, "--memory-limit",
                     str(limit), "--time-limit",
                     str(limits[-1] / 2)])[1]
                over = max(over, peak - limit)
                kept = kept and peak <= 1.1 * limit + 20
            kept = kept and late <= LATE
            print(f"| {name} | {late:.2f} | {over:.0f} |", flush=True)
    return 0 if kept else 1


if __name__ == "__main__":
    sys.exit(main())
