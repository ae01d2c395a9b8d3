"""`kiteopt fit` without bounds, with groups, losses and constraints, and its uncertainties."""

import math
import re
import unittest
from fractions import Fraction

import fit_test
from report_test import Page

DECAY = fit_test.DECAY
# Student's t for 95% and 10 degrees of freedom, and the same for the normal distribution.
T_10 = 2.228138851986275
NORMAL = 1.959963984540054


def floats(values):
    return [float(each) for each in values]


class Case(fit_test.FitCase):
    def line(self):
        """Writes 12 rows, and returns the exact fit of y ~ a + b*x."""
        rows = [(x, self.noisy(1 + 2 * x, 1)) for x in range(12)]
        self.table("line.csv", "x,y", rows)
        return fit_test.linear_fit([[Fraction(1), Fraction(x)] for x, _ in rows],
                                   [Fraction(y) for _, y in rows])


class Intervals(Case):
    def test_those_of_a_linear_fit_are_the_textbook_ones(self):
        best, squares, errors = self.line()
        scale = math.sqrt(squares / 10)
        for flags, reach in ([], T_10), (["--absolute-sigma"], NORMAL / scale):
            fit = self.fit("line.csv", "y ~ a + b*x", "--free", "a,b", "--confidence", "0.95",
                           *flags)["fit"]
            found = fit["confidence"]
            for i, (value, error) in enumerate(zip(best, errors)):
                for ends, sign in (found["lower_ends"], -1), (found["upper_ends"], 1):
                    lower, upper = floats(ends[i])
                    self.assertTrue(lower - 1e-11 <= value + sign * reach * error <= upper + 1e-11)
                    self.assertLess(upper - lower, 1e-5 * error)
            self.assertIsNone(found["within"])
        self.assert_near(fit["standard_errors"], [error / scale for error in errors], 1e-9)
        self.assert_near([fit["reduced_chi_square"], fit["aic"]],
                         [squares / 10, 12 * math.log(squares / 12) + 4], 1e-9)

    def test_a_second_mode_is_within_the_interval(self):
        # The slope (b² − 1)² + b/8 has the value 0.15 at four places, and is less only between two.
        self.table("modes.csv", "x,y", [(x, self.noisy(0, 1)) for x in range(1, 12)])
        slope = self.fit("modes.csv", "y ~ s*x", "s=-9:9", "--confidence", "0.95")
        highest = float(slope["fit"]["confidence"]["intervals"][0][1])
        found = self.fit("modes.csv", "y ~ ((b^2 - 1)^2 + b/100)*x", "b=-3:3", "--confidence",
                         "0.95")
        lower, upper = floats(found["fit"]["confidence"]["intervals"][0])
        self.assertTrue(lower < -1 and upper > 1)
        if slope["best_point"][0] > 0:
            for end in lower, upper:
                self.assertAlmostEqual((end**2 - 1)**2 + end / 100, highest, 5)

    def test_an_open_end_is_infinite_or_the_end_of_the_range(self):
        rows = [(0, 10), (1, 0.3), (2, -0.4), (3, 0.5), (4, -0.2), (5, 0.1)]
        self.table("drop.csv", "t,y", rows)
        for most, expected in ("inf", "inf"), ("50", 50):
            found = self.fit("drop.csv", "y ~ a*exp(-k*t)", "a=0:100", f"k=0:{most}",
                             "--confidence", "0.95")["fit"]["confidence"]
            lower, upper = found["intervals"][1]
            self.assertEqual(upper, expected)
            column = [math.exp(-float(lower) * t) for t, _ in rows]
            fitted = sum(c * y for c, (_, y) in zip(column, rows))**2 / sum(c * c for c in column)
            self.assertAlmostEqual(sum(y * y for _, y in rows) - fitted, float(found["threshold"]),
                                   5)

    def test_what_the_text_claims_is_rounded_the_safe_way(self):
        self.table("long.csv", "t,y", [(1, self.noisy(5, 30)) for _ in range(3000)])
        for level in "0.5", "0.9", "0.95":
            words = "long.csv", "y ~ a*t", "a=0:10", "--absolute-sigma", "--confidence", level
            threshold = self.fit(*words)["fit"]["confidence"]["threshold"]
            shown = re.search(r"at most ([\d.]+)\.", self.text(*words)).group(1)
            self.assertTrue(0 <= Fraction(threshold) - Fraction(shown) < 0.01)
        self.assertRegex(self.text(*DECAY[:2], "k=0.001:1000", "a=-inf:inf", "c=-inf:inf",
                                   "--confidence", "0.95", "--box-limit", "1", code=3),
                         r"-inf\? to inf\?")
        self.assertIn("closed for k in [0, 1000]",
                      self.text(*DECAY[:2], "k=0:1000", "--free", "a,c", code=3))

    def test_a_level_is_between_0_and_1(self):
        for level in "95", "0", "1", "nan":
            self.refused("above 0 and below 1", "fit", *DECAY, "--confidence", level)


class Unbounded(Case):
    def test_a_fit_without_bounds_is_proved_on_a_wide_box(self):
        bounded = self.fit(*DECAY)
        found = self.fit(*DECAY[:2], "--free", "a, k", "--free", "c", code=3)
        self.assertEqual((found["status"], bounded["proved_within"]), ("stalled", None))
        self.assert_near(found["best_point"], bounded["best_point"], 1e-12)
        for (lower, upper), value, error in zip(found["proved_within"], found["best_point"],
                                                found["fit"]["standard_errors"]):
            self.assertTrue(lower < value - 100 * error and value + 100 * error < upper)
        text = self.text(*DECAY[:2], "--free", "a,k,c", code=3)
        self.assertIn("proved best within a finite box, and no other there is as good", text)
        self.assertNotIn("warning", text)

    def test_linear_unknowns_need_no_range(self):
        found = self.fit(*DECAY[:2], "a=-inf:inf", "k=0.01:5", "--free", "c")
        self.assert_near(found["best_point"], self.fit(*DECAY)["best_point"], 1e-12)

    def test_a_column_or_an_unknown_may_be_called_inf(self):
        self.table("inf.csv", "inf,y", [(1, 2), (2, 4), (3, 6)])
        self.assert_near(self.fit("inf.csv", "y ~ a*inf", "a=0:inf")["best_point"], [2], 1e-9)
        self.assert_near(self.result("solve", "-e", "(inf - 1)^2", "inf=0:inf")["best_point"], [1],
                         1e-6)

    def test_of_fits_that_tie_the_nearest_to_the_start_is_given(self):
        words = "decay.csv", "signal ~ a*exp(-k^2*time) + c", "a=0:100", "k=-3:3", "c=-50:50"
        for sign in -1, 1:
            found = self.fit(*words, f"--start=1,{sign * 2},1")
            self.assertTrue(found["fit"]["tied"] and sign * found["best_point"][1] > 0)


class Groups(Case):
    def setUp(self):
        super().setUp()
        self.labels = ["wild type", "none", '<b>"&', "7"]
        self.rows = [(x, self.noisy(k + 2 * x), label)
                     for x in range(5) for k, label in enumerate(self.labels)]
        quoted = [(x, y, '"' + label.replace('"', '""') + '"') for x, y, label in self.rows]
        self.table("groups.csv", "x,y,Strain", [*quoted, (1, 99, "NA"), (1, 99, "")])
        self.words = "groups.csv", "y ~ offset[strain] + slope*x", "offset=-9:9", "slope=0:9"

    def test_each_label_has_its_unknown(self):
        best, squares, errors = fit_test.linear_fit(
            [[*(Fraction(label == each) for each in self.labels), Fraction(x)]
             for x, _, label in self.rows], [Fraction(y) for _, y, _ in self.rows])
        found = self.fit(*self.words, "--report", "page.html")
        self.assertEqual(found["variables"],
                         [*(f"offset[{each}]" for each in self.labels), "slope"])
        self.assertEqual(found["fit"]["skipped_rows"], 2)
        self.assert_holds(found["minimum"], squares)
        for side, value in zip(found["minimizers"][0]["box"], best):
            self.assert_holds(side, value)
        self.assert_near(found["fit"]["standard_errors"], errors, 1e-9)
        page = Page((self.folder / "page.html").read_text())
        self.assertIn('y, for <b>"&', page.text)

    def test_a_constraint_holds_in_each_group(self):
        found = self.fit(*self.words, "--where", "offset[strain] <= slope - 0.5")
        *offsets, slope = floats(found["best_point"])
        self.assertEqual([each["active"] for each in found["constraints"]],
                         [abs(each - slope + 0.5) < 1e-6 for each in offsets])
        self.assertAlmostEqual(max(offsets), slope - 0.5, 6)

    def test_labels_that_may_be_one_are_warned_of(self):
        for other, is_similar in [("CAFé", True), ("cafe\u0301", True), ("ｃａｆé.", True),
                                  ("ca fé", True), ("café+", False), ("cafe", False)]:
            self.table("two.csv", "x,y,strain", [(x, x, label) for x in range(3)
                                                 for label in ("café", other)])
            notes = self.fit("two.csv", *self.words[1:])["notes"]
            self.assertEqual(any("as two groups" in note for note in notes), is_similar, other)

    def test_mistakes_are_named(self):
        file, formula, *ranges = self.words
        for part, words in [
            ("did you mean", [formula.replace("strain", "strai"), *ranges]),
            ("same column in brackets", [formula + " + offset", *ranges]),
            ("brackets take a column", [formula.replace("strain", "slope"), *ranges]),
            ("cannot use a column", [formula, *ranges, "--where", "slope >= x"]),
            ("expected a comparison", [formula, *ranges, "--where", "slope"]),
            ("cannot know the labels", [formula, *ranges, "--build", "solver"]),
            ("has two ranges", [formula, *ranges, "--free", "slope"]),
            ("name of an unknown", [formula, *ranges, "--free", "1"]),
        ]:
            self.refused(part, "fit", file, *words)
        self.write("commas.csv", "x,y,strain\n1,2,a\n2,3,a\n3,4,a, b\n")
        self.refused("put quotes around", "fit", "commas.csv", formula, *ranges)
        self.table("many.csv", "x,y,strain", [(k, k, f"s{k}") for k in range(1001)])
        self.refused("limit of 1000 labels", "fit", "many.csv", formula, *ranges)


class Constraints(Case):
    def test_the_bound_for_fits_loses_no_planted_fit(self):
        for _ in range(12):
            a, b, c = (Fraction(self.random.randint(2, 40), 10) for _ in range(3))
            # Each datum is a short decimal, so the truth fits exactly.
            self.table("exact.csv", "x,y", [(float(x - b), float(a / x + c))
                                            for x in (1, 2, 4, 5, 8, 10, 16, 20)])
            side, value = self.random.choice([("a + c", a + c), ("a*b", a * b), ("b - c", b - c)])
            sign, slack = self.random.choice([("=", 0), ("<=", 0), ("<=", 1), (">=", -1)])
            found = self.fit("exact.csv", "y ~ a/(x + b) + c", "a=-9:9", "b=0:9", "c=-9:9",
                             "--where", f"{side} {sign} {value + slack}", "--box-limit", "20000",
                             code=(0, 3))
            self.assert_holds(found["minimum"], 0)
            self.assertIn("linear unknowns", [step["name"] for step in found["stats"]["steps"]])
            self.assertTrue(any(all(Fraction(low) <= truth <= Fraction(high)
                                    for (low, high), truth in zip(each["box"], (a, b, c)))
                                for each in found["minimizers"]))

    def test_an_active_one_gives_the_same_minimum_without_that_bound(self):
        for where in "a + c = 22", "a*k <= 5", "c >= 12*k":
            first, second = (self.fit(*DECAY, "--where", where, *flags)["minimum"]
                             for flags in ([], ["--without", "least_squares"]))
            self.assertLessEqual(max(first[0], second[0]), min(first[1], second[1]))

    def test_a_fit_without_bounds_ends_by_itself(self):
        found = self.fit(*DECAY[:2], "--free", "a,k,c", "--where", "a + c <= 22", code=3)
        self.assertIsNotNone(found["proved_within"])
        self.assert_near(found["best_point"],
                         self.fit(*DECAY, "--where", "a + c <= 22")["best_point"], 1e-4)


class Losses(Case):
    def test_each_robust_loss_is_what_its_name_says(self):
        values = [1.0, 1.1, 0.8, 1.3, 0.95, 7.0]
        self.table("level.csv", "y", [[each] for each in values])
        for name, rho in {"soft_l1": lambda z: 2 * (math.sqrt(1 + z) - 1),
                          "huber": lambda z: z if z <= 1 else 2 * math.sqrt(z) - 1,
                          "cauchy": math.log1p, "arctan": math.atan}.items():
            found = self.fit("level.csv", "y ~ a", "a=-9:9", "--loss", name, "--loss-scale", "0.2")

            def total(a):
                return sum(0.04 * rho(((y - a) / 0.2)**2) for y in values)

            self.assert_near([found["minimum"][1]], [total(float(found["best_point"][0]))], 1e-12)
            self.assertLessEqual(found["minimum"][0], min(total(k / 100) for k in range(900)))

    def test_the_poisson_loss_gives_the_mean_and_its_error(self):
        counts = [3, 0, 5, 2, 0, 4, 1, 1]
        self.table("counts.csv", "n", [[each] for each in counts])
        words = "counts.csv", "n ~ rate", "rate=-5:50", "--loss", "poisson"
        found = self.fit(*words)
        deviance = 2 * sum(n * math.log(n / 2) for n in counts if n)
        self.assert_near([*found["best_point"], *found["fit"]["standard_errors"],
                          found["minimum"][1]], [2, 0.5, deviance], 1e-9)
        self.refused("takes no sigma", "fit", *words, "--sigma", "2")
        self.table("counts.csv", "n", [[1], [-2]])
        self.refused("n = -2 is negative", "fit", *words)

    def test_a_built_solver_has_the_loss_the_constraint_and_the_intervals(self):
        model = *DECAY, "--loss", "huber", "--loss-scale", "0.1", "--where", "c <= 2"
        self.call("fit", *model, "--build", "solver")
        flags = "--confidence", "0.9", "--threads", "1"
        built = self.result("--data", "decay.csv", *flags, program="./solver")
        generic = self.result("fit", *model, *flags)
        self.assertEqual((built["fit"], built["minimum"]), (generic["fit"], generic["minimum"]))
        self.assertAlmostEqual(float(built["fit"]["confidence"]["intervals"][2][1]), 2, 5)

    def test_a_likelihood_gets_standard_errors(self):
        words = "solve", "-e", "(a - 1)^2/8 + 2*(b - a)^2", "a=-5:5", "b=-5:5", "--standard-errors"
        covariance = self.result(*words)["covariance"]
        self.assert_near(sum(covariance, []), [4, 4, 4, 4.25], 1e-9)
        flat = self.result("solve", "-e", "a + b", "a=0:1", "b=0:1", "--standard-errors")
        self.assertIsNone(flat["covariance"])
        self.assertIn("positive definite", flat["notes"][0])


class Report(Case):
    def test_the_text_leads_with_the_digits_that_matter(self):
        found = self.fit(*DECAY)
        lines = self.call("fit", *DECAY).stdout.splitlines()
        self.assertEqual(lines[0].split(), ["unknown", "value", "standard", "error"])
        for line, value, error in zip(lines[1:4], found["best_point"],
                                      found["fit"]["standard_errors"]):
            _, shown, spread = line.split()
            places = len(spread.split(".")[1])
            self.assertEqual(len(re.sub(r"^[0.]*", "", spread)), 2)
            self.assertEqual([shown, spread], [f"{value:.{places}f}", f"{error:.{places}f}"])

    def test_the_page_has_error_bars_and_a_band_around_the_curve(self):
        self.fit(*DECAY, "--sigma", "error", "--confidence", "0.95", "--report", "page.html")
        page = Page((self.folder / "page.html").read_text())
        self.assertLess(page.text.index("95% interval"), page.text.index("The fit is proved"))
        self.assertEqual(len(page.path("bars")), 2 * 24)
        curve = {round(x): y for x, y in reversed(page.path("curve")[:1001])}
        band = page.path("band")
        for (x, top), (_, bottom) in zip(band[20:200], band[:-200:-1][20:]):
            self.assertTrue(top < curve[round(x)] < bottom)


if __name__ == "__main__":
    unittest.main()
