"""pip installs the package into a fresh environment, where its tests and the docs' examples run.

Usage: python3 tests/install/wheel_test.py [Wheel] [Source], after `make python`. Source builds it
anew, from the last commit. The folders are named as for outside_test.py.
"""

import os
import shutil
import unittest
from decimal import Decimal

from docs_test import FENCE
from outside_test import LANES, PACKAGES, SOURCE, Outside, native_part


class Environment(Outside):
    def install(self, *what):
        """Debian's NumPy and SciPy need no download."""
        self.call("/usr/bin/python3", "-m", "venv", "--system-site-packages", "env")
        self.python("-m", "pip", "install", "--no-index", *what)

    def python(self, *words):
        return self.call("env/bin/python", *words,
                         PATH=f"{self.folder}/env/bin:{os.environ['PATH']}")

    def check_package(self):
        [prefix] = self.folder.glob("env/lib/*/site-packages/kiteopt/prefix")
        self.check_self_contained(prefix)
        self.assertIn(f"{LANES[native_part()]} lanes", self.call("env/bin/kiteopt", "-v"))
        self.assertIn(f"{LANES[native_part()]} lanes",
                      self.python("-c", "import kiteopt; print(kiteopt._native.version)"))
        self.check_solver(Decimal("0.1"), "env/bin/kiteopt", "solve", "valley.bch")
        examples = prefix / "share/doc/kiteopt/examples"
        self.assertRegex(self.python(examples / "ringing.py"), r"frequency +7\.3039")
        self.assertIn("shelf = 7", self.call("env/bin/kiteopt", "solve", examples / "can.bch"))
        shutil.copytree(SOURCE / "tests/python", self.folder / "tests")
        self.python("-W", "error", "-m", "unittest", "discover", "-s", "tests", "-p", "*_test.py")


class Wheel(Environment):
    def test_the_package_and_the_examples_of_the_docs(self):
        self.install(max(PACKAGES.glob("kiteopt-*.whl"), key=os.path.getmtime))
        self.check_package()
        for page in SOURCE / "README.md", SOURCE / "docs/python.md":
            blocks = [
                code for language, code in FENCE.findall(page.read_text()) if language == "python"
            ]
            self.assertTrue(blocks)
            self.python("-c", "\n".join(blocks))


class Source(Environment):
    def test_a_git_url(self):
        self.install(f"git+{SOURCE.as_uri()}")
        self.check_package()


if __name__ == "__main__":
    unittest.main(verbosity=2)
