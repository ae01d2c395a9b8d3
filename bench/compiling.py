#!/usr/bin/env python3
"""Measures what compiling gains, with each solve in a process of its own, on one thread."""

import argparse
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PROBLEMS = ROOT / "problems"
OWN = [*(PROBLEMS / f"hard/{name}.bch"
         for name in ("five-atoms", "rana4", "solar-cell", "eggholder30")),
       *sorted(PROBLEMS.glob("workload/*.bch"))]
# The files of public test sets, as patterns within the folder that --sets names.
PUBLIC = ["problems/fits/*.bch", "problems/reported/mixture.bch", "code/pose.cpp"]
CONSTRAINED = [*(f"coconut/{name}.bch"
                 for name in ("ex6_1_3", "ex6_2_9", "ex7_2_3", "ex1252a", "himmel16")),
               "minlplib/nvs24.nl", "minlplib/kall_circles_c8a.nl",
               *(f"systems/{name}.bch" for name in ("Redeco9", "Geneig", "Pramanik"))]
FLAGS = ["--threads", "1", "--json", "--quiet"]
Command = list[str | Path]


class Runs:
    """Of one command. `search` is the time that it reports, and `process` all from its start.

    A program that makes many solves reports their mean time, as "1.5 ms each".
    """

    def __init__(self, command: Command) -> None:
        self.command = command
        self.search: list[float] = []
        self.process: list[float] = []
        self.result: dict[str, Any] = {}

    def add(self) -> None:
        start = time.perf_counter()
        output = subprocess.check_output([*self.command, *FLAGS], text=True)
        self.process.append(time.perf_counter() - start)
        if own_timing := re.search(r"([\d.]+) ms each$", output):
            self.search.append(float(own_timing[1]) / 1000)
            return
        self.result = json.loads(output, parse_float=str)
        self.search.append(float(self.result["stats"].pop("seconds")))


def in_turns(commands: list[Command], rounds: int) -> list[Runs]:
    """So that a change in the machine's speed reaches them all. No round begins after 10 s."""
    runs = [Runs(command) for command in commands]
    for _ in range(rounds):
        for each in runs:
            each.add()
        if sum(sum(each.process) for each in runs) > 10:
            break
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


class Gain(NamedTuple):
    """The times of other versions over that of the specialized solver, where they exist."""
    generic: float | None
    baseline: float | None
    # Whether the baseline, or else the solver itself, takes 10 ms or more.
    is_long: bool
    same_bits: bool


def measure_gain(tool: Path, source: Path, own: Path, older: Path | None) -> Gain:
    flags = [] if source.parent.name == "systems" else ["--value-only"]
    commands: dict[str, Command] = {"own": [own, *flags]}
    if source.suffix != ".cpp":
        commands["generic"] = [tool, "solve", source, *flags]
    if older:
        commands["baseline"] = [older, *flags]
    runs = dict(zip(commands, in_turns(list(commands.values()), 5)))
    generic, baseline = (ratio(runs[name].search, runs["own"].search) if name in runs else None
                         for name in ("generic", "baseline"))
    same_bits = runs.get("generic", runs["own"]).result == runs["own"].result
    print(f"| {source.stem} | {1000 * statistics.median(runs['own'].search):.4g} |",
          *(f"{gain:.2f} |" if gain else "|" for gain in (generic, baseline)),
          "THE BITS DIFFER" * (not same_bits), flush=True)
    is_long = statistics.median(runs.get("baseline", runs["own"]).search) >= 0.01
    return Gain(generic, baseline, is_long, same_bits)


def print_means(which: str, gains: list[Gain]) -> None:
    long = [gain for gain in gains if gain.is_long]
    columns = [[each for gain in long if (each := gain[k])] for k in (0, 1)]
    print(f"| geometric mean of {which} that take 10 ms or more ({len(long)}) | |",
          *(f"{statistics.geometric_mean(some):.2f} |" if some else "|" for some in columns))


def whole_solves(tool: Path, baseline: Path | None, sets: Path | None, folder: Path) -> bool:
    def public(patterns: list[str]) -> list[Path]:
        if not sets:
            return []
        found = [sorted(sets.glob(pattern)) or sys.exit(f"{sets} has no {pattern}")
                 for pattern in patterns]
        return [source for some in found for source in some]

    groups = {"those without constraints": OWN + public(PUBLIC),
              "constrained models and systems": public(CONSTRAINED)}
    sources = [source for group in groups.values() for source in group]
    own = dict(zip(sources, solvers(tool, sources, folder / "own")))
    older = dict(zip(sources, solvers(baseline, sources, folder / "baseline"))) if baseline else {}
    print("| problem | specialized, ms | generic over it | baseline over it |")
    gains: list[Gain] = []
    for which, group in groups.items():
        some = [measure_gain(tool, source, own[source], older.get(source)) for source in group]
        print_means(which, some)
        gains += some
    print_means("all", gains)
    return all(gain.same_bits for gain in gains)


def first_solves(tool: Path, folder: Path) -> bool:
    sources = sorted(PROBLEMS.glob("classic/*.bch"))
    rounds = 41
    gains: dict[str, dict[str, float]] = {"search": {}, "process": {}}
    slower: dict[str, list[str]] = {"search": [], "process": []}
    same = True
    for source, solver in zip(sources, solvers(tool, sources, folder / "own")):
        specialized, generic = in_turns(
            [[solver, "--value-only"], [tool, "solve", source, "--value-only"]], rounds)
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
                            "--value-only", *FLAGS], stdout=subprocess.DEVNULL, check=True)
            seconds, kilobytes = usage.read().split()
        print(f"| {rows:,} | {seconds} | {int(kilobytes) * 1024 / 1e6:.0f} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path)
    parser.add_argument("--baseline", type=Path, help="the tool of another release")
    parser.add_argument("--sets", type=Path, help="the folder of the public test sets")
    parser.add_argument("--keep", type=Path, help="a folder to keep the solvers in")
    parser.add_argument("--only", choices=["whole", "first", "rows"])
    arguments = parser.parse_args()
    tool = arguments.tool.resolve()
    same = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        if arguments.only in (None, "whole"):
            baseline = arguments.baseline and arguments.baseline.resolve()
            same = whole_solves(tool, baseline, arguments.sets, folder)
        if arguments.only in (None, "first"):
            same = first_solves(tool, folder) and same
        if arguments.only in (None, "rows"):
            many_rows(tool, folder)
    return 0 if same else 1


if __name__ == "__main__":
    sys.exit(main())
