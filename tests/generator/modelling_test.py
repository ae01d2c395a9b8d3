"""Models as modellers write them: rounded numbers, disjunctions, duals, causes, and size."""

import unittest
from decimal import Decimal

from ampl_test import header, text
from harness import ToolCase

# ln 2 + ln 3 exceeds this ln 6 by 5e-15, so only one of the two gains is exactly feasible.
ROUNDED = """variables u in [0, 5]; v in [0, 5]; a in [0, 1]; b in [0, 1];
minimize exp(u) + exp(v) - 10*a - 12*b;
constraints u >= 0.6931471805599453*a; v >= 1.0986122886681098*b; u + v <= 1.79175946922805;
integer(a); integer(b); end"""
BALANCED = """variables p in [0, 9]; q in [0, 9]; r in [0, 9]; s in [0, 9];
minimize p + 2*q + 3*r + s;
constraints p + q = 1.1; r + s = 2.2; p + r = 1.5; q + s = {}; end"""
CIRCLE = """variables x in [-2, 2]; y in [-2, 2]; minimize x + y;
constraints x^2 + y^2 <= 2; x <= 1.5; end"""


def facilities(sites, clients):
    """Each client lies beside one site, and to open all is cheapest."""
    shares = [(i, j) for i in range(1, sites + 1) for j in range(1, clients + 1)]
    cost = " + ".join(f"{1 if j % sites == i - 1 else 50}*x({i},{j})^2" for i, j in shares)
    rows = [f"x({i},{j}) <= z({i});" for i, j in shares]
    rows += [" + ".join(f"x({i},{j})" for i in range(1, sites + 1)) + " = 1;"
             for j in range(1, clients + 1)]
    rows += [f"integer(z({i}));" for i in range(1, sites + 1)]
    opened = " + ".join(f"z({i})" for i in range(1, sites + 1))
    return (f"variables x[{sites}][{clients}] in [0, 1]; z[{sites}] in [0, 1];"
            f"minimize {cost} + {opened}; constraints {' '.join(rows)} end")


class Modelling(ToolCase):
    def solve(self, model, *flags, code=0):
        return self.result("solve", self.write("m.bch", model), *flags, code=code)

    def answer(self, model, *options):
        """The message, the duals, the point, the code and the suffixes of a .sol file."""
        self.call(self.write("m.nl", model), "-AMPL", *options)
        message, rest = (self.folder / "m.sol").read_text().split("\n\nOptions\n3\n1\n1\n0\n")
        _, duals, _, count, *lines = rest.splitlines()
        numbers = [float(line) for line in lines[:int(duals) + int(count)]]
        code, *suffixes = lines[len(numbers):]
        return message, numbers[:int(duals)], numbers[int(duals):], int(code[8:]), suffixes

    def assert_near(self, found, wanted):
        self.assertEqual(len(found), len(wanted))
        for own, other in zip(found, wanted):
            self.assertAlmostEqual(float(own), other, 5)


class Tolerance(Modelling):
    def test_the_default_is_exact(self):
        result = self.solve(ROUNDED)
        self.assert_encloses(result["minimum"], Decimal("1.0986122886681098").exp() - 11)
        self.assertEqual(result["feasibility_tol"], 0)

    def test_a_tolerance_gives_the_modellers_optimum_and_says_so(self):
        for given in "auto", "1e-9":
            result = self.solve(ROUNDED, "--feasibility-tol", given)
            self.assert_near(result["minimum"], [-17, -17])
            self.assertEqual(result["feasibility_tol"], Decimal("1e-9"))
            self.assertIn("may be off by 1e-09", " ".join(result["notes"]))

    def test_auto_is_exact_where_a_tolerance_changes_nothing(self):
        for flags in [], ["--value-only"], ["--value-only", "--rel-tol", "1e-4"]:
            result = self.solve(CIRCLE, "--feasibility-tol", "auto", *flags)
            self.assertEqual(result["feasibility_tol"], 0)
            self.assertTrue(result["minimum"][0] <= -2 <= result["minimum"][1])

    def test_auto_takes_the_least_tolerance_that_serves(self):
        cases = {"1.800000000001": "1e-9", "1.80000002": "1e-8", "1.800003": "1e-6"}
        for total, least in cases.items():
            result = self.solve(BALANCED.format(total), "--feasibility-tol", "auto")
            self.assertEqual(result["feasibility_tol"], Decimal(least))
        result = self.solve(BALANCED.format("1.80001"), "--feasibility-tol", "auto", code=4)
        self.assertEqual(result["status"], "infeasible")
        self.assertEqual(result["feasibility_tol"], Decimal("1e-6"))

    def test_the_point_is_as_nearly_feasible_as_the_gap_allows(self):
        result = self.solve(BALANCED.format("1.800000000001"), "--feasibility-tol", "auto",
                            "--rel-tol", "1e-6")
        values = [end for each in result["constraints"] for end in each["value"]]
        self.assertLess(max(map(abs, values)), 2e-12)

    def test_bounds_and_integers_stay_exact(self):
        result = self.solve("variables x in [1, 2]; n in [0, 5]; minimize x + n;"
                            "constraints n >= 1.6; integer(n); end", "--feasibility-tol", "0.5")
        self.assertEqual(result["minimum"], [3, 3])
        crossed = text(header(1), "O0 0, v0, b, 0 1.000000000001 1")
        self.assertEqual(self.answer(crossed)[3], 200)

    def test_a_constant_constraint_has_the_tolerance_too(self):
        model = "variables x in [0, 1]; minimize x; constraints 0.25 <= 0.125; end"
        self.assertEqual(self.solve(model, code=4)["status"], "infeasible")
        self.assertEqual(self.solve(model, "--feasibility-tol", "0.125")["status"], "solved")

    def test_an_exact_run_that_cannot_decide_ends_and_names_the_flag(self):
        result = self.solve(BALANCED.format("1.8 + 1e-30*pi - 1e-30*pi^2"), code=3)
        self.assertEqual((result["status"], result["reason"]), ("stalled", "feasibility"))
        self.assertIn("--feasibility-tol auto", " ".join(result["notes"]))

    def test_a_checkpoint_belongs_to_its_tolerance(self):
        for _ in range(2):
            result = self.solve(ROUNDED, "--feasibility-tol", "auto", "--checkpoint", "run.ck")
            self.assert_near(result["minimum"], [-17, -17])
        self.refused("belongs to another", "solve", "m.bch", "--checkpoint", "run.ck")

    def test_a_bad_tolerance_is_refused(self):
        for value in "-1", "nan", "automatic":
            self.refused("--feasibility-tol", "solve", "bowl.bch", "--feasibility-tol", value)

    def test_a_modelling_language_gets_auto_unless_it_gives_a_tolerance(self):
        model = text(header(1, 2, terms="2 1"), """C0, n0, C1, n0, O0 0, n0,
            r, 2 0.30000000000000004, 1 0.3, b, 0 0 1, J0 1, 0 1, J1 1, 0 1, G0 1, 0 1""")
        message, _, point, code, _ = self.answer(model)
        self.assertEqual(code, 1)
        self.assertIn("each constraint may be off by 1e-09", message)
        self.assert_near(point, [0.3])
        for option in "feasibility_tol=0", "equality_tol=0":
            message, _, _, code, _ = self.answer(model, option)
            self.assertEqual(code, 200)
            self.assertIn("feasibility_tol=auto", message)


class ExactPoints(Modelling):
    def test_an_equation_that_is_a_square(self):
        result = self.solve("variables x in [0, 1]; y in [0, 1]; minimize exp(x) - y*x;"
                            "constraints 20*(x + 3*y - 1.1)^2 = 0; end", "--value-only")
        self.assert_encloses(result["minimum"], 1)

    def test_an_equation_as_two_inequalities_with_long_factors(self):
        row = "0 0.00029172998299612, 1 0.90483782513377"
        model = text(header(2, 2, terms="4 0"), f"""C0, n0, C1, n0, O0 0, o0, o77, v0, o77, v1,
            r, 1 1, 2 1, b, 0 -9 9, 0 -9 9, J0 2, {row}, J1 2, {row}""")
        _, _, point, code, _ = self.answer(model, "feasibility_tol=0")
        self.assertEqual(code, 0)
        self.assertAlmostEqual(point[1], 1 / 0.904837825, 5)

    def test_thousands_of_equations(self):
        size = 2000
        model = f"""variables x[{size + 1}]; u[{size}] in [-1, 1];
            minimize sum(i=1:{size}, (x(i) - 2)^2 + u(i)^2);
            constraints x(1) = 1; for i=1:{size}; x(i+1) = 0.9*x(i) + 0.3*u(i); end; end"""
        result = self.solve(model, "--value-only", "--rel-tol", "1e-6")
        self.assertEqual((result["feasibility_tol"], result["stats"]["boxes"]), (0, 0))
        self.assertEqual(len(result["multipliers"]), size + 1)


class Causes(Modelling):
    def test_multipliers_are_enclosed_at_a_regular_minimizer(self):
        result = self.solve(CIRCLE)
        self.assert_encloses(result["multiplier_enclosures"][0], "0.5")
        self.assertEqual(result["multiplier_enclosures"][1], [0, 0])
        result = self.solve(CIRCLE, "--value-only")
        self.assert_near(result["multipliers"], [0.5, 0])
        self.assertEqual(result["multiplier_enclosures"], [])

    def test_they_are_those_of_the_best_points_minimizer(self):
        result = self.solve("variables n in [1000, 1001]; x in [-1, 1];"
                            "minimize (1 + 9*(n - 1000))*x; constraints x >= 0; integer(n); end")
        self.assert_encloses(result["multiplier_enclosures"][0],
                             1 + 9 * (result["best_point"][0] - 1000))

    def test_a_dual_is_the_derivative_by_the_right_hand_side(self):
        for sense, sign in (0, 1), (1, -1):
            objective = "o16, " * sense + "o0, o77, v0, o77, o1, v1, n5"
            for first in "2 1", "4 1", "0 1 2":
                model = text(header(2, 2, terms="2 0"), f"""C0, n0, C1, n0, O0 {sense}, {objective},
                    r, {first}, 1 3, b, 3, 3, J0 1, 0 1, J1 1, 1 1""")
                _, duals, _, code, suffixes = self.answer(model)
                self.assertEqual(code, 0)
                self.assert_near(duals, [2 * sign, -4 * sign])
                for name in "lower_bound", "upper_bound":
                    self.assert_near([suffixes[suffixes.index(name) + 1][2:]], [5 * sign])

    def test_a_conflict_is_small(self):
        result = self.solve("""variables x in [-9, 9]; y in [-9, 9]; z in [-9, 9]; minimize z;
            constraints x + z <= 7; x^2 + y^2 <= 1; z*z >= 1; x + y >= 2; y - z <= 3; end""",
                            code=4)
        self.assertEqual(result["conflict"], ["x^2 + y^2 <= 1", "x + y >= 2"])

    def test_a_conflict_with_the_objectives_domain_says_so(self):
        result = self.solve("variables x in [-9, 9]; minimize ln(x);"
                            "constraints x >= -5; x <= -1; end", code=4)
        self.assertEqual(result["conflict"], ["x <= -1"])
        self.assertIn("objective is undefined", " ".join(result["notes"]))

    def test_a_ray(self):
        model = "variables x; y; minimize x + y; constraints x + 2*y = 5; 3*x + 2*y <= 8; end"
        # A checkpoint of it is no proof of a minimum.
        for _ in range(2):
            result = self.solve(model, "--checkpoint", "run.ck", code=3)
            self.assertEqual((result["reason"], result["minimum"][0]), ("ray", "-inf"))
            self.assert_near(result["ray"], [-1, 0.5])
            self.assertLess(max(abs(x) for x in result["best_point"]), 10)
        unbounded = text(header(2, 1, nonlinear="0 0 0", terms="2 1"),
                         "C0, n0, O0 1, n0, r, 1 1, b, 3, 3, J0 2, 0 1, 1 -1, G0 1, 0 1")
        self.assertEqual(self.answer(unbounded)[3], 300)

    def test_no_ray_where_a_curve_or_the_integers_end_it(self):
        for constraints in "y >= x^2 - 1e6; y <= 4e6;", "x = sqrt(2)*y; integer(x); integer(y);":
            result = self.solve(f"variables x; y; minimize x; constraints {constraints} end",
                                "--box-limit", "3000", code=(0, 3))
            self.assertNotEqual(result["reason"], "ray")


class Disjunctions(Modelling):
    def test_special_ordered_sets(self):
        """The most of v0 + 3 v1 + v2 + 2.5 v3, in their own order and in v1, v3, v0, v2."""
        for number, weights, best in [(1, "1 2 3 4", [0, 1, 0, 0]),
                                      (-1, "1 2 3.5 4", [1.5, 1, 0, 0]),
                                      (-1, "3 1 4 2", [0, 1, 0, 1])]:
            references = ", ".join(f"{i} {weight}" for i, weight in enumerate(weights.split()))
            numbers = ", ".join(f"{i} {number}" for i in range(4))
            model = text(header(4, nonlinear="0 0 0", terms="0 4"), f"""S0 4 sosno, {numbers},
                S4 4 ref, {references}, O0 1, n0, b, 0 -1 1.5, 0 0 1, 0 0 1, 0 0 1,
                G0 4, 0 1, 1 3, 2 1, 3 2.5""")
            _, _, point, code, _ = self.answer(model)
            self.assertEqual(code, 0)
            self.assert_near(point, best)

    def test_complementarity(self):
        """v1 may be positive only where v0 is 0, and negative only if its upper bound counts."""
        for which, best in {1: [10, 0], 3: [10, -5]}.items():
            model = text(header(2, 1, nonlinear="0 0 0", rows="0 0 1 0", terms="1 2"), f"""C0, n0,
                O0 0, n0, r, 5 {which} 1, b, 0 0 10, 0 -5 5, J0 1, 1 1, G0 2, 0 -0.01, 1 1""")
            self.assert_near(self.answer(model)[2], best)


class ManyVariables(Modelling):
    FLAGS = "--value-only", "--rel-tol", "1e-6"

    def check(self, result):
        self.assertEqual(result["status"], "solved")
        self.assert_near([end / 100 for end in result["minimum"]], [(6 + 12 / 1.1) / 100] * 2)

    def test_each_method_can_be_left_out(self):
        for more in [], ["--without", "plunging"], ["--without", "cutting-planes"], \
                ["--without", "local-search"], ["--threads", "2"]:
            with self.subTest(more):
                self.check(self.solve(facilities(6, 12), *self.FLAGS, *more))

    def test_a_run_goes_on_from_its_checkpoint(self):
        flags = *self.FLAGS, "--without", "cutting-planes", "--checkpoint", "run.ck"
        stopped = self.solve(facilities(6, 12), *flags, "--box-limit", "1", code=3)
        self.assertEqual(stopped["reason"], "boxes")
        self.check(self.solve(facilities(6, 12), *flags))


if __name__ == "__main__":
    unittest.main()
