"""Times kiteopt on sparse convex models of growing size, on one thread, and prints a table.

Usage: python3 bench/convex.py build/kiteopt [VARIABLES...]

The time and the memory are those of the whole process, which reads the model too.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def control(variables: int) -> str:
    """A linear system that is steered along a wave, with bounded controls."""
    steps = variables // 2
    return f"""variables x[{steps}] in [-10, 10]; u[{steps}] in [-1, 1];
        minimize sum(i=1:{steps}, (x(i) - 4*sin(i/20))^2 + 0.5*u(i)^2);
        constraints x(1) = 1; for i=1:{steps - 1}; x(i+1) = 0.9*x(i) + 0.3*u(i); end; end"""


def discs(variables: int) -> str:
    """A chain of discs under an objective that is not quadratic."""
    return f"""variables x[{variables}] in [-5, 5];
        minimize sum(i=1:{variables}, exp(x(i)) - (3 + 2*cos(i))*x(i));
        constraints for i=1:{variables - 1}; x(i)^2 + x(i+1)^2 <= 2; end; end"""


def measure(tool: str, model: Path) -> str:
    start = time.perf_counter()
    with subprocess.Popen([tool, "solve", model, "--json", "--quiet", "--threads", "1",
                           "--value-only", "--rel-tol", "1e-4", "--abs-tol", "1e-6",
                           "--feasibility-tol", "auto", "--time-limit", "120"],
                          stdout=subprocess.PIPE) as solver:
        assert solver.stdout is not None
        output = solver.stdout.read()
        usage = os.wait4(solver.pid, 0)[2]
    seconds = time.perf_counter() - start
    return f"{json.loads(output)['status']}\t{seconds:.2f}\t{usage.ru_maxrss / 1024:.0f}"


def main() -> int:
    if len(sys.argv) < 2 or not all(size.isdigit() for size in sys.argv[2:]):
        print(__doc__, file=sys.stderr)
        return 2
    print("model\tvariables\tstatus\tseconds\tMB")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.bch"
        for make in control, discs:
            for size in map(int, sys.argv[2:] or ["1000", "10000", "100000"]):
                model.write_text(make(size))
                print(f"{make.__name__}\t{size}\t{measure(sys.argv[1], model)}", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
