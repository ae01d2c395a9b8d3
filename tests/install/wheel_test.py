"""pip installs the package into a fresh environment, where its tests and the docs' examples run.

Usage: python3 tests/install/wheel_test.py [Wheel] [Source], after `make python`. Source builds it
anew, from the last commit and from an sdist.
The folders are named as for outside_test.py.
"""

import os
import shutil
import tarfile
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

    def sdist_of(self, source, name):
        """It calls the hook of PEP 517, as pip and `python -m build` do."""
        self.call("/usr/bin/python3", "-B", "-c",
                  "import backend, sys; backend.build_sdist(sys.argv[1])", self.folder / name,
                  PYTHONPATH=f"{source}/python")
        [sdist] = (self.folder / name).iterdir()
        return sdist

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
        self.check_certificate("env/bin/kiteopt")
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
            (self.folder / "example.py").write_text("\n".join(blocks))
            self.python("example.py")

    def test_the_sdist_configures_and_packs_itself(self):
        with tarfile.open(self.sdist_of(SOURCE, "first")) as archive:
            names = sorted(archive.getnames())
            self.call("tar", "xf", archive.name)
        unpacked = self.folder / names[0].split("/")[0]
        self.assertTrue((unpacked / "PKG-INFO").read_text().startswith("Metadata-Version: 2.2\n"))
        self.call("cmake", "-S", unpacked, "-B", unpacked / "build/pip", "-DKITEOPT_TESTS=OFF",
                  "-DKITEOPT_PYTHON=/usr/bin/python3")
        with tarfile.open(self.sdist_of(unpacked, "second")) as archive:
            self.assertEqual(sorted(archive.getnames()), names)


class Source(Environment):
    def test_a_git_url(self):
        self.install(f"git+{SOURCE.as_uri()}")
        self.check_package()

    def test_an_sdist(self):
        self.install(self.sdist_of(SOURCE, "dist"))
        self.check_package()


if __name__ == "__main__":
    unittest.main(verbosity=2)
