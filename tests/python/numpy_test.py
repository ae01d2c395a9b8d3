"""NumPy code gives on symbols what it gives on numbers."""

import copy
import math
import unittest
import warnings
from decimal import Decimal
from fractions import Fraction
from math import sqrt

import numpy as np
import pandas
import scipy.integrate
import scipy.optimize
import scipy.sparse
import scipy.special
import scipy.stats

import kiteopt

A = np.array([[1.0, -2, 0.5, 0], [0, 3, 1, -1], [2, 0, 0, 4]])
T = np.linspace(0, 1, 11)


def filled_in_a_loop(v):
    out = np.zeros_like(v)
    view = out[1:]
    for i in range(len(v)):
        out[i] = v[i] * i
    out += 1
    out[:2] *= v[2:]
    return view


def written_through_numpy(v):
    square = np.outer(v, v)
    np.fill_diagonal(square, 0)
    first, rest = np.split(square, [1])
    first *= 2
    np.ravel(rest)[2] = 5
    copy.copy(square)[0] = 9
    seen = np.asarray(square)
    square.astype(float, copy=False)[3] += 1
    own = np.array(square)
    own[0] = 0
    return np.stack([square, seen, own])


def into_floats(v):
    out, total = np.zeros(3), np.ones(4)
    out[1] = v[0]
    total += v
    return np.append(out, total)


def guarded(v):
    try:
        return math.exp(v[0])
    except Exception:
        return 1e9


def through_an_array(v):
    np.asarray(v)[0] = 1
    return v


def through_a_mask(v):
    w = 2 * v
    w[w > 1] = 0.25
    w[np.where(v < 0.3)] = v[0]
    return w


def unpacked(v):
    a, b, *rest = v
    return a / b - sum(rest)


def written_into_truths_and_integers(v):
    flags, counts = np.zeros_like(v > 0), np.where(v > 0.5, 1, 0)
    flags[1:] = v[1:] - v[1]
    counts[:2] = [-9 * v[0], 2.7]
    counts[::-1][0] = 9 * v[3]
    either = v > 0.7
    alias = either
    alias += v < 0.3
    np.copyto(flags[:1], v[:1] > 0.5)
    return [1 * flags, counts, 1 * either, np.full_like(counts, 2.5), np.insert(counts, 0, 2.5)[:4]]


def written_behind_views(v):
    square = np.outer(v, v)
    views = [np.diag(square), np.einsum("ii->i", square), np.broadcast_arrays(square[0], v)[0],
             np.atleast_1d(v[0], square[1])[1], np.rollaxis(square, 1)[2]]
    # A copy is in C's order, so its ravel is a view.
    copied = square.T.copy()
    copied.ravel()[1] = 7
    square += 1
    return [*views, copied[0]]


MASK = np.array([True, False, True, False])
ON_TRUTHS_AND_INTEGERS = [
    written_into_truths_and_integers,
    lambda v: (v > 0.2) * (v < 0.8) + (v > 0.5),
    lambda v: (v > 0.3) + MASK,
    lambda v: MASK + (v > 0.3) + True,
    lambda v: 1 * (v > 0.2) + (v > 0.5),
    lambda v: (v > 0.2).astype(float) + (v > 0.5).astype(float),
    lambda v: (v > 0.2).astype(int) + (v - v[0]).astype(bool),
    lambda v: np.add(v > 0.2, v > 0.3, dtype=float),
    lambda v: [(v > 0.2) @ MASK, np.dot(v > 0.2, v > 0.3), np.inner(v > 0.2, MASK)],
    lambda v: [(v > 0.2) @ (1 * MASK), np.sum(v > 0.2), np.mean(v > 0.2), sum(v > 0.2)],
    lambda v: np.sum([v[0] > 0.2, v[1] > 0.2, True]),
    lambda v: np.outer(v > 0.2, MASK) + np.diag(v > 0.3),
    lambda v: np.cumsum(v > 0.2) + np.linalg.norm(v > 0.2),
    lambda v: np.diff(v > 0.5),
    lambda v: np.diff((v > 0) * MASK, 2),
    lambda v: np.prod([v[0] > 0, v[1] > 0]) + (v[2] > 0),
    lambda v: np.concatenate([v > 0.2, MASK]) + np.tile(v > 0.3, 2),
    lambda v: np.concatenate([v > 0.2, v]) + np.tile(v > 0.3, 2),
    lambda v: np.where(v > 0.5, v > 0.6, MASK) + np.maximum(v > 0.3, MASK) + abs(v > 0.1),
    lambda v: np.ones_like(v > 0) + np.max(v > 0.3) + (v > 0.2).T.copy()[::-1],
    lambda v: ~np.where(v > 0.5, 1, 0),
    lambda v: np.reciprocal(np.where(v > 0.5, 1, 2)),
    lambda v: np.where(v > 0.5, 1, 2) / 4,
]

UFUNCS = """negative positive sqrt square reciprocal exp exp2 expm1 log log2 log10 log1p cbrt
    sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arctanh absolute fabs sign floor ceil
    trunc deg2rad rad2deg conjugate add subtract multiply divide power float_power hypot arctan2
    minimum maximum logaddexp floor_divide remainder heaviside less less_equal greater
    greater_equal equal not_equal logical_and logical_or logical_not rint fmin fmax
    fmod copysign""".split()
SPECIAL = """erf erfc erfcx gammaln gamma loggamma betaln expit log_expit logit ndtr log_ndtr xlogy
    huber pseudo_huber""".split()
OMEGA = np.array([0.5, 1, 30])
PROGRAMS = [
    unpacked, into_floats, guarded, through_an_array, through_a_mask,
    lambda v: [math.exp(v[0]), math.log(v[1], 3), math.hypot(*v), sqrt(v[2]), math.gamma(v[3])],
    lambda v: [float(v[0]), int(9 * v[1]), round(9 * v[2]), round(v[3], 2), math.floor(9 * v[0])],
    lambda v: [max(v), min(v[0], 0.5), max(0, v[1], v[2]), sorted(v)[1], np.median(v)],
    lambda v: np.exp(np.array([v[0], 1.0])) + np.asarray([[1, v[1]], [v[2], 2]], dtype=float),
    lambda v: np.round(20 * v - 10) + np.round(v, 1) + np.around(900 * v, -2) + np.fix(-9 * v),
    lambda v: np.rint(np.floor(9 * v) - 3.5),
    lambda v: np.sinc(v) + np.sinc(v / 1000) + np.sinc(v - v),
    lambda v: np.interp(3 * v - 1, T, T**2) + np.interp(3 * v - 1, T, T, left=-5, right=v[0]),
    lambda v: np.interp(3 * T - 1, [0, 0.5, 1, 1.25], v) + np.interp(0.5, [0, 1], [v[0], v[1]]),
    lambda v: np.interp(T, [0, v[0], 1], [1, v[1], 2]),
    lambda v: np.piecewise(v, [v < 0.3, v > 0.6], [np.sin, 2, lambda w: w**2]),
    lambda v: np.piecewise(T, [T < v[0]], [lambda t: v[1] * t, lambda t: v[2] + t]),
    lambda v: np.piecewise(T, [T < 0.35], [lambda t: v[1] * t, lambda t: v[2] * np.log(t)]),
    lambda v: np.piecewise(T, [T < 0.35], [0, lambda t: v[2] * (t - t[0])]),
    lambda v: np.vectorize(lambda t, a: 9 * a * t, otypes=[int])(T, v[0]) + np.copysign(v[0], -0.0),
    lambda v: np.select([v < 0.3, v < 0.6], [v, -v], 7),
    lambda v: np.vectorize(lambda t, a: a * t if t < a else 1.0)(T, v[0]),
    lambda v: scipy.special.gamma(8 * v - 4) + scipy.special.erfcx(40 * v - 5),
    lambda v: scipy.special.log_ndtr(80 * v - 60),
    lambda v: abs(v[0] + 1 / (1 / v[1] + 1j * OMEGA * v[2])),
    lambda v: np.concatenate([f(v[0] + v[1] / (1 + (1j * OMEGA * v[2]) ** v[3]))
                              for f in (np.real, np.imag, np.angle)]),
    lambda v: [(f(v[0] - 1 + 1j * v[1]) * (2 - 3j)).real
               for f in (np.exp, np.log, np.sqrt, np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh,
                         np.conj, np.square, lambda z: z**-3, lambda z: 2**z)],
    lambda v: abs(np.exp(1j * np.outer(OMEGA, v)).sum(1) + np.exp(1j * np.outer(OMEGA, T[:4])) @ v),
    lambda v: np.abs(np.polyval(v, 1j * T))**2 + np.linalg.norm(np.fft.fft(v) - 1j),
    lambda v: np.array([1j * v[0], v[1], 2]).imag,
    filled_in_a_loop,
    written_through_numpy,
    written_behind_views,
    scipy.optimize.rosen,
    lambda v: v[0] if np.isscalar(v[0]) and not np.isscalar(v) else -v[0],
    lambda v: np.dot(v[:3], np.stack([A, A])),
    lambda v: np.repeat(v, 2) + np.tile(v, 2) + v.repeat([1, 2, 0, 5]) + np.kron(v, [1, 2]),
    lambda v: v[:3] @ scipy.sparse.csc_array(A) if isinstance(v, kiteopt.Symbols) else v[:3] @ A,
    lambda v: np.arccosh(1 + v),
    lambda v: 2**v - v**2 + (-v)**3 + 1 / v + 7 % v + 3 // v,
    lambda v: np.trunc(-3 * v) + -v % 0.3,
    lambda v: v[::-1] - v[[0, 0, 2, 3]],
    lambda v: v[np.array([True, False, True, False])],
    lambda v: v[:, None] * T,
    lambda v: A @ v,
    lambda v: v @ A.T,
    lambda v: v @ v,
    lambda v: A.tolist() @ v,
    lambda v: v.reshape(2, 2) @ v.reshape(2, 2).T,
    lambda v: np.dot(A, v) + v.dot(v) + np.dot(2, v[0]),
    lambda v: np.stack([A, A]) @ v,
    lambda v: v[:3] @ np.stack([A, A]),
    lambda v: np.einsum("ij,j", A, v, optimize=True),
    lambda v: np.sum(A * v, axis=0),
    lambda v: (A * v).sum(1, keepdims=True),
    lambda v: np.sum(v[:0]),
    lambda v: np.prod(v) + v.mean() + np.max(v) - v.min() + np.var(v) + v.std(),
    lambda v: np.mean(A * v, axis=-1) + np.max(A * v, axis=1),
    lambda v: np.add.reduce(A * v),
    lambda v: [np.linalg.norm(v, order) for order in (None, 1, 3, np.inf)],
    lambda v: np.linalg.norm(A * v, axis=1),
    lambda v: np.cumsum(v) + np.roll(v, 1) + np.flip(v),
    lambda v: np.diff(v) <= 0,
    lambda v: np.outer(v, v) - np.subtract.outer(v, v) + np.diag(v),
    lambda v: np.concatenate([v, [1], np.append(v, 2)]),
    lambda v: np.polyval(v, T),
    lambda v: np.polyval([1, 2, 3], v[0]),
    lambda v: np.cross(v[:3], v[1:]),
    lambda v: np.where(v > 0.5, np.log(v), v) + np.where(v <= 0.5, 1, v) + np.where(
        T[:4] > 0, v, 0),
    lambda v: (v > 0.3) * v + ((v < 0.3) | ~(v < 0.7) & (v != 2)),
    lambda v: np.all(v > 0.3) + 2 * np.any(v > 0.3),
    lambda v: np.clip(v, 0.3, 0.6) + v.clip(max=0.5) + np.clip(v, [0.5, -np.inf, 0, 1], np.inf),
    lambda v: np.exp(np.array([v[0], v[1]])) + np.abs(np.asarray(v))[:2],
    lambda v: np.sum([v[0], 2 * v[1]]) + np.float32(0.1) * v[0] + np.int64(2) * v[1],
    lambda v: v.astype(float).copy().ravel() + np.ones_like(v) + np.atleast_1d(v[0]),
]


class Symbols(unittest.TestCase):
    def check(self, program, pinned_by_constraints=False):
        """At a point that the bounds fix, with a weight of its own for each entry."""
        def weighted(v):
            entries = np.ravel(1.0 * np.stack([program(v)]))
            return entries @ np.arange(1, entries.size + 1) + 0 * v[0]

        for point in np.random.default_rng(1).uniform(0.1, 0.9, (3, 4)):
            pins = scipy.optimize.Bounds(point, point)
            wide = {"bounds": 4 * [(-1, 1)], "constraints": pins, "rel_tol": 1e-12}
            region = wide if pinned_by_constraints else {"bounds": pins}
            lower, upper = kiteopt.minimize(weighted, **region).minimum
            self.assertLess(upper - lower, 1e-9 + 1e-12 * abs(lower))
            self.assertAlmostEqual(lower, weighted(point.copy()), delta=1e-10 + 1e-12 * abs(lower))

    def test_ufuncs(self):
        for ufunc in [
                *(getattr(np, name) for name in UFUNCS),
                *(getattr(scipy.special, name) for name in SPECIAL)
        ]:
            with self.subTest(ufunc.__name__):
                self.check(lambda v: ufunc(*(v, v[::-1])[:ufunc.nin]))
                if ufunc.nin == 2:
                    self.check(lambda v: [ufunc(0.45, v[0]), ufunc(v[1], 0.45), ufunc(v[2], v[3])])

    def test_programs(self):
        for number, program in enumerate(PROGRAMS):
            with self.subTest(number):
                self.check(program)

    def test_truths_and_integers_have_numpys_arithmetic(self):
        for number, program in enumerate(ON_TRUTHS_AND_INTEGERS):
            with self.subTest(number):
                self.check(program)

    def test_an_infinity_may_stand_in_a_branch_that_the_data_rule_out(self):
        with np.errstate(divide="ignore"):
            logarithms = np.log(T)
        self.check(lambda v: np.where(T > 0, v[0] * logarithms + v[1], 0))
        for function in (lambda v: np.sum(np.where(T >= 0, v[0] * logarithms, 0)),
                         lambda v: np.where(v[0] > 0.5, v[0], np.inf)):
            with self.assertRaisesRegex(ValueError, "NaN or an infinity"):
                kiteopt.minimize(function, bounds=[(0, 1)])

    def test_a_row_that_passes_through_an_infinity_has_numpys_value(self):
        for number, program in enumerate([
                lambda v: v[0] / (1 + v[1] / T), lambda v: v[0] * np.exp(-v[1] / T),
                lambda v: v[0] / (1 + (v[1] / T) ** (v[2] - 0.5 + (v[2] < 0.5))),
                lambda v: 1 / (1 + (T / v[1]) ** -v[2]), lambda v: np.exp(-v[0] / (v[1] * T)),
                lambda v: np.arctan((v[0] - 0.5) / T) + np.tanh((0.5 - v[1]) / T),
                lambda v: 1 / (1 + np.exp((v[0] - 0.5) * (np.log(T) - v[1]))),
                lambda v: np.minimum(v[0] / T, 3) + (v[1] / T > 2),
                lambda v: 1 / np.sqrt(1 + (v[0] / T) ** 2 + v[1] / T)]):
            with self.subTest(number), np.errstate(all="ignore"):
                self.check(program)
                self.check(program, pinned_by_constraints=True)

    def test_the_sign_of_a_zero_is_never_guessed(self):
        with np.errstate(all="ignore"):
            result = kiteopt.minimize(lambda v: np.sum(np.arctan(v[0] / -T)), bounds=[(1, 2)])
        self.assertEqual(result.status, "undefined")

    def test_distributions(self):
        stats, counts = scipy.stats, np.array([1, 2, 5])
        for name in """norm cauchy laplace logistic t gumbel_r gumbel_l skewnorm expon rayleigh
                weibull_min halfnorm lognorm gamma chi2 beta pareto uniform""".split():
            law = getattr(stats, name)
            inside = (T[1:-1] + (name == "pareto"))
            has_cdf = name not in ("t", "skewnorm", "gamma", "chi2", "beta")
            for method in "pdf logpdf cdf logcdf sf logsf".split()[:6 if has_cdf else 2]:
                data = inside if method.startswith("log") else 4 * T - 1.05
                with self.subTest(f"{name}.{method}"):
                    self.check(lambda v: getattr(law, method)(
                        data, *(1 + v[:law.numargs]), loc=-v[2] / 20, scale=1 + v[3] / 20))
        for program in (lambda v: stats.norm(v[0], v[1]).cdf(T), lambda v: stats.norm.pdf(v),
                        lambda v: stats.poisson.logpmf(counts, v[0]),
                        lambda v: stats.binom.pmf(counts, 4, v[0]),
                        lambda v: stats.beta.pdf([0, 1], 1 + v[0], 1),
                        lambda v: stats.gamma.logpdf(T, 1, scale=v[0]),
                        lambda v: stats.bernoulli.logpmf([0, 1], v[:2]),
                        lambda v: stats.geom.logpmf(counts, v[0]),
                        lambda v: stats.nbinom.logpmf(counts, 9 * v[1], v[0])):
            self.check(program)
        negative_scale = kiteopt.minimize(lambda v: stats.norm.pdf(0, 1, v[0]), bounds=[(-2, -1)])
        self.assertEqual(negative_scale.status, "undefined")
        with self.assertRaisesRegex(TypeError, "gamma.cdf has no enclosure"):
            kiteopt.minimize(lambda v: stats.gamma.cdf(1, v[0]), bounds=[(1, 2)])

    def test_the_stand_ins_are_taken_away_again(self):
        def state():
            return math.exp, sqrt, np.array, np.zeros, scipy.stats.rv_continuous.pdf, set(globals())

        before = state()
        kiteopt.minimize(lambda v: sqrt(into_floats(np.tile(v, 4)).sum()), bounds=[(0, 1)])
        with self.assertRaises(TypeError):
            kiteopt.minimize(lambda v: scipy.special.j0(sqrt(v[0])), bounds=[(0, 1)])
        self.assertEqual(state(), before)

    def test_fractions_and_decimals_are_exact(self):
        for tenth in Fraction(1, 10), Decimal("0.1"), Fraction(10**30 + 1, 10**31):
            lower, upper = kiteopt.minimize(lambda v: v[0] + tenth, bounds=[(0, 1)]).minimum
            self.assertTrue(lower < tenth < upper)

    def test_a_negative_base_takes_whole_exponents(self):
        result = kiteopt.minimize(lambda v: v[0] ** v[1], bounds=[(-2, 2), (1, 3)], integers=[1])
        self.assertAlmostEqual(result.fun, -8)

    def test_zero_to_the_zero_is_one(self):
        result = kiteopt.minimize(lambda v: np.sum(v) + v[0]**v[1] / 2, bounds=2 * [(0, 3)],
                                  integrality=True)
        self.assertAlmostEqual(result.fun, 0.5)

    def test_labelled_data_are_taken_only_where_the_labels_do_not_matter(self):
        times, shifted = pandas.Series(T), pandas.Series(T, index=range(1, 12))
        self.check(lambda v: np.sum((v[0] * np.exp(-v[1] * times) - times)**2) +
                   (v[0] * times).std(ddof=1))
        for function in (lambda v: np.sum(v[0] * times * shifted), lambda v: (v[0] * shifted)[1],
                         lambda v: (v[0] - times).var(), lambda v: np.sum(v * times.to_frame())):
            with self.assertRaisesRegex(TypeError, "to_numpy"):
                kiteopt.minimize(function, bounds=[(0, 1)])

    def test_errors_name_the_call_that_needs_numbers(self):
        for cause, function in [
                ("odeint needs numbers.*fixed steps",
                 lambda v: scipy.integrate.odeint(lambda y, t: -y, v, T)[-1, 0]),
                ("odeint needs numbers",
                 lambda v: scipy.integrate.odeint(lambda y, t: -v[0] * y[0], 1.0, T)[-1, 0]),
                ("solve_ivp needs numbers.*kiteopt.search",
                 lambda v: scipy.integrate.solve_ivp(lambda t, y: -v[0] * y, (0, 1), [1.0]).y),
                ("quad needs numbers",
                 lambda v: scipy.integrate.quad(lambda t: math.exp(v[0] * t), 0, 1)[0]),
                ("brentq needs numbers", lambda v: scipy.optimize.brentq(lambda x: x - v[0], 0, 1)),
                ("np.linalg.solve needs numbers", lambda v: np.linalg.solve(np.eye(2), v)[0]),
                ("np.linalg.det needs numbers", lambda v: np.linalg.det(np.outer(v, v))),
                ("into an int", lambda v: np.zeros(2, int).__setitem__(0, v[0])),
                ("index, a mask", lambda v: np.where(v > 0)[0])]:
            with self.subTest(cause), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                with self.assertRaisesRegex(TypeError, cause) as caught:
                    kiteopt.minimize(function, bounds=[(0, 1), (0, 1)])
                self.assertNotIn("np.exp", str(caught.exception))

    def test_errors_name_the_cure(self):
        kept = []
        kiteopt.minimize(lambda v: kept.append(v) or v[0], bounds=[(0, 1)])
        for cure, function in [
                ("np.all, np.any", lambda v: 1 if v > 0 else 0),
                ("np.where", lambda v: v[v > 0].sum()),
                ("toarray", lambda v: (scipy.sparse.eye(2).tocsr() @ v)[0]),
                ("each entry alone",
                 lambda v: np.piecewise(T, [T < v[0]], [lambda t: v[1] * (t - t[0])]).sum()),
                ("means 'or'", lambda v: (v[0] > 0) + (v[1] > 0)),
                ("in brackets", lambda v: v[0] & (v[1] > 0)),
                ("not int", lambda v: np.sum(v, dtype=int)),
                ("no 'where'", lambda v: np.sum(v, where=[True, False])),
                ("nan_to_num", lambda v: np.nan_to_num(v[0])),
                ("np.matrix", lambda v: np.sum(v * np.eye(2).view(np.matrix))),
                ("j0 has no enclosure", lambda v: scipy.special.j0(v[0])),
                ("np.sum may be missing", lambda v: v ** 2),
                ("NaN", lambda v: np.sum(v * [1, np.nan])),
                ("masked", lambda v: np.sum(v * np.ma.array([1, 2], mask=[0, 1]))),
                ("complex", lambda v: v[0] * 1j),
                ("not None", lambda v: None),
                ("another call", lambda v: v[0] + kept[0][0])]:
            raises = self.assertRaisesRegex((TypeError, ValueError), cure)
            with self.subTest(cure), warnings.catch_warnings(), raises:
                # NumPy 1 warns of an error in == and goes on.
                warnings.simplefilter("ignore", DeprecationWarning)
                kiteopt.minimize(function, bounds=[(0, 1), (0, 1)])
