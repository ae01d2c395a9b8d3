"""`kiteopt build`, and what the compiler says to misuse."""

import hashlib
import os
import shlex
import shutil
import signal
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import ToolCase

# Stands in for a compiler: it answers the probe, notes its arguments, and then does as told.
MOCK = """#!/bin/sh
case "$*" in *-dM*) echo '#define __cplusplus 1'; exit;; esac
printf '%s\\n' "$@" >> arguments
while [ "$1" != -o ]; do shift; done
echo new > "$2"
"""
# Notes each call of the real compiler, and may change the world before a compile.
WATCHER = """#!/bin/sh
echo " $* " >> calls
case " $* " in *" -c "*) eval "$BEFORE_COMPILE";; esac
exec {} $HIDDEN_FLAGS "$@"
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

    def check_same_bits(self, text):
        self.call("build", self.write("model.bch", text), "-o", "solver", CXXFLAGS="-O1")
        flags = ["--threads", "1", "--value-only"]
        specialized = self.result(*flags, program=self.folder / "solver")
        generic = self.result("solve", "model.bch", *flags)
        del specialized["stats"]["seconds"], generic["stats"]["seconds"]
        self.assertEqual(specialized, generic)
        return specialized

    def test_a_fit_of_many_rows(self):
        result = self.check_same_bits(
            "constants *c = 3; variables a in [1,2]; minimize sum(i=1:10000, (a*i - i/2*c)^2) + 7;")
        self.assert_encloses(result["minimum"], 7)

    def test_a_long_chain(self):
        result = self.check_same_bits(
            "variables x[800] in [-2,3];"
            "minimize sum(i=2:800, sin(x(i)-x(i-1))^2 + (x(i)-1)^2 - cos(9*x(i)-9) + 1);")
        self.assertEqual(result["structure"], "a chain of 800 variables")
        self.assert_encloses(result["minimum"], 0)

    def test_independent_parts(self):
        result = self.check_same_bits(
            "variables u[30] in [-4,4]; v[30] in [-4,4];"
            "minimize sum(i=1:30, sin(u(i)*v(i) + i/7)*cos(u(i) - 0.3) + (u(i) + v(i))^2/(9 + i));")
        self.assertEqual(result["structure"], "a sum of 30 independent parts")
        self.assertIn("compiled_part", self.call("emit", "model.bch", "--tapes").stdout)

    def test_cxx_is_a_path_or_words(self):
        for compiler in [self.mock(), f"env {shlex.quote(self.mock())}"]:
            self.write("arguments", "")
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

    def test_a_signal_ends_the_preprocessor_and_the_build(self):
        ending = 'case "$2" in *.ii) kill -TERM $PPID; exec sleep 60;; esac'
        self.refused("stopped by signal 15", "build", "bowl.bch", "-o", "solver", code=1,
                     CXX=self.mock(ending))
        self.assertEqual(self.files(), ["arguments", "bowl.bch", "mock compiler"])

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
        self.write("big.bch", "variables x[3000] in [0,1]; minimize sin(sum(i=1:3000, x(i)^3));")
        self.write("long.bch", "variables x in [0,1]; minimize sum(i=1:300000, sin(i*x));")
        for name in "big.bch", "long.bch":
            self.refused("Use 'kiteopt solve'", "build", name, "-o", "solver", CXX="false")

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


class Cache(ToolCase):
    """The programs here are tiny, and tell by their exit code what they were made from."""

    def setUp(self):
        super().setUp()
        self.use_compiler(os.environ.get("CXX", "c++"))
        self.write("a.cpp", '#include "a $#.hpp"\nint main() { return VALUE; }\n')
        self.define(1)

    def use_compiler(self, compiler):
        (self.folder / self.write("watcher", WATCHER.format(compiler))).chmod(0o755)

    def define(self, value):
        self.write("a $#.hpp", f"#define VALUE {value}\n")

    def build(self, source="a.cpp", output="solver", **environment):
        """Returns the calls of the compiler that read the source to compile it."""
        self.write("calls", "")
        self.call("build", source, "-o", output, CXX=str(self.folder / "watcher"), **environment)
        return [line for line in (self.folder / "calls").read_text().splitlines()
                if ".cpp " in line and " -E " not in line]

    def check(self, value, compiles, **environment):
        calls = self.build(**environment)
        self.assertEqual(len(calls), compiles, calls)
        self.call(program="./solver", code=value)
        return "".join(calls)

    def test_a_minibex_file(self):
        self.assertEqual(len(self.build("bowl.bch")), 1)
        (self.folder / "bin").mkdir()
        self.assertEqual(self.build("bowl.bch", "bin/again"), [])
        self.assert_encloses(self.result(program="bin/again")["minimum"], 2)
        self.write("bowl.bch", (self.folder / "bowl.bch").read_text().replace("= 2", "= 3"))
        self.assertEqual(len(self.build("bowl.bch")), 1)
        self.assert_encloses(self.result(program="./solver")["minimum"], 3)

    def test_a_header_changes_and_keeps_its_time(self):
        header = self.folder / "a $#.hpp"
        for value, compiles in (1, 1), (1, 0), (2, 1), (1, 0):
            self.define(value)
            os.utime(header, (1e9, 1e9))
            self.check(value, compiles)

    def test_a_new_header_hides_an_old_one(self):
        self.write("a.cpp", '#include <b.hpp>\nint main() {\n#if __has_include("c.hpp")\n'
                            'return 3;\n#endif\nreturn b; }')
        for value, name in (1, "second/b.hpp"), (2, "first/b.hpp"), (3, "c.hpp"):
            (self.folder / name).parent.mkdir(exist_ok=True)
            self.write(name, f"const int b = {value};")
            self.check(value, 1, CXXFLAGS="-Ifirst -I second")

    def test_a_header_changes_during_the_compile(self):
        self.check(2, 1, BEFORE_COMPILE="sed -i s/1/2/ a*.hpp")
        self.define(1)
        self.check(1, 1)

    def test_the_flags_and_the_compiler(self):
        self.check(1, 1)
        for change in [{"CXXFLAGS": "-O1"}, {"LDFLAGS": "-fno-inline"},
                       {"HIDDEN_FLAGS": "-fwrapv"}]:
            self.check(1, 1, **change)
            self.check(1, 0, **change)
        self.use_compiler("env " + os.environ.get("CXX", "c++"))
        self.check(1, 1)

    def test_a_library_changes(self):
        self.write("a.cpp", 'extern "C" int b(); int main() { return b(); }')
        for value, compiles in (1, 1), (2, 0):
            self.write("b.cc", f'extern "C" int b() {{ return {value}; }}')
            self.call("-c", "b.cc", program="./watcher")
            self.call("rc", "libb.a", "b.o", program="ar")
            self.check(value, compiles, LDFLAGS="-L. -lb")

    def test_inputs_that_the_preprocessor_does_not_see(self):
        for value in 1, 2:
            self.write("flags", f"-DOTHER={value}")
            self.define("OTHER")
            self.check(value, 1, CXXFLAGS="@flags")
        self.write("a.cpp", 'asm(".data; b: .incbin \\"data\\"; .text"); extern "C" char b;'
                            "int main() { return b; }")
        for letter in "AB":
            self.write("data", letter)
            self.check(ord(letter), 1)

    def test_a_flag_that_writes_a_file(self):
        for _ in range(2):
            self.check(1, 1, CXXFLAGS="-MD -MF headers")
            (self.folder / "headers").unlink()

    def test_where_it_is(self):
        home = self.cache.parent
        for place, base in (home / ".cache", ""), (home / "base", str(home / "base")):
            self.check(1, 1, KITEOPT_CACHE="", HOME=str(home), XDG_CACHE_HOME=base)
            self.assertEqual((place / "kiteopt").stat().st_mode & 0o777, 0o700)
            self.assertTrue(any((place / "kiteopt").iterdir()))
        self.cache.mkdir()
        self.cache.chmod(0o777)
        for useless in ["off", "a.cpp", "a.cpp/cache", str(self.cache)] * 2:
            self.check(1, 1, KITEOPT_CACHE=useless)
        self.assertFalse((self.folder / "off").exists() or any(self.cache.iterdir()))

    def test_damage(self):
        self.check(1, 1)
        [entry] = self.cache.glob("*.o")
        [seal] = self.cache.glob("*.o.digest")
        whole = entry.read_bytes()
        self.assertEqual(seal.read_text()[:64], hashlib.blake2b(whole, digest_size=32).hexdigest())
        for file, damaged in (entry, whole[:-1] + b"?"), (entry, b""), (seal, b""):
            file.write_bytes(damaged)
            self.check(1, 1)
            self.check(1, 0)
        entry.unlink()
        entry.mkdir()
        self.check(1, 1)
        self.assertEqual(set(self.cache.iterdir()), {entry, seal})

    def test_the_size_is_bounded(self):
        self.cache.mkdir(0o700)
        names = ["the user's", *(f"kiteopt-{digit * 64}.o" for digit in "012")]
        for age, name in enumerate(names):
            (self.cache / name).touch()
            os.truncate(self.cache / name, 200 << 20)
            os.utime(self.cache / name, (age, age))
        self.check(1, 1)
        self.assertEqual([(self.cache / name).exists() for name in names],
                         [True, False, True, True])

    def test_builds_at_once(self):
        outputs = [f"./solver{k}" for k in range(4)]
        with ThreadPoolExecutor(len(outputs)) as pool:
            list(pool.map(lambda output: self.build(output=output), outputs))
        for output in outputs:
            self.call(program=output, code=1)
        self.check(1, 0)

    def check_precompiled_header(self):
        (self.folder / "kiteopt").mkdir()
        header = self.folder / self.write(
            "kiteopt/tiny.hpp", "#pragma once\n#ifndef B\n#define B 10\n#endif\nconst int b = B;\n")

        def is_precompiled(value, added, start="// A comment.\n", compiles=1, **environment):
            self.write("a.cpp", f"{start}#include <kiteopt/tiny.hpp>\n"
                                f"int main() {{ return b + {added}; }}")
            return " -include" in self.check(value + added, compiles, CXXFLAGS="-I.", **environment)

        def check_fourth_precompiles(first):
            self.assertEqual([is_precompiled(10, first + k) for k in range(4)],
                             [False, False, False, True])

        check_fourth_precompiles(0)
        os.utime(header, (1e9, 1e9))
        self.assertTrue(is_precompiled(10, 4))
        self.assertFalse(is_precompiled(20, 0, "#define B 20\n"))
        commented_out = "// \\\n#include <kiteopt/tiny.hpp>\n"
        self.assertFalse(is_precompiled(20, 0, commented_out + "#define B 20\n"))
        [compiled] = self.cache.glob("*.gch")
        os.truncate(compiled, 1000)
        check_fourth_precompiles(5)
        is_precompiled(10, 9, compiles=2, BEFORE_COMPILE='rm -f "$KITEOPT_CACHE"/*.hpp*')
        check_fourth_precompiles(10)
        header.write_text(header.read_text().replace("10", "30"))
        self.assertFalse(is_precompiled(30, 0))

    def test_a_precompiled_header(self):
        self.check_precompiled_header()

    @unittest.skipUnless(shutil.which("clang++-19"), "needs Clang")
    def test_a_precompiled_header_of_clang(self):
        self.use_compiler("clang++-19")
        self.check_precompiled_header()


if __name__ == "__main__":
    unittest.main()
