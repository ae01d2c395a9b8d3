#!/usr/bin/env python3
"""Measures how far runs pass their limits and Ctrl-C, up to the largest models and tables."""

import argparse
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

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


def nl_chain(size: int) -> str:
    """The sum of sin(x[i] * x[i + 1]) on a box, as a .nl file."""
    header = (f"g3 1 1 0\n {size} 0 1 0 0\n 0 1\n 0 0\n 0 {size} 0\n 0 0 0 1\n 0 0 0 0 0\n"
              " 0 0\n 0 0\n 0 0 0 0 0\n")
    terms = "".join(f"o41\no2\nv{i}\nv{i + 1}\n" for i in range(size - 1))
    return f"{header}O0 0\no54\n{size - 1}\n{terms}b\n" + "0 -5 5\n" * size


def table(rows: int, columns: int) -> str:
    """A noisy decay y over t, and columns c1, c2, ... of single digits."""
    lines = [",".join(["t", "y", *(f"c{k}" for k in range(1, columns - 1))])]
    for i in range(rows):
        t = 10 * i / rows
        y = 20 * math.exp(-0.35 * t) + 3 + math.sin(i * i) / 5
        digits = (str(i % k % 10) for k in range(3, columns + 1))
        lines.append(",".join([f"{t:.6f},{y:.6f}", *digits]))
    return "\n".join(lines) + "\n"


DECAY = ["y ~ a*exp(-k*t) + c", "a=0:100", "k=0:5", "c=-50:50"]
WIDE = ["y ~ a*exp(-k*t) + c*(" + "+".join(f"c{k}" for k in range(1, 39)) + ")", *DECAY[1:]]
LONG = ["y ~ a*sum(i=1:300, sin(k*t/i)/i) + c", *DECAY[1:]]


class Case(NamedTuple):
    name: str
    command: list[str]
    # The time limits to try, and the moments for Ctrl-C.
    seconds: list[float]
    # Under -AMPL, the file that has to be written.
    solution: Path | None = None


def run(case: Case, limits: dict[str, float], interrupt: float = 0) -> tuple[float, float]:
    """The seconds, and the peak resident MB. GNU time is small, so it adds nothing to the peak."""
    if case.solution:
        case.solution.unlink(missing_ok=True)
    command = [*case.command, "--json", "--quiet",
               *(f"--{name}-limit={value}" for name, value in limits.items())]
    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as report:
        start = time.monotonic()
        with subprocess.Popen(["time", "-f", "%M", "-o", peak.name, *command], stdout=report,
                              start_new_session=True) as process:
            if interrupt:
                try:
                    process.wait(interrupt)
                except subprocess.TimeoutExpired:
                    # To the whole group, as a terminal does. GNU time ignores it.
                    os.killpg(process.pid, signal.SIGINT)
        seconds = time.monotonic() - start
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{command} has the exit code {process.returncode}")
        report.seek(-2, os.SEEK_END)
        if report.read() != b"}\n" or (case.solution and not case.solution.exists()):
            raise RuntimeError(f"{command} has left no whole report")
        return seconds, int(peak.read().split()[-1]) * 1024 / 1e6


def solve_cases(tool: str, folder: Path, only: str) -> Iterator[Case]:
    for name, (model, largest) in MODELS.items():
        for size in [1000, 10_000, 100_000, largest] if only in name else []:
            (folder / "model.bch").write_text(model(size))
            yield Case(f"{name}, {size}", [tool, "solve", str(folder / "model.bch")],
                       [0.2, 1, 3, 8][:len(str(size)) - 2])
    if only in "many boxes":
        bisect = [tool, "solve", "--method", "bisection"]
        yield Case("many boxes, rana7", [*bisect, str(HARD / "rana7.bch")], [2, 20])
        yield Case("many boxes, sphere", [*bisect, str(HERE / "sphere.bch")], [2, 10])
        yield Case("many cells, rana100", [tool, "solve", str(HARD / "rana100.bch")], [2, 15])


def ampl_cases(tool: str, folder: Path, only: str) -> Iterator[Case]:
    for size in [100_000, 1_000_000] if only in "AMPL" else []:
        (folder / "model.nl").write_text(nl_chain(size))
        (folder / "model.col").write_text("".join(f"flow[{i},north]\n" for i in range(size)))
        yield Case(f"-AMPL, {size}", [tool, str(folder / "model"), "-AMPL"], [0.1, 0.5, 1.5, 4],
                   folder / "model.sol")


def csv_cases(tool: str, folder: Path, only: str) -> Iterator[Case]:
    if only not in "CSV":
        return
    data, solver = str(folder / "table.csv"), str(folder / "solver")
    seconds = [0.1, 0.5, 1.5, 4]
    Path(data).write_text(table(100_000, 2))
    subprocess.run([tool, "fit", data, *DECAY, "--build", solver], check=True)
    yield Case("CSV fit, long formula, 100000", [tool, "fit", data, *LONG], seconds)
    Path(data).write_text(table(300_000, 40))
    yield Case("CSV fit, 40 columns, 300000", [tool, "fit", data, *WIDE], seconds)
    Path(data).write_text(table(1_000_000, 2))
    page = ["--report", str(folder / "page.html")]
    yield Case("CSV fit with a page, 1000000", [tool, "fit", data, *DECAY, *page], seconds)
    yield Case("CSV fit, compiled, 1000000", [solver, "--data", data], seconds)


def measure(case: Case) -> bool:
    """Prints a row of the table, and returns whether the limits were kept."""
    late = max(run(case, {"time": limit})[0] - limit for limit in case.seconds)
    deaf = max(run(case, {}, moment)[0] - moment for moment in case.seconds)
    peaks = {limit: run(case, {"memory": limit, "time": case.seconds[-1] / 2})[1]
             for limit in (10, 100, 500)}
    over = max(peak - limit for limit, peak in peaks.items())
    print(f"| {case.name} | {late:.2f} | {deaf:.2f} | {over:.0f} |", flush=True)
    fits = all(peak <= 1.1 * limit + 20 for limit, peak in peaks.items())
    return fits and max(late, deaf) <= LATE


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool")
    parser.add_argument("--only", default="",
                        help="the models with this in their name, or AMPL, or CSV")
    arguments = parser.parse_args()
    print("| model | most seconds late | after Ctrl-C | most MB over |\n"
          "| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        kept = [measure(case) for cases in (solve_cases, ampl_cases, csv_cases)
                for case in cases(arguments.tool, Path(folder), arguments.only)]
    return 0 if all(kept) else 1


if __name__ == "__main__":
    sys.exit(main())
