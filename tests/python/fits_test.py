"""Fits as users of SciPy and lmfit make them."""

import copy
import pickle
import unittest
import warnings

import numpy as np
import scipy.optimize as so
import scipy.stats
from numpy.testing import assert_allclose

import kiteopt

TIMES = np.linspace(0, 10, 40)
NOISE = np.random.default_rng(3).normal(0, 1, (6, 40))
BOUNDS = ([0, 0.01, -50], [100, 5, 50])


def decay(t, a, k, c):
    return a * np.exp(-k * t) + c


VALUES = decay(TIMES, 20, 0.4, 3) + 0.3 * NOISE[0]


def fit_of(*arguments, **options):
    return kiteopt.curve_fit(*arguments, **{"quiet": True, **options})


class WithoutBounds(unittest.TestCase):
    def test_unpacking_warns_of_the_box(self):
        fit = fit_of(decay, TIMES, VALUES)
        with self.assertWarnsRegex(RuntimeWarning, r"proved best for a in \[-\d"):
            found, covariance = fit
        expected, expected_covariance = so.curve_fit(decay, TIMES, VALUES)
        assert_allclose(found, expected, 1e-6)
        assert_allclose(covariance, expected_covariance, 1e-4)
        self.assertEqual((fit.status, fit.success, fit.warnings), ("stalled", False, []))
        lower, upper = np.transpose(fit.proved_within)
        reach = np.minimum(found - lower, upper - found)
        self.assertTrue(np.all(reach > 100 * fit.standard_errors))
        self.assertIsNone(fit_of(decay, TIMES, VALUES, bounds=BOUNDS).proved_within)

    def test_exact_data_end_by_themselves(self):
        def peak(t, a, m, w):
            return a * w**2 / ((t - m)**2 + w**2)

        for model, truth in (decay, [20, 0.4, 3]), (peak, [5, 4, 0.8]):
            fit = fit_of(model, TIMES, model(TIMES, *truth), [1, 3, 1], box_limit=1_500_000)
            assert_allclose(fit[0], truth, 1e-10)
            self.assertLess(fit.stats.boxes, 1_000_000)
            self.assertNotRegex(" ".join(fit.warnings), "only as|fits tie")

    def test_a_fit_that_lies_at_infinity_is_not_called_best(self):
        fit = fit_of(lambda t, top, half: top * t / (half + t), TIMES[1:], 2 * TIMES[1:] + 1e-3,
                     [1, 1], bounds=(0, np.inf))
        line = fit_of(lambda t, slope: slope * t, TIMES[1:], 2 * TIMES[1:] + 1e-3)
        self.assertLessEqual(fit.minimum[0], line.minimum[1])
        if fit.proved_within is not None:
            self.assertLessEqual(fit.minimum[1], line.minimum[1] * (1 + 1e-6))

    def test_of_fits_that_tie_the_nearest_to_p0_is_returned(self):
        def peak(t, a, m, s):
            return a * np.exp(-(t - m)**2 / (2 * s**2))

        values = peak(TIMES, 5, 4, 0.8) + 0.2 * NOISE[1]
        for sign in -1, 1:
            fit = fit_of(peak, TIMES, values, [1, 3, sign])
            self.assertTrue(fit.tied and "2 fits tie" in fit.warnings[0])
            assert_allclose(fit.x[2], sign * 0.8, 0.1)

    def test_many_unknowns_are_fitted_as_well_as_scipy_does(self):
        def peaks(x, *p):
            return sum(a / (1 + ((x - c) / w)**2) for a, c, w in zip(p[::3], p[1::3], p[2::3]))

        x = np.linspace(0, 100, 240)
        truth = np.ravel([(20 + 5 * k, 10 + 15 * k, 2 + k / 4) for k in range(6)])
        values = peaks(x, *truth) + NOISE.ravel()
        bounds = np.tile([[0, 0, 0.5], [100, 100, 20]], 6)
        best, _ = so.curve_fit(peaks, x, values, truth, bounds=bounds)
        least = np.sum((values - peaks(x, *best))**2)
        for p0, boxes in (1.02 * truth, 16), (None, 10_000):
            fit = fit_of(peaks, x, values, p0, bounds=bounds, box_limit=boxes)
            self.assertLessEqual(fit.fun, least * (1 + 1e-8))


class Uncertainty(unittest.TestCase):
    def test_each_end_is_where_the_profile_meets_the_threshold(self):
        for bounds in BOUNDS, (-np.inf, np.inf):
            fit = fit_of(decay, TIMES, VALUES, bounds=bounds)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                intervals = pickle.loads(pickle.dumps(fit.conf_int(0.9))).copy()
            self.assertEqual(["finite box" in str(each.message) for each in caught],
                             [] if fit.success else [True])
            assert_allclose(intervals.threshold, fit.fun * (1 + scipy.stats.f.ppf(0.9, 1, 37) / 37))
            self.assertEqual(intervals.within is None, fit.success)
            assert_allclose(intervals, intervals.inner, 1e-7)
            for (i, _), end in np.ndenumerate(intervals):
                local = so.least_squares(lambda v: VALUES - decay(TIMES, *np.insert(v, i, end)),
                                         np.delete(fit.x, i), xtol=1e-14, ftol=1e-14)
                self.assertTrue(0 < 2 * local.cost / intervals.threshold - 1 < 1e-6)

    def test_a_second_mode_that_fits_a_little_worse_is_seen(self):
        # Sampled so, a frequency near 2π − 1 all but passes for 1.
        t = np.arange(20) + 1e-3 * NOISE[2, :20]
        values = np.cos(t) + 0.1 * NOISE[3, :20]
        fit = fit_of(lambda t, w: np.cos(w * t), t, values, bounds=(0.5, 6))
        self.assertFalse(fit.tied)
        intervals = fit.conf_int()
        grid = np.linspace(0.5, 6, 200_001)
        good = grid[np.sum((values - np.cos(np.outer(grid, t)))**2, axis=1) <= intervals.threshold]
        self.assertGreater(np.ptp(good), 4)
        assert_allclose(intervals[0], good[[0, -1]], atol=3e-5)

    def test_a_time_limit_leaves_wide_intervals_that_hold(self):
        fit = fit_of(decay, TIMES, VALUES, bounds=BOUNDS)
        with self.assertWarnsRegex(RuntimeWarning, "further in"):
            assert_allclose(fit.conf_int(time_limit=0), np.transpose(BOUNDS))
        self.assertLess(np.ptp(fit.conf_int()[1]), 0.1)
        with self.assertRaisesRegex(ValueError, "below 1"):
            fit.conf_int(95)

    def test_band_residuals_and_statistics_of_a_line(self):
        values, sigma = 1 + 2 * TIMES + NOISE[4], np.full(40, 2.0)
        fit = fit_of(lambda t, a, b: a + b * t, TIMES, values, sigma=sigma)
        expected = scipy.stats.linregress(TIMES, values)
        line = expected.intercept + expected.slope * TIMES
        assert_allclose(fit.predict(list(TIMES)), line)
        assert_allclose(fit.residuals, (values - line) / 2)
        variance = np.sum((values - line)**2) / 38
        reach = scipy.stats.t.ppf(0.975, 38) * np.sqrt(
            variance * (1 / 40 + (TIMES - 5)**2 / np.sum((TIMES - 5)**2)))
        assert_allclose(fit.band(TIMES, 0.95), [line - reach, line + reach], 1e-7)
        assert_allclose(fit.correlation[0, 1], -5 / np.sqrt(np.mean(TIMES**2)))
        assert_allclose([fit.reduced_chi_square, fit.aic],
                        [variance / 4, 40 * np.log(variance * 38 / 160) + 4])

    def test_a_pickle_keeps_the_figures_and_a_copy_everything(self):
        fit = fit_of(lambda t, a, k, c: decay(t, a, k, c), TIMES, VALUES, bounds=BOUNDS)
        stored = pickle.loads(pickle.dumps(fit))
        assert_allclose(stored.residuals, fit.residuals)
        with self.assertRaisesRegex(RuntimeError, "pickled"):
            stored.conf_int()
        assert_allclose(copy.deepcopy(fit).conf_int(), fit.conf_int())
        self.assertIs(pickle.loads(b"ckiteopt._results\nFitResult\n."), kiteopt.FitResult)

    def test_a_likelihood_gets_standard_errors(self):
        def log_likelihood(p):
            return scipy.stats.norm.logpdf(VALUES, p[0], p[1]).sum()

        found = kiteopt.maximize(log_likelihood, bounds=[(-50, 50), (0.1, 50)], quiet=True,
                                 standard_errors=True)
        assert_allclose(found.standard_errors, np.std(VALUES) / np.sqrt([40, 80]), 1e-5)


class Arguments(unittest.TestCase):
    def assert_like_scipy(self, xdata=TIMES, ydata=VALUES, **options):
        tight = {"p0": [20, 0.4, 3], "bounds": BOUNDS, "ftol": 1e-14, "xtol": 1e-14, **options}
        for ours, theirs in zip(fit_of(decay, xdata, ydata, **tight),
                                so.curve_fit(decay, xdata, ydata, **tight), strict=True):
            assert_allclose(ours, theirs, 1e-3)

    def test_robust_losses(self):
        spoilt = VALUES + 8 * (np.arange(40) % 9 == 4)
        for loss in "soft_l1", "huber", "cauchy", "arctan":
            self.assert_like_scipy(ydata=spoilt, loss=loss, f_scale=0.5)

    def test_a_covariance_matrix_for_sigma(self):
        self.assert_like_scipy(sigma=0.6**abs(np.subtract.outer(range(40), range(40))))
        self.assert_like_scipy(sigma=np.diag(1 + TIMES), absolute_sigma=True)

    def test_what_only_steers_scipy_is_accepted(self):
        self.assert_like_scipy(method="trf", jac="3-point", max_nfev=900, check_finite=True)
        _, _, details, _, flag = fit_of(decay, TIMES, VALUES, bounds=BOUNDS, full_output=True)
        self.assertEqual((details["fvec"].shape, flag), ((40,), 1))

    def test_rows_with_a_nan_may_be_left_out(self):
        fit = fit_of(decay, TIMES, np.where(TIMES > 9, np.nan, VALUES), sigma=1 + TIMES,
                     bounds=BOUNDS, nan_policy="omit")
        assert_allclose(fit.x, fit_of(decay, TIMES[:36], VALUES[:36], sigma=1 + TIMES[:36],
                                      bounds=BOUNDS).x)

    def test_counts(self):
        counts = np.random.default_rng(4).poisson(decay(TIMES, 20, 0.6, 0.5))
        fit = fit_of(decay, TIMES, counts, bounds=([0, 0.01, 0.01], [100, 5, 50]), loss="poisson")
        local = so.minimize(lambda p: -scipy.stats.poisson.logpmf(counts, decay(TIMES, *p)).sum(),
                            [20, 0.6, 0.5], method="Nelder-Mead", tol=1e-10)
        self.assertTrue(fit.success and 0 in counts)
        assert_allclose(fit.x, local.x, 1e-5)

    def test_constraints(self):
        fit = fit_of(decay, TIMES, VALUES, bounds=BOUNDS, constraints=lambda p: p[0] + p[2] == 22)
        held, _ = so.curve_fit(lambda t, a, k: decay(t, a, k, 22 - a), TIMES, VALUES)
        self.assertTrue(fit.success)
        assert_allclose(fit.x[:2], held, 1e-5)

    def test_least_squares(self):
        def residuals(v, t, y):
            return decay(t, *v) - y

        options = {"bounds": BOUNDS, "loss": "huber", "f_scale": 0.1, "args": (TIMES,),
                   "kwargs": {"y": VALUES}}
        ours = kiteopt.least_squares(residuals, [1, 1, 1], quiet=True, **options)
        theirs = so.least_squares(residuals, [1, 1, 1], ftol=1e-14, xtol=1e-14, **options)
        self.assertTrue(ours.success)
        for name in "x", "cost", "fun":
            assert_allclose(getattr(ours, name), getattr(theirs, name), 1e-5, 1e-6)
        valley = kiteopt.least_squares(lambda v: [10 * (v[1] - v[0]**2), 1 - v[0]], [2, 2])
        assert_allclose(valley.x, 1)
        assert_allclose(valley.jac, [[-20, 10], [-1, 0]], 1e-6, 1e-9)

    def test_many_data_sets(self):
        sets = decay(TIMES, 20, np.c_[0.2:0.8:6j], 3) + 0.3 * NOISE
        alone = [fit_of(decay, TIMES, each, bounds=BOUNDS) for each in sets]
        for together in (kiteopt.curve_fit_each(decay, TIMES, sets, bounds=BOUNDS, threads=2),
                         fit_of(decay, TIMES, sets, bounds=BOUNDS),
                         fit_of(decay, TIMES, sets, sigma=np.ones(sets.shape), bounds=BOUNDS)):
            for one, other in zip(together, alone, strict=True):
                assert_allclose(one.x, other.x, 1e-12)
                assert_allclose(one.residuals, other.residuals, atol=1e-11)
            assert_allclose(together[4].conf_int(), alone[4].conf_int(), 1e-6)

    def test_mistakes_are_named(self):
        for part, options in [("one of linear", {"loss": "hubert"}), ("f_scale", {"f_scale": 0}),
                              ("nan_policy", {"nan_policy": "propagate"}),
                              ("positive definite", {"sigma": np.ones((40, 40))}),
                              ("no sigma", {"loss": "poisson", "sigma": 2})]:
            with self.assertRaisesRegex(ValueError, part):
                fit_of(decay, TIMES, VALUES, bounds=BOUNDS, **options)


if __name__ == "__main__":
    unittest.main()
