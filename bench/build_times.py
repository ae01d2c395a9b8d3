"""Measures the CPU time and the memory that it takes to compile a solver.

Usage: python3 bench/build_times.py build/kiteopt [FILE...]
CXX chooses the compiler, and the cache is off. Without files it takes Hartman 6, a fit, a sum and a
chain of growing length, and the largest of the test problems. It exits with 1 if a build fails.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
LARGEST = ["classic/Paviani", "hard/rosenbrock50", "hard/michalewicz50"]
SUM = "variables x[2] in [0,1]; minimize sum(i=1:{}, 1/(i + (x(1) - 1/i)^2 + (x(2) - 2/i)^2));"
CHAIN = """constants n = {}; variables x[n] in [-5,5];
minimize sum(i=1:n-1, 100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2);"""
FIT = """variables a in [0,10]; k in [0,5]; c in [-5,5];
minimize sum(i=1:{0}, (3*exp(-i/{0}) + sin(i)/9 - a*exp(-k*(i/{0})) - c)^2);"""
GROWING = [("fit", FIT, (10, 10_000)), ("sum", SUM, (25, 200)), ("chain", CHAIN, (60, 1000))]


def measure(tool: str, source: Path, folder: Path) -> bool:
    command = [tool, "build", str(source), "-o", str(folder / "solver")]
    with subprocess.Popen(command, env={**os.environ, "KITEOPT_CACHE": "off"}) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{source.name:24}{seconds:7.1f} s{usage.ru_maxrss / 1024:7.0f} MB",
          "failed" * (status != 0), flush=True)
    return status == 0


def main(tool: str, *files: str) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = [Path(file) for file in files]
        if not files:
            sources = [PROBLEMS / "classic/H6.bch", folder / "H6.cpp",
                       PROBLEMS.parent / "examples/decay.cpp"]
            subprocess.run([tool, "emit", sources[0], "-o", sources[1]], check=True)
            for kind, text, lengths in GROWING:
                for length in lengths:
                    sources.append(folder / f"{kind}-of-{length}.bch")
                    sources[-1].write_text(text.format(length))
            sources += [PROBLEMS / f"{problem}.bch" for problem in LARGEST]
        passed = [measure(tool, source, folder) for source in sources]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
