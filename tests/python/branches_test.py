"""Code that branches is proved as it computes on numbers."""

import importlib.util
import math
import random
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.integrate
import scipy.optimize

import kiteopt

BOX = [(-2, 2)] * 2
T = np.linspace(0, 4, 120)
Y = 1.5 * T - 1 + 0.1 * np.sin(37 * T) + 5 * (np.arange(120) % 17 == 0)


class RandomProgram:
    """Its arithmetic is exact at quarters, so numbers take each branch as the reals do, also on a
    tie. Plain counters and flags carry the outcomes of branches to later ones."""

    def __init__(self, seed, statements):
        self.pick = random.Random(seed).choice
        lines = ["a, b, c, n, flag, kept = v[0], v[1], 0.5, 0, False, []"]
        for _ in range(statements):
            lines += self.statement(2)
        lines.append("return a + b / 2 + c / 4 + n * n / 8 + sum(kept) + (3 if flag else 0)")
        self.text = "def f(v):\n" + "".join(f"    {line}\n" for line in lines)

    def value(self, depth=2):
        if depth == 0 or self.pick([0, 0, 1]):
            return self.pick(["a", "b", "c", "v[0]", "v[1]", "0", "1", "0.5", "-0.25"])
        u, w = self.value(depth - 1), self.value(depth - 1)
        return self.pick([f"({u} + {w})", f"({u} - {w})", f"{u} * v[0] / 2", f"(-{u})", f"abs({u})",
                          f"max({u}, {w})", f"min({u}, {w})", f"({u} if {self.test(0)} else {w})",
                          f"({u} if {u} < {w} else {w})"])

    def test(self, depth=1):
        left = self.value(depth)
        plain = f"{left} {self.pick(['<', '<=', '>', '>=', '==', '!='])} {self.value(0)}"
        if depth == 0:
            return plain
        return self.pick([plain, plain, plain, "flag", "n == 2", f"not {plain}",
                          f"{plain} and {self.test(0)}", f"{plain} or {self.test(0)}"])

    def statement(self, depth):
        name = self.pick("abc")
        if depth == 0 or self.pick([0, 0, 1]):
            return [self.pick([f"{name} = {self.value()}", f"{name} += {self.value(1)}", "n += 1",
                               "flag = not flag", f"kept.append({self.value(1)})"])]
        lines = [f"if {self.test()}:", *(f"    {each}" for each in self.statement(depth - 1))]
        if self.pick([0, 0, 0, 0, 0, 1]):
            lines.append(f"    return {self.value()}")
        if self.pick([0, 1]):
            lines += ["else:", *(f"    {each}" for each in self.statement(depth - 1))]
        return lines


def imported(folder, name, text):
    path = Path(folder, f"{name}.py")
    path.write_text(text)
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def without_source(text):
    names = {"np": np, "kiteopt": kiteopt, "T": T, "Y": Y}
    exec(text, names)
    return names["f"]


def huber(r):
    size = abs(r)
    if size <= 1:
        return r * r / 2
    return size - 0.5


def by_statements(v):
    total = 0
    for t, y in zip(T, Y):
        r = v[0] * t + v[1] - y
        if r > 1:
            total += r - 0.5
        elif r < -1:
            total += -r - 0.5
        else:
            total += r * r / 2
    return total


def by_appending(v):
    losses = []
    for r in v[0] * T + v[1] - Y:
        if -1 <= r <= 1:
            losses.append(r**2 / 2)
        else:
            losses.append(np.abs(r) - 0.5)
    return sum(losses)


def with_a_needle(v):
    """Only one of its 2^24 paths has the bonus."""
    total, misses = 0, 0
    for k in range(24):
        if v[k] > 0:
            total += v[k]
            misses += 1 if k % 3 else 0
        else:
            total -= v[k]
            misses += 0 if k % 3 else 1
    return total if misses else total - 100


def many_branches(v):
    """It is 0, and has enough paths to have the source rewritten."""
    return sum(0 * t if v[0] * t + v[1] > t * t else 0 * v[0] for t in T[:60:10])


def through_a_closure(v):
    def penalty():
        return weight * v[0]

    weight = 1.0
    if 1.3 <= v[0] <= 1.5:
        weight = -10.0
        value = penalty()
    else:
        value = penalty()
    return value + many_branches(v)


def with_a_caught_error(v):
    def inverse(t):
        return 1 / t if v[0] >= 1.9 else v[0]

    try:
        value = inverse(0.0)
    except ZeroDivisionError:
        value = -1
    return value + many_branches(v)


def with_plain_truths(v):
    good = []
    for t in (0, 1):
        if v[0] > t:
            good.append(True)
        else:
            good.append(False)
    return np.sum(~np.array(good)) + many_branches(v)


def through_an_alias(v):
    kept = np.zeros(1)
    if v[0] > 0:
        alias = kept
        alias += 5
        alias = alias[0]
    return -kept[0] + many_branches(v) + 1


class Branches(unittest.TestCase):
    def test_random_programs_agree_with_their_own_values(self):
        grid = np.arange(-8, 9) / 4
        points = np.random.default_rng(0).choice(grid, (400, 6, 2))
        refused = 0
        with tempfile.TemporaryDirectory() as folder:
            for seed in range(80):
                program = RandomProgram(seed, 2 + seed % 7)
                f = imported(folder, f"program{seed}", program.text).f
                with self.subTest(program.text):
                    try:
                        whole = kiteopt.minimize(f, bounds=BOX, box_limit=3000, value_only=True)
                    except TypeError as error:
                        self.assertIn("paths", str(error))
                        refused += 1
                        continue
                    least = min(f([a, b]) for a in grid for b in grid)
                    self.assertLessEqual(whole.minimum[0], least)
                    # The bounds stay wide, so that they decide no branch.
                    for point in points[seed]:
                        pinned = kiteopt.minimize(f, bounds=BOX, check=False, box_limit=3000,
                                                  constraints=scipy.optimize.Bounds(point, point))
                        self.assertAlmostEqual(pinned.minimum[0], f(point), delta=1e-7)
                        self.assertAlmostEqual(pinned.minimum[1], f(point), delta=1e-7)
        self.assertLess(refused, 6)

    def test_a_branch_in_each_row(self):
        expected = scipy.optimize.minimize(by_statements, [1, 0], tol=1e-12).fun
        for number, function in enumerate([
                by_statements, by_appending, lambda v: sum(map(huber, v[0] * T + v[1] - Y)),
                lambda v: sum(r * r / 2 if abs(r) <= 1 else abs(r) - 0.5
                              for r in v[0] * T + v[1] - Y),
                without_source("""def f(v):
                    return sum(kiteopt.trace_part(lambda: r * r / 2 if abs(r) < 1 else abs(r) - 0.5)
                               for r in v[0] * T + v[1] - Y)"""),
                without_source("""def f(v):
                    return sum(min(abs(r), 1)**2 / 2 + max(abs(r) - 1, 0)
                               for r in v[0] * T + v[1] - Y)""")]):
            with self.subTest(number):
                result = kiteopt.minimize(function, bounds=BOX, box_limit=20000)
                self.assertTrue(result.success)
                self.assertAlmostEqual(result.fun, expected, places=6)

    def test_a_breakpoint_in_a_fit(self):
        text = "def f(t, a, b): return [a * each if each < b else a * b for each in t]"
        fit = kiteopt.curve_fit(without_source(text), T[::3], 2 * np.minimum(T[::3], 1.5),
                                bounds=(0, 4))
        np.testing.assert_allclose(fit.x, [2, 1.5], rtol=1e-6)

    def test_branches_that_only_look_independent(self):
        result = kiteopt.minimize(with_a_needle, bounds=24 * [(-1, 1)], box_limit=2000)
        self.assertLessEqual(result.minimum[0], -100)

    def test_rewriting_keeps_the_meaning(self):
        for function, least in [(through_a_closure, -15), (with_a_caught_error, -2),
                                (with_plain_truths, 0), (through_an_alias, -4)]:
            with self.subTest(function.__name__):
                result = kiteopt.minimize(function, bounds=BOX, check=False, box_limit=20000)
                self.assertAlmostEqual(result.minimum[0], least, delta=0.2)

    def test_a_comparison_keeps_its_domain_where_both_paths_agree(self):
        result = kiteopt.minimize(lambda v: v[0] if np.sqrt(v[0]) <= 1 else v[0], bounds=[(-2, 2)])
        self.assertAlmostEqual(result.fun, 0)

    def test_an_odd_power_may_be_negative(self):
        for function, least in [(lambda v: -1 if v[0] ** 3 + 7 < 0 else v[0] ** 2, -1),
                                (lambda v: v[0] if np.sqrt(v[0] ** 3) >= 0 else 9, 0),
                                (lambda v: v[0] if np.isfinite(np.sqrt(v[0])) else 9, 0)]:
            result = kiteopt.minimize(function, bounds=BOX[:1], check=False)
            self.assertAlmostEqual(result.fun, least)

    def test_constraints_may_read_what_the_objective_has_stored(self):
        stored = {}

        def objective(v):
            stored["margin"] = 1 if v[0] <= -1.9 else -1
            return -v[0]

        result = kiteopt.minimize(objective, bounds=BOX[:1],
                                  constraints=lambda v: stored["margin"] + 0 * v[0] >= 0)
        self.assertAlmostEqual(result.fun, 1.9)

    def test_paths_that_multiply_are_refused_early(self):
        calls = []

        def newton(v):
            root = v[0]
            while abs(root * root - v[0]) > 1e-12:
                root = (root + v[0] / root) / 2
            return root

        with self.assertRaisesRegex(TypeError, "np.where.*trace_part"):
            kiteopt.minimize(lambda v: sum(calls.append(0) or [t for t in T if v @ [t, 1] > t * t]),
                             bounds=2 * [(-99, 99)])
        self.assertLess(len(calls), 200)
        with self.assertRaisesRegex(TypeError, "fixed number of steps"):
            kiteopt.minimize(newton, bounds=[(1, 2)])

    def test_paths_that_no_point_takes_are_not_run(self):
        def function(v):
            x, y, z = v
            assert x * x + y * y >= 0 and math.exp(x) > 0 and x < 3
            assert not (x > 1 and 2 * x + 1 < 2) and not (x < y and y < z and z <= x)
            while x > 0.5:
                x -= 1
            return x + y + z

        self.assertAlmostEqual(kiteopt.minimize(function, bounds=3 * [(0, 2)]).minimum[0], -0.5)

    def test_a_comparison_with_nan_is_no_part_of_the_problem(self):
        with np.errstate(all="ignore"):
            result = kiteopt.minimize(lambda v: v[0] if np.sqrt(v[0]) >= 0 else 9, bounds=[(-1, 1)])
        self.assertAlmostEqual(result.fun, 0)

    def test_a_branch_that_returns_infinity_is_avoided(self):
        def function(v):
            return math.inf if v[0] < 1 else v[0]

        self.assertAlmostEqual(kiteopt.minimize(function, bounds=[(0, 2)]).fun, 1)
        with self.assertRaisesRegex(ValueError, "infinity"):
            kiteopt.maximize(function, bounds=[(0, 2)])

    def test_a_running_minimum_may_start_at_infinity(self):
        def nearest(v):
            best = math.inf
            for t in T[::10]:
                if (v[0] - t) ** 2 < best:
                    best = (v[0] - t) ** 2
            return best

        self.assertAlmostEqual(kiteopt.maximize(nearest, bounds=[(0, 3)]).fun, (T[10] / 2) ** 2)

    def test_constraints_may_branch(self):
        for constraints, least in [(lambda v: -1 <= v[0] <= 1 and v[1] >= 0, -1),
                                   (lambda v: 0 <= np.sqrt(v[0]) <= 1, -2),
                                   (lambda v: v[0] >= 1 or v[1] >= 1.5, -1),
                                   (lambda v: [v[0] >= 0 if v[1] < 0 else v[0] >= -1], -2),
                                   ({"type": "eq", "fun": lambda v: max(v) + 0.5}, -2.5)]:
            result = kiteopt.minimize(np.sum, bounds=BOX, constraints=constraints, box_limit=10**4)
            self.assertAlmostEqual(result.fun, least, places=6)

    def test_a_function_that_changes_between_its_runs(self):
        rows = iter(range(9))
        with self.assertRaisesRegex(ValueError, "several times"):
            kiteopt.minimize(lambda v: sum(rows) + (v[0] if v[0] < 0 else 1), bounds=[(-1, 1)])
        levels = iter(np.linspace(0, 1, 99))
        with self.assertRaisesRegex(TypeError, "keep no state"):
            kiteopt.minimize(lambda v: 1 if v[0] < next(levels) else 0, bounds=[(-1, 1)])


class Search(unittest.TestCase):
    def test_it_fits_a_differential_equation(self):
        def misfit(v, times):
            solved = scipy.integrate.solve_ivp(lambda t, y: -v[0] * y, (0, 4), [1.0], t_eval=times,
                                               rtol=1e-9, atol=1e-12)
            return np.sum((solved.y[0] - np.exp(-0.7 * times)) ** 2)

        found = kiteopt.search(misfit, [(0, 3)], args=(T[::20], ), max_evaluations=150)
        self.assertEqual((found.status, found.nfev), ("unverified", 150))
        self.assertAlmostEqual(found.x[0], 0.7, places=4)

    def test_bad_input(self):
        for error, part, call in [
                (ValueError, "finite", lambda: kiteopt.search(sum, [(0, None)])),
                (ValueError, "one number", lambda: kiteopt.search(lambda v: v, BOX)),
                (TypeError, "did you mean 'seed'", lambda: kiteopt.search(sum, BOX, sed=1)),
                (ZeroDivisionError, "", lambda: kiteopt.search(lambda v: 1 / 0, BOX))]:
            with self.subTest(part), self.assertRaisesRegex(error, part):
                call()


if __name__ == "__main__":
    unittest.main()
