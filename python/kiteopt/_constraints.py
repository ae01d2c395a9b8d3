"""Constraints in the forms that SciPy takes, and as functions that return comparisons."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._arguments import from_ends
from ._attempts import Output
from ._functions import matmul
from ._paths import joined
from ._refusals import USE_STACK, explained
from ._symbols import Traced, Tracer, as_floats, result_nodes, variables_of, wrap


class Rows(NamedTuple):
    """Values that must lie between two ends, or truths that must hold if there are no ends."""

    values: Any
    ends: tuple[Any, Any] | None = None


def reusable(constraints: Any) -> Any:
    """With a list for each iterator, as the constraints are evaluated more than once."""
    if isinstance(constraints, (Iterator, list, tuple)) and not hasattr(constraints, "lb"):
        return [reusable(each) for each in constraints]
    return constraints


def _called(function: Any, v: Any, *extra: Any) -> Any:
    """It gets a copy of the variables, as it may write to them."""
    if not isinstance(v, Traced):
        return function(v.copy(), *extra)
    return joined(v.tracer, lambda: function(v.copy(), *extra))


def _rows_of(constraints: Any, v: Any) -> Iterator[Rows | Any]:
    """On symbols or on numbers.

    A LinearConstraint or a Bounds runs none of the user's code, and is passed on as it is.
    """
    if isinstance(constraints, (Traced, bool, np.bool_)) or (
            isinstance(constraints, np.ndarray) and constraints.dtype == bool):
        yield Rows(constraints)
    elif isinstance(constraints, Mapping):
        kind = str(constraints.get("type")).lower()
        if kind not in ("eq", "ineq") or "fun" not in constraints:
            raise ValueError(
                "kiteopt: a constraint as a dict has a 'fun', and the 'type' 'eq' or 'ineq'")
        values = _called(constraints["fun"], v, *constraints.get("args", ()))
        yield Rows(values, (0, 0 if kind == "eq" else np.inf))
    elif hasattr(constraints, "lb"):
        if hasattr(constraints, "fun") and not hasattr(constraints, "A"):
            yield Rows(_called(constraints.fun, v), (constraints.lb, constraints.ub))
        else:
            yield constraints
    elif callable(constraints):
        yield from _rows_of(_called(constraints, v), v)
    elif hasattr(constraints, "__iter__") and not isinstance(constraints, str):
        for each in constraints:
            yield from _rows_of(each, v)
    else:
        raise TypeError("kiteopt: a constraint is a comparison, such as v[0] + v[1] <= 1, and not "
                        f"{constraints!r:.40}")


def _require_within(tracer: Tracer, nodes: Any, lower: Any, upper: Any) -> None:
    for node, (low, high) in zip(nodes.flat, from_ends(lower, upper, nodes.size)):
        tracer.limits.check()
        value = wrap(tracer, node)
        if low == high:
            tracer.require((value == low).ids)
            continue
        if low != -np.inf:
            tracer.require((value >= low).ids)
        if high != np.inf:
            tracer.require((value <= high).ids)


def _together(objective: Any, settle: Any, constraints: Any, tracer: Tracer) -> tuple[Any, Any]:
    """The objective's value, and the rows of the constraints. These are traced on each path of the
    objective, as they may read what that has stored."""
    found: list[Any] = []

    def run() -> list[Any]:
        value = objective(variables_of(tracer))
        found[:] = _rows_of(constraints, variables_of(tracer))
        return [value, *(each.values for each in found if isinstance(each, Rows))]

    value, *values = joined(tracer, run, lambda each: [settle(each[0]), *each[1:]])
    return value, [each._replace(values=values.pop(0)) if isinstance(each, Rows) else each
                   for each in found]


def _impose(all_rows: list[Any], tracer: Tracer) -> Any:
    """Adds them to the graph. Returns a node for each of the `_constraint_values`."""
    v = variables_of(tracer)
    computed = [np.zeros(0, np.intc)]
    for rows in all_rows:
        if not isinstance(rows, Rows):
            matrix = getattr(rows, "A", None)
            values = v if matrix is None else matmul(
                matrix if hasattr(matrix, "tocsr") else np.asarray(matrix), v)
            _require_within(tracer, result_nodes(tracer, values), rows.lb, rows.ub)
            continue
        if rows.ends is None and not isinstance(rows.values, Traced) and not np.all(rows.values):
            raise ValueError(
                "kiteopt: a constraint is plain False, as when a list is compared. " + USE_STACK)
        computed.append(nodes := result_nodes(tracer, rows.values).ravel())
        if rows.ends is not None:
            _require_within(tracer, nodes, *rows.ends)
            continue
        for node in nodes.flat:
            tracer.require(node)
    return np.concatenate(computed)


def _constraint_values(constraints: Any, point: Any) -> Any:
    """What the user's functions give on numbers, with 0 and 1 for the truths."""
    return np.concatenate([as_floats(rows.values).ravel() for rows in _rows_of(constraints, point)
                           if isinstance(rows, Rows)])


def traced_with(function: Any, settle: Any, constraints: Any,
                tracer: Tracer) -> tuple[Any, list[Output]]:
    """Imposes the constraints. Returns the function's value, and their output if they have one."""
    value, rows = explained(tracer, lambda: _together(function, settle, constraints, tracer))
    imposed = explained(tracer, lambda: _impose(rows, tracer))
    output = Output("the constraints", imposed, lambda v: _constraint_values(constraints, v))
    return value, [output] if imposed.size else []
