"""kiteopt prove, and the reports on a problem without an objective."""

import os
import re
import unittest
from fractions import Fraction

from harness import ToolCase

CHECK = os.environ["KITEOPT_CHECK"]
DISC = """constants radius = 1.5; *most = 1.59;
function norm(v[2]) return sqrt(v(1)^2 + v(2)^2 + 0.25); end
variables p[2] in [-2,2];
constraints p(1)^2 + p(2)^2 <= radius^2; end"""
PLANE = "variables x in [-2,2]; y in [-2,2]; constraints {} end"


class Claims(ToolCase):
    def test_each_verdict_has_its_word_and_its_exit_code(self):
        for claim, word, code in [("x*exp(-x) <= 0.37 or x < 1", "proved", 0),
                                  ("x*exp(-x) <= 0.36 or x < 1", "refuted", 4),
                                  ("log(x) <= x", "undecided", 3)]:
            self.assertEqual(self.call("prove", claim, "x=0:oo", code=code).stdout.split()[0], word)
            self.assertEqual(self.result("prove", claim, "x=0:oo", code=code)["status"], word)

    def test_a_counterexample_is_exact_as_it_is_printed(self):
        claim = "(3*x - 1)^2 + (y - 0.7)^2 > 0"
        self.assertIn("  x = 1/3\n  y = 0.7\n",
                      self.call("prove", claim, "x=0:1", "y=0:1", code=4).stdout)
        result = self.result("prove", "-x^3 + x < 0.3849", "x=0:1", code=4)
        x = Fraction(result["exact_point"][0])
        self.assertGreaterEqual(x - x**3, Fraction("0.3849"))

    def test_and_binds_more_tightly_than_or(self):
        self.call("prove", "x < 2 or x > 3 and x > 4", "x=0:1")
        self.call("prove", "(x < 2 or x > 3) and x > 4", "x=0:1", code=4)
        self.call("prove", "(sum(i=1:2, i*x)) <= 3 and 0 <= (x) < 2", "x=0:1")
        self.call("prove", "exp(pi) > pi^exp(1)")

    def test_a_file_is_the_setting(self):
        given = ("--given", self.write("disc.bch", DISC))
        self.call("prove", "norm(p) <= most", *given)
        self.call("prove", "p(1)^2 + p(2)^2 <= radius^2", *given)
        result = self.result("prove", "norm(p) <= most", *given, "--param", "most=1.58", code=4)
        square = sum(Fraction(each)**2 for each in result["exact_point"])
        self.assertTrue(Fraction("1.58")**2 - Fraction(1, 4) < square <= Fraction(9, 4))
        self.call("prove", "x < 2", "--given", self.write("bare.bch", "variables x in [0,1];"))

    def test_under_equations_a_counterexample_is_a_box(self):
        name = self.write("root.bch", "variables x in [0,2]; constraints x^2 = 2; end")
        result = self.result("prove", "x < 1.414", "--given", name, code=4)
        self.assertEqual(result["exact_point"], [])
        self.assert_encloses(result["box"][0], "1.41421356237309504880")
        self.call("prove", "x < 1.415", "--given", name)

    def test_an_undecided_claim_has_its_place(self):
        result = self.result("prove", "(x^2 - 2)^2 > 0", "x=0:2", code=3)
        self.assertEqual(result["reason"], "precision")
        self.assertAlmostEqual(float(result["point"][0]), 2**0.5)
        words = ("prove", "x^2 + y^2 + 1e-9 >= 2*x*y", "x=-1:1", "y=-1:1", "--box-limit", "100")
        result = self.result(*words, code=3)
        self.assertEqual((result["reason"], len(result["box"])), ("boxes", 2))

    def test_bad_input(self):
        self.refused("a comparison", "prove", "x + 1", "x=0:1")
        self.refused("'y' needs a range", "prove", "x < y or x > 1", "x=0:1")
        self.refused("'and' or 'or'", "prove", "x < 1 x > 2", "x=0:1")
        self.refused("those of the file", "prove", "x < 1", "x=0:1", "--given", "bowl.bch")
        self.refused("claim:1:1: error: unknown name", "prove", "sped < 1", "--given", "bowl.bch")

    def test_a_range_that_is_slightly_reversed(self):
        for ends in ["1e-400:0", "1.00000000000000000001:1", "pi:3.1415926535897932"]:
            self.refused("is empty", "prove", "x > 5", "x=" + ends)
        self.refused("is empty", "solve", "-e", "x", "x=0.30000000000000001:0.3")
        self.call("prove", "x < 5", "x=pi:pi")

    def test_what_is_not_used_need_not_be_defined(self):
        given = ("--given", self.write("unused.bch", """
            function first(a, b) t = log(a); return a; end variables x in [-2,-1];"""))
        self.call("prove", "first(x, sqrt(x)) < 0", *given)
        self.call("prove", "first(sqrt(x), x) < 0", *given, code=3)

    def statement(self, *words):
        self.call("prove", *words, "--certificate", "proof")
        statement = self.call("proof", program=CHECK).stdout
        self.assertIn("Verified: no point is feasible.", statement)
        return statement

    def test_a_certificate_refutes_the_denial(self):
        self.assertIn("Constraints\n  ~0.37 - x1*exp(-x1) <= 0\n  1 - x1 <= 0\n",
                      self.statement("x*exp(-x) <= 0.37 or x < 1", "x=0:50"))
        self.assertIn("  min(x1 - (-1), 2 - x1) <= 0\n", self.statement("-1 < x < 2", "x=0:1"))
        self.assertIn("  chi(0 - x1^2, 1, -1) <= 0\n", self.statement("x^2 >= 0", "x=-1:1"))
        self.assertIn("  x1^2 + x2^2 - 1.5^2 <= 0\n",
                      self.statement("norm(p) <= most", "--given", self.write("disc.bch", DISC)))

    def test_a_certificate_counts_an_undefined_point_as_a_counterexample(self):
        self.assertIn("  chi(x1, -1, x1 - log(chi(x1, 1, x1))) <= 0\n",
                      self.statement("log(x) < x", "x=0.5:4"))

    def test_a_certificate_does_not_guard_what_is_plainly_defined(self):
        self.assertNotIn("chi", self.statement("sqrt(x^2 + 1) + log(3) > 2", "x=0:1"))

    def test_the_sine_of_a_number_that_underflows(self):
        self.statement("sin(-exp(x)) < 2", "x=-2e5:-1e5")

    def test_only_a_proved_claim_keeps_a_certificate(self):
        self.statement("x < 2", "x=0:1")
        result = self.result("prove", "x < 2", "x=0:3", "--certificate", "proof", code=4)
        self.assertEqual(result["certificate"]["error"], "the claim is not proved")
        self.assertFalse((self.folder / "proof").exists())


class Solutions(ToolCase):
    def reports(self, constraints, *flags, code=0):
        name = self.write("system.bch", PLANE.format(constraints))
        text = self.call("solve", name, "--report", "page.html", *flags, code=code).stdout
        page = (self.folder / "page.html").read_text()
        for report in (text, page):
            self.assertNotRegex(report, "[mM]inimum|minimizer|best point")
        return text, page, self.result("solve", name, *flags, code=code)

    def test_isolated_solutions_are_counted(self):
        text, page, result = self.reports("x^2 + y^2 = 1; x = y^3;")
        self.assertIn("solutions   2 proved, and there is no other\n", text)
        self.assertIn("There are exactly 2 solutions.", page)
        self.assertEqual([(each["unique"], each["exists"]) for each in result["minimizers"]],
                         [(True, True)] * 2)
        self.assertEqual((result["minimum"], result["paving"]), ([0, 0], []))

    def test_a_box_that_may_hold_none_is_undecided(self):
        # The parabola misses the axis by less than rounding.
        text, page, result = self.reports("(x - 1)^2 + 0.1 + 1e-30 = y; y = 0.1;", code=3)
        self.assertRegex(text, "solutions   none is proved; .* undecided\n")
        self.assertIn("box 1, undecided", text)
        self.assertIn('class="undecided"', page)
        self.assertEqual({each["exists"] for each in result["minimizers"]}, {False})

    def test_no_solution(self):
        text, page, _ = self.reports("x^2 + y^2 = 1; x + y = 2;", code=4)
        self.assertIn("solutions   none\n", text)
        self.assertIn("there is no solution", page)

    def test_a_curve_is_drawn(self):
        text, page, result = self.reports("x^2 + y^2 = 1;")
        self.assertIn("solutions   at least 1 proved; 1 box may hold more\n", text)
        self.assertGreater(re.search(r'class="paving" d="([^"]*)"', page)[1].count("M"), 100)
        for x, y in result["paving"]:
            self.assertAlmostEqual(float(x[0]**2 + y[0]**2), 1, delta=0.05)


if __name__ == "__main__":
    unittest.main()
