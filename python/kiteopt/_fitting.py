"""curve_fit, curve_fit_each and least_squares, with SciPy's arguments."""

from __future__ import annotations

import dataclasses
import inspect
import itertools
import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Pairs, from_ends, point_of
from ._constraints import reusable
from ._core import native
from ._fit_problem import Fit, OtherShape, finite, like
from ._fit_results import FitResult, LeastSquaresResult
from ._results import Result
from ._solving import checked, prepared, request_for, search, solve
from ._symbols import as_floats

# These only steer SciPy's local method, and so have no effect.
STEERING = {
    "check_finite", "method", "jac", "Dfun", "col_deriv", "maxfev", "max_nfev", "ftol", "xtol",
    "gtol", "epsfcn", "factor", "diag", "x_scale", "diff_step", "tr_solver", "tr_options",
    "jac_sparsity", "verbose", "workers"
}
# With a covariance matrix, each residual depends on all rows before it.
MOST_CORRELATED = 300


def curve_fit(f: Callable[..., Any], xdata: Any, ydata: ArrayLike, p0: ArrayLike | None = None,
              sigma: ArrayLike | None = None, absolute_sigma: bool = False,
              check_finite: bool | None = None, bounds: Any = (-np.inf, np.inf),
              method: str | None = None, jac: Any = None, **options: Any) -> FitResult:
    """Proves the best fit of `f(xdata, *unknowns)` to `ydata`.

    p0              a point to try first; of fits that tie, the nearest is returned
    sigma           each residual is divided by its entry; or the covariance matrix of ydata
    absolute_sigma  the statistics take sigma as it is, and not scaled to the residuals
    bounds          (lower, upper), each a number or one for each unknown, or scipy.optimize.Bounds
    loss, f_scale   as in SciPy, or "poisson" for counts
    constraints     on the vector of the unknowns, as for `minimize`
    nan_policy      "omit" leaves out the rows that have a NaN
    full_output     the result unpacks to SciPy's five values
    options         as for `minimize`

    If ydata has one more dimension than the model's value, this is `curve_fit_each`.
    """
    given = dict(options)
    fit, request, limits = _fit_of(f, xdata, ydata, p0, sigma, absolute_sigma, bounds, options)
    try:
        return cast(FitResult, solve(fit.problem(limits, options.get("check")), request, limits,
                                     options))
    except OtherShape as error:
        if not error.shape or error.shape != fit.observed.shape[1:]:
            raise
    return cast(FitResult, curve_fit_each(f, xdata, ydata, p0, sigma, absolute_sigma,
                                          bounds=bounds, **given))


def curve_fit_each(f: Callable[..., Any], xdata: Any, ydata: ArrayLike,
                   p0: ArrayLike | None = None, sigma: ArrayLike | None = None,
                   absolute_sigma: bool = False, *, bounds: Any = (-np.inf, np.inf),
                   **options: Any) -> list[FitResult]:
    """`curve_fit` for each of the data sets `ydata[0]`, `ydata[1]`, ...

    The model is traced and compiled once. The limits hold for each data set, and `threads` fits
    run side by side. With a sigma of ydata's shape, or with nan_policy="omit", they are traced and
    fitted one after the other.
    """
    for name in "checkpoint", "certificate", "report", "progress":
        if options.get(name):
            raise TypeError(f"kiteopt: curve_fit_each has no {name}, as that is of one fit")
    has_own_sigma = sigma is not None and np.shape(sigma) == np.shape(ydata)
    if has_own_sigma and np.shape(ydata) == 2 * np.shape(ydata)[:1]:
        raise ValueError("kiteopt: this square sigma may be a covariance matrix, or have a row for "
                         "each data set; call curve_fit for each")
    if has_own_sigma or options.get("nan_policy") == "omit":
        sigmas = as_floats(sigma) if has_own_sigma else itertools.repeat(sigma)
        return [curve_fit(f, xdata, each, p0, own, absolute_sigma, bounds=bounds, **options)
                for each, own in zip(as_floats(ydata), sigmas)]
    sets = finite("ydata", ydata)
    if sets.ndim < 2:
        raise ValueError("kiteopt: ydata must have a data set in each row")
    if not len(sets):
        return []
    fit, request, limits = _fit_of(f, xdata, sets[0], p0, sigma, absolute_sigma, bounds, options)
    ready = prepared(fit.problem(limits, options.get("check")), request, limits, options)
    if isinstance(ready, Result):
        return [cast(FitResult, ready)] * len(sets)
    task, check, solver = ready
    workers, request.options.threads = request.options.threads or os.cpu_count(), 1
    is_abandoned = threading.Event()

    def solve_one(observed: Any) -> Result:
        own = dataclasses.replace(fit, observed=observed)
        return search(own.problem(limits, False), task.with_observed(own.targets()),
                      request.copy(), solver,
                      {"progress": lambda _progress: not is_abandoned.is_set()})

    if workers == 1:
        return [cast(FitResult, checked(solve_one(each), check)) for each in sets]
    pool = ThreadPoolExecutor(workers)
    try:
        return [cast(FitResult, checked(each, check)) for each in pool.map(solve_one, sets)]
    finally:
        is_abandoned.set()
        pool.shutdown(cancel_futures=True)


def least_squares(fun: Callable[..., Any], x0: ArrayLike, jac: Any = None,
                  bounds: Any = (-np.inf, np.inf), method: str | None = None, *, args: Any = (),
                  kwargs: Mapping[str, Any] | None = None, **options: Any) -> LeastSquaresResult:
    """Proves the least sum of the squares of `fun(v, *args, **kwargs)`, or of their losses.

    The other arguments are those of `curve_fit`.
    """
    def negated(_data: Any, v: Any) -> Any:
        values = fun(v, *args, **(kwargs or {}))
        return -(np.stack(values) if isinstance(values, (list, tuple)) else values)

    if options.get("loss") == "poisson":
        raise ValueError("kiteopt: the Poisson loss needs the counts; give them to curve_fit")
    start = np.array(point_of(x0))
    with np.errstate(all="ignore"):
        observed = np.zeros(np.shape(np.atleast_1d(negated(None, start.copy()))))
    fit, request, limits = _fit_of(fun, None, observed, start, None, False, bounds, options)
    fit = dataclasses.replace(fit, model=negated, kind=LeastSquaresResult,
                              names=[f"x[{k}]" for k in range(len(start))])
    return cast(LeastSquaresResult,
                solve(fit.problem(limits, options.get("check")), request, limits, options))


def _fit_of(f: Callable[..., Any], xdata: Any, ydata: Any, p0: Any, sigma: Any,
            absolute_sigma: bool, bounds: Any, options: dict[str, Any]) -> tuple[Fit, Any, Any]:
    """With its request and its limits. It leaves only the options of a solve."""
    for name in STEERING & options.keys():
        del options[name]
    loss, scale = options.pop("loss", "linear"), float(options.pop("f_scale", 1))
    constraints = options.pop("constraints", None)
    is_full_output, nan_policy = options.pop("full_output", False), options.pop("nan_policy", None)
    request = request_for(f, options, fit=True)
    limits = native.CallLimits(request.options)
    ends = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if len(ends) != 2:
        raise ValueError(
            "kiteopt: the bounds of curve_fit are (lower, upper), as in ([0, 0], [5, 2])")
    names = _unknowns_of(f, p0, ends)
    box = from_ends(ends[0], ends[1], len(names))
    if "start" not in options and (p0 is not None or np.isinf(box).any()):
        request.options.start = _usual_start(box) if p0 is None else point_of(p0)
    request.absolute_sigma = absolute_sigma
    if nan_policy == "omit":
        xdata, ydata, sigma = _without_nans(xdata, ydata, sigma)
    elif nan_policy not in (None, "raise"):
        raise ValueError(
            f"kiteopt: nan_policy is {nan_policy!r:.40}, but must be 'raise' or 'omit'")
    # SciPy converts only these. All else, such as a Series, reaches the model as it is.
    if isinstance(xdata, (list, tuple, np.ndarray)):
        xdata = finite("xdata", xdata)
    observed = finite("ydata", ydata)
    if not observed.size:
        raise ValueError("kiteopt: ydata is empty")
    fit = Fit(lambda data, unknowns: f(data, *unknowns), xdata, observed, box, names,
              *_weights(observed, sigma), loss, scale,
              reusable(() if constraints is None else constraints), is_full_output=is_full_output)
    if loss == "poisson" and fit.whitening is not None:
        raise ValueError(
            "kiteopt: the Poisson loss takes no sigma, as a count has its own variance")
    return fit, request, limits


def _usual_start(box: Pairs) -> list[float]:
    """SciPy's: the middle of a range, or 1 from its only bound, or 1."""
    return [lower / 2 + upper / 2 if np.isfinite(lower) and np.isfinite(upper) else
            lower + 1 if np.isfinite(lower) else upper - 1 if np.isfinite(upper) else 1.0
            for lower, upper in box.tolist()]


def _without_nans(xdata: Any, ydata: Any, sigma: Any) -> tuple[Any, Any, Any]:
    xdata, ydata = as_floats(xdata), as_floats(ydata)
    if ydata.ndim != 1 or xdata.shape[-1:] != ydata.shape:
        raise ValueError("kiteopt: nan_policy='omit' needs one dimension in ydata, and as many "
                         "entries along the last of xdata")
    kept = ~(np.isnan(ydata) | np.isnan(xdata).reshape(-1, len(ydata)).any(axis=0))
    if np.size(sigma) > 1:
        sigma = as_floats(sigma)
        if any(length != len(kept) for length in sigma.shape):
            raise ValueError(f"kiteopt: sigma has the shape {sigma.shape}, and ydata {ydata.shape}")
        sigma = sigma[np.ix_(*[kept] * sigma.ndim)]
    return xdata[..., kept], ydata[kept], sigma


def _weights(observed: Any, sigma: Any) -> tuple[Any, Any]:
    """A sigma for each row or none, and the whitening matrix or None."""
    if sigma is None:
        return np.zeros(0), None
    sigma = finite("sigma", sigma)
    if observed.size == 1 or sigma.shape != 2 * observed.shape or observed.ndim != 1:
        if observed.ndim > 1 and sigma.shape == observed.shape[1:]:
            sigma = np.broadcast_to(sigma, observed.shape)
        weights = like(observed, "sigma", sigma)
        if not np.all(weights > 0):
            raise ValueError("kiteopt: sigma must be above 0")
        return weights, None
    if not np.any(sigma - np.diag(np.diag(sigma))) and np.all(np.diag(sigma) > 0):
        return np.sqrt(np.diag(sigma)), None
    if len(sigma) > MOST_CORRELATED:
        raise ValueError(f"kiteopt: a matrix for sigma can have at most {MOST_CORRELATED} rows")
    try:
        return np.zeros(0), np.tril(np.linalg.inv(np.linalg.cholesky(sigma)))
    except np.linalg.LinAlgError:
        raise ValueError("kiteopt: a matrix for sigma must be positive definite") from None


def _unknowns_of(f: Callable[..., Any], p0: Any, ends: Any) -> list[str]:
    """Their names. p0 or the bounds tell how many there are, and else the function's signature."""
    try:
        names = [each.name for each in inspect.signature(f).parameters.values()
                 if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)][1:]
    except ValueError:
        names = []
    widest = max(np.size(end) for end in ends)
    count = np.size(p0) if p0 is not None else widest if widest > 1 else len(names)
    if not count:
        raise ValueError("kiteopt: give p0, or bounds for each unknown, to tell how many there are")
    return (names + [f"p{k}" for k in range(len(names), count)])[:count]
