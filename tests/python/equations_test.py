"""roots and prove."""

import pickle
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import kiteopt

SQUARE = [(-2, 2)] * 2


class Roots(unittest.TestCase):
    def test_a_square_system(self):
        result = kiteopt.roots(lambda v: [v[0]**2 + v[1]**2 - 1, v[0] - v[1]**3], bounds=SQUARE)
        self.assertEqual([(each.unique, each.exists) for each in result.solutions],
                         [(True, True)] * 2)
        assert_allclose([abs(each.x) for each in result.solutions], [[0.5636242, 0.8260314]] * 2)
        self.assertIn("2 proved, and there is no other", repr(result))
        self.assertEqual(pickle.loads(pickle.dumps(result)).solutions, result.solutions)

    def test_planted_roots(self):
        random = np.random.default_rng(1)
        for _ in range(20):
            planted = np.unique(random.integers(-300, 300, 4)) / 100
            result = kiteopt.roots(lambda v, at: np.prod(v[0] - at), [(-4, 4)], (planted, ))
            self.assertEqual(len(result.solutions), len(planted))
            for root, solution in zip(planted, sorted(result.solutions)):
                lower, upper = solution.box[0]
                self.assertTrue(solution.exists and lower <= root <= upper)

    def test_constraints_integers_and_no_solution(self):
        result = kiteopt.roots(lambda v: v @ v - 25, [(0, 9)] * 2, integers=[0, 1],
                               constraints=lambda v: v[0] <= v[1])
        self.assertEqual(sorted(each.x.tolist() for each in result.solutions), [[0, 5], [3, 4]])
        none = kiteopt.roots(lambda v: v[0]**2 + 1, [(-2, 2)])
        self.assertEqual((none.status, none.solutions), ("infeasible", []))

    def test_a_curve_has_a_paving(self):
        paving = np.array(kiteopt.roots(lambda v: v @ v - 1, SQUARE).paving)
        self.assertGreater(len(paving), 100)
        assert_allclose((paving.mean(axis=2)**2).sum(axis=1), 1, atol=0.05)

    def test_a_comparison_is_refused(self):
        for system in (lambda v: v**2 == 2, lambda v: np.array([v[0], v[1] == 1]),
                       lambda v: (each == 1 for each in v)):
            with self.assertRaisesRegex(ValueError, "a - b for a == b"):
                kiteopt.roots(system, SQUARE)


class Claims(unittest.TestCase):
    def test_the_three_verdicts(self):
        proved = kiteopt.prove(lambda v: np.sin(v[0]) <= v[0] + 1e-9, bounds=[(0, 3)])
        refuted = kiteopt.prove(lambda v: np.sin(v[0]) <= 0.999 * v[0], bounds=[(0, 3)])
        undefined = kiteopt.prove(lambda v: np.log(v[0]) <= v[0], bounds=[(0, 3)])
        self.assertEqual([(each.holds, bool(each)) for each in (proved, refuted, undefined)],
                         [(True, True), (False, False), (None, False)])
        self.assertGreater(np.sin(refuted.x[0]), 0.999 * refuted.x[0])
        self.assertEqual((undefined.reason, undefined.x.tolist()), ("undefined", [0]))

    def test_a_claim_that_is_false_at_one_double(self):
        for point in np.random.default_rng(2).integers(-199, 199, (20, 2)) / 100:
            verdict = kiteopt.prove(lambda v, at: np.sum((v - at)**2) > 0, SQUARE, (point, ))
            self.assertEqual((verdict.status, verdict.x.tolist()), ("refuted", point.tolist()))
            self.assertTrue(kiteopt.prove(lambda v, at: sum((v - at)**2) >= 0, SQUARE, (point, )))

    def test_connectives(self):
        for claim, holds in [(lambda v: v[0] < 1 or v[0]**2 >= 1, True),
                             (lambda v: v[0] < 1 or v[0]**2 > 1, False),
                             (lambda v: (v[0] < 1) | (v[0] >= 1) & (v[1] < 3), True),
                             (lambda v: -3 < v[0] < 3 and not v[1] > 2, True),
                             (lambda v: -3 < v[0] < 3 and not v[1] >= 2, False),
                             (lambda v: v[0] != 0.3, False),
                             (lambda v: v <= 2, True),
                             (lambda v: [v[0] <= 2, v[1] < 2], False),
                             (lambda v: np.any(v < 1) | np.all(v >= 1), True)]:
            verdict = kiteopt.prove(claim, SQUARE)
            self.assertIs(verdict.holds, holds)
            self.assertTrue(holds or not np.all(claim(verdict.x)))

    def test_only_a_part_that_runs_has_to_be_defined(self):
        self.assertTrue(kiteopt.prove(lambda v: v[0] <= 0 or np.log(v[0]) < 1, SQUARE))
        for claim in (lambda v: (v[0] <= 0) | (np.log(v[0]) < 1),
                      lambda v: np.sqrt(v[0]) >= 0 or v[1] < 3):
            self.assertEqual(kiteopt.prove(claim, SQUARE).reason, "undefined")

    def test_the_setting_keeps_the_points_where_the_claim_is_undefined(self):
        for claim in (lambda v: True if np.sqrt(v[0]) <= 1 else v[1] < 3,
                      lambda v: np.sqrt(v[0]) <= 1 or v[0] > -3,
                      lambda v: np.isfinite(np.log(v[0]))):
            verdict = kiteopt.prove(claim, SQUARE, constraints=lambda v: v[1] <= 1)
            self.assertEqual(verdict.reason, "undefined")

    def test_the_setting_has_constraints_and_integers(self):
        def claim(v):
            return v[0] + v[1] <= 1.2

        def disc(v):
            return v @ v <= 1

        self.assertIs(kiteopt.prove(claim, SQUARE, constraints=disc).holds, False)
        self.assertIs(kiteopt.prove(claim, SQUARE, constraints=disc, integers=[0]).holds, True)

    def test_limits_and_certificates(self):
        verdict = kiteopt.prove(lambda v: v @ v + 1e-9 >= 2 * v[0] * v[1], SQUARE, box_limit=100)
        self.assertEqual((verdict.holds, verdict.reason), (None, "boxes"))
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "proof")
            verdict = kiteopt.prove(lambda v: v[0] * v[1] < 5, SQUARE, certificate=file)
            self.assertEqual(verdict.certificate, str(file))
            self.assertIn("claim infeasible", file.read_text())

    def test_refusals(self):
        with self.assertRaisesRegex(TypeError, "a claim is a comparison"):
            kiteopt.prove(lambda v: v[0] + 3, SQUARE)
        with self.assertRaisesRegex(TypeError, "no option 'abs_tol'"):
            kiteopt.prove(lambda v: v[0] < 3, SQUARE, abs_tol=1)
        with self.assertRaisesRegex(ValueError, "time_limit is -1"):
            kiteopt.prove(lambda v: v[0] < 3, SQUARE, time_limit=-1)
        with self.assertRaisesRegex(ValueError, "something else on numbers"):
            kiteopt.prove(lambda v: v[0] < (-3 if isinstance(v, np.ndarray) else 3), SQUARE)
