"""prove."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import extra_arguments, indices_of, pairs_of
from ._attempts import Output
from ._constraints import reusable, traced_with
from ._core import native
from ._results import Interval, Vector
from ._solving import set_option
from ._spot_check import SpotCheck
from ._symbols import BOOL, Tracer, result_nodes, symbols_of

OPTIONS = ["threads", "time_limit", "memory_limit", "box_limit", "certificate"]


@dataclass(repr=False, eq=False)
class Verdict:
    """`status` is "proved", "refuted" or "undecided". Only a proved verdict counts as true."""

    status: str
    reason: str | None
    message: str
    # A counterexample, or about where the claim is undefined or undecided. Under equations it is
    # some point of `box` that is proved to be one.
    x: Vector | None
    box: list[Interval] | None
    # For an undecided comparison: an enclosure of the least amount by which it holds.
    margin: Interval | None
    boxes: int
    seconds: float
    certificate: str | None
    certificate_error: str | None
    text: str

    @property
    def holds(self) -> bool | None:
        """None if it is undecided."""
        return {"proved": True, "refuted": False}.get(self.status)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        return self.text


def _verdict_of(fields: dict[str, Any]) -> Verdict:
    for name in ("reason", "box", "certificate", "certificate_error"):
        fields[name] = fields[name] or None
    fields.update(x=np.array(fields["x"]) if fields["x"] else None, text=fields["text"].rstrip())
    return Verdict(**fields)


def _truths_of(tracer: Tracer, value: Any) -> Any:
    truths = symbols_of(tracer, value)
    if truths.numeric_type != BOOL or not truths.size:
        raise TypeError("kiteopt: a claim is a comparison, such as np.sin(v[0]) <= v[0], or "
                        "several of them")
    return truths


def prove(claim: Callable[..., Any], bounds: Any, args: Any = (), *, constraints: Any = (),
          integers: Any = (), check: bool = True, **options: Any) -> Verdict:
    """Proves that `claim(v, *args)` is defined and true wherever v meets the bounds and the
    constraints, or finds a point where it is false.

    claim    gives comparisons, which all have to hold; they may be joined by and, or, & and |
    options  threads, time_limit, memory_limit, box_limit, certificate and check

    The other arguments are those of `minimize`.
    """
    chosen = native.Options()
    for name, value in options.items():
        set_option(chosen, name, os.fspath(value) if isinstance(value, os.PathLike) else value,
                   OPTIONS)
    limits = native.CallLimits(chosen)
    box = pairs_of(bounds, None)
    extra = extra_arguments(claim, args, has_x0=False)
    constraints = reusable(() if constraints is None else constraints)
    whole = indices_of(() if integers is None else integers, None, len(box))

    def stated(v: Any) -> Any:
        return claim(v, *extra)

    def trace(tracer: Tracer) -> list[Output]:
        tracer.keeps_tests = True
        # Each is traced by itself. Values that share a path share its domain, and the setting must
        # not lose the points at which the claim is undefined.
        value, _ = traced_with(stated, lambda each: _truths_of(tracer, each), (), tracer)
        _, others = traced_with(lambda _: 0.0, lambda each: each, constraints, tracer)
        nodes = result_nodes(tracer, _truths_of(tracer, value)).ravel()
        return [Output("the claim", nodes, stated), *others]

    try:
        spot_check = SpotCheck(trace, limits, box, check)
        for index in whole:
            spot_check.tracer.require_integer(index)
        spot_check.at_sample_points(whole)
        fields = native.prove(spot_check.tracer, box, spot_check.outputs[0].nodes, chosen)
    except native.LimitReached:
        return _verdict_of(native.unexamined(chosen, limits))
    verdict = _verdict_of(fields)
    spot_check.at_best_point(verdict.x)
    verdict.text = "\n".join([verdict.text, *spot_check.notes()])
    return verdict
