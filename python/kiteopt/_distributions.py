"""The densities and distribution functions of scipy.stats, as formulas."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ._functions import UFUNCS
from ._operations import select, symbols_in
from ._refusals import without_enclosure
from ._special import lgamma, log_beta, log_ndtr, where_positive
from ._symbols import FLOAT, Traced, tracer_of

Function = Callable[..., Any]

METHODS = {"rv_continuous": "pdf logpdf cdf logcdf sf logsf".split(),
           "rv_discrete": ["pmf", "logpmf"]}
LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2
ndtr, expit, xlogy = UFUNCS["ndtr"], UFUNCS["expit"], UFUNCS["xlogy"]


class Continuous(NamedTuple):
    """In z = (x − loc) / scale and the shapes, on the support. The density is the exponential of
    `log_rest`, times z and 1 − z to the `exponents`, so that it has a value at 0 and 1."""

    log_rest: Function
    cdf: Function | None = None
    sf: Function | None = None
    support: tuple[float, float] = (-np.inf, np.inf)
    exponents: Function = lambda *shapes: ()
    log_cdf: Function | None = None
    log_sf: Function | None = None
    shapes_are_positive: bool = True


def _symmetric(log_rest: Function, cdf: Function, log_cdf: Function | None = None) -> Continuous:
    return Continuous(log_rest, cdf, lambda z: cdf(-z), log_cdf=log_cdf,
                      log_sf=log_cdf and (lambda z: log_cdf(-z)))  # type: ignore


def _by_hazard(log_rest: Function, hazard: Function, **more: Any) -> Continuous:
    """`hazard` is the cumulative one."""
    return Continuous(log_rest, lambda *z: -np.expm1(-hazard(*z)), lambda *z: np.exp(-hazard(*z)),
                      (0, np.inf), log_sf=lambda *z: -hazard(*z), **more)


def _normal(z: Any) -> Any:
    return -z**2 / 2 - LOG_ROOT_TWO_PI


POSITIVE = (0, np.inf)
CONTINUOUS = {
    "norm": _symmetric(_normal, ndtr, log_ndtr),
    "cauchy": _symmetric(lambda z: -np.log1p(z**2) - np.log(np.pi),
                         lambda z: 0.5 + np.arctan(z) / np.pi),
    "laplace": _symmetric(lambda z: -abs(z) - np.log(2),
                          lambda z: select(z <= 0, np.exp(z) / 2, 1 - np.exp(-z) / 2)),
    "logistic": _symmetric(lambda z: -2 * np.log(2 * np.cosh(z / 2)), expit, UFUNCS["log_expit"]),
    "t": Continuous(lambda z, df: lgamma((df + 1) / 2) - lgamma(df / 2) - np.log(np.pi * df) / 2
                    - (df + 1) / 2 * np.log1p(z**2 / df)),
    "gumbel_r": Continuous(lambda z: -z - np.exp(-z), lambda z: np.exp(-np.exp(-z)),
                           lambda z: -np.expm1(-np.exp(-z)), log_cdf=lambda z: -np.exp(-z)),
    "gumbel_l": Continuous(lambda z: z - np.exp(z), lambda z: -np.expm1(-np.exp(z)),
                           lambda z: np.exp(-np.exp(z)), log_sf=lambda z: -np.exp(z)),
    "skewnorm": Continuous(lambda z, a: np.log(2) + _normal(z) + log_ndtr(a * z),
                           shapes_are_positive=False),
    "expon": _by_hazard(lambda z: -z, lambda z: z),
    "rayleigh": _by_hazard(lambda z: -z**2 / 2, lambda z: z**2 / 2, exponents=lambda: [1]),
    "weibull_min": _by_hazard(lambda z, c: np.log(c) - z**c, lambda z, c: z**c,
                              exponents=lambda c: [c - 1]),
    "halfnorm": Continuous(lambda z: np.log(2) + _normal(z), lambda z: 1 - 2 * ndtr(-z),
                           lambda z: 2 * ndtr(-z), POSITIVE),
    "lognorm": Continuous(lambda z, s: _normal(np.log(z) / s) - np.log(s) - np.log(z),
                          lambda z, s: ndtr(np.log(z) / s), lambda z, s: ndtr(-np.log(z) / s),
                          POSITIVE),
    "gamma": Continuous(lambda z, a: -z - lgamma(a), support=POSITIVE, exponents=lambda a: [a - 1]),
    "chi2": Continuous(lambda z, df: -z / 2 - lgamma(df / 2) - df / 2 * np.log(2),
                       support=POSITIVE, exponents=lambda df: [df / 2 - 1]),
    "beta": Continuous(lambda z, a, b: 0 * z - log_beta(a, b), support=(0, 1),
                       exponents=lambda a, b: [a - 1, b - 1]),
    "pareto": Continuous(lambda z, b: np.log(b) - (b + 1) * np.log(z), lambda z, b: 1 - z**-b,
                         lambda z, b: z**-b, (1, np.inf)),
    "uniform": Continuous(lambda z: 0 * z, lambda z: z, lambda z: 1 - z, (0, 1)),
}
# Its formulas have no value at 0, where SciPy gives the density 0.
OPEN_BELOW = ("lognorm", )


def _log_choices(n: Any, k: Any) -> Any:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)


def _trials(successes: Any, failures: Any, p: Any) -> Any:
    value = xlogy(successes, p) + xlogy(failures, 1 - p)
    return select((p >= 0) & (p <= 1), value, value + 0 * np.sqrt(p * (1 - p)))


# The logarithm of the probability of k, and the least k.
DISCRETE: dict[str, tuple[Function, int]] = {
    "poisson": (lambda k, mu: _at_least(mu, xlogy(k, mu) - mu - lgamma(k + 1)), 0),
    "bernoulli": (lambda k, p: _at_least(1 - k, _trials(k, 1 - k, p)), 0),
    "binom": (lambda k, n, p: _at_least(n - k, _log_choices(n, k) + _trials(k, n - k, p)), 0),
    "geom": (lambda k, p: _trials(1, k - 1, p), 1),
    "nbinom": (lambda k, n, p: where_positive(_log_choices(n + k - 1, k) + _trials(n, k, p), n), 0),
}


def _at_least(margin: Any, value: Any) -> Any:
    """The value, but undefined where the margin is below 0."""
    return select(margin >= 0, value, value + 0 * np.sqrt(margin))


def evaluate(method: str, distribution: Any, x: Any, *arguments: Any, **keywords: Any) -> Any:
    """Where SciPy gives NaN, or −∞ for a logarithm, the value is undefined."""
    name = distribution.name
    # A class of the user's own may have any name.
    namesake = getattr(sys.modules["scipy.stats"], str(name), None)
    is_scipys = distribution.__class__ is namesake.__class__
    if not is_scipys or (name not in CONTINUOUS and name not in DISCRETE):
        raise without_enclosure(f"scipy.stats.{name}.{method}")
    shape_names = (distribution.shapes or "").replace(",", " ").split()
    names = [*shape_names, "loc", "scale"][:len(shape_names) + (2 if name in CONTINUOUS else 1)]
    given = {"loc": 0, "scale": 1, **dict(zip(names, arguments)), **keywords}
    if len(arguments) > len(names) or set(given) != {*names, "scale"}:
        raise TypeError(f"kiteopt: scipy.stats.{name}.{method} takes {', '.join(names)}")
    if name in DISCRETE:
        return _discrete(method, name, x, given["loc"], [given[each] for each in shape_names])
    x, loc, scale, *shapes = (each.with_type(FLOAT) for each in symbols_in(
        [x, given["loc"], given["scale"], *(given[each] for each in shape_names)]))
    law = CONTINUOUS[name]
    as_given = [symbols if tracer_of([given[each]]) else np.asarray(given[each], float)
                for each, symbols in zip(shape_names, shapes)]
    value = _continuous(method, name, (x - loc) / scale, scale, shapes, as_given)
    return where_positive(value, scale, *(shapes if law.shapes_are_positive else []))


def _discrete(method: str, name: str, k: Any, loc: Any, shapes: list[Any]) -> Any:
    formula, least = DISCRETE[name]
    counts = np.asarray(k, float) - loc if tracer_of([k, loc]) is None else None
    if counts is None or np.any(counts != np.floor(counts)) or np.any(counts < least):
        raise TypeError(f"kiteopt: {name}.{method} takes whole numbers from {least} on as data")
    value = formula(*(each.with_type(FLOAT) for each in symbols_in([counts, *shapes])))
    if method == "logpmf":
        return value
    most = {"bernoulli": 1, "binom": shapes[0]}.get(name)
    return np.exp(value) if most is None else select(counts <= most, np.exp(value), 0)


def _continuous(method: str, name: str, z: Any, scale: Any, shapes: list[Any],
                plain_shapes: list[Any]) -> Any:
    law = CONTINUOUS[name]
    lower, upper = law.support

    def within(value: Any, below: Any, above: Any) -> Any:
        """None is undefined."""
        if lower > -np.inf:
            inside = z > lower if name in OPEN_BELOW else z >= lower
            value = _at_least(z - lower, value) if below is None else select(inside, value, below)
        if upper < np.inf:
            inside = z <= upper
            value = _at_least(upper - z, value) if above is None else select(inside, value, above)
        return value

    if method in ("pdf", "logpdf"):
        rest, powers = law.log_rest(z, *shapes), list(zip([z, 1 - z], law.exponents(*plain_shapes)))
        if method == "pdf":
            return within(math.prod((a**b for a, b in powers), start=np.exp(rest)) / scale, 0, 0)
        logarithms = (b * np.log(a) if isinstance(b, Traced) else xlogy(b, a) for a, b in powers)
        return within(sum(logarithms, rest) - np.log(scale), None, None)
    is_cdf = method.endswith("cdf")
    plain, logarithm = (law.cdf, law.log_cdf) if is_cdf else (law.sf, law.log_sf)
    if plain is None:
        raise without_enclosure(f"scipy.stats.{name}.{method}")
    if not method.startswith("log"):
        return within(plain(z, *shapes), int(not is_cdf), int(is_cdf))
    value = logarithm(z, *shapes) if logarithm else np.log(plain(z, *shapes))
    return within(value, None if is_cdf else 0, 0 if is_cdf else None)
