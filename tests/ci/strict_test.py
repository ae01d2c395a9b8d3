"""No kind of skipped test gets past .ci/strict.py."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

STRICT = Path(__file__).resolve().parents[2] / ".ci/strict.py"
UNITTEST = """import unittest
class Case(unittest.TestCase):
    def test_long(self):
        print("words " * 10000, flush=True)
    @unittest.skipIf({}, "no reason")
    def test_other(self):
        pass
unittest.main()
"""
DOCTEST = "print('[doctest] test cases:  5 |  5 passed | 0 failed | {} skipped')"


class Strict(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="kiteopt test ")))

    def strict(self, code, *words):
        done = subprocess.run([sys.executable, "-B", STRICT, *words], capture_output=True,
                              text=True)
        self.assertEqual(done.returncode, code, done.stdout + done.stderr)
        return done.stderr

    def declare(self, program, properties="SKIP_RETURN_CODE 77"):
        script = self.folder / "one.py"
        script.write_text(program)
        (self.folder / "CTestTestfile.cmake").write_text(
            f'add_test(one "{sys.executable}" "{script}")\nadd_test(other true)\n'
            f"set_tests_properties(one PROPERTIES {properties})\n")
        return script

    def test_only_a_whole_run_passes(self):
        for program, code in [(UNITTEST.format(False), 0), (UNITTEST.format(True), 1),
                              (DOCTEST.format(0), 0), (DOCTEST.format(10), 1),
                              ("raise SystemExit(77)", 1), ("raise SystemExit(1)", 1)]:
            with self.subTest(program):
                script = self.declare(program)
                self.strict(code, "ctest", "--test-dir", self.folder)
                self.strict(code, "run", sys.executable, script)

    def test_a_disabled_test_is_named(self):
        self.declare("", "DISABLED ON")
        self.assertIn("one did not run", self.strict(1, "ctest", "--test-dir", self.folder))

    def test_what_cmake_leaves_out_is_named(self):
        self.declare("")
        (self.folder / "CMakeCache.txt").write_text(
            "KITEOPT_NLOPT_LIBRARY:FILEPATH=KITEOPT_NLOPT_LIBRARY-NOTFOUND\n"
            "KITEOPT_CLP:BOOL=OFF\nKITEOPT_MPI:BOOL=ON\nKITEOPT_PORTABLE:BOOL=OFF\n")
        errors = self.strict(1, "complete", self.folder)
        for part in "KITEOPT_NLOPT_LIBRARY was not found", "KITEOPT_CLP is off", "ranks_test.py":
            self.assertIn(part, errors)
        self.assertNotRegex(errors, "KITEOPT_(MPI|PORTABLE)")


if __name__ == "__main__":
    unittest.main()
