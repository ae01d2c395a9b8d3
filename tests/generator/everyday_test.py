"""Formulas as people write them, and the ways to hand one to the tool."""

import json
import subprocess
import unittest
from decimal import Decimal

from harness import BOWL, TOOL, ToolCase

INFINITE = "-inf"


class Case(ToolCase):
    def formula(self, text, *words, **options):
        return self.result("solve", "--threads", "1", "--time-limit", "60", "-e", text, *words,
                           **options)


class Singular(Case):
    def test_known_minima(self):
        plane = ("x=-oo:oo", "y=-oo:oo")
        for minimum, *words in [
                ("-0.5", "(cos(x)-1)/x^2", "x=-1:2"),
                ("-1", "-sin(hypot(x,y))/hypot(x,y)", "x=-3:4", "y=-2:5"),
                ("-1", "-sin(x-0.3)/(x-0.3)", "x=-1:2"),
                ("0.6", "(x^2-0.09)/(x-0.3)", "x=0.3:3"),
                ("1", "1/sin(x)", "x=0:pi"),
                ("1.5", "1/(3*x-1) + 3*x/4 + 1/4", "x=1/3:2"),
                ("10", "1/(x-0.1) + 1/(0.5-x) + y^2", "x=0.1:0.5", "y=-1:1"),
                ("-1", "chi(x, 0, x*(ln(x)-1))", "x=-1:3"),
                ("-0.5", "1/x^9 - 1.5/x^6", "x=0:5"),
                ("-1", "4*((1.2/x)^12 - (1.2/x)^6)", "x=0:oo"),
                ("2", "1/x + 1/y + ln(x*y)", "x=0:5", "y=0:5"),
                ("1", "exp(x) - x", "x=-oo:oo"),
                ("1", "(1+1/x)^x", "x=0:10"),
                ("-1", "x^4 + y^4 + z^4 - 4*x*y*z", *plane, "z=-oo:oo"),
                ("-1", "(x+y)/(0.5 + x^2 + y^2)", *plane)]:
            with self.subTest(words[0]):
                self.assert_encloses(self.formula(*words)["minimum"], minimum)

    def test_no_box_is_listed_at_an_infinite_end(self):
        for step in ("kite", "contraction,gradient-contraction"):
            result = self.formula("(x^2+y-11)^2 + (x+y^2-7)^2", "x=-oo:oo", "y=-oo:oo",
                                  "--without", step)
            self.assertEqual([each["unique"] for each in result["minimizers"]], [True] * 4)

    def test_a_pole_just_inside_a_face_is_no_pole_on_it(self):
        for formula, side in [("1/(x-0.10000000000000000001)", "x=0.1:1"),
                              ("1/(x-0.1)", "x=0.09999999999999999999:1"),
                              ("1/(x-0.100000000000000001)", "x=0.1:1"),
                              ("tan(x)", "x=0:1.57079632679489662")]:
            self.assertEqual(self.formula(formula, side, code=3)["minimum"][0], INFINITE)

    def test_parts_with_equal_enclosures_keep_their_own_poles(self):
        for pole, bound in [("0.100000000000000001", "0.1"), ("0.1", "0.099999999999999999")]:
            result = self.formula(f"1/(x-0.1) + 1/(y-{pole})", "x=0.1:1", f"y={bound}:1", code=3)
            self.assertEqual(result["minimum"][0], INFINITE)

    def test_a_checkpoint_is_not_taken_for_that_of_a_nearby_face(self):
        words = ("--checkpoint", "saved", "-e", "1/(x-0.1)")
        self.call("solve", *words, "x=0.1:1")
        self.call("solve", *words, "x=0.1:1")
        self.refused("another objective", "solve", *words, "x=0.09999999999999999999:1")

    def test_a_checkpoint_without_exact_faces_is_resumed(self):
        words = ("--checkpoint", "saved", "-e", "x^2")
        self.call("solve", *words, "x=0.10000000000000000000001:1")
        self.assert_encloses(self.result("solve", *words, "x=0.1:1")["minimum"], "0.01")

    def test_a_compiled_solver_knows_its_faces_and_names(self):
        self.write("pole.bch", "variables θ in [0.1, 1]; ω in [0, pi/2]; "
                               "minimize (1/(θ-0.1) + θ) * (1 + tan(ω)) + erf(ω);")
        self.call("build", "pole.bch", "-o", "pole")
        compiled = self.result("--threads", "1", program="./pole")
        generic = self.result("solve", "pole.bch", "--threads", "1")
        self.assertEqual(compiled["variables"], ["θ", "ω"])
        self.assert_encloses(compiled["minimum"], Decimal(19) / 9)
        for field in ("minimum", "minimizers"):
            self.assertEqual(compiled[field], generic[field])

    def test_overflow_is_not_called_unbounded(self):
        self.assertEqual(self.formula("x^3", "x=-1e200:1", code=3)["reason"], "precision")
        self.assertEqual(self.formula("x^3", "x=-oo:1", code=3)["reason"], "unbounded")

    def test_small_arguments_keep_their_digits(self):
        result = self.formula("1e20*(ln(1+x) + (exp(x)-1))", "x=1e-20:1")
        self.assertEqual(result["status"], "solved")
        self.assert_encloses(result["minimum"], 2)


class Flat(Case):
    def test_few_boxes_are_examined_and_listed(self):
        square = ("x=-1:1", "y=-1:1")
        for minimum, *words in [
                ("0.25", "max(x^2 + y^2, 0.25)", *square),
                ("0", "max(x,y,z) - x", *square, "z=-1:1"),
                ("0", "max(sin(x), y) - sin(x)", *square),
                ("1", "max(x+y, 2-x-y)", "x=-1:3", "y=-1:3"),
                ("1", "sin(x)^2 + cos(x)^2", "x=0:1"),
                ("2", "(1-x-y)^2 + (x+y+1)^2", *square),
                ("0.5", "(x^2+y^2+z^2-1)^2 + (x^2+y^2+z^2-2)^2", *square, "z=-1:1"),
                ("0.5", "(2*x*y-5)^2 + (y*x*2-6)^2", "x=0:10", "y=0:10")]:
            with self.subTest(words[0]):
                result = self.formula(*words)
                self.assert_encloses(result["minimum"], minimum)
                self.assertLess(result["stats"]["boxes"], 200_000)
                self.assertLess(len(result["minimizers"]), 9)


class Input(Case):
    def test_standard_input(self):
        done = subprocess.run([TOOL, "solve", "-", "--json"], input=BOWL, capture_output=True,
                              text=True, check=True)
        self.assertEqual(json.loads(done.stdout)["variables"], ["speed"])
        done = subprocess.run([TOOL, "emit", "-"], input="variables ?", capture_output=True,
                              text=True)
        self.assertIn("<stdin>:1:11", done.stderr)

    def test_formula(self):
        result = self.formula("-θ^2 + sin(π*y)", "y=0:1", "θ=-2:2", "--maximize")
        self.assertEqual(result["variables"], ["y", "θ"])
        self.assert_encloses(result["minimum"], 1)

    def test_a_formula_is_refused_with_the_cause(self):
        for part, *words in [("'y' needs a range", "-e", "x+y", "x=0:1"),
                             ("is not in the formula", "-e", "x", "x=0:1", "y=0:1"),
                             ("two ranges", "-e", "x", "x=0:1", "x=0:2"),
                             ("expected NAME=LOW:HIGH", "-e", "x", "x=1"),
                             ("expected an operator", "-e", "x; constraints", "x=0:1"),
                             ("no variable", "-e", "3"),
                             ("only once", "-e", "x", "-e", "x", "x=0:1"),
                             ("ranges follow -e", "bowl.bch", "x=0:1"),
                             ("a file says", "bowl.bch", "--maximize")]:
            self.refused(part, "solve", *words)

    def test_sums_and_products(self):
        self.write("a.bch", "variables x[3] in [1,2]; "
                            "minimize sum(x) + prod(2*x) + prod(i=1:3, i*x(i)) + prod(i=1:0, 7);")
        self.assert_encloses(self.result("solve", "a.bch")["minimum"], 18)
        self.assertIn("product(1, 4,", self.call("emit", "a.bch").stdout)

    def test_a_file_keeps_its_own_names(self):
        self.write("a.bch", "constants prod = 3; log2 = 4; π = 5; function erf(u) return 7*u; end "
                            "variables hypot in [1,2]; minimize erf(hypot) + prod + log2 + π;")
        self.assert_encloses(self.result("solve", "a.bch")["minimum"], 19)

    def test_hints(self):
        self.write("a.bch", "constants c = [1,2,3]; variables x; minimize x^2;")
        self.refused("(1; 2; 3)", "solve", "a.bch")
        self.assertIn("cbrt(x)", self.call("solve", "-e", "x^(1/3)", "x=-8:1").stderr)
        self.assertEqual(self.call("solve", "-e", "(x+8)^(1/3)", "x=-8:1").stderr, "")
        self.refused("has no meaning", "solve", "-e", "x²", "x=0:1")

    def test_units(self):
        for words in [("--time-limit", "10s"), ("--time-limit", "0.5 h"), ("--time-limit", "inf"),
                      ("--memory-limit", "2G"), ("--memory-limit", "512MiB")]:
            self.assertEqual(self.result("solve", "bowl.bch", *words)["status"], "solved")
        self.write("hard.bch", "variables x[30] in [-9,9]; "
                               "minimize sum(i=1:30, sin(i*x(i) + sum(j=1:30, cos(i*j*x(j)))));")
        self.assertEqual(self.result("solve", "hard.bch", "--time-limit", "500ms",
                                     code=3)["reason"], "time")
        self.refused("ms, s, m, h or d", "solve", "bowl.bch", "--time-limit", "2G")
        self.refused("K, M, G or T", "solve", "bowl.bch", "--memory-limit", "10s")


if __name__ == "__main__":
    unittest.main()
