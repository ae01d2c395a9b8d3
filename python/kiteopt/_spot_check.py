"""Checks at a few points that the traced formula is the user's function.

A proof is about the formula that the function builds on symbols. Code can tell symbols from
numbers in ways that they cannot intercept, such as `isinstance`. So the function is also called on
numbers, and its values must lie in an enclosure of the formula that allows for all rounding
errors (python/native/rounded_formula.hpp). A value outside it shows that the two differ.
Agreement at a few points is evidence, and no proof, that they do not.
"""

from __future__ import annotations

import functools
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._arguments import Pairs
from ._attempts import Output, Trace, traced
from ._core import native
from ._symbols import FLOAT, Tracer, as_floats

SAMPLES = 3
# By the size of the float. Each allows for many units in the last place, as the elementary
# functions of NumPy and SciPy are not correctly rounded.
RELATIVE_ERRORS = {2: 2.0**-8, 4: 2.0**-19, 8: 2.0**-40}
# In seconds: what the sample points may take before the rest of them are left out, and how far the
# check of the best point may pass a time limit.
SAMPLING_TIME = 0.5
OVERTIME = 0.1
NOT_REPEATABLE = ("The function gives another formula at each call, so it was not checked on "
                  "numbers. The result is that of the first call.")


@functools.cache
def _precision(sizes: frozenset[int]) -> Any:
    narrowest = np.finfo(f"f{min(sizes)}")
    return native.Precision(RELATIVE_ERRORS[min(sizes)], float(narrowest.tiny),
                            float(narrowest.max), sizes != {FLOAT.itemsize})


def sample_points(box: Pairs, whole: list[int]) -> Iterator[Any]:
    """The first lies near the origin, as a function may overflow in the bulk of a wide box."""
    lower, upper = box.T
    nearest = np.minimum(np.maximum(lower, 0), upper)
    # Steps of the golden ratio leave no symmetry between the coordinates.
    shares = np.arange(1, len(box) + 1) * ((5**0.5 - 1) / 2)
    for k in range(SAMPLES):
        if k < 2:
            reach = (1 + abs(nearest)) * (1e6 if k else 2)
            start = np.maximum(lower, nearest - reach)
            width = np.minimum(upper, nearest + reach) - start
        point = start + width * ((shares + (0.1 + k / SAMPLES)) % 1)
        if whole:
            point[whole] = np.clip(np.rint(point[whole]), np.ceil(lower[whole]),
                                   np.floor(upper[whole]))
        # Where the width has overflowed, fmin takes the bound in place of a NaN.
        yield np.fmin(point, upper)


class SpotCheck:
    def __init__(self, trace: Trace, limits: Any, box: Pairs, wanted: bool | None) -> None:
        """Traces the function. The check is made unless `wanted` is False."""
        start = time.monotonic()
        tracer, self.outputs = traced(trace, limits, box)
        # The task takes its graph.
        self.tracer, self._box, self._has_rerun = tracer, box, tracer.has_rerun
        # What one point takes. Until that is measured, the slower call on symbols stands for it.
        self._seconds = time.monotonic() - start
        self._trace, self._limits, self._sizes = trace, tracer.limits, tracer.float_sizes
        self._is_wanted = wanted is None or bool(wanted)
        self._formula = _formula_of(tracer, self.outputs) if self._is_wanted else None
        self._is_repeatable = True
        # The outputs that have given numbers, and the errors of those that have not.
        self._called: set[str] = set()
        self._errors: dict[str, str] = {}

    def at_sample_points(self, whole: list[int], at_any_cost: bool = False) -> None:
        if not self._is_wanted:
            return
        end = time.monotonic() + min(SAMPLING_TIME, self._limits.seconds_left() / 10)
        with np.errstate(all="ignore"):
            for point in sample_points(self._box, whole):
                # One call is for the best point.
                if not at_any_cost and not self._has_time(calls=2):
                    break
                self._compare(point, self._limits)
                if time.monotonic() > end:
                    break

    def seconds_to_reserve(self, other_passes: int) -> float:
        """How much earlier the search should end, for the check of its best point and for so many
        other passes over the formula. The search keeps at least half of the time."""
        seconds = (self._is_wanted + other_passes) * self._seconds
        return min(seconds, max(self._limits.seconds_left(), 0) / 2) if seconds > OVERTIME else 0

    def at_best_point(self, point: Any) -> None:
        if self._is_wanted and point is not None and self._has_time(calls=1):
            # The search may have used up the limits, and its result is not to be lost to them.
            with np.errstate(all="ignore"):
                self._compare(point, native.CallLimits(native.Options()))

    def notes(self) -> list[str]:
        """For the result, on what was not checked."""
        if not self._is_repeatable:
            return [NOT_REPEATABLE]
        return [f"The formula of {each.name} was not checked on numbers: " +
                self._errors.get(each.name, "the time limit left no room") + "."
                for each in self.outputs if self._is_wanted and each.name not in self._called]

    def _has_time(self, calls: int) -> bool:
        return bool(calls * self._seconds <= max(self._limits.seconds_left(), 0) + OVERTIME)

    def _values_of(self, output: Output, point: Any) -> Any:
        """They are NaN, which is no evidence, if the function raises, as it may where undefined."""
        try:
            value = output.on_numbers(point.copy())
            values = as_floats(value).ravel()
        except Exception as error:
            self._errors[output.name] = f"the call raises {error!r:.80}"
            return np.full(output.nodes.size, np.nan)
        self._called.add(output.name)
        return values

    def _compare(self, point: Any, limits: Any) -> None:
        if not self._is_repeatable:
            return
        start = time.monotonic()
        values = [self._values_of(each, point) for each in self.outputs]
        difference = self._difference(self._formula, self.outputs, point, values, limits)
        self._seconds = time.monotonic() - start
        if not difference:
            return
        if difference != self._difference_of_another_trace(point, values, limits):
            if self._has_rerun:
                raise ValueError("kiteopt: the function gives another formula at each call, as "
                                 "when it consumes an iterator, and has to be called several times")
            self._is_repeatable = False
            warnings.warn(f"kiteopt: {NOT_REPEATABLE}", RuntimeWarning)
            return
        raise ValueError(
            "kiteopt: the code computes something else on numbers than on symbols, so a proof "
            f"would be of another problem. At {np.array2string(point, threshold=8)}, {difference}, "
            "and rounding cannot explain that. Look for a test of types, such as isinstance, for "
            "an `except` that hides an error, for a write through a view or an alias, and for "
            "arithmetic on narrow integers. With check=False the formula is solved as it is.")

    def _difference(self, formula: Any, outputs: list[Output], point: Any, values: list[Any],
                    limits: Any) -> str:
        """In words, or an empty string if there is none."""
        for output, computed in zip(outputs, values, strict=True):
            if computed.size != output.nodes.size:
                return (f"there are {computed.size} values of {output.name} on numbers and "
                        f"{output.nodes.size} on symbols")
        mismatch = formula.first_mismatch(limits, point, np.concatenate(values),
                                          _precision(frozenset(self._sizes)))
        if mismatch is None:
            return ""
        index, lower, upper = mismatch
        for output, computed in zip(outputs, values):
            if index < computed.size:
                break
            index -= computed.size
        which = f"value {index}" if computed.size > 1 else "the value"
        return (f"{which} of {output.name} is {computed[index]:.12g} on numbers and "
                f"{lower / 2 + upper / 2:.12g} on symbols")

    def _difference_of_another_trace(self, point: Any, values: list[Any], limits: Any) -> str:
        """It is the same unless the function changes from call to call, as when it consumes an
        iterator. Its later values then say nothing about the first trace."""
        try:
            tracer, outputs = traced(self._trace, limits, self._box)
            return self._difference(_formula_of(tracer, outputs), outputs, point, values, limits)
        except Exception:
            return ""


def _formula_of(tracer: Tracer, outputs: list[Output]) -> Any:
    return native.RoundedFormula(tracer, np.concatenate([each.nodes for each in outputs]))
