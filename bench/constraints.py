"""Times kiteopt on a folder of models with constraints, on one thread, and prints a table.

Usage: python3 bench/constraints.py build/kiteopt FOLDER [NAME...] [OPTION...]

It asks for the value alone. A run under 0.2 s is repeated, and the median counts. `search` is
the time that a solver reports, and `process` all from its start to its end. The ratios are
geometric means over the models that both solve. If the folder has a reference.json that gives a
model's `best` known value, the solvers' points are held against that.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple


class Answer(NamedTuple):
    solved: bool
    search: float
    # Of the best point, and not finite if there is none.
    value: float


class Run(NamedTuple):
    solved: bool
    search: float
    value: float
    process: float


Reader = Callable[[str], Answer]
# By name: the command, and what reads its output.
Solvers = dict[str, tuple[list[str], Reader]]


def read_ours(output: str) -> Answer:
    result = json.loads(output)
    bounds = result["minimum"] or [math.nan] * 2
    return Answer(result["status"] in ("solved", "infeasible"), result["stats"]["seconds"],
                  float(bounds[result["sense"] == "minimize"]))


def number_after(label: str, output: str, otherwise: float) -> float:
    found = re.search(re.escape(label) + r"\s*:\s*([\d.e+-]+)", output)
    return float(found[1]) if found else otherwise


def read_ibex(output: str) -> Answer:
    ended = "optimization successful" in output or "infeasible problem" in output
    return Answer(ended, number_after("cpu time used", output, 0), math.nan)


def read_scip(output: str) -> Answer:
    ended = "problem is solved" in output or "gap limit reached" in output
    value = number_after("Primal Bound", output, math.inf)
    return Answer(ended, number_after("Solving Time (sec)", output, 0),
                  value if abs(value) < 1e20 else math.inf)


def run(command: list[str], read: Reader, scratch: Path) -> Run:
    """The subprocess module would add a millisecond to each."""
    with (scratch / "output").open("w+") as output:
        start = time.perf_counter()
        os.waitpid(os.posix_spawnp(command[0], command, os.environ,
                                   file_actions=[(os.POSIX_SPAWN_DUP2, output.fileno(), 1)]), 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(*read(output.read()), seconds)


def measure(command: list[str], read: Reader, scratch: Path) -> Run:
    runs = [run(command, read, scratch)]
    if runs[0].process < 0.2:
        runs += [run(command, read, scratch) for _ in range(4)]
    return Run(runs[0].solved, statistics.median(each.search for each in runs), runs[0].value,
               statistics.median(each.process for each in runs))


def solvers_for(options: argparse.Namespace, model: Path, scratch: Path) -> Solvers:
    flags = ["--json", "--quiet", "--threads", "1", "--value-only", "--rel-tol", options.rel_tol,
             "--abs-tol", "1e-6", "--time-limit", options.time_limit,
             "--equality-tol", options.equality_tol, "--feasibility-tol", options.feasibility_tol]
    solvers: Solvers = {
        "generic": ([options.tool, "solve", str(model), *flags], read_ours)}
    if options.compiled:
        subprocess.run([options.tool, "build", model, "-o", scratch / "solver"], check=True,
                       stdout=subprocess.DEVNULL)
        solvers["compiled"] = [str(scratch / "solver"), *flags], read_ours
    if options.ibexopt:
        solvers["ibexopt"] = [options.ibexopt, str(model), "-r", options.rel_tol, "-a", "1e-6",
                              "--eps-h", options.equality_tol, "-t", options.time_limit,
                              "-o", str(scratch / "boxes")], read_ibex
    if options.scip:
        solvers["scip"] = [options.scip, "-c", f"set limits time {options.time_limit} "
                           f"set limits gap {options.rel_tol} set limits absgap 1e-6 "
                           f'read "{model}" optimize quit'], read_scip
    return solvers


def count_points(name: str, runs: list[Run], best: list[float]) -> str:
    near = sum(abs(each.value - known) <= max(abs(known), 1e-3) / 100
               for each, known in zip(runs, best))
    return (f"{name} has a point for {sum(math.isfinite(each.value) for each in runs)}, "
            f"and is within 1% of the best known value for {near}.")


def summarize(name: str, runs: list[Run], generic: list[Run]) -> str:
    line = f"{name} solves {sum(each.solved for each in runs)} of {len(runs)}."
    both = [(one, ours) for one, ours in zip(runs, generic) if one.solved and ours.solved]
    if runs is generic or not both:
        return line
    search = statistics.geometric_mean(max(a.search, 1e-6) / b.search for a, b in both)
    process = statistics.geometric_mean(a.process / b.process for a, b in both)
    return (f"{line} On {len(both)} that both solve, its time over the generic one is "
            f"{search:.3g} for the search and {process:.3g} for the process.")


def models_in(parser: argparse.ArgumentParser, options: argparse.Namespace) -> list[Path]:
    models = {file.stem: file for file in sorted(options.folder.iterdir())
              if file.suffix in (".bch", ".nl")}
    if unknown := set(options.names) - set(models):
        parser.error(f"the folder lacks {', '.join(sorted(unknown))}")
    return [models[name] for name in options.names or models]


def compare(models: list[Path], solvers: Callable[[Path, Path], Solvers],
            scratch: Path) -> dict[str, list[Run]]:
    runs: dict[str, list[Run]] = {}
    print("model\tsolver\tsolved\tsearch\tprocess\tvalue")
    for model in models:
        for solver, (command, read) in solvers(model, scratch).items():
            found = measure(command, read, scratch)
            runs.setdefault(solver, []).append(found)
            print(f"{model.stem}\t{solver}\t{'yes' if found.solved else 'no'}\t{found.search:.6f}"
                  f"\t{found.process:.6f}\t{found.value:.9g}", flush=True)
    for solver, own in runs.items():
        print(summarize(solver, own, runs["generic"]))
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tool")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the models to run (all .bch and .nl files)")
    parser.add_argument("--ibexopt", metavar="PATH", help="time IBEX's optimizer too")
    parser.add_argument("--scip", metavar="PATH", help="time SCIP too, on .nl files")
    parser.add_argument("--compiled", action="store_true", help="time compiled solvers too")
    parser.add_argument("--equality-tol", default="1e-8", metavar="E", help="(1e-8)")
    parser.add_argument("--feasibility-tol", default="0", metavar="E", help="(0)")
    parser.add_argument("--rel-tol", default="1e-6", metavar="T", help="(1e-6)")
    parser.add_argument("--time-limit", default="10", metavar="S", help="of a run (10)")
    options = parser.parse_intermixed_args()
    models = models_in(parser, options)
    with tempfile.TemporaryDirectory() as folder:
        runs = compare(models, partial(solvers_for, options), Path(folder))
    references = options.folder / "reference.json"
    known = json.loads(references.read_text()) if references.exists() else {}
    best = [float(known.get(model.stem, {}).get("best", "nan")) for model in models]
    for solver, own in runs.items():
        if solver != "ibexopt" and any(map(math.isfinite, best)):
            print(count_points(solver, own, best))
    return 0


if __name__ == "__main__":
    sys.exit(main())
