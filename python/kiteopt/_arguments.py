"""Bounds, constraints and integers, in the forms that SciPy takes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ._functions import matmul, number
from ._symbols import USE_STACK, Symbols, Traced, as_floats

Pairs = list[tuple[float, float]]


def from_ends(lower: Any, upper: Any, count: int | None) -> Pairs:
    """Each end is a number, or has one for each variable."""
    ends = [np.atleast_1d(as_floats(np.where(np.equal(end, np.array(None)), none, end)))
            for end, none in ((lower, -np.inf), (upper, np.inf))]
    count = count or max(len(end) for end in ends)
    if any(end.shape not in ((1,), (count,)) for end in ends):
        raise ValueError(f"kiteopt: there are {count} unknowns, but {ends[0].size} lower and "
                         f"{ends[1].size} upper bounds")
    return list(zip(*(np.broadcast_to(end, count).tolist() for end in ends)))


def pairs_of(bounds: Any, count: int | None) -> Pairs:
    """From a pair for each variable, or scipy.optimize.Bounds. None is no bound."""
    if bounds is None:
        if count is None:
            raise TypeError("kiteopt: give bounds, with a pair (lower, upper) for each variable")
        return from_ends(-np.inf, np.inf, count)
    if hasattr(bounds, "lb"):
        return from_ends(bounds.lb, bounds.ub, count)
    try:
        pairs = [(-np.inf if lower is None else float(lower),
                  np.inf if upper is None else float(upper)) for lower, upper in bounds]
    except (TypeError, ValueError):
        raise ValueError("kiteopt: bounds has a pair (lower, upper) for each variable, as in "
                         f"[(0, 1), (-2, 2)], and not {bounds!r:.60}") from None
    if count and len(pairs) == 1:
        return pairs * count
    if not pairs or len(pairs) != (count or len(pairs)):
        raise ValueError(
            f"kiteopt: there are {len(pairs)} pairs of bounds for {count or 'no'} variables")
    return pairs


def within(values: Any, lower: Any, upper: Any) -> Iterator[Any]:
    values = values.ravel()
    for value, (low, high) in zip(values, from_ends(lower, upper, len(values))):
        if low == high:
            yield value == low
            continue
        if low != -np.inf:
            yield value >= low
        if high != np.inf:
            yield value <= high


def comparisons_of(constraints: Any, v: Symbols) -> Iterator[Any]:
    """Each gets symbols of its own, as it may write to them."""
    if isinstance(constraints, Traced):
        yield constraints
    elif isinstance(constraints, (bool, np.bool_)):
        if not constraints:
            raise ValueError("kiteopt: a constraint is plain False, as when a list is compared. " +
                             USE_STACK)
    elif isinstance(constraints, Mapping):
        kind = str(constraints.get("type")).lower()
        if kind not in ("eq", "ineq") or "fun" not in constraints:
            raise ValueError(
                "kiteopt: a constraint as a dict has a 'fun', and the 'type' 'eq' or 'ineq'")
        values = constraints["fun"](v.copy(), *constraints.get("args", ()))
        yield from within(number([v], values), 0, 0 if kind == "eq" else np.inf)
    elif hasattr(constraints, "lb"):
        if hasattr(constraints, "A"):
            values = matmul(
                constraints.A if hasattr(constraints.A, "toarray") else np.asarray(constraints.A),
                v)
        else:
            values = number([v], constraints.fun(v.copy())) if hasattr(constraints, "fun") else v
        yield from within(values, constraints.lb, constraints.ub)
    elif callable(constraints):
        yield from comparisons_of(constraints(v.copy()), v)
    elif hasattr(constraints, "__iter__") and not isinstance(constraints, str):
        for each in constraints:
            yield from comparisons_of(each, v)
    else:
        raise TypeError("kiteopt: a constraint is a comparison, such as v[0] + v[1] <= 1, and not "
                        f"{constraints!r:.40}")


def indices_of(integers: Any, integrality: Any, count: int) -> list[int]:
    """The first has indices, or True or False for each variable. The second is SciPy's mask."""
    is_list = hasattr(integers, "__iter__") and not isinstance(integers, (Mapping, str))
    given = np.array(list(integers) if is_list else [])
    if given.dtype == bool and given.shape == (count,):
        given = np.flatnonzero(given)
    indices = given.tolist()
    are_whole = is_list and (not given.size or given.dtype.kind in "iu")
    if not are_whole or not all(-count <= i < count for i in indices):
        raise ValueError(
            f"kiteopt: integers is a list of indices below {count}, or of True or False for each "
            f"variable, and not {integers!r:.60}")
    if len({i % count for i in indices}) < len(indices):
        raise ValueError(
            "kiteopt: integers names a variable twice; a mask of 0 and 1 is `integrality`")
    if np.size(integrality) not in (1, count):
        raise ValueError(f"kiteopt: integrality needs an entry for each of the {count} variables")
    return sorted({
        *(i % count for i in indices),
        *np.flatnonzero(np.broadcast_to(integrality, count)).tolist()
    })
