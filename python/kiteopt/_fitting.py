"""curve_fit."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import from_ends, point_of
from ._attempts import Output
from ._core import native
from ._paths import joined
from ._refusals import explained
from ._results import FitResult
from ._solving import Problem, request_for, solve
from ._spot_check import SpotCheck
from ._symbols import Tracer, as_floats, result_nodes, variables_of, wrap


def curve_fit(f: Callable[..., Any], xdata: Any, ydata: ArrayLike, p0: ArrayLike | None = None,
              sigma: ArrayLike | None = None, absolute_sigma: bool = False, *,
              bounds: Any = (-np.inf, np.inf), **options: Any) -> FitResult:
    """Proves the best least-squares fit of `f(xdata, *unknowns)` to `ydata`.

    p0              a point to try first
    sigma           each residual is divided by its entry
    absolute_sigma  the standard errors take sigma as it is, and not scaled to the residuals
    bounds          (lower, upper), each a number or one for each unknown, or scipy.optimize.Bounds
    options         as for `minimize`
    """
    request = request_for(f, options, fit=True)
    limits = native.CallLimits(request.options)
    ends = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if len(ends) != 2:
        raise ValueError(
            "kiteopt: the bounds of curve_fit are (lower, upper), as in ([0, 0], [5, 2])")
    names = _unknowns_of(f, p0, ends)
    box = from_ends(ends[0], ends[1], len(names))
    if p0 is not None and "start" not in options:
        request.options.start = point_of(p0)
    request.absolute_sigma = absolute_sigma
    # SciPy converts only these. All else, such as a Series, reaches the model as it is.
    if isinstance(xdata, (list, tuple, np.ndarray)):
        xdata = _finite("xdata", xdata)
    observed = _finite("ydata", ydata)
    weights = np.zeros(0) if sigma is None else _like(observed, "sigma", _finite("sigma", sigma))
    if not observed.size or not np.all(weights > 0):
        raise ValueError(
            "kiteopt: sigma must be above 0" if observed.size else "kiteopt: ydata is empty")

    def model(data: Any, unknowns: Any) -> Any:
        # It is called several times, and may write to its data.
        is_copied = isinstance(data, np.ndarray) or hasattr(data, "iloc")
        return f(data.copy() if is_copied else data, *unknowns)

    def rows(data: Any, point: Any) -> Any:
        return _like(observed, "the model's value", as_floats(model(data, point)))

    def prepare_on(data: Any, on_numbers: Callable[[Any], Any],
                   stands_in: bool) -> tuple[Any, SpotCheck]:
        def trace(tracer: Tracer) -> list[Output]:
            def in_each_row(value: Any) -> Any:
                nodes = _like(observed, "the model's value", result_nodes(tracer, value))
                return wrap(tracer, nodes.reshape(observed.shape))

            value = explained(tracer, lambda: joined(
                tracer, lambda: model(data, variables_of(tracer)), in_each_row))
            nodes = _like(observed, "the model's value", result_nodes(tracer, value))
            return [Output("the model", nodes, on_numbers)]

        check = SpotCheck(trace, limits, box, stands_in or options.get("check"))
        check.at_sample_points([], at_any_cost=stands_in)
        return native.Task(check.tracer, box, names, check.outputs[0].nodes, observed, weights,
                           _columns_of(data)), check

    def prepare() -> tuple[Any, SpotCheck]:
        try:
            return prepare_on(xdata, lambda point: rows(xdata, point), stands_in=False)
        except Exception as error:
            if isinstance(xdata, np.ndarray) or not _is_column(xdata):
                raise
            failure = error
        # pandas cannot do with symbols all that it does with numbers, as in `t < a`. The array of
        # the values may stand in for a Series if the check finds that it means the same, or if
        # the model only runs on an array.
        values = _finite("xdata", xdata)

        def as_scipy_would(point: Any) -> Any:
            try:
                return rows(xdata, point)
            except Exception:
                return rows(values, point)

        try:
            return prepare_on(values, as_scipy_would, stands_in=True)
        except Exception:
            raise failure from failure.__cause__

    return cast(FitResult, solve(Problem(prepare, box, unknowns=names), request, limits, options))


def _is_column(xdata: Any) -> bool:
    """Whether it is like a Series that NumPy can turn into floats."""
    try:
        return getattr(xdata, "ndim", 0) == 1 and np.asarray(xdata, float).ndim == 1
    except (TypeError, ValueError):
        return False


def _finite(name: str, given: Any) -> Any:
    values = as_floats(given)
    if not np.all(finite := np.isfinite(values)):
        place = ", ".join(map(str, np.argwhere(~finite)[0]))
        raise ValueError(f"kiteopt: {name}[{place}] is {values[~finite][0]}; leave that row out")
    return values


def _like(observed: Any, name: str, values: Any) -> Any:
    if values.shape != observed.shape and values.size != 1:
        raise ValueError(
            f"kiteopt: {name} has the shape {values.shape}, and ydata {observed.shape}")
    return np.ascontiguousarray(np.broadcast_to(values, observed.shape)).ravel()


def _columns_of(xdata: Any) -> list[tuple[str, Any]]:
    if not isinstance(xdata, np.ndarray):
        return [("x", np.ascontiguousarray(xdata, float))] if _is_column(xdata) else []
    rows = enumerate(xdata[:100]) if xdata.ndim == 2 else ()
    return [("x", xdata), *((f"x{k}", row) for k, row in rows)]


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
