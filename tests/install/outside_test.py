"""Each way to get kiteopt leads from an empty folder to a solved problem.

These compile the library again, so .ci/package runs them and `make test` does not.
Usage: python3 tests/install/outside_test.py [Class.test...], after `make demo package`.
KITEOPT_BUILD names the build folder, if it is not build/, and KITEOPT_PACKAGES the folder of the
packages, if it is another.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KITEOPT_BUILD", SOURCE / "build")).resolve()
PACKAGES = Path(os.environ.get("KITEOPT_PACKAGES", BUILD)).resolve()
CAMEL = Decimal("-1.031628453489877350416")
# The amplitude is eliminated by hand, and the rate found by ternary search with 50 digits.
MISFIT = Decimal("0.00015661323045850558144205")
# An emulated processor with SSE2 and no AVX.
OLD_PROCESSOR = ["qemu-x86_64", "-cpu", "qemu64"]
# One with AVX2 and no AVX-512.
AVX2_PROCESSOR = ["qemu-x86_64", "-cpu", "Haswell"]
LANES = {"": 2, "avx2": 4, "avx512": 8}


def native_part():
    """The folder in lib/kiteopt of the widest part that this processor runs."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    if not {"avx2", "fma"} <= flags:
        return ""
    return "avx512" if {"avx512f", "avx512dq", "avx512vl", "avx512bw"} <= flags else "avx2"


class Outside(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="kiteopt outside ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        shutil.copytree(SOURCE / "tests/install/project", self.folder, dirs_exist_ok=True)

    def call(self, *command, **environment):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              env={**os.environ, "KITEOPT_CACHE": str(self.folder / "cache"),
                                   **environment})
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def check_bounds(self, lower, upper, minimum):
        self.assertTrue(minimum - Decimal("1e-7") < lower <= minimum, lower)
        self.assertTrue(minimum + Decimal("1e-7") > upper >= minimum, upper)

    def check_solver(self, minimum, *command):
        result = json.loads(self.call(*command, "--json"), parse_float=Decimal)
        self.check_bounds(*result["minimum"], minimum)

    def check_project(self, *flags, emulator=()):
        self.call("cmake", "-S.", "-Bbuild", "-GNinja", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
                  *flags)
        self.call("cmake", "--build", "build")
        self.check_solver(CAMEL, *emulator, "build/camel")
        self.check_solver(Decimal("0.1"), *emulator, "build/valley")
        specialized, generic = self.call(*emulator, "build/fit").splitlines()
        self.check_bounds(*map(Decimal, specialized.split()), MISFIT)
        self.assertEqual(specialized, generic)
        entries = json.loads((self.folder / "build/compile_commands.json").read_text())
        commands = {Path(entry["file"]).name: entry["command"] for entry in entries}
        self.assertNotRegex(commands["bystander.cpp"], r" -(f|m|O|W|I|D|std)")
        self.assertEqual([name for name in commands if name.endswith("_test.cpp")], [])

    def check_tool(self, tool):
        self.check_solver(Decimal("0.1"), tool, "solve", "valley.bch")
        self.call(tool, "build", "valley.bch", "-o", "valley", "--method", "bisection",
                  CXXFLAGS="-MD -MF headers", LDFLAGS="-Wl,--dependency-file=libraries")
        for name, part in [("headers", "kiteopt/method.hpp"), ("libraries", "libkiteopt_core.a")]:
            self.assertIn(part, (self.folder / name).read_text())
            self.check_no_checkout(self.folder / name)
        self.check_solver(Decimal("0.1"), "./valley")

    def check_certificate(self, tool):
        self.call(tool, "solve", "valley.bch", "--certificate", "proof")
        self.assertIn("Verified", self.call(f"{tool}-check", "proof"))

    def check_part(self, listing, part):
        text = (self.folder / listing).read_text()
        self.assertEqual(set(re.findall(r"lib/kiteopt/(\w*)/?libkiteopt_\w+\.a", text)), {part})

    def check_self_contained(self, prefix):
        for path in prefix.rglob("*"):
            if path.suffix in (".cmake", ".recipe"):
                self.check_no_checkout(path)

    def check_no_checkout(self, path):
        self.assertNotIn(str(SOURCE), path.read_text())
        self.assertNotIn(str(BUILD), path.read_text())


class Subproject(Outside):
    def test_add_subdirectory_with_gcc(self):
        self.check_project(f"-DKITEOPT_FOLDER={SOURCE}", "-DCMAKE_CXX_COMPILER=g++")

    def test_fetch_content_with_clang(self):
        commit = self.call("git", "-C", SOURCE, "rev-parse", "HEAD").strip()
        self.check_project(f"-DKITEOPT_URL={SOURCE.as_uri()}", f"-DKITEOPT_TAG={commit}",
                           "-DCMAKE_CXX_COMPILER=clang++-19", "-DKITEOPT_WERROR=ON")


class Installed(Outside):
    def tarball(self):
        (self.folder / "prefix").mkdir()
        newest = max(PACKAGES.glob("kiteopt-*.tar.gz"), key=os.path.getmtime)
        self.call("tar", "xf", newest, "--strip-components=1", "-C", "prefix")
        return self.folder / "prefix"

    def test_install_and_move(self):
        self.call("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "second")
        self.check_self_contained(prefix)
        self.check_tool(prefix / "bin/kiteopt")
        self.check_project(f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_deb(self):
        newest = max(PACKAGES.glob("kiteopt_*.deb"), key=os.path.getmtime)
        self.call("dpkg-deb", "-x", newest, "root")
        self.check_self_contained(self.folder / "root")
        (self.folder / "link").symlink_to("root/usr/bin/kiteopt")
        self.check_tool("./link")
        self.check_certificate("root/usr/bin/kiteopt")
        self.check_part("libraries", native_part())
        self.assertIn(f"{LANES[native_part()]} lanes", self.call("./link", "--version"))

    def test_tarball(self):
        self.check_project(f"-DCMAKE_PREFIX_PATH={self.tarball()}")
        self.check_part("build/build.ninja", native_part())

    @unittest.skipUnless(platform.machine() == "x86_64", "about x86-64")
    def test_any_processor(self):
        prefix = self.tarball()
        tool = prefix / "bin/kiteopt"
        self.assertIn("2 lanes", self.call(*OLD_PROCESSOR, tool, "--version"))
        # The emulator does not follow the tool into another program, so that one starts anew.
        self.assertIn("4 lanes", self.call(*AVX2_PROCESSOR, tool, "--version"))
        self.check_solver(Decimal("0.1"), *AVX2_PROCESSOR, prefix / "lib/kiteopt/avx2/kiteopt",
                          "solve", "valley.bch")
        self.check_solver(Decimal("0.1"), *OLD_PROCESSOR, tool, "solve", "valley.bch")
        self.check_project(f"-DCMAKE_PREFIX_PATH={prefix}", "-DKITEOPT_PORTABLE=ON",
                           emulator=OLD_PROCESSOR)
        self.check_part("build/build.ninja", "")

    @unittest.skipUnless(platform.machine() == "x86_64", "about x86-64")
    def test_the_libraries_follow_the_flags(self):
        prefix = self.tarball()
        for level, part, emulator in [("x86-64", "", OLD_PROCESSOR),
                                      ("x86-64-v3", "avx2", AVX2_PROCESSOR),
                                      ("x86-64-v4", "avx512", None)]:
            self.call("cmake", "-S.", "-Bbuild", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}",
                      f"-DKITEOPT_ARCH_FLAGS=-march={level}")
            self.check_part("build/build.ninja", part)
            self.call(prefix / "bin/kiteopt", "build", "valley.bch", "-o", "valley",
                      CXXFLAGS=f"-march={level}", LDFLAGS="-Wl,--dependency-file=libraries")
            self.check_part("libraries", part)
            if emulator:
                self.check_solver(Decimal("0.1"), *emulator, "./valley")

    @unittest.skipUnless(platform.machine() == "x86_64", "about x86-64")
    def test_wide_lanes_with_the_narrow_libraries(self):
        prefix = self.tarball()
        for part in ["avx512", "avx2"]:
            shutil.rmtree(prefix / "lib/kiteopt" / part)
            self.call(prefix / "bin/kiteopt", "build", "fit.cpp", "-o", "fit")
            for line in self.call("./fit").splitlines():
                self.check_bounds(*map(Decimal, line.split()), MISFIT)


if __name__ == "__main__":
    unittest.main(verbosity=2)
