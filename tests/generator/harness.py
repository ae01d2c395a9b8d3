"""Runs the tool that KITEOPT names, in a folder of its own with a space in its name.

Each test also has a cache of its own.
"""

import json
import os
import subprocess
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path
from unittest import mock

TOOL = os.environ["KITEOPT"]
BOWL = """constants *centre = 0.1; *floor_ = 2;
variables speed in [-1,1]; minimize (speed - centre)^2 + floor_;"""


class ToolCase(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="kiteopt test ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.write("bowl.bch", BOWL)
        home = tempfile.TemporaryDirectory(prefix="kiteopt home ")
        self.addCleanup(home.cleanup)
        self.cache = Path(home.name) / "cache"
        scratch = mock.patch.dict(os.environ, KITEOPT_CACHE=str(self.cache))
        scratch.start()
        self.addCleanup(scratch.stop)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def call(self, *words, program=TOOL, code=0, **environment):
        done = subprocess.run([program, *words], cwd=self.folder, capture_output=True, text=True,
                              env={**os.environ, **environment}, timeout=120)
        self.assertIn(done.returncode, code if isinstance(code, tuple) else [code], done.stderr)
        return done

    def result(self, *words, **options):
        return json.loads(self.call(*words, "--json", **options).stdout, parse_float=Decimal)

    def refused(self, part, *words, code=2, **options):
        done = self.call(*words, code=code, **options)
        self.assertIn(part, done.stderr)
        self.assertEqual(done.stdout, "")
        return done.stderr

    def assert_encloses(self, bounds, value):
        self.assertLessEqual(bounds[0], Decimal(value))
        self.assertGreaterEqual(bounds[1], Decimal(value))
        self.assertLess(bounds[1] - bounds[0], Decimal("1e-5"))
