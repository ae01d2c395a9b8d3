#!/usr/bin/env python3
"""Writes and checks a certificate for each .bch and .nl file in some folders, one at a time.

It prints a line for each problem, and for each folder a row of the table in docs/certificates.md.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Measurement(NamedTuple):
    outcome: str
    size: int = 0
    solving: float = 0
    writing: float = 0
    checking: float = 0


def measure(problem: Path, file: Path, arguments: argparse.Namespace) -> Measurement:
    solve = subprocess.run(
        [arguments.build / "kiteopt", "solve", problem, "--certificate", file, "--json", "--quiet",
         "--threads", "1", "--value-only", "--abs-tol", arguments.abs_tol,
         "--rel-tol", arguments.rel_tol, "--time-limit", str(arguments.write_limit)],
        capture_output=True, text=True)
    if not solve.stdout:
        return Measurement("not read: " + solve.stderr.strip()[:80])
    result = json.loads(solve.stdout)
    certificate = result["certificate"]
    written = Measurement("accepted", certificate["bytes"], result["stats"]["seconds"],
                          certificate["seconds"])
    if certificate["error"]:
        return written._replace(outcome="none, as " + certificate["error"])
    start = time.perf_counter()
    try:
        check = subprocess.run([arguments.build / "kiteopt-check", file], capture_output=True,
                               text=True, timeout=arguments.check_limit)
    except subprocess.TimeoutExpired:
        return written._replace(outcome="not checked in time")
    return written._replace(checking=time.perf_counter() - start,
                            outcome="REFUSED " + check.stderr.strip() if check.returncode
                            else "accepted")


def rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.10g}"


def table_row(name: str, measurements: list[Measurement]) -> str:
    accepted = [each for each in measurements if each.outcome == "accepted"] or [Measurement("")]
    columns = [[each.size / 1e3 for each in accepted], [each.writing for each in accepted],
               [each.checking for each in accepted]]
    count = sum(each.outcome == "accepted" for each in measurements)
    cells = [f"{rounded(statistics.median(column))}; {rounded(max(column))}" for column in columns]
    return f"| {name} | {count} of {len(measurements)} | " + " | ".join(cells) + " |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="folders, or single files")
    parser.add_argument("--build", type=Path, default=Path("build"), help="has the two programs")
    parser.add_argument("--abs-tol", default="1e-6", help="the absolute gap")
    parser.add_argument("--rel-tol", default="1e-6", help="the relative gap")
    parser.add_argument("--write-limit", type=float, default=30, help="seconds to solve and write")
    parser.add_argument("--check-limit", type=float, default=60, help="seconds to check")
    arguments = parser.parse_args()
    rows = []
    refusals = 0
    with tempfile.TemporaryDirectory() as scratch:
        for folder in arguments.folders:
            measurements = []
            for problem in sorted(folder.iterdir()) if folder.is_dir() else [folder]:
                if problem.suffix not in (".bch", ".nl"):
                    continue
                each = measure(problem, Path(scratch, "certificate"), arguments)
                measurements.append(each)
                refusals += each.outcome.startswith("REFUSED")
                print(f"{problem.stem:18} {each.size / 1e3:9.1f} kB  solve {each.solving:6.2f}  "
                      f"write {each.writing:6.2f}  check {each.checking:6.2f}  {each.outcome}",
                      flush=True)
            if folder.is_dir():
                rows.append(table_row(folder.name, measurements))
    if rows:
        print("\nThe median and the largest of those that are accepted:\n\n"
              "| set | accepted | kB | seconds to write | seconds to check |", *rows, sep="\n")
    return 1 if refusals else 0


if __name__ == "__main__":
    raise SystemExit(main())
