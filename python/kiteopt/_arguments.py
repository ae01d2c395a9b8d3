"""Bounds, extra arguments and integers, in the forms that SciPy takes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ._symbols import as_floats

# A row (lower, upper) for each variable.
Pairs = NDArray[np.float64]


def from_ends(lower: Any, upper: Any, count: int | None) -> Pairs:
    """Each end is a number, or has one for each variable."""
    ends = [np.atleast_1d(as_floats(np.where(np.equal(end, np.array(None)), none, end)))
            for end, none in ((lower, -np.inf), (upper, np.inf))]
    count = count or max(len(end) for end in ends)
    if any(end.shape not in ((1,), (count,)) for end in ends):
        raise ValueError(f"kiteopt: there are {count} unknowns, but {ends[0].size} lower and "
                         f"{ends[1].size} upper bounds")
    pairs = np.empty((count, 2))
    pairs[:, 0], pairs[:, 1] = ends
    return pairs


def pairs_of(bounds: Any, count: int | None) -> Pairs:
    """From a pair for each variable, or scipy.optimize.Bounds. None is no bound."""
    if bounds is None:
        if count is None:
            raise TypeError("kiteopt: give bounds, with a pair (lower, upper) for each variable")
        return from_ends(-np.inf, np.inf, count)
    if hasattr(bounds, "lb"):
        return from_ends(bounds.lb, bounds.ub, count)
    try:
        ends = (end for lower, upper in bounds
                for end in (-np.inf if lower is None else float(lower),
                            np.inf if upper is None else float(upper)))
        pairs = np.fromiter(ends, float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise ValueError("kiteopt: bounds has a pair (lower, upper) for each variable, as in "
                         f"[(0, 1), (-2, 2)], and not {bounds!r:.60}") from None
    if count and len(pairs) == 1:
        return pairs.repeat(count, axis=0)
    if not len(pairs) or len(pairs) != (count or len(pairs)):
        raise ValueError(
            f"kiteopt: there are {len(pairs)} pairs of bounds for {count or 'no'} variables")
    return pairs


def point_of(given: Any) -> list[float]:
    return cast(list[float], as_floats(given).ravel().tolist())


def extra_arguments(function: Callable[..., Any], args: Any, has_x0: bool) -> tuple[Any, ...]:
    """scipy.optimize.minimize, which needs x0, unpacks only a tuple. differential_evolution unpacks
    a list or an array too, and takes None as no arguments."""
    if isinstance(args, tuple):
        return args
    is_sequence = isinstance(args, list) or (isinstance(args, np.ndarray) and args.ndim > 0)
    if has_x0 or not (is_sequence or args is None):
        return (args,)
    # A function that has no room for the entries can only mean the sequence as a whole.
    count = 0 if args is None else len(args)
    if not _takes(function, 1 + count) and _takes(function, 2):
        return (args,)
    return () if args is None else tuple(args)


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except (TypeError, ValueError):
        return False
    return True


def indices_of(integers: Any, integrality: Any, count: int) -> list[int]:
    """The first has indices, or True or False for each variable. The second is SciPy's mask."""
    if integrality is None and isinstance(integers, tuple) and not integers:
        return []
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
