"""Results that would be valid and of no use: wide boxes, gaps in the wrong units, false causes."""

import json
import unittest
from decimal import Decimal
from pathlib import Path

from harness import ToolCase

EDGES = Path(__file__).parents[2] / "problems" / "edges"
CAMEL = "4*u^2 - 2.1*u^4 + u^6/3 + u*v - 4*v^2 + 4*v^4"
CAMEL_MINIMUM = Decimal("-1.03162845348987735")
# Its minimum is 0, which is found at once. To list its minimizers takes many millions of boxes.
MANY_ROOTS = ("sum(j=1:9, (sum(i=1:9, cos(i*j*x(i)/5)) - sum(i=1:9, cos(i*j*0.3*i/5)))^2)")


def holds(box, point):
    slack = Decimal("1e-19")
    return all(low - slack <= Decimal(x) <= high + slack for (low, high), x in zip(box, point))


class Case(ToolCase):
    def solve(self, text, *flags, code=0):
        return self.result("solve", self.write("model.bch", text), "--threads", "1", *flags,
                           code=code)

    def assert_relative(self, bounds, value):
        self.assertTrue(bounds[0] <= value <= bounds[1], bounds)
        self.assertLess(bounds[1] - bounds[0], abs(value) * Decimal("1e-6"))


class Narrowing(Case):
    def test_isolated_minimizers_are_listed_though_the_value_is_found_at_once(self):
        result = self.result("solve", EDGES / "arm.bch", "--threads", "1")
        known = json.loads((EDGES / "reference.json").read_text())["arm"]["minimizers"]
        self.assertTrue(result["narrowed"])
        self.assertEqual([cluster["unique"] for cluster in result["minimizers"]], 8 * [True])
        for point in known:
            self.assertTrue(any(holds(each["box"], point) for each in result["minimizers"]), point)

    def test_so_are_those_of_an_independent_part(self):
        text = (EDGES / "arm.bch").read_text()
        result = self.solve(
            text.replace("minimize", "z in [-3,3]; minimize (z - 1)^2*(2 + sin(5*z)) +"))
        self.assertIn("independent parts", result["structure"])
        self.assertEqual([cluster["unique"] for cluster in result["minimizers"]], 8 * [True])

    def test_a_continuum_ends_it_without_overtime(self):
        for text in [
            "variables x[6] in [-2,2]; minimize (sum(i=1:6, x(i)^2) - 1)^2;",
            "variables x[8] in [-2,2]; minimize abs(sum(i=1:8, x(i)*sin(x(i) + i)) - 1);",
            "variables x[3] in [-2,2]; minimize 1e6*((x(1)*x(2) - x(3)^3 + 0.1)^2"
            " + (sin(x(1)) - x(2) - x(3))^2);"
        ]:
            with self.subTest(text):
                result = self.solve(text)
                self.assertFalse(result["narrowed"])
                self.assertNotIn("ended at", " ".join(result["notes"]))
                self.assertLess(result["stats"]["boxes"], 3_000_000)

    def test_so_does_one_of_a_fit_or_a_loss(self):
        for term in "abs(sin(i) - cos(2*i)*b)", "(sin(i) - min(a, 0.1)*cos(i) - exp(b*i/9))^2":
            with self.subTest(term):
                result = self.solve("variables a in [0,1]; b in [-3,3]; c in [-1,1];"
                                    f"minimize sum(i=1:9, {term});")
                self.assertLess(result["stats"]["boxes"], 20_000)

    def test_a_limit_in_overtime_leaves_the_problem_solved(self):
        result = self.solve(f"variables x[9] in [-3,3]; minimize {MANY_ROOTS};",
                            "--time-limit", "5")
        self.assertEqual((result["status"], result["narrowed"]), ("solved", False))
        self.assertIn("Narrowing the boxes ended at the time limit.", result["notes"])
        point = [Decimal("0.3") * i for i in range(1, 10)]
        self.assertTrue(any(holds(each["box"], point) for each in result["minimizers"]))


class Scales(Case):
    def test_a_small_objective_gets_its_digits(self):
        for flags in [], ["--value-only"], ["--value-only", "--method", "bisection"]:
            result = self.solve(f"variables u in [-2,2]; v in [-2,2]; minimize 1e-18*({CAMEL});",
                                *flags)
            self.assert_relative(result["minimum"], CAMEL_MINIMUM * Decimal("1e-18"))

    def test_also_with_structure_and_with_constraints(self):
        for n, f, constraints in [
            (30, "sum(i=1:30, sin(3*i*x(i)) + x(i)^2/10)", ""),
            (12, "sum(i=1:11, sin(3*x(i)*x(i+1)) + x(i)^2/10 + x(i)/7)", ""),
            (3, "x(1)*x(2) + sin(3*x(3))", "constraints x(1)^2 + x(2)^2 + x(3)^2 = 3; end")
        ]:
            with self.subTest(f):
                plain, small = (
                    self.solve(f"variables x[{n}] in [-5,5]; minimize {unit}*({f}); {constraints}",
                               "--value-only")["minimum"] for unit in ("1", "1e-15"))
                for bound in small:
                    self.assertLess(abs(bound * Decimal("1e15") / plain[0] - 1), Decimal("1e-6"))

    def test_a_given_tolerance_is_taken_as_it_is(self):
        result = self.solve(f"variables u in [-2,2]; v in [-2,2]; minimize 1e-18*({CAMEL});",
                            "--value-only", "--abs-tol", "1e-9")
        self.assertLessEqual(result["stats"]["boxes"], 8)

    def test_what_is_within_the_default_tolerance_stays_solved(self):
        result = self.solve("variables x[14] in [-5,5]; minimize 1e-15*sum(i=1:14, "
                            "sum(j=1:14, sin(x(i)*x(j) + i)));", "--value-only",
                            "--time-limit", "1")
        self.assertEqual(result["status"], "solved")
        self.assertIn("small values ended at the time limit", " ".join(result["notes"]))
        # Rounding keeps this gap far wider than the values are.
        noisy = self.solve("variables t in [0,1]; minimize 1e-14*t + (sin(t) + 1) - sin(t) - 1;")
        self.assertEqual(noisy["status"], "solved")

    def test_roots_in_a_small_side_are_told_apart(self):
        cubic = "(c/1e-9 - 1)*(c/1e-9 - 5)*(c/1e-9 - 20)"
        for text in [
            f"variables c in [0,1e-7]; constraints {cubic} = 0; end",
            f"variables c in [0,1e-7]; t in [0,500]; minimize ({cubic})^2*(2 + sin(t))"
            " + (t - 300)^2;"
        ]:
            with self.subTest(text):
                boxes = self.solve(text)["minimizers"]
                self.assertEqual([each["unique"] for each in boxes], 3 * [True])
                for each, root in zip(boxes, ("1e-9", "5e-9", "2e-8")):
                    self.assert_relative(each["box"][0], Decimal(root))


class DecimalTolerance(Case):
    def edge(self, tolerance):
        return f"variables x in [0,1]; minimize x; constraints x = 0; 20*x >= 20*{tolerance}; end"

    def test_a_point_at_the_very_edge_is_feasible(self):
        # The nearest double is below the first two, and above the others.
        for tolerance in "0.3", "0.7", "0.1", "1e-8":
            with self.subTest(tolerance):
                result = self.solve(self.edge(tolerance), "--equality-tol", tolerance)
                self.assert_relative(result["minimum"], Decimal(tolerance))

    def test_a_point_just_past_it_is_not(self):
        # This is the double nearest to 0.1.
        beyond = "0.1000000000000000055511151231257827021181583404541015625"
        result = self.solve(f"variables x in [{beyond},1]; minimize x; constraints x = 0; end",
                            "--equality-tol", "0.1", code=(3, 4))
        self.assertEqual(result["best_point"], [])

    def test_the_minimum_is_that_of_the_decimal(self):
        for tolerance in "0.3", "0.1":
            result = self.solve("variables x in [-1,1]; maximize x; constraints x = 0; end",
                                "--equality-tol", tolerance, "--abs-tol", "0", "--rel-tol", "0",
                                code=(0, 3))
            self.assert_relative(result["minimum"], Decimal(tolerance))

    def test_a_checkpoint_is_for_its_own_decimal(self):
        flags = "--checkpoint", "run.checkpoint", "--equality-tol"
        for _ in range(2):
            self.assertEqual(self.solve(self.edge("0.3"), *flags, "0.3")["status"], "solved")
        self.refused("another", "solve", "model.bch", *flags, "0.30000000000000000001")


class OptionalSteps(Case):
    def test_rules_for_written_models_do_not_apply_to_a_substitution(self):
        references = json.loads((EDGES / "reference.json").read_text())
        for name in "substituted-exponent", "substituted-vast-exponent":
            low, high = self.result("solve", EDGES / f"{name}.bch")["minimum"]
            first, last = map(Decimal, references[name]["between"])
            self.assertTrue(low <= last and first <= high, name)

    def test_nor_does_a_coefficient_that_overflows_end_the_run(self):
        result = self.solve("variables x in [-3,3]; y in [-3,3]; z in [-1,1]; w in [-3,3];"
                            "minimize sin(5*x*y) + cos(7*x + y) + x*x*y + w*z*1e-300;"
                            "constraints 1e-300*w = 1e300*z; end", "--value-only",
                            "--time-limit", "2", code=(0, 3))
        self.assertGreater(result["stats"]["boxes"], 0)

    def test_a_size_that_turns_a_relaxation_off_is_named(self):
        def notes(n, terms):
            text = (f"variables x[{n}] in [1,2]; minimize sum(i=1:{n}, x(i)); constraints "
                    f"sum(i=1:{n}, sum(k=1:{terms}, sin(k*x(i)))) <= 1e6; end")
            return " ".join(self.solve(text, "--value-only")["notes"])

        self.assertIn("Lagrangian is off past 200 variables", notes(201, 1))
        self.assertEqual(notes(20, 60), "")


class Causes(Case):
    def test_a_stall_names_what_holds_the_gap_open(self):
        plain = ["--without", "asymptotics"]
        for text, flags, headline, note in [
            ("variables t in [1,oo]; minimize sin(1/t)*t*sin(t)^2 + atan(t*t - t^3/t);", plain,
             "an infinite range", "Give t finite bounds"),
            ("variables x in [-1,1]; y in [-1,1]; minimize atan(x*y/(x^2 + y^2));", [],
             "a 0/0", "may be 0/0"),
            ("variables t in [0,1]; minimize sign(t - 0.1)^2 + t/100;", [], "a jump", "may jump"),
            ("variables t in [0,1]; minimize (1e17*t + 1) - 1e17*t + 1e20*(t - 0.1)^2;", [],
             "rounding in double precision", "")
        ]:
            for more in [], ["--value-only"]:
                with self.subTest(text=text, more=more):
                    self.write("model.bch", text)
                    report = " ".join(
                        self.call("solve", "model.bch", *flags, *more, code=3).stdout.split())
                    self.assertIn(f"stalled: {headline} keeps the gap open", report)
                    self.assertIn(note, report)


if __name__ == "__main__":
    unittest.main()
