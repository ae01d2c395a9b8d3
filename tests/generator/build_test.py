"""`kiteopt build`, and what the compiler says to misuse."""

import os
import shlex
import signal
import unittest

from harness import ToolCase

# Stands in for a compiler: it answers the probe, notes its arguments, and then does as told.
MOCK = """#!/bin/sh
case "$*" in *-dM*) echo '#define __cplusplus 1'; exit;; esac
printf '%s\\n' "$@" > arguments
while [ "$1" != -o ]; do shift; done
echo new > "$2"
"""
PROGRAM = "#include <kiteopt/kiteopt.hpp>\nusing namespace kiteopt;\n"


class Build(ToolCase):
    def mock(self, ending=""):
        path = self.folder / self.write("mock compiler", MOCK + ending)
        path.chmod(0o755)
        return str(path)

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def test_a_solver_agrees_with_solve(self):
        name = self.write("-a $(touch b); 'c'.bch", "constants *k = 5; variables x[2] in [-3,3];"
                                                    "maximize sin(k*x(1)*x(2)) - 0.1*x'*x;")
        solver = self.folder / "my `solver`"
        self.call("build", "-o", solver.name, "--method", "kite", "--", name)
        self.assertEqual(self.files(), [name, "bowl.bch", solver.name])
        flags = ["--threads", "1", "--param", "k=4.1"]
        specialized = self.result(*flags, program=solver)
        generic = self.result("solve", f"./{name}", "--method", "kite", *flags)
        self.assertEqual(generic["status"], "solved")
        del specialized["stats"]["seconds"], generic["stats"]["seconds"]
        self.assertEqual(specialized, generic)
        self.refused("unexpected argument '--method'", "--method", "kite", program=solver)

    def test_cxx_is_a_path_or_words(self):
        for compiler in [self.mock(), f"env {shlex.quote(self.mock())}"]:
            self.call("build", self.write("@a b.cpp", ""), "-o", "solver", CXX=compiler,
                      CXXFLAGS="-DA='b c' -DD=$(e)")
            arguments = (self.folder / "arguments").read_text().splitlines()
            self.assertLessEqual({"-frounding-math", "-DA=b c", "-DD=$(e)",
                                  str(self.folder.resolve() / "@a b.cpp")}, set(arguments))

    def test_a_missing_compiler(self):
        for compiler in ["no-such-compiler", "false"]:
            self.refused(f"cannot run the compiler '{compiler}'", "build", "bowl.bch", "-o",
                         "solver", CXX=compiler, code=1)
        self.assertEqual(self.files(), ["bowl.bch"])

    def test_a_failing_compiler_leaves_the_old_solver(self):
        self.write("solver", "old")
        # Under nohup the tool would inherit that SIGHUP is ignored.
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))
        for ending, part in [("echo oops >&2; exit 7", "oops\nkiteopt: the compiler"),
                             ("kill -KILL $$", "stopped by signal 9"),
                             ("kill -TERM $PPID; exec sleep 60", "stopped by signal 15"),
                             ("kill -HUP $PPID; exec sleep 60", "stopped by signal 15")]:
            self.refused(part, "build", "bowl.bch", "-o", "solver", CXX=self.mock(ending), code=1,
                         TMPDIR=str(self.folder))
            self.assertEqual((self.folder / "solver").read_text(), "old")
            self.assertEqual(self.files(), ["arguments", "bowl.bch", "mock compiler", "solver"])

    def test_the_output_keeps_its_links_and_its_mode(self):
        (self.folder / "bin").mkdir()
        (self.folder / "solver").symlink_to("bin/link")
        (self.folder / "bin/link").symlink_to("real")
        real = self.folder / "bin/real"
        self.call("build", "bowl.bch", "-o", "solver", CXX=self.mock())
        for before, after in (0o750, 0o750), (0o744, 0o744), (0o640, 0o750), (0o600, 0o700):
            self.assertEqual(real.read_text(), "new\n")
            real.write_text("old")
            real.chmod(before)
            self.call("build", "bowl.bch", "-o", "solver", CXX=self.mock())
            self.assertEqual(real.stat().st_mode & 0o7777, after)
        self.assertTrue((self.folder / "solver").is_symlink())
        self.assertEqual(sorted(os.listdir(real.parent)), ["link", "real"])

    def test_a_large_problem_never_reaches_the_compiler(self):
        for terms in [10_000, 100_000]:
            self.write("big.bch", f"variables x in [0,1]; minimize sum(i=1:{terms}, sin(i*x));")
            self.refused("Use 'kiteopt solve'", "build", "big.bch", "-o", "solver", CXX="false")

    def test_bad_input(self):
        self.write("a.cpp", "")
        (self.folder / "source").symlink_to("a.cpp")
        (self.folder / "loop").symlink_to("loop")
        for part, *words in [("-o SOLVER", "bowl.bch"),
                             ("is the input file", "bowl.bch", "-o", "bowl.bch"),
                             ("name of a source file", "bowl.bch", "-o", "a.cpp"),
                             ("links to the source file", "bowl.bch", "-o", "source"),
                             ("symbolic links", "bowl.bch", "-o", "loop"),
                             ("is a folder", "bowl.bch", "-o", "."),
                             ("cannot write in", "bowl.bch", "-o", "missing/solver"),
                             ("No such file", "missing.cpp", "-o", "solver"),
                             ("its own method", "a.cpp", "-o", "solver", "--method", "kite")]:
            self.refused(part, "build", *words, CXX="false")

    def one_error(self, part, code, flags=""):
        message = self.refused(part, "build", self.write("a.cpp", PROGRAM + code), "-o", "solver",
                               code=1,
                               CXXFLAGS=f"{os.environ.get('CXXFLAGS', '')} -fsyntax-only {flags}")
        self.assertEqual(message.count("error:"), 1, message)
        self.assertLess(len(message.splitlines()), 20, message)

    def test_fast_math(self):
        self.one_error("break outward rounding", "int main() {}", "-ffast-math")

    def test_a_branch_on_an_expression(self):
        self.one_error("Write chi(a, b, c)", "int main() { if (x[0] < 1) return 1; }")
        self.one_error("Write chi(a, b, c)", "int main() { if (x[0]) return 1; }")


if __name__ == "__main__":
    unittest.main()
