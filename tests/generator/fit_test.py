"""`kiteopt fit`, on data that the tests make."""

import json
import math
import random
import re
import unittest
from decimal import Decimal
from fractions import Fraction

from harness import ToolCase
from report_test import Page

DECAY = ("decay.csv", "signal ~ a*exp(-k*time) + c", "a=0:100", "k=0:5", "c=-50:50")


def solve_exactly(matrix, right):
    rows = [[*row, entry] for row, entry in zip(matrix, right)]
    for i, pivot in enumerate(rows):
        for row in rows:
            if row is not pivot:
                factor = row[i] / pivot[i]
                row[:] = [own - factor * other for own, other in zip(row, pivot)]
    return [row[-1] / row[i] for i, row in enumerate(rows)]


def linear_fit(design, values):
    """The coefficients, the sum of squares and the standard errors, in rational arithmetic."""
    size = range(len(design[0]))
    normal = [[sum(row[i] * row[j] for row in design) for j in size] for i in size]
    best = solve_exactly(normal, [sum(row[i] * y for row, y in zip(design, values)) for i in size])
    squares = sum((y - sum(b * x for b, x in zip(best, row)))**2 for row, y in zip(design, values))
    inverse = [solve_exactly(normal, [int(i == j) for j in size])[i] for i in size]
    return best, squares, [math.sqrt(squares / (len(design) - len(size)) * v) for v in inverse]


class FitCase(ToolCase):
    def setUp(self):
        super().setUp()
        self.random = random.Random(16)
        self.decay = [(t / 2, self.noisy(20 * math.exp(-0.175 * t) + 3), f"0.{20 + t}")
                      for t in range(24)]
        self.table("decay.csv", "Time (s),signal,error", self.decay)

    def noisy(self, value, noise=0.2):
        return f"{value + self.random.gauss(0, noise):.4f}"

    def table(self, name, header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        return self.write(name, "\n".join(lines) + "\n")

    def fit(self, *words, **options):
        return self.result("fit", *words, "--threads", "1", **options)

    def text(self, *words, **options):
        return " ".join(self.call("fit", *words, "--threads", "1", **options).stdout.split())

    def assert_holds(self, bounds, value):
        self.assertLessEqual(Fraction(bounds[0]), value)
        self.assertGreaterEqual(Fraction(bounds[1]), value)

    def assert_near(self, found, expected, share):
        self.assertEqual(len(found), len(expected))
        for one, other in zip(found, expected):
            self.assertAlmostEqual(float(one) / float(other), 1, delta=share)


class Results(FitCase):
    def test_encloses_the_exact_solution_of_weighted_linear_fits(self):
        for _ in range(5):
            rows = [(f"{self.random.uniform(0, 4):.2f}", self.noisy(1, 1), f"0.{k + 10}")
                    for k in range(12)]
            exact = [[Fraction(cell) for cell in row] for row in rows]
            best, squares, errors = linear_fit([[x * x / s, 1 / s, x / s] for x, _, s in exact],
                                               [y / s for _, y, s in exact])
            result = self.fit(self.table("t.csv", "x,y,s", rows), "y ~ a + b*x + c*x^2",
                              "c=-50:50", "a=-50:50", "b=-50:50", "--sigma", "s")
            self.assertEqual((result["status"], result["variables"]), ("solved", ["c", "a", "b"]))
            self.assert_holds(result["minimum"], squares)
            [minimizer] = result["minimizers"]
            for side, value in zip(minimizer["box"], best):
                self.assert_holds(side, value)
            self.assert_near(result["best_point"], best, 1e-8)
            self.assert_near(result["fit"]["standard_errors"], errors, 1e-9)

    def test_standard_errors_survive_what_normal_equations_do_not(self):
        rows = [(10_000 + k, self.noisy(k * k / 50, 0.01)) for k in range(12)]
        best, _, errors = linear_fit([[Fraction(x)**k for k in range(3)] for x, _ in rows],
                                     [Fraction(y) for _, y in rows])
        ranges = [f"{name}={float(b) - abs(b) * 1e-14!r}:{float(b) + abs(b) * 1e-14!r}"
                  for name, b in zip("abc", best)]
        result = self.fit(self.table("t.csv", "x,y", rows), "y ~ a + b*x + c*x^2", *ranges,
                          "--value-only", "--rel-tol", "0.1")
        self.assert_near(result["fit"]["standard_errors"], errors, 1e-6)

    def test_units_do_not_matter(self):
        plain = self.fit(*DECAY)
        for y, t in ("1e-9", "1"), ("1e9", "1"), ("1", "1e9"), ("1e-30", "1e-9"):
            y, t = Decimal(y), Decimal(t)
            self.table("t.csv", "time,signal",
                       [(Decimal(time) * t, Decimal(signal) * y) for time, signal, _ in self.decay])
            result = self.fit("t.csv", DECAY[1], f"a=0:{100 * y}", f"k=0:{5 / t}",
                              f"c={-50 * y}:{50 * y}")
            units = y, 1 / t, y
            self.assertEqual((result["status"], result["notes"]), ("solved", []))
            self.assert_near(result["minimum"], [plain["minimum"][1] * y * y] * 2, 2e-8)
            errors = [one["fit"]["standard_errors"] for one in (result, plain)]
            for found, known in [(result["best_point"], plain["best_point"]), errors,
                                 ([side[0] for side in result["minimizers"][0]["box"]],
                                  plain["best_point"])]:
                self.assert_near(found, [value * unit for value, unit in zip(known, units)], 1e-7)

    def test_exact_fits_end(self):
        for digits in 7, 9, 11, 13, 17:
            self.table("t.csv", "x,y",
                       [(t / 4, f"{2.5 * math.exp(-0.7 * t / 4):.{digits}g}") for t in range(20)])
            for formula in "y ~ a*exp(-k*x)", "a*exp(-k*x) ~ y", "0 ~ y - a*exp(-k*x)":
                result = self.fit("t.csv", formula, "a=0:10", "k=0:5")
                self.assertLess(result["stats"]["boxes"], 2000)
                self.assert_near(result["best_point"], [2.5, 0.7], 1e-6)

    def test_a_model_that_is_vast_in_most_of_its_box_keeps_its_tolerance(self):
        ranges = "a=1:100", "k=-1:50", "c=-50:50", "--value-only"
        moved = self.fit("decay.csv", "signal - c ~ a*exp(k*time)", *ranges)
        usual = self.fit("decay.csv", "signal ~ a*exp(k*time) + c", *ranges)
        self.assert_near(moved["minimum"], usual["minimum"], 1e-7)

    def test_a_loose_gap_costs_the_values_no_digits(self):
        loose = self.fit(*DECAY, "--value-only", "--rel-tol", "1e-6")
        self.assert_near(loose["best_point"], self.fit(*DECAY)["best_point"], 1e-12)

    def test_the_value_lies_in_its_enclosure(self):
        for words in DECAY, (*DECAY[:4], "c=1:9", "--sigma", "c"):
            result = self.fit(*words)
            for value, side in zip(result["best_point"], result["minimizers"][0]["box"]):
                self.assert_holds(side, Fraction(float(value)))

    def test_a_given_tolerance_wins(self):
        loose = self.fit(*DECAY, "--abs-tol", "1e6", "--value-only")
        self.assertLess(loose["stats"]["boxes"], self.fit(*DECAY, "--value-only")["stats"]["boxes"])

    def test_counts_skipped_rows_of_the_columns_that_it_uses(self):
        self.table("t.csv", "x,y,remark", [(1, 2, ""), (2, "NA", "a"), (3, 6.5, "b"), (4, 8, "")])
        done = self.call("fit", "t.csv", "y ~ a*x", "a=0:9", "--json")
        self.assertIn("skipped 1 row with a missing value (line 3)", done.stderr)
        fit = json.loads(done.stdout)["fit"]
        self.assertEqual((fit["rows"], fit["skipped_rows"]), (3, 1))

    def test_bounds_are_enclosed_and_may_be_expressions(self):
        self.table("t.csv", "x,y", [(1, 5), (2, 11)])
        for high, value in ("0.1", Fraction(1, 10)), ("1/3", Fraction(1, 3)):
            result = self.fit("t.csv", "y ~ a*x", f"a=-pi:{high}")
            self.assert_holds(result["minimizers"][0]["box"][0], value)
            self.assert_holds(result["minimum"], (5 - value)**2 + (11 - 2 * value)**2)

    def test_a_heading_wins_over_a_constant(self):
        self.table("t.csv", "pI,y", [(1, 2), (2, 4)])
        self.assert_near(self.fit("t.csv", "y ~ a*pI*Pi", "a=0:9")["best_point"],
                         [2 / math.pi], 1e-9)
        self.assert_near(self.fit("t.csv", "-y ~ sum(i=1:2, i*a)*pI", "a=-9:0")["best_point"],
                         [-2 / 3], 1e-9)

    def test_a_row_where_the_chain_rule_fails(self):
        rows = [(k * k, self.noisy(3 * k)) for k in range(6)]
        [root], _, [error] = linear_fit([[Fraction(k)] for k in range(6)],
                                        [Fraction(y) for _, y in rows])
        result = self.fit(self.table("t.csv", "x,y", rows), "y ~ sqrt(a*x)", "a=1:50")
        self.assert_near(result["best_point"], [root**2], 1e-8)
        self.assert_near(result["fit"]["standard_errors"], [2 * root * error], 1e-6)

    def test_a_checkpoint_belongs_to_its_data(self):
        first = self.fit(*DECAY, "--checkpoint", "saved")
        second = self.fit(*DECAY, "--checkpoint", "saved")
        self.assert_near(second["minimum"], first["minimum"], 1e-14)
        self.assertLess(second["stats"]["boxes"], first["stats"]["boxes"])
        self.table("decay.csv", "time,signal,error", self.decay[1:])
        self.refused("saved", "fit", *DECAY, "--checkpoint", "saved")


class Words(FitCase):
    def test_the_text_has_the_table_and_the_verdict(self):
        result, text = self.fit(*DECAY), self.text(*DECAY)
        self.assertIn("proved best within the ranges, and no other is as good", text)
        self.assertIn("are statistics, and no part of the proof", text)
        self.assertNotIn("warning", text)
        for k, name in enumerate("akc"):
            row = re.search(rf" {name} (\S+) \[(\S+), (\S+)\]", text)
            value, *side = map(Decimal, row.groups())
            self.assertEqual((value, side), (result["best_point"][k],
                                             result["minimizers"][0]["box"][k]))

    def test_a_stopped_fit_is_not_called_proved(self):
        text = self.text("decay.csv", "signal ~ a*sin(w*time + p) + b*sin(v*time^2)", "a=0:50",
                         "w=0:900", "p=0:6", "b=0:50", "v=0:900", "--time-limit", "0", code=3)
        self.assertIn("fit not proved best", text)

    def test_warns_of_a_bound(self):
        self.assertIn("c is at its upper bound 2.1.", self.text(*DECAY[:4], "c=0:2.1"))
        self.assertIn("c is at its lower bound 4.", self.text(*DECAY[:4], "c=4:9", "--value-only"))
        held = self.fit(*DECAY[:4], "c=3:3")
        self.assertEqual((held["notes"], held["fit"]["standard_errors"][2]), ([], None))

    def test_an_infinite_end_is_no_bound(self):
        self.table("step.csv", "x,y", [(0, 5), (1, 1), (2, 1), (3, 1)])
        self.table("zero.csv", "x,y", [(1, 0), (2, 0), (3, 0)])
        for limit, words in [
                ("infinity", ["step.csv", "y ~ a*exp(-k*x) + c", "a=0:10", "k=0:oo", "c=0:2"]),
                ("minus infinity", ["zero.csv", "y ~ x*exp(k)", "k=-oo:0"]),
                ("infinity", ["zero.csv", "y ~ x/k", "k=1:oo"]),
                ("infinity", ["zero.csv", "y ~ x/ln(k)", "k=2:oo", "--value-only"])]:
            with self.subTest(words):
                text = self.text(*words, code=(0, 3))
                self.assertIn(f"only as k goes to {limit},", text)
                self.assertEqual(text.count("warning"), 1, text)

    def test_an_infinite_range_is_blamed_only_where_it_is_the_cause(self):
        self.table("line.csv", "x,y", [(1, 1.1), (2, 1.9), (3, 3.2), (4, 3.9)])
        self.table("zero.csv", "x,y", [(1, 0), (2, 0), (3, 0)])
        line = "line.csv", "y ~ a*x + b", "b=-oo:oo"
        self.assertEqual(self.fit(*line, "a=-oo:oo")["notes"], [])
        for cause, words in [
                ("a is at its lower bound 2.", [*line, "a=2:oo"]),
                ("cannot tell a and b apart", ["line.csv", "y ~ a*b*x", "a=-oo:oo", "b=-oo:oo"]),
                ("say nothing about k", ["zero.csv", "y ~ a*x^k", "a=0:1", "k=-oo:oo"]),
                ("not ruled out arbitrarily large values of a and k",
                 ["line.csv", "y ~ a*x/(k + x)", "a=0:oo", "k=0:oo", "--box-limit", "500"])]:
            with self.subTest(words):
                text = self.text(*words, code=(0, 3))
                self.assertIn(cause, text)
                self.assertNotRegex(text, "bound -?inf|goes to")

    def test_warns_of_ties_and_encloses_them_all(self):
        text = self.text("decay.csv", "signal ~ a^2*exp(-k*time) + c", "a=-9:9", *DECAY[3:])
        self.assertIn("2 fits tie", text)
        self.assertRegex(text, r" a \S+ \[-4\.\d+, 4\.\d+\]")
        self.assertIn("box 2", text)
        self.assertIn("2 fits tie", self.text("decay.csv", "signal ~ 1e12*abs(a)*exp(-k*time) + c",
                                              "a=-1e-10:1e-10", *DECAY[3:]))

    def test_names_the_unknowns_that_cannot_be_told_apart(self):
        words = ("decay.csv", "signal ~ a*b*time + c", "a=1:2", "c=0:50", "b=-9:0", "--value-only",
                 "--rel-tol", "1e-3")
        done = self.call("fit", *words)
        self.assertIn("do not seem to tell a and b apart", done.stderr)
        self.assertIn("cannot tell a and b apart", done.stdout)
        _, _, errors = linear_fit([[Fraction(t), 1] for t, _, _ in self.decay],
                                  [Fraction(y) for _, y, _ in self.decay])
        a, c, b = self.fit(*words)["fit"]["standard_errors"]
        self.assertEqual((a, b), (None, None))
        self.assert_near([c], errors[1:], 1e-3)

    def test_a_wide_range_is_no_dependence(self):
        self.assertEqual(self.call("fit", *DECAY[:3], "k=0:1e4", DECAY[4]).stderr.count("tell"), 0)

    def test_says_why_errors_or_fits_are_missing(self):
        self.table("t.csv", "x,y", [(1, 0), (2, 0)])
        self.assertIn("say nothing about k", self.text("t.csv", "y ~ a*x^k", "a=0:1", "k=0:1"))
        self.assertIn("more rows than unknowns",
                      self.text("t.csv", "y ~ a*x + b", "a=-1:1", "b=-1:1"))
        self.assertIn("undefined in the row with y = 0 and x = 2",
                      self.text("t.csv", "y ~ a", "a=0:1", "--sigma", "x - 2", code=4))

    def test_refuses_bad_words(self):
        for part, *words in [
                ("did you mean 'signal'?", "signl ~ a*time", "a=0:1"),
                ("formula:1:19: error: 'b' is no column", "signal ~ a*time + b", "a=0:1"),
                ("needs b=LOW:HIGH", "signal ~ a*time + b", "a=0:1"),
                ("--sigma:1:3: error: 'eror'", "signal ~ a", "a=0:1", "--sigma", "2*eror"),
                ("expected '~'", "signal = a*time", "a=0:1"),
                ("formula:1:12: error: expected an operator", "signal ~ a ~ time", "a=0:1"),
                ("expected ')', but nothing follows", "signal ~ exp(a", "a=0:1"),
                ("did you mean 'exp'?", "signal ~ exq(a)", "a=0:1"),
                ("a product needs '*'", "signal ~ a(time + 1)", "a=0:1"),
                ("expected a number", "(signal, time) ~ a", "a=0:1"),
                ("'b' has a range, but is not in the formula", "signal ~ a", "a=0:1", "b=0:1"),
                ("'a' has two ranges", "signal ~ a", "a=0:1", "a=0:2"),
                ("LOW is above HIGH", "signal ~ a", "a=1:0"),
                ("expected NAME=LOW:HIGH", "signal ~ a", "a=1"),
                ("unknown name 'time'", "signal ~ a", "a=0:time"),
                ("'error' is a column", "signal ~ error*time", "error=0:1"),
                ("nothing to fit", "signal ~ time"),
                ("uses no column", "1 ~ a", "a=0:1"),
                ("is the input file", "signal ~ a", "a=0:1", "--build", "decay.csv")]:
            self.refused(part, "fit", "decay.csv", *words)

    def test_a_word_is_nothing_but_expressions(self):
        for words in [("signal ~ a; constraints a = 0; end", "a=0:1"), ("signal ~ a // 2", "a=0:1"),
                      ("signal ~ a", "a=0:1; b in [0,1]"), ("signal) + (1 ~ a", "a=0:1"),
                      ('signal ~ a"', "a=0:1"), ("signal ~ a", "a=0:1", "--sigma", "1) * (2")]:
            self.refused("error:", "fit", "decay.csv", *words)


class Figures(FitCase):
    def page(self, *words):
        self.call("fit", *words, "--threads", "1", "--report", "page.html")
        page = Page((self.folder / "page.html").read_text())
        self.assertNotRegex(" ".join(a.get("d", "") for _, a in page.tags), "nan|inf")
        return page

    @staticmethod
    def points(page, kind):
        return [[(float(x), float(y)) for x, y in re.findall(r"[ML](\S+) ([\d.e-]+)", a["d"])]
                for tag, a in page.tags if tag == "path" and kind in a["class"]]

    def test_the_curve_runs_through_the_data(self):
        page = self.page(*DECAY)
        (data, residuals), (curve, zero) = self.points(page, "dots"), self.points(page, "curve")
        self.assertEqual((len(data), len(residuals)), (24, 24))
        heights = dict(curve)
        for (x, y), (_, residual) in zip(data, residuals):
            self.assertLess(abs(y - heights[x]), 20)
            if abs(y - heights[x]) > 1:
                self.assertEqual(y > heights[x], residual > zero[0][1])

    def test_several_columns_get_residuals_each(self):
        page = self.page("decay.csv", "ln(signal) ~ a*time + b*error^2", "a=-9:9", "b=-99:99")
        labels = [a["aria-label"] for tag, a in page.tags if tag == "svg"]
        self.assertEqual(labels[:4], ["ln(signal) against fitted value",
                                      "residual against fitted value", "residual against time",
                                      "residual against error"])

    def test_many_rows_give_a_small_page(self):
        self.table("t.csv", "x,y", [(k, self.noisy(1)) for k in range(100_000)])
        self.assertLess(len(self.page("t.csv", "y ~ a + b*x", "a=0:2", "b=-1:1").source), 600_000)

    def test_one_row_and_no_column_on_the_right(self):
        page = self.page(self.table("t.csv", "y", [(3,)]), "y ~ a", "a=0:9")
        self.assertEqual([len(dots) for dots in self.points(page, "dots")], [1, 1])


class Built(FitCase):
    def test_gives_the_same_report_for_any_file(self):
        words = ("signal ~\ta*exp(−k*abs(time - 1)) + 0.1*c", *DECAY[2:], "--sigma", "error")
        self.assertEqual(self.call("fit", "decay.csv", *words, "--build", "solver").stdout, "")
        other = self.table("other.csv", "error,time,signal",
                           [(error, time, signal) for time, signal, error in self.decay[3:]])
        solver = {"program": str(self.folder / "solver")}
        for file in "decay.csv", other:
            results = [self.fit(file, *words),
                       self.result("--data", file, "--threads", "1", **solver)]
            for result in results:
                del result["stats"]["seconds"]
            self.assertEqual(*results)
        self.fit(other, *words, "--checkpoint", "saved")
        self.assertIn("formula     signal ~ a*exp(-k*abs(time - 1)) + 0.1*c, with sigma error\n",
                      self.call("--data", other, "--checkpoint", "saved", **solver).stdout)
        self.refused("needs --data", **solver)


if __name__ == "__main__":
    unittest.main()
