"""roots."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ._arguments import extra_arguments, pairs_of
from ._constraints import reusable
from ._core import native
from ._optimizing import preparation
from ._results import Interval, Result, Vector, common_fields
from ._solving import Problem, request_for, solve
from ._symbols import BOOL, Traced


class Solution(NamedTuple):
    """A box that is proved to hold at least one solution if `exists`, and exactly one if `unique`.
    Otherwise it is undecided."""

    box: list[Interval]
    unique: bool
    exists: bool

    @property
    def x(self) -> Vector:
        """The middle of the box."""
        return np.array([lower / 2 + upper / 2 for lower, upper in self.box])


@dataclass(repr=False, eq=False)
class RootsResult(Result):
    """Whatever the status, every solution lies in a box of `solutions`."""

    solutions: list[Solution] = field(default_factory=list)
    # Where solutions form a curve or fill a region: boxes that hold them, and follow them closely.
    paving: list[list[Interval]] = field(default_factory=list)


def _roots_result(fields: dict[str, Any], _task: Any) -> RootsResult:
    solutions = [Solution(box, unique, exists)
                 for (box, unique), exists in zip(fields["minimizers"], fields["exists"])]
    common = common_fields(fields)
    common.pop("within_text", None)
    return RootsResult(**common, solutions=solutions, paving=fields["paving"])


def _residuals(value: Any) -> Any:
    """A comparison is the number 0 where it is false, so its roots would be the opposite."""
    is_array = isinstance(value, np.ndarray) and value.dtype == object and value.ndim > 0
    if is_array or isinstance(value, (list, tuple, Iterator)):
        return [_residuals(each) for each in value]
    if isinstance(value, Traced) and value.numeric_type == BOOL:
        raise ValueError("kiteopt: roots takes values that are to be 0, such as a - b for a == b; "
                         "comparisons go in `constraints`")
    return value


def roots(fun: Callable[..., Any], bounds: Any, args: Any = (), *, constraints: Any = (),
          integers: Any = (), **options: Any) -> RootsResult:
    """Finds all points within the bounds at which each value of `fun(v, *args)` is 0.

    The other arguments are those of `minimize`.
    """
    if options.get("standard_errors"):
        raise TypeError("kiteopt: a system has no standard errors")
    request = request_for(fun, options, fit=False)
    limits = native.CallLimits(request.options)
    box = pairs_of(bounds, None)
    extra = extra_arguments(fun, args, has_x0=False)
    equations = {"type": "eq", "fun": lambda v: _residuals(fun(v, *extra))}
    given = [equations, reusable(() if constraints is None else constraints)]
    prepare = preparation(lambda _: 0.0, given, box, (integers, None), limits, options)
    result = solve(Problem(prepare, box, make_result=_roots_result), request, limits, options)
    assert isinstance(result, RootsResult)
    return result
