"""Runs solvers in a folder of their own."""

import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from runs import GRID, hard, parse

TOOL = os.environ["KITEOPT"]
GRID_SOLVER = [os.environ["GRID_SOLVER"], "--x-tol", "1e-4"]
DECAY_SOLVER = os.environ["DECAY_SOLVER"]
GRID_TOOL = GRID.command(TOOL)
# It outlasts any test.
ENDLESS = hard("rana7", "--without", "structure")


class RunCase(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="kiteopt test ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file = self.folder / "saved search"
        self.saving = ["--checkpoint", str(self.file)]

    def start(self, *command, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = self.enterContext(subprocess.Popen([*command, "--json"], text=True, **options))
        self.addCleanup(process.terminate)
        return process

    def finish(self, process, code=0):
        output, self.errors = process.communicate(timeout=120)
        self.assertEqual(process.returncode, code, self.errors)
        return parse(output) if output else None

    def solve(self, *command, code=0, **options):
        return self.finish(self.start(*command, **options), code)

    def decay_file(self, rows, name="decay.csv"):
        """Data that 8 · 2^−t + 1 fits but for a ripple."""
        lines = [f"{8 * k / rows:.5f},{8 * 2**(-8 * k / rows) + 1 + (k % 3 - 1) / 50:.5f}"
                 for k in range(rows)]
        (self.folder / name).write_text("\n".join(["time,signal", *lines, ""]))
        return self.folder / name

    def assert_same_minimum(self, first, second):
        self.assertLessEqual(first["minimum"][0], second["minimum"][1])
        self.assertLessEqual(second["minimum"][0], first["minimum"][1])

    def wait_until(self, holds):
        end = time.monotonic() + 60
        while not holds():
            self.assertLess(time.monotonic(), end)
            time.sleep(0.001)

    def assert_right(self, problem, result, status="solved"):
        self.assertIsNone(problem.fault(result, status))
