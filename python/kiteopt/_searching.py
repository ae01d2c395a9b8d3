"""search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import extra_arguments, pairs_of
from ._core import native
from ._results import Vector
from ._solving import set_option
from ._symbols import as_floats

OPTIONS = [name for name in vars(native.SearchOptions) if not name.startswith("_")]


@dataclass(eq=False)
class SearchResult:
    """The best that a search has seen. It proves nothing: there may be lower values."""

    # None, with an infinite `fun`, if no value was finite.
    x: Vector | None
    fun: float
    # The best point, and then the other local minimizers found that are as good.
    points: list[Vector]
    nfev: int
    seconds: float
    status: str = "unverified"


def search(fun: Callable[..., Any], bounds: Any, args: Any = (), **options: Any) -> SearchResult:
    """Looks for the global minimum of `fun(v, *args)`, which is only called on numbers.

    bounds   a finite pair (lower, upper) for each variable, or scipy.optimize.Bounds
    options  max_evaluations, time_limit, seed, samples, cluster_radius and value_tol
    """
    chosen = native.SearchOptions()
    for name, value in options.items():
        set_option(chosen, name, value, OPTIONS)
    extra = extra_arguments(fun, args, has_x0=False)

    def value_at(point: bytearray) -> float:
        value = fun(np.frombuffer(point), *extra)
        if value is None or (values := as_floats(value)).size != 1:
            raise ValueError(f"kiteopt: the function must give one number, and not {value!r:.60}")
        return float(values.item())

    best, found, evaluations, seconds = native.search(value_at, pairs_of(bounds, None), chosen)
    points = [np.array(each) for each in found]
    return SearchResult(points[0] if points else None, best, points, evaluations, seconds)
