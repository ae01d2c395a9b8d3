"""The limits and Ctrl-C hold while a function is traced. bench/scaling measures how closely."""

import itertools
import signal
import unittest

import numpy as np
import scipy.optimize as so
import scipy.sparse

import kiteopt

BOX = [(0, 1), (-2, 2)]


def without_end(v):
    """It adds no node after the first turn, so only a limit or Ctrl-C can end it."""
    while True:
        np.sin(v[0])


class Limits(unittest.TestCase):
    def assert_unsearched(self, result, reason):
        self.assertEqual((result.status, result.reason, result.minimum, result.x),
                         ("limit", reason, (-np.inf, np.inf), None))
        self.assertEqual([each.box for each in result.minimizers], [BOX])

    def test_time(self):
        self.assert_unsearched(kiteopt.minimize(without_end, BOX, time_limit=0.01), "time")
        self.assert_unsearched(
            kiteopt.maximize(np.sum, BOX, constraints=without_end, time_limit=0.01), "time")
        fit = kiteopt.curve_fit(lambda t, a, b: without_end([a]), [1, 2], [1, 2],
                                bounds=np.transpose(BOX), time_limit=0.01)
        self.assert_unsearched(fit, "time")
        self.assertIsInstance(fit, kiteopt.FitResult)

    def test_a_function_cannot_hide_a_limit(self):
        def catching(v):
            try:
                without_end(v)
            except BaseException:
                return v[0]

        self.assert_unsearched(kiteopt.minimize(catching, BOX, time_limit=0.01), "time")

    def test_memory(self):
        def growing(v):
            for k in itertools.count():
                v = np.sin(v[0] + np.arange(10_000) + k)

        self.assert_unsearched(kiteopt.minimize(growing, BOX, memory_limit=10), "memory")

    def test_box_limit_stops_each_run_at_the_same_place(self):
        first, second = (
            kiteopt.minimize(lambda v: np.sum(np.sin(v * np.roll(v, 1))) + np.prod(np.cos(v)),
                             [(-30, 30)] * 5, box_limit=500, threads=1) for _ in range(2))
        self.assertEqual(first.reason, "boxes")
        self.assertEqual(first.fun, second.fun)

    def test_ctrl_c(self):
        def interrupted(v):
            signal.raise_signal(signal.SIGINT)
            without_end(v)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        with self.assertRaises(kiteopt.Interrupted) as caught:
            kiteopt.minimize(interrupted, BOX)
        self.assert_unsearched(caught.exception.result, "interrupt")

    def test_invalid_limits_are_named(self):
        for name, value in itertools.product(["time_limit", "memory_limit"], [-1, np.nan]):
            with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                kiteopt.minimize(np.sum, BOX, **{name: value})

    def test_operations_are_counted_before_an_array_is_made(self):
        """Each would take terabytes."""
        many = 10**6
        for number, function in enumerate([
                lambda v: v[:, None] * v, lambda v: np.outer(v, v), lambda v: np.kron(v, v),
                lambda v: np.broadcast_to(v, (many, many)).sum(), lambda v: np.tile(v, many),
                lambda v: np.broadcast_to(v, (many, many)).ravel(), lambda v: v.repeat(many),
                lambda v: v[0] * np.broadcast_to(1.0, (many, many)), np.diag,
                lambda v: np.zeros_like(v, shape=(many, many))]):
            with self.subTest(number), self.assertRaisesRegex(ValueError, "limit of 10000000"):
                kiteopt.minimize(lambda v: function(np.repeat(v[:1], many)), BOX)

    def test_a_sparse_constraint_counts_only_its_entries(self):
        """Dense, it would pass the limit on operations. Its rows past the first have no bounds."""
        count = 4000
        matrix = scipy.sparse.coo_array(([1, 0.5, 0.5], ([0, 0, 0], [0, 1, 1])), (count, count))
        lower = np.where(np.arange(count) == 0, 0, -np.inf)
        result = kiteopt.minimize(lambda v: v[1], BOX + (count - 2) * [(0, 0)], value_only=True,
                                  constraints=so.LinearConstraint(matrix, lower, np.inf))
        self.assertAlmostEqual(result.fun, -1)
