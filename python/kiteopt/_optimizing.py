"""minimize and maximize."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arguments import Pairs, extra_arguments, indices_of, pairs_of, point_of
from ._attempts import Output
from ._constraints import reusable, traced_with
from ._core import native
from ._results import Result
from ._solving import Problem, request_for, solve
from ._spot_check import SpotCheck
from ._symbols import Symbol, Tracer, result_nodes, wrap


def minimize(fun: Callable[..., Any], x0: Any = None, args: Any = (), *, bounds: Any = None,
             constraints: Any = (), integers: Any = (), integrality: Any = None,
             **options: Any) -> Result:
    """Proves the global minimum of `fun(v, *args)`.

    x0           a point to try first; or else the bounds, as differential_evolution takes them
    args         a tuple; without x0, a list or an array is unpacked too
    bounds       a pair (lower, upper) for each variable, or scipy.optimize.Bounds
    constraints  a function of v that gives comparisons with <=, >= or ==, or SciPy's constraints
    integers     the indices of the variables that are whole, or True or False for each
    integrality  the same as a mask, as SciPy has it
    options      abs_tol, rel_tol, x_tol, feasibility_tol, equality_tol, value_only, threads,
                 time_limit, memory_limit, box_limit, checkpoint, checkpoint_interval, start,
                 progress, quiet, report, check, compile, standard_errors and certificate
    """
    return _optimize(False, fun, x0, args, bounds, constraints, integers, integrality, options)


def maximize(fun: Callable[..., Any], x0: Any = None, args: Any = (), *, bounds: Any = None,
             constraints: Any = (), integers: Any = (), integrality: Any = None,
             **options: Any) -> Result:
    """As `minimize`. `minimum` and `minimizers` then hold the maximum and its points."""
    return _optimize(True, fun, x0, args, bounds, constraints, integers, integrality, options)


def _optimize(maximizes: bool, fun: Callable[..., Any], x0: Any, args: Any, bounds: Any,
              constraints: Any, integers: Any, integrality: Any, options: dict[str, Any]) -> Result:
    request = request_for(fun, options, fit=False)
    limits = native.CallLimits(request.options)
    if bounds is None and (hasattr(x0, "lb") or np.ndim(x0) == 2):
        x0, bounds = None, x0
    start = None if x0 is None else point_of(x0)
    box = pairs_of(bounds, None if start is None else len(start))
    if start is not None and "start" not in options:
        # SciPy moves it into the bounds too.
        request.options.start = np.clip(start, *box.T).tolist()
    extra = extra_arguments(fun, args, has_x0=start is not None)
    constraints = reusable(() if constraints is None else constraints)
    prepare = preparation(lambda v: fun(v, *extra), constraints, box, (integers, integrality),
                          limits, options, maximizes)
    return solve(Problem(prepare, box, maximizes), request, limits, options)


def preparation(objective: Callable[[Any], Any], constraints: Any, box: Pairs,
                whole_variables: tuple[Any, Any], limits: Any, options: dict[str, Any],
                maximizes: bool = False) -> Callable[[], tuple[Any, SpotCheck]]:
    """For Problem.prepare. `whole_variables` are the arguments `integers` and `integrality`."""
    integers, integrality = whole_variables

    def trace(tracer: Tracer) -> list[Output]:
        def settled(value: Any) -> Any:
            """A branch that returns NaN, or the worst of all values, is no part of the problem."""
            if isinstance(value, float) and not (-value if maximizes else value) < np.inf:
                return Symbol(tracer, tracer.nowhere())
            return wrap(tracer, result_nodes(tracer, value))

        value, others = traced_with(objective, settled, constraints, tracer)
        nodes = result_nodes(tracer, value)
        if nodes.size != 1:
            raise ValueError(f"kiteopt: the function gives {nodes.size} numbers, and must give "
                             "one; np.sum may be missing")
        return [Output("the function", nodes.ravel(), objective), *others]

    def prepare() -> tuple[Any, SpotCheck]:
        whole = indices_of(() if integers is None else integers, integrality, len(box))
        check = SpotCheck(trace, limits, box, options.get("check"))
        for index in whole:
            check.tracer.require_integer(index)
        check.at_sample_points(whole)
        return native.Task(check.tracer, box, int(check.outputs[0].nodes[0]), maximizes), check

    return prepare
