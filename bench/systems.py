"""Times kiteopt on a folder of systems in Minibex files, on one thread, and prints a table.

Usage: python3 bench/systems.py build/kiteopt FOLDER [NAME...] [OPTION...]

A system counts as solved if each solution is isolated in a box with a proof, or if it is proved to
have none. Times and ratios are as in constraints.py.
"""

import argparse
import json
import math
import sys
import tempfile
from pathlib import Path

from constraints import Answer, Solvers, compare, models_in, number_after


def read_ours(output: str) -> Answer:
    result = json.loads(output)
    isolated = all(box["unique"] for box in result["minimizers"])
    return Answer(result["status"] in ("solved", "infeasible") and isolated,
                  result["stats"]["seconds"], math.nan)


def read_ibex(output: str) -> Answer:
    ended = "solving successful" in output or "infeasible problem" in output
    return Answer(ended, number_after("cpu time used", output, 0), math.nan)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tool")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the systems to run (all)")
    parser.add_argument("--ibexsolve", metavar="PATH", help="time IBEX's solver too")
    parser.add_argument("--time-limit", default="5", metavar="S", help="of a run (5)")
    options = parser.parse_intermixed_args()

    def solvers_for(model: Path, scratch: Path) -> Solvers:
        solvers: Solvers = {
            "generic": ([options.tool, "solve", str(model), "--json", "--quiet", "--threads", "1",
                         "--time-limit", options.time_limit], read_ours)}
        if options.ibexsolve:
            solvers["ibexsolve"] = [options.ibexsolve, str(model), "-t", options.time_limit,
                                    "-o", str(scratch / "boxes")], read_ibex
        return solvers

    with tempfile.TemporaryDirectory() as folder:
        compare(models_in(parser, options), solvers_for, Path(folder))
    return 0


if __name__ == "__main__":
    sys.exit(main())
