"""The check on numbers finds a trace that is not the function, and lets all rounding pass."""

import unittest
from decimal import Decimal

import numpy as np
import scipy.optimize as so
import scipy.special

import kiteopt

BOX = [(1.5, 2.5)] * 2
T = np.linspace(0, 4, 200)
SINGLE = T.astype(np.float32)
DIFFERS = "something else on numbers than on symbols"


def by_type(v):
    return np.sum(v) if isinstance(v, np.ndarray) else v[0]


def alias_without_dimensions(v):
    total = np.zeros_like(v[0])
    alias = total
    alias += v[0]
    return total + v[1]


def hidden_error(v):
    try:
        return scipy.special.j0(v[0])
    except TypeError:
        return v[0]


class Differences(unittest.TestCase):
    def test_in_the_function(self):
        for number, function in enumerate([
                by_type, alias_without_dimensions, hidden_error,
                lambda v: v[0] + 1e-9 * isinstance(v[0], float),
                lambda v: 1e-30 * by_type(v),
                lambda v: by_type(v) + np.sum(np.sqrt(v[0] * T)) + np.sum((v[1] - SINGLE) ** 3),
                lambda v: v[0] + np.sum((v > 0) * np.uint8([1, 1]) - np.uint8([2, 2]))]):
            with self.subTest(number), self.assertRaisesRegex(ValueError, DIFFERS):
                kiteopt.minimize(function, BOX)

    def test_only_at_the_best_point(self):
        def function(v):
            return v[0] + (isinstance(v, np.ndarray) and v[0] < 1.5001)

        with self.assertRaisesRegex(ValueError, r"At \[1.5\], .* is 2.5 on numbers and 1.5 on"):
            kiteopt.minimize(function, BOX[:1])

    def test_before_the_search(self):
        seen = []
        with self.assertRaisesRegex(ValueError, DIFFERS):
            kiteopt.maximize(by_type, [0, 0], progress=seen.append)
        self.assertEqual(seen, [])

    def test_in_constraints(self):
        for number, constraints in enumerate([
                lambda v: by_type(v) <= 2.75, {"type": "eq", "fun": lambda v: by_type(v) - 2},
                iter([lambda v: True, so.NonlinearConstraint(by_type, 0, 9)]),
                lambda v: v <= 9 if isinstance(v, np.ndarray) else v[0] <= 9]):
            with self.subTest(number), self.assertRaisesRegex(ValueError, "of the constraints"):
                kiteopt.minimize(np.sum, BOX, constraints=constraints)

    def test_in_a_model(self):
        with self.assertRaisesRegex(ValueError, "value 1 of the model"):
            kiteopt.curve_fit(lambda t, a: a * t * (1 + isinstance(a, float)), T, T, bounds=(1, 2))

    def test_the_check_can_be_turned_off(self):
        calls = []
        result = kiteopt.minimize(lambda v: calls.append(v) or by_type(v), BOX, check=False,
                                  value_only=True)
        self.assertEqual((result.fun, len(calls), result.notes), (1.5, 1, []))


class NoDifferences(unittest.TestCase):
    def check(self, function, *points):
        """On a box, and at points that the bounds fix."""
        for bounds in [BOX, [(-1e300, 1e300)] * 2, *([(x, x) for x in each] for each in points)]:
            result = kiteopt.minimize(function, bounds, value_only=True, progress=lambda _: False)
            self.assertFalse([note for note in result.notes if "checked" in note])

    def test_ill_conditioned_formulas(self):
        for number, function in enumerate([
                lambda v: (v[0] + 1e16) - 1e16 + v[1],
                lambda v: np.polyval(np.poly(np.arange(1.0, 21)), 8 * v[0]),
                lambda v: np.sin(1e15 * v[0]) + np.tan(np.pi / 4 * v[1]),
                lambda v: np.sum(v[0] * np.tile([1e16, -1e16, 1], 99)),
                lambda v: np.sum(v[[0, 1] * 20] * np.sin(np.arange(40))) / (v[0] - v[1] + 1e-300),
                lambda v: scipy.special.gammaln(v[0]) * scipy.special.erfc(9 * v[1]),
                lambda v: np.exp(-400 * v[0]) * 1e300 + v[1] * 1e-310]):
            with self.subTest(number):
                self.check(function, [2, 2], [1 + 1e-9, 2.9], [1.85, 1e-9])

    def test_kinks_and_jumps(self):
        for number, function in enumerate([
                lambda v: np.floor(v[0] * 10) + np.sign(v[0] + 0.2 - v[1]),
                lambda v: np.where(v[0] * 3 == v[1], 1, 5) + (v[0] + 0.2 > v[1]),
                lambda v: v[1] % v[0] + v[1] // v[0] + abs(v[0] - v[1]),
                lambda v: np.arctan2(-(0 * v[0]), -v[1]) + np.arctan2(-v[0], -v[1])]):
            with self.subTest(number):
                self.check(function, [0.1, 0.1 + 0.2], [0.1, 0.3], [0.1, 1], [0.7, 0.7], [0, 1])

    def test_undefined_points(self):
        for number, function in enumerate([
                lambda v: np.log(v[0] - 2) + np.sqrt(v[1] - 2),
                lambda v: 1 / (1 + 1 / (v[0] - 2)) + 1 / np.exp(400 * v[1]),
                lambda v: np.where(np.log(v[0] - 2) <= 0, 1, v[1]),
                lambda v: (v[0] - 2) ** v[1] + (v[0] - 2) ** 3 + (v[0] - 2) ** -2]):
            with self.subTest(number):
                self.check(function, [2, 2], [1, 3], [2, 0], [1, 0.5])

    def test_narrow_floats(self):
        for number, function in enumerate([
                lambda v: np.sum((v[0] * np.exp(-v[1] * SINGLE) - SINGLE) ** 2),
                lambda v: np.sum((v[0] - SINGLE[95:96]) * 1e9),
                lambda v: np.sum(np.polyval(v, SINGLE)) + np.float32(0.1) * v[0],
                lambda v: np.sum(v[0] * T.astype(np.float16)),
                lambda v: np.sum(np.logaddexp(3, (v > 0) ** 2)),
                lambda v: np.sum(np.exp(v > 0)) + np.sum(scipy.special.erf(v > 0))]):
            with self.subTest(number):
                self.check(function, [float(SINGLE[95]) + 1e-9, 2])

    def test_a_model_that_writes_to_its_data(self):
        def model(t, a):
            t *= 2
            return a * t

        self.assertAlmostEqual(kiteopt.curve_fit(model, T.copy(), T, bounds=(0, 2)).x[0], 0.5)

    def test_a_function_that_only_runs_on_symbols(self):
        result = kiteopt.minimize(lambda v: v[0] + Decimal("0.5"), BOX[:1])
        self.assertEqual(result.fun, 2)
        self.assertRegex(str(result), "not checked on numbers: the call raises TypeError")

    def test_a_function_that_can_be_called_only_once(self):
        pairs = zip([1, 2], [3, 4])
        with self.assertWarnsRegex(RuntimeWarning, "another formula at each call"):
            result = kiteopt.minimize(lambda v: sum(a * v[0] + b for a, b in pairs), BOX[:1])
        self.assertEqual(result.fun, 11.5)
