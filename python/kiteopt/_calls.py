"""The three calls. Each runs its function once, on symbols."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import comparisons_of, from_ends, indices_of, pairs_of
from ._core import native
from ._functions import add_methods
from ._results import FitResult, Result
from ._solving import request_for, solve
from ._symbols import NOT_A_NUMBER, USE_STACK, Symbols, Tracer, as_floats, ids_of

add_methods()


def minimize(fun: Callable[..., Any], x0: Any = None, args: Any = (), *, bounds: Any = None,
             constraints: Any = (), integers: Any = (), integrality: Any = None,
             **options: Any) -> Result:
    """Proves the global minimum of `fun(v, *args)`.

    x0           a point to try first; or else the bounds, as differential_evolution takes them
    bounds       a pair (lower, upper) for each variable, or scipy.optimize.Bounds
    constraints  a function of v that gives comparisons with <=, >= or ==, or SciPy's constraints
    integers     the indices of the variables that are whole, or True or False for each
    integrality  the same as a mask, as SciPy has it
    options      abs_tol, rel_tol, x_tol, equality_tol, value_only, threads, time_limit,
                 memory_limit, checkpoint, checkpoint_interval, start, progress, quiet, report
                 and compile
    """
    return _optimize(False, fun, x0, args, bounds, constraints, integers, integrality, options)


def maximize(fun: Callable[..., Any], x0: Any = None, args: Any = (), *, bounds: Any = None,
             constraints: Any = (), integers: Any = (), integrality: Any = None,
             **options: Any) -> Result:
    """As `minimize`. `minimum` and `minimizers` then hold the maximum and its points."""
    return _optimize(True, fun, x0, args, bounds, constraints, integers, integrality, options)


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
    ends = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if len(ends) != 2:
        raise ValueError(
            "kiteopt: the bounds of curve_fit are (lower, upper), as in ([0, 0], [5, 2])")
    names = _unknowns_of(f, p0, ends)
    box = from_ends(ends[0], ends[1], len(names))
    request = request_for(f, options if p0 is None else {"start": _point(p0), **options}, fit=True)
    request.absolute_sigma = absolute_sigma
    if isinstance(xdata, (list, tuple, np.ndarray)) or getattr(xdata, "ndim", 0) == 1:
        xdata = _finite("xdata", xdata)
    observed = _finite("ydata", ydata)
    weights = np.zeros(0) if sigma is None else _like(observed, "sigma", _finite("sigma", sigma))
    if not observed.size or not np.all(weights > 0):
        raise ValueError(
            "kiteopt: sigma must be above 0" if observed.size else "kiteopt: ydata is empty")
    tracer = Tracer(len(names))
    predicted = ids_of(tracer, _traced(tracer, lambda: f(xdata, *_variables(tracer, len(names)))))
    task = native.Task(tracer, box, names,
                       _like(observed, "the model's value", np.asarray(predicted, np.intc)),
                       observed, weights, _columns_of(xdata))
    return cast(FitResult, solve(task, request, options))


def _optimize(maximizes: bool, fun: Callable[..., Any], x0: Any, args: Any, bounds: Any,
              constraints: Any, integers: Any, integrality: Any, options: dict[str, Any]) -> Result:
    if bounds is None and (hasattr(x0, "lb") or np.ndim(x0) == 2):
        x0, bounds = None, x0
    start = None if x0 is None else _point(x0)
    box = pairs_of(bounds, None if start is None else len(start))
    if start is not None:
        # SciPy moves it into the bounds too.
        options = {
            "start": [min(max(x, low), high) for x, (low, high) in zip(start, box)], **options
        }
    request = request_for(fun, options, fit=False)
    tracer = Tracer(len(box))
    value = _traced(
        tracer,
        lambda: fun(_variables(tracer, len(box)), *(args if isinstance(args, tuple) else (args, ))))
    objective = np.ravel(ids_of(tracer, value))
    if objective.size != 1:
        raise ValueError(
            f"kiteopt: the function gives {objective.size} numbers, and must give one; "
            "np.sum may be missing")
    if constraints is not None:
        for each in _traced(
                tracer, lambda: list(comparisons_of(constraints, _variables(tracer, len(box))))):
            for node in np.ravel(ids_of(tracer, each)).tolist():
                tracer.require(node)
    for index in indices_of(() if integers is None else integers, integrality, len(box)):
        tracer.require_integer(index)
    return solve(native.Task(tracer, box, int(objective[0]), maximizes), request, options)


def _variables(tracer: Any, count: int) -> Symbols:
    return Symbols(tracer, np.arange(count, dtype=np.intc))


# By a part of the message of an error that NumPy or SciPy raises.
CURES = {
    "no supported conversion": "kiteopt: for a sparse matrix times symbols, write A.toarray() @ v",
    "read-only": "kiteopt: np.asarray(v) cannot be written to; write to v itself, or to v.copy()",
    "no callable": "kiteopt: this array has numbers among its symbols. " + USE_STACK,
    "with a sequence": NOT_A_NUMBER, "dtype('O')": NOT_A_NUMBER
}


def _traced(tracer: Tracer, call: Callable[[], Any]) -> Any:
    """If an error of the symbols was caught, what was traced is not the function."""
    try:
        value = call()
    except (TypeError, ValueError) as error:
        cure = tracer.refusal or next(
            (cure for part, cure in CURES.items() if part in str(error)), "")
        if cure and cure != str(error):
            raise TypeError(cure) from error
        raise
    if tracer.refusal:
        raise TypeError(tracer.refusal)
    return value


def _point(given: Any) -> list[float]:
    return cast(list[float], as_floats(given).ravel().tolist())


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
        return []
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
