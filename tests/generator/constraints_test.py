"""Constraints on the command line: the report, the flags and what is stored."""

import unittest
from decimal import Decimal

from harness import ToolCase

PLANE = "variables x in [-2,2]; y in [-2,2];"
CIRCLE = "x^2 + y^2 = 1; x <= 1.5;"
TOUCHING = "(x^2 - 2)^2 + y^2 = 0;"
# It takes enough boxes for a second thread to start.
SLOW = """variables x[5] in [0,1]; minimize sum(i=1:5, x(i)*ln(x(i)));
constraints sum(i=1:5, x(i)^2) = 1.3; end"""


class Constraints(ToolCase):
    def model(self, constraints, objective="minimize x + y;"):
        return self.write("model.bch", f"{PLANE} {objective} constraints {constraints} end")

    def test_json(self):
        result = self.result("solve", self.model(CIRCLE))
        self.assert_encloses(result["minimum"], -Decimal(2).sqrt())
        self.assertEqual([(each["name"], each["active"]) for each in result["constraints"]],
                         [("x^2 + y^2 = 1", True), ("x <= 1.5", False)])
        (x_low, x_high), (y_low, y_high) = result["best_box"]
        self.assertTrue(x_high**2 + y_high**2 <= 1 <= x_low**2 + y_low**2)
        self.assertEqual(result["equality_tol"], 0)

    def test_text_and_page(self):
        text = self.call("solve", self.model("x /* <b> */ >= y^2;"), "--report", "a.html").stdout
        self.assertIn("active constraints: 1 of 1\n  x /* <b> */ >= y^2", text)
        page = (self.folder / "a.html").read_text()
        self.assertIn("active constraints: 1 of 1", page)
        self.assertNotIn("/* <b>", page)

    def test_infeasible(self):
        result = self.result("solve", self.model(CIRCLE + "x + y >= 1.5;"), "--report", "a.html",
                             code=4)
        self.assertEqual((result["status"], result["minimum"], result["best_box"]),
                         ("infeasible", None, []))

    def test_a_stall_names_the_constraints_in_the_way(self):
        for flags in [], ["--value-only"]:
            result = self.result("solve", self.model(TOUCHING + "y <= 1;"), *flags, code=3)
            self.assertEqual((result["reason"], result["minimum"][1]), ("feasibility", "inf"))
            self.assertEqual([each["undecided"] for each in result["constraints"]], [True, False])
            self.assertAlmostEqual(float(result["nearly_feasible_point"][0]), -2**0.5)
            self.assertIn("--feasibility-tol auto", " ".join(result["notes"]))

    def test_relaxed_equations(self):
        result = self.result("solve", self.model("x = 1; integer(y);"), "--equality-tol", "0.25")
        self.assert_encloses(result["minimum"], "-1.25")
        self.assertIn("|a - b| <= 0.25", result["notes"][0])
        self.result("solve", self.model(TOUCHING), "--equality-tol", "1e-8")

    def test_a_system_lists_all_its_solutions(self):
        result = self.result("solve", self.model("sin(5*x) = 0; y^2 = x^2 + 0.1;", ""))
        self.assertEqual([each["unique"] for each in result["minimizers"]], [True] * 14)

    def test_large_systems(self):
        for size in 33, 65, 200:
            self.write("a.bch", f"variables x[{size}] in [0,2]; y in [-1,1]; minimize y^2; "
                                f"constraints for i=1:{size}; x(i)^2 = 2; end end")
            self.assertTrue(self.result("solve", "a.bch")["minimizers"][0]["unique"])

    def test_a_system_with_a_surface_of_solutions_ends(self):
        self.write("a.bch", "variables x[3] in [-2,2]; "
                            "constraints for i=1:3; i*sum(x) = i; end end")
        for flags in [], ["--equality-tol", "0.01"]:
            self.assertFalse(self.result("solve", "a.bch", *flags)["narrowed"])

    def test_a_point_that_runs_off_to_infinity_is_not_feasible(self):
        self.write("a.bch", "variables x in [-2,-1]; y in [-oo,1]; minimize (0.6 + x)^2; "
                            "constraints tanh(3*(x + y)) + 1 <= 0; end")
        result = self.result("solve", "a.bch", "--method", "gauss-seidel", "--time-limit", "0.2",
                             code=3)
        self.assertEqual((result["minimum"][1], result["best_box"]), ("inf", []))

    def test_a_range_without_ends_keeps_its_domain(self):
        result = self.result("solve", self.model("sqrt(x) in [-oo,oo];"))
        self.assert_encloses(result["minimum"], -2)

    def test_neighbouring_integers_are_listed_apart(self):
        model = self.model("integer(x); integer(y); x + y >= -1;")
        self.assertEqual(len(self.result("solve", model, "--x-tol", "5")["minimizers"]), 4)

    def test_a_checkpoint_keeps_the_best_box(self):
        words = ("solve", self.model(CIRCLE), "--checkpoint", "saved")
        first = self.result(*words)
        again = self.result(*words, "--time-limit", "0", code=(0, 3))
        self.assertEqual(again["best_box"], first["best_box"])
        self.refused("another objective", *words, "--equality-tol", "1e-3")
        self.refused("another objective", "solve", self.model("x^2 + y^2 <= 1; x <= 1.5;"),
                     "--checkpoint", "saved")

    def test_threads(self):
        one, two = (self.result("solve", self.write("slow.bch", SLOW), "--threads", threads)
                    for threads in "12")
        self.assertLess(abs(one["minimum"][1] - two["minimum"][1]), 1e-7)
        self.assertEqual(len(one["minimizers"]), len(two["minimizers"]))

    def test_warnings(self):
        for constraints, part in [("x < 1;", "also allows equality"), ("X = 1;", "never used"),
                                  ("t = x*y; t = 1;", "this is an equation")]:
            self.assertIn(part, self.call("solve", self.model(constraints)).stderr)

    def test_the_stochastic_search_refuses(self):
        self.refused("takes no constraints", "search", self.model(CIRCLE))

    def test_build_gives_the_same_bits(self):
        self.call("build", self.model(CIRCLE + "integer(3*x);"), "-o", "solver")
        compiled = self.result("--threads", "1", program="./solver")
        generic = self.result("solve", "model.bch", "--threads", "1")
        for field in ("minimum", "minimizers", "best_box", "constraints"):
            self.assertEqual(compiled[field], generic[field])


if __name__ == "__main__":
    unittest.main()
