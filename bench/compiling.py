#!/usr/bin/env python3
"""Measures what compiling gains, with each solve in a process of its own, on one thread."""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PROBLEMS = ROOT / "problems"
WORKLOAD = [PROBLEMS / "classic/Kowalik.bch",
            *(PROBLEMS / f"hard/{name}.bch" for name in ("solar-cell", "rana4", "eggholder30")),
            *sorted(PROBLEMS.glob("workload/*.bch"))]
FLAGS = ["--value-only", "--threads", "1", "--json", "--quiet"]
Command = list[str | Path]


class Runs:
    """Of one command. `search` is the time that it reports, and `process` all from its start."""

    def __init__(self, command: Command) -> None:
        self.command = command
        self.search: list[float] = []
        self.process: list[float] = []
        self.result: dict[str, Any] = {}

    def add(self) -> None:
        start = time.perf_counter()
        output = subprocess.check_output([*self.command, *FLAGS])
        self.process.append(time.perf_counter() - start)
        self.result = json.loads(output, parse_float=str)
        self.search.append(float(self.result["stats"].pop("seconds")))


def in_turns(commands: list[Command], rounds: int) -> list[Runs]:
    """So that a change in the machine's speed reaches them all."""
    runs = [Runs(command) for command in commands]
    for _ in range(rounds):
        for each in runs:
            each.add()
    return runs


def ratio(slow: list[float], fast: list[float]) -> float:
    return statistics.median(a / b for a, b in zip(slow, fast))


def solvers(tool: Path, sources: list[Path], folder: Path) -> list[Path]:
    """One that is newer than the tool and its source is kept."""
    def build(source: Path) -> Path:
        solver = folder / source.stem
        newest = max(tool.stat().st_mtime, source.stat().st_mtime)
        if not solver.exists() or solver.stat().st_mtime < newest:
            subprocess.run([tool, "build", source, "-o", solver], check=True)
        return solver

    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(build, sources))


def whole_solves(tool: Path, baseline: Path | None, folder: Path) -> bool:
    own = solvers(tool, WORKLOAD, folder / "own")
    older = solvers(baseline, WORKLOAD, folder / "baseline") if baseline else []
    print("| problem | specialized, ms | generic over it |" + " baseline over it |" * bool(older))
    gains = []
    long_gains = []
    same = True
    for k, source in enumerate(WORKLOAD):
        commands: list[Command] = [[own[k]], [tool, "solve", source]]
        specialized, *others = in_turns(commands + [[each] for each in older[k:k + 1]], 5)
        gains.append([ratio(other.search, specialized.search) for other in others])
        if statistics.median(specialized.search) >= 0.01:
            long_gains.append(gains[-1])
        differs = specialized.result != others[0].result
        same = same and not differs
        print(f"| {source.stem} | {1000 * statistics.median(specialized.search):.0f} |",
              *(f"{gain:.2f} |" for gain in gains[-1]), "THE BITS DIFFER" * differs, flush=True)
    for which, some in ("all", gains), ("those that take 10 ms or more", long_gains):
        print(f"| geometric mean of {which} ({len(some)}) | |",
              *(f"{statistics.geometric_mean(column):.2f} |" for column in zip(*some)))
    return same


def first_solves(tool: Path, folder: Path) -> bool:
    sources = sorted(PROBLEMS.glob("classic/*.bch"))
    rounds = 41
    gains: dict[str, dict[str, float]] = {"search": {}, "process": {}}
    slower: dict[str, list[str]] = {"search": [], "process": []}
    same = True
    for source, solver in zip(sources, solvers(tool, sources, folder / "own")):
        specialized, generic = in_turns([[solver], [tool, "solve", source]], rounds)
        same = same and specialized.result == generic.result
        for clock in gains:
            slow, fast = getattr(generic, clock), getattr(specialized, clock)
            gains[clock][source.stem] = ratio(slow, fast)
            # A fair coin loses so often once in 700 times.
            if sum(a < b for a, b in zip(slow, fast)) > 30:
                slower[clock].append(source.stem)
    print("| first solve, generic over compiled | geometric mean | least | slower beyond noise |")
    for clock, gain in gains.items():
        least = min(gain, key=gain.__getitem__)
        print(f"| {clock} | {statistics.geometric_mean(gain.values()):.2f} |",
              f"{gain[least]:.2f} on {least} | {', '.join(slower[clock]) or 'none'} |")
    print("The bits are the same." if same else "THE BITS DIFFER")
    return same


def many_rows(tool: Path, folder: Path) -> None:
    [solver] = solvers(tool, [ROOT / "examples/decay.cpp"], folder / "own")
    noise = random.Random(1)
    print("| rows | seconds | MB |")
    for rows in 1000, 10_000, 100_000, 1_000_000:
        with tempfile.NamedTemporaryFile("w") as data, tempfile.NamedTemporaryFile("r") as usage:
            data.write("time,signal\n")
            for t in (10 * k / rows for k in range(rows)):
                data.write(f"{t:.6f},{40 * math.exp(-0.7 * t) + 5 + noise.gauss(0, 1):.4f}\n")
            data.flush()
            subprocess.run(["time", "-f", "%e %M", "-o", usage.name, solver, "--data", data.name,
                            *FLAGS], stdout=subprocess.DEVNULL, check=True)
            seconds, kilobytes = usage.read().split()
        print(f"| {rows:,} | {seconds} | {int(kilobytes) * 1024 / 1e6:.0f} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path)
    parser.add_argument("--baseline", type=Path, help="the tool of another release")
    parser.add_argument("--keep", type=Path, help="a folder to keep the solvers in")
    parser.add_argument("--only", choices=["whole", "first", "rows"])
    arguments = parser.parse_args()
    tool = arguments.tool.resolve()
    same = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        if arguments.only in (None, "whole"):
            same = whole_solves(tool, arguments.baseline and arguments.baseline.resolve(), folder)
        if arguments.only in (None, "first"):
            same = first_solves(tool, folder) and same
        if arguments.only in (None, "rows"):
            many_rows(tool, folder)
    return 0 if same else 1


if __name__ == "__main__":
    sys.exit(main())
