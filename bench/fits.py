"""Holds kiteopt against NIST's nonlinear regressions, on one thread, and prints a table.

Usage: python3 bench/fits.py build/kiteopt FOLDER [NAME...] [OPTION...]

FOLDER has NAME.csv and NAME.bch for each set, and a reference.json that gives for each NAME its
`model`, its `box` as a list of [LOW, HIGH], `at_most` for its least sum of squares, and NIST's
`certified` `squares`, `parameters` and `deviations`. Numbers are strings, and the unknowns are
b1, b2, ...

By default it counts the digits that `kiteopt fit` has right, with the data as they are and with y
in units that are 1e9 times as large. With --times it times `kiteopt solve` on the .bch files.
With --python it also holds `curve_fit` of the installed package against `kiteopt fit`.
It exits with 1 if a set is not proved, or misses the digits that are asked of it.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import Any

PARAMETER_DIGITS = 7
DEVIATION_DIGITS = 5
CERTIFIED_DIGITS = 11
SCALE = Decimal("1e-9")
# The unknowns that have the unit of y, unless that is b1 alone. Nelson's formula has ln(y), so its
# b1 is shifted instead.
WITH_UNIT_OF_Y = {"ENSO": [1, 2, 3, 5, 6, 8, 9], "Gauss": [1, 3, 6], "Hahn": [1, 2, 3, 4],
                  "Kirby": [1, 2, 3], "Lanczos": [1, 3, 5], "MGH17": [1, 2, 3],
                  "Thurber": [1, 2, 3, 4]}
# No unknown of these is a factor of the whole right side, so the formula gets the factor.
WITHOUT_A_FACTOR = ("Chwirut", "Roszman")

Change = tuple[Decimal, Decimal]
SAME: Change = (Decimal(1), Decimal(0))


def run(options: argparse.Namespace, *words: str) -> Any:
    done = subprocess.run([options.tool, *words, "--json", "--quiet", "--threads", "1",
                           "--time-limit", str(options.time_limit)], capture_output=True, text=True)
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    return json.loads(done.stdout, parse_float=Decimal)


def digits(found: list[Any], certified: list[Decimal]) -> float:
    """The least number of leading digits that agree."""
    if len(found) != len(certified) or None in found:
        return 0
    error = max(abs(Decimal(one) / other - 1) for one, other in zip(found, certified))
    return max(0, -float(max(error, Decimal(10) ** -CERTIFIED_DIGITS).log10()))


def in_other_units(name: str, known: Any) -> tuple[str, list[Change]]:
    """The formula for the scaled y, and the factor and the shift of each unknown."""
    changes = [SAME] * len(known["box"])
    if name.startswith(WITHOUT_A_FACTOR):
        left, right = known["model"].split("~")
        return f"{left}~ {SCALE}*({right})", changes
    if name == "Nelson":
        return known["model"], [(Decimal(1), SCALE.ln()), *changes[1:]]
    listed = (some for stem, some in WITH_UNIT_OF_Y.items() if name.startswith(stem))
    for index in next(listed, [1]):
        changes[index - 1] = (SCALE, Decimal(0))
    return known["model"], changes


def write_scaled(source: Path, target: Path) -> None:
    with source.open(newline="") as given, target.open("w", newline="") as made:
        rows = csv.DictReader(given)
        writer = csv.DictWriter(made, rows.fieldnames or [])
        writer.writeheader()
        writer.writerows({**row, "y": Decimal(row["y"]) * SCALE} for row in rows)


def fit(options: argparse.Namespace, file: Path, formula: str, known: Any,
        changes: list[Change]) -> tuple[list[str], bool]:
    """The cells of one fit, and whether it passes. Of fits that tie, NIST lists only one."""
    ranges = [f"b{k + 1}=" + ":".join(str(Decimal(end) * factor + shift) for end in side)
              for k, (side, (factor, shift)) in enumerate(zip(known["box"], changes))]
    result = run(options, "fit", str(file), formula, *ranges, *options.flags.split())
    values = [(value - shift) / factor
              for value, (factor, shift) in zip(result["best_point"], changes)]
    parameters = digits(values, [Decimal(one) for one in known["certified"]["parameters"]])
    deviations = digits(result["fit"]["standard_errors"],
                        [Decimal(one) * factor for one, (factor, _)
                         in zip(known["certified"]["deviations"], changes)])
    solved = result["status"] == "solved"
    tied = solved and any("fits tie" in note for note in result["notes"])
    exact = parameters >= PARAMETER_DIGITS and deviations >= DEVIATION_DIGITS
    return (["tie" if tied else result["status"], f"{result['stats']['seconds']:.3f}",
             f"{parameters:.1f}", f"{deviations:.1f}"], solved and (tied or exact))


def measure_digits(options: argparse.Namespace, name: str, known: Any) -> tuple[list[str], bool]:
    file = options.folder / f"{name}.csv"
    cells, passed = fit(options, file, known["model"], known, [SAME] * len(known["box"]))
    formula, changes = in_other_units(name, known)
    with tempfile.TemporaryDirectory() as folder:
        write_scaled(file, Path(folder) / file.name)
        more, scaled_passed = fit(options, Path(folder) / file.name, formula, known, changes)
    return cells + more, passed and scaled_passed


def measure_time(options: argparse.Namespace, name: str, known: Any) -> tuple[list[str], bool]:
    result = run(options, "solve", str(options.folder / f"{name}.bch"), "--value-only",
                 "--rel-tol", "1e-6", "--abs-tol", "1e-20")
    lower, upper = map(Decimal, result["minimum"])
    at_most = Decimal(known["at_most"])
    found = upper <= at_most * Decimal("1.000001") + Decimal("1e-20")
    cells = [result["status"], f"{result['stats']['seconds']:.3f}", str(result["stats"]["boxes"]),
             f"{lower:.7g}", f"{upper:.7g}", known["certified"]["squares"]]
    return cells, result["status"] == "solved" and lower <= at_most and found


def measure_python(options: argparse.Namespace, name: str, known: Any) -> tuple[list[str], bool]:
    import kiteopt
    import numpy

    file = options.folder / f"{name}.csv"
    table: Any = numpy.genfromtxt(file, delimiter=",", names=True)
    scope = {**vars(numpy), "ln": numpy.log, "atan": numpy.arctan,
             **{column: table[column] for column in table.dtype.names or ()}}
    left, right = (side.strip() for side in known["model"].replace("^", "**").split("~"))

    def model(xdata: None, *unknowns: Any) -> Any:
        return eval(right, {**scope, **{f"b{k + 1}": one for k, one in enumerate(unknowns)}})

    ours = kiteopt.curve_fit(model, None, eval(left,
                                               scope), quiet=True, time_limit=options.time_limit,
                             bounds=numpy.array(known["box"], dtype=float).T)
    ranges = [f"b{k + 1}={low}:{high}" for k, (low, high) in enumerate(known["box"])]
    theirs = run(options, "fit", str(file), known["model"], *ranges)
    parameters = digits([] if ours.x is None else ours.x.tolist(), theirs["best_point"])
    deviations = digits(ours.standard_errors.tolist(), theirs["fit"]["standard_errors"])
    tied = any("fits tie" in warning for warning in ours.warnings)
    exact = parameters >= PARAMETER_DIGITS and deviations >= DEVIATION_DIGITS
    cells = ["tie" if tied else ours.status, f"{ours.stats.seconds:.3f}", theirs["status"],
             f"{theirs['stats']['seconds']:.3f}", f"{parameters:.1f}", f"{deviations:.1f}"]
    return cells, ours.status == theirs["status"] and (tied or exact)


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tool")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the sets to run (all)")
    parser.add_argument("--times", action="store_true", help="time the proof of the value")
    parser.add_argument("--python", action="store_true", help="compare curve_fit with the command")
    parser.add_argument("--flags", default="", help="more flags for `kiteopt fit`")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="of a run (10)")
    options = parser.parse_intermixed_args()
    reference = json.loads((options.folder / "reference.json").read_text())
    names = options.names or list(reference)
    if unknown := set(names) - set(reference):
        parser.error(f"reference.json lacks {', '.join(sorted(unknown))}")

    measure = measure_digits
    if options.times:
        measure = measure_time
        headings = ["status", "seconds", "boxes", "lower bound", "best value", "NIST"]
    elif options.python:
        measure = measure_python
        headings = [
            "status", "seconds", "command: status", "command: seconds", "same parameter digits",
            "same deviation digits"
        ]
    else:
        headings = ["status", "seconds", "parameter digits", "deviation digits"]
        headings += [f"scaled: {heading}" for heading in headings]
    print_row(["set", "unknowns", *headings, "passes"])
    print_row(["---"] * (len(headings) + 3))
    passes = 0
    for name in names:
        known = reference[name]
        cells, passed = measure(options, name, known)
        print_row([name, str(len(known["box"])), *cells, "yes" if passed else "no"])
        passes += passed
    print(f"\n{passes} of {len(names)} pass.")
    return 0 if passes == len(names) else 1


if __name__ == "__main__":
    sys.exit(main())
