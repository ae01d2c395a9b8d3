"""What Eigen cannot do with kiteopt's scalars does not compile, and a program's own traits do.

The arguments are the compiler and its flags.
"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

COMPILER = [*filter(None, sys.argv[1:]), "-std=c++20", "-w"]
HEADER = """#include <kiteopt/kiteopt.hpp>
#include <Eigen/Dense>
using kiteopt::Constant, kiteopt::Formula, kiteopt::Interval;
using Variable = decltype(kiteopt::x[0]);
"""

# Each branches on a value, or needs one that no expression has.
ON_FORMULAS = [
    "v.normalized()", "v.stableNorm()", "v.hypotNorm()", "v.isZero()", "v.isApprox(v)", "v == v",
    "v.any()", "v.hasNaN()", "v.array().sign().sum()", "v.array().round().sum()",
    "(v.array() <= 0).count()", "(v.array() < 0).select(v, -v).sum()",
    "(v.array() >= 0).cast<T>().sum()", "v.cast<int>().sum()", "v.maxCoeff(&index)",
    "v.LinSpaced(v[0], v[1]).sum()", "m.partialPivLu()", "m.llt()",
    "(Eigen::MatrixX<T>(m) * Eigen::VectorX<T>(v)).sum()",
    "Eigen::NumTraits<T>::infinity()", "std::clamp(v[0], v[1], v[2])"
]


class Compiling(unittest.TestCase):
    text = HEADER

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.header = Path(folder.name) / "both.hpp"
        cls.header.write_text(cls.text)
        subprocess.run([*COMPILER, "-x", "c++-header", cls.header, "-o", f"{cls.header}.gch"],
                       check=True)

    def errors(self, source):
        done = subprocess.run(
            [*COMPILER, "-include", self.header, "-fsyntax-only", "-Wfatal-errors", "-x", "c++",
             "-"], input=source, text=True, capture_output=True)
        return done.stderr if done.returncode != 0 else ""

    def errors_in(self, scalar, expressions):
        return self.errors(
            f"using T = {scalar};\n"
            "void use(Eigen::Matrix<T, 3, 1>& v, Eigen::Matrix<T, 3, 3>& m, int index) {\n"
            + "".join(f"(void)({each});\n" for each in expressions) + "}\n")


class Refusals(Compiling):
    def test_what_branches_on_a_formula(self):
        self.assertEqual(self.errors_in("double", ON_FORMULAS), "")
        self.assertEqual(self.errors_in("Formula", ["v.lpNorm<1>()"]), "")
        for expression in ON_FORMULAS:
            with self.subTest(expression):
                self.assertIn("error", self.errors_in("Formula", [expression]))

    def test_abs_is_not_dropped_where_the_type_cannot_hold_it(self):
        for scalar in "Interval", "Constant", "Variable":
            with self.subTest(scalar):
                self.assertEqual(self.errors_in(scalar, ["v.reverse()(0)"]), "")
                self.assertIn("error", self.errors_in(scalar, ["v.cwiseAbs()(0)"]))

    def test_a_program_may_have_traits_of_its_own(self):
        self.assertEqual(self.errors("""
            template <> struct std::numeric_limits<Formula> : std::numeric_limits<float> {};
            template <> struct std::numeric_limits<Interval> : std::numeric_limits<float> {};
            template <> struct Eigen::NumTraits<Formula> : Eigen::GenericNumTraits<Formula> {
              enum { MulCost = 7 };
            };
            static_assert(Eigen::NumTraits<Formula>::MulCost == 7);
            static_assert(std::numeric_limits<Formula>::digits == 24);
            Formula norm(const Eigen::Matrix<Formula, 2, 1>& v) { return v.lpNorm<1>(); }
            """), "")


class WithTheHeaderForEigen(Compiling):
    text = """#include <kiteopt/eigen.hpp>
    using kiteopt::Formula, kiteopt::Traced, kiteopt::trace;
    """

    def test_the_first_error_says_what_to_write(self):
        for scalar, expression, cure in [
                ("Traced", "m.jacobiSvd()", "no formula"),
                ("Traced", "m.eigenvalues()", "no formula"),
                ("Traced", "m.selfadjointView<Eigen::Lower>().eigenvalues()", "computeDirect"),
                ("Traced", "Eigen::Vector3d(v)", "Declare it with the scalar T"),
                ("Traced", "Eigen::Quaterniond() * v", ".cast<T>()"),
                ("Traced", "Eigen::Vector3d(Eigen::Matrix3d().llt().solve(v))", ".cast<T>()"),
                ("Traced", "v.cast<double>().sum()", "Keep the type T"),
                ("Traced", "trace(1, [](auto w) { return w[0] > 0; })", "must return its value"),
                ("Formula", "(v - m * v).normalized()", "run the code on Traced"),
                ("Formula", "m.llt()", "run the code on Traced")]:
            with self.subTest(expression):
                first = [line for line in self.errors_in(scalar, [expression]).splitlines()
                         if "error" in line]
                self.assertIn(cure, "".join(first[:1]))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
