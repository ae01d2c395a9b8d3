"""What a report says besides its bounds."""

import unittest
from decimal import Decimal
from pathlib import Path

from harness import ToolCase

CLASSIC = Path(__file__).parents[2] / "problems" / "classic"
CAMEL = "4*u^2 - 2.1*u^4 + u^6/3 + u*v - 4*v^2 + 4*v^4"


class Notes(ToolCase):
    def solve(self, text, *flags, code=0):
        return self.result("solve", self.write("model.bch", text), "--threads", "1", *flags,
                           code=code)

    def test_a_bounded_function_is_not_called_unbounded(self):
        plain = ["--without", "asymptotics"]
        for text, cause in [
            (f"variables u; v in [-2,2]; minimize {CAMEL};", "Give u finite bounds"),
            (f"variables u; v in [-2,2]; minimize 1e20*({CAMEL});", "two infinite operands"),
            ("variables t in [-1,1]; minimize -sin(t)/t;", "sin(t)/t may divide by 0"),
            ("variables t in [-1,1]; maximize sin(t)/t;", "No finite upper bound"),
            ("variables a in [1,2]; t in [-1,1]; minimize a^2 - sin(t)/t;", "for t ")
        ]:
            for flags in [plain, [*plain, "--value-only"]]:
                with self.subTest(text=text, flags=flags):
                    result = self.solve(text, *flags, code=3)
                    self.assertEqual(result["reason"], "precision")
                    self.assertIn(cause, " ".join(result["notes"]))
        self.assertNotIn("unbounded", self.call("solve", "model.bch", *plain, code=3).stdout)

    def test_a_function_that_falls_on_and_on_is(self):
        for side, f, cause in [("[0,1]", "ln(t)", "log(t) may have the argument 0"),
                               ("[0,1]", "1/(t - 0.1)", "for t near 0.1"),
                               ("[1,oo]", "-ln(t)", "Give t finite bounds"),
                               ("[1,2]", "tan(t)", "tan(t) may be at a pole")]:
            with self.subTest(f):
                result = self.solve(f"variables t in {side}; minimize {f};", code=3)
                self.assertEqual(result["reason"], "unbounded")
                self.assertIn(cause, " ".join(result["notes"]))

    def test_a_minimum_without_a_digit_names_the_flag(self):
        tiny = "variables x in [-2,2]; minimize 1e-9*(x^4 - x^2 + sin(9*x) + 2);"
        flags = "--value-only", "--method", "bisection"
        self.assertEqual(self.solve(tiny, *flags)["notes"], [])
        flags += "--abs-tol", "1e-7"
        self.assertRegex(self.solve(tiny, *flags)["notes"][0], "No digit.*--abs-tol")
        self.assertIn("No digit", self.call("solve", "model.bch", *flags).stdout)
        self.assertEqual(self.solve(tiny, *flags, "--abs-tol", "0")["notes"], [])

    def test_the_best_point_is_in_a_box(self):
        for file in sorted(CLASSIC.glob("*.bch")):
            result = self.result("solve", file, "--threads", "1")
            point = [Decimal(float(x)) for x in result["best_point"]]
            self.assertTrue(
                any(
                    all(low <= x <= high for x, (low, high) in zip(point, cluster["box"]))
                    for cluster in result["minimizers"]), file.stem)

    def test_a_minimizer_is_listed_once(self):
        for name, count in ("SHCB", 2), ("BR", 3), ("H3", 1), ("GP", 1), ("S5", 1), ("L3", 9):
            for flags in [], ["--method", "bisection,gauss-seidel"]:
                result = self.result("solve", CLASSIC / f"{name}.bch", "--x-tol", "0", "--threads",
                                     "1", *flags)
                self.assertEqual([cluster["unique"] for cluster in result["minimizers"]],
                                 count * [True], name)

    def test_a_method_that_a_size_turns_off_is_named(self):
        def notes(n, objective):
            text = f"variables x[{n}] in [1,2]; minimize {objective};"
            return " ".join(self.solve(text, "--without", "structure")["notes"])

        self.assertIn("no Hessian", notes(500, "ln(sum(i=1:500, exp(x(i))))"))
        self.assertIn("preconditioner", notes(65, "sum(i=1:65, exp(x(i)))"))
        self.assertIn("least-squares", notes(17, "sum(i=1:17, x(i)^2 + (x(i)+1)^2)"))
        self.assertEqual(notes(16, "sum(i=1:16, x(i)^2 + (x(i)+1)^2)"), "")

    def test_the_parameters_are_shown(self):
        self.write("values.csv", "Floor_,Centre\n-2.5,0.3\n")
        flags = "solve", "bowl.bch", "--params", "values.csv"
        centre, floor = self.result(*flags)["parameters"]
        self.assertEqual((centre["name"], floor), ("centre", {
            "name": "floor_",
            "value": 2 * [Decimal("-2.5")]
        }))
        self.assert_encloses(centre["value"], "0.3")
        shown = "centre = 0.3\n  floor_ = -2.5\n"
        self.assertIn(shown, self.call(*flags, "--report", "page.html").stdout)
        self.assertIn(shown, (self.folder / "page.html").read_text())


if __name__ == "__main__":
    unittest.main()
