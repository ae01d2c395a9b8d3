"""What a fit gives back, and what can be asked of it afterwards."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np

from ._core import native
from ._results import Interval, Result, Vector, common_fields


class Functions(NamedTuple):
    """The user's code on numbers. Each takes the unknowns last."""

    predict: Callable[[Any, Vector], Vector]
    residuals: Callable[[Vector], Vector]


class _Live:
    """What only the process that made a fit has. A copy of the result shares it, and a pickle
    keeps the residuals alone, as the model may be a lambda."""

    def __init__(self, task: Any = None, functions: Functions | None = None, x: Any = None,
                 residuals: Vector | None = None) -> None:
        self.task, self._functions, self._x, self._residuals = task, functions, x, residuals
        self.lock = threading.Lock()

    def functions(self, wanted: str) -> Functions:
        if self._functions is None:
            why = "none was found" if self is FitResult._live else "this one has been pickled"
            raise RuntimeError(f"kiteopt: {wanted} needs a fit with its model, and {why}")
        return self._functions

    def residuals(self) -> Vector:
        if self._residuals is None:
            self._residuals = self.functions("residuals").residuals(self._x)
        return self._residuals

    def __deepcopy__(self, _memo: Any) -> _Live:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return _Live, (None, None, None, self.residuals())
        except Exception:
            return _Live, ()


class ConfidenceIntervals(np.ndarray):  # type: ignore[type-arg]
    """A row (lower, upper) for each unknown, which is proved to hold its profile interval.

    inner      the same from within: a fit that is as good as the threshold reaches each end
    threshold  what `minimum` may rise to
    within     if infinite ranges were in the way, the finite box whose fits are spoken of
    """

    inner: Vector | None = None
    threshold: float | None = None
    within: list[Interval] | None = None

    def __array_finalize__(self, source: Any) -> None:
        vars(self).update(getattr(source, "__dict__", {}))
        if self.inner is not None and self.inner.shape != self.shape:
            self.inner = None

    def __array_wrap__(self, result: Any, *_context: Any) -> Any:
        """What is computed from the intervals is none."""
        return np.asarray(result)[()]

    def __reduce__(self) -> tuple[Any, ...]:
        return _intervals_of, (np.asarray(self), vars(self))


def _intervals_of(ends: Vector, attributes: dict[str, Any]) -> ConfidenceIntervals:
    intervals = ends.view(ConfidenceIntervals)
    vars(intervals).update(attributes)
    return intervals


def jacobian(function: Callable[[Vector], Vector], point: Vector, errors: Vector) -> Vector:
    """By central differences, or from one side at the edge of the domain. The last axis counts the
    unknowns."""
    columns = []
    sizes = np.where(errors > 0, np.maximum(1e-3 * errors, 1e-9 * abs(point)),
                     1e-6 * np.where(point != 0, abs(point), 1))
    with np.errstate(all="ignore"):
        here = function(point)
        for size, step in zip(sizes, np.diag(sizes)):
            above, below = function(point + step) - here, here - function(point - step)
            one_sided = np.where(np.isfinite(above), above, below)
            central = (above + below) / 2
            columns.append(np.where(np.isfinite(central), central, one_sided) / size)
    return np.stack(columns, axis=-1)


@dataclass(repr=False, eq=False)
class FitResult(Result):
    """It is also SciPy's pair of `x` and `covariance`. Statistics are no part of the proof."""

    standard_errors: Vector = field(default_factory=lambda: np.zeros(0))
    covariance: Vector = field(default_factory=lambda: np.zeros((0, 0)))
    warnings: list[str] = field(default_factory=list)
    correlation: Vector = field(default_factory=lambda: np.zeros((0, 0)))
    tied: bool = False
    degrees_of_freedom: int | None = None
    reduced_chi_square: float | None = None
    aic: float | None = None
    bic: float | None = None

    # These are no fields.
    _live = _Live()
    _has_known_variance = False
    _within_text = ""
    _is_full_output = False
    _box = np.zeros((0, 2))

    @property
    def residuals(self) -> Vector:
        """The data less the model, divided by sigma if that was given."""
        return self._live.residuals()

    def predict(self, xdata: Any) -> Vector:
        """The model with the best fit's unknowns."""
        return self._live.functions("predict").predict(xdata, cast(Vector, self.x))

    def band(self, xdata: Any, level: float = 0.95) -> tuple[Vector, Vector]:
        """The lower and the upper edge of the curve's confidence band at each point. It comes from
        the covariance by the delta method, and is a statistic."""
        predict = self._live.functions("band").predict
        freedom = None if self._has_known_variance else self.degrees_of_freedom or 1
        critical = native.critical_value(level, freedom)
        slopes = jacobian(lambda point: predict(xdata, point), cast(Vector, self.x),
                          self.standard_errors)
        free = self._box[:, 0] < self._box[:, 1]
        slopes = slopes[..., free]
        variance = np.einsum("...i,ij,...j", slopes, self.covariance[np.ix_(free, free)], slopes)
        middle, reach = self.predict(xdata), critical * np.sqrt(abs(variance))
        return middle - reach, middle + reach

    def conf_int(self, level: float = 0.95, *,
                 time_limit: float | None = None) -> ConfidenceIntervals:
        """Proves the profile interval of each unknown: the hull of all fits that the F-test at this
        level does not reject. The time limit is that of the fit, unless one is given."""
        self._live.functions("conf_int")
        with self._live.lock:
            threshold, lower, upper, settled, within = self._live.task.intervals(level, time_limit)
        lower, upper = np.array(lower), np.array(upper)
        found = np.column_stack([lower[:, 0], upper[:, 1]]).view(ConfidenceIntervals)
        found.inner = np.column_stack([lower[:, 1], upper[:, 0]])
        found.threshold, found.within = threshold, within or None
        if within:
            warnings.warn("kiteopt: the intervals hold the fits in the finite box that `within` "
                          "has; further out in the infinite ranges there may be others",
                          RuntimeWarning, stacklevel=2)
        if not np.all(settled):
            warnings.warn("kiteopt: some ends of the intervals may be further in, as far as "
                          "`inner` has them", RuntimeWarning, stacklevel=2)
        return found

    def __iter__(self) -> Iterator[Any]:
        return iter(self._unpacked())

    def __getitem__(self, index: int | slice) -> Any:
        return self._unpacked()[index]

    def __len__(self) -> int:
        return 5 if self._is_full_output else 2

    def _unpacked(self) -> tuple[Any, ...]:
        # The pair has no room for a status.
        if self.proved_within is not None:
            warnings.warn(f"kiteopt: the fit is proved best for {self._within_text}, and not for "
                          "all of the infinite ranges", RuntimeWarning, stacklevel=3)
        elif not self.success:
            raise RuntimeError(f"kiteopt: the fit is not proved best: {self.message}. Its result, "
                               "if you do not unpack it, has the best fit that was found.")
        if not self._is_full_output:
            return self.x, self.covariance
        details = {"nfev": self.stats.function, "fvec": -self.residuals}
        return self.x, self.covariance, details, self.message, 1


@dataclass(repr=False, eq=False)
class LeastSquaresResult(FitResult):
    """As in SciPy, `fun` has the residuals, and `cost` is half of what `minimum` holds."""

    @property
    def fun(self) -> Any:
        return None if self.x is None else self.residuals

    @property
    def cost(self) -> float | None:
        return None if self.minimum is None or self.x is None else self.minimum[1] / 2

    @property
    def jac(self) -> Vector:
        residuals = self._live.functions("jac").residuals
        return jacobian(residuals, cast(Vector, self.x), self.standard_errors)

    @property
    def active_mask(self) -> Any:
        lower, upper = self._box.T
        return (self.x >= upper).astype(int) - (self.x <= lower)

    @property
    def nfev(self) -> int:
        return self.stats.function

    @property
    def njev(self) -> int:
        return self.stats.gradient

    def __getitem__(self, index: int | slice | str) -> Any:
        return getattr(self, index) if isinstance(index, str) else super().__getitem__(index)


def fit_result_of(fields: dict[str, Any], task: Any, functions: Functions, box: Any,
                  kind: type[FitResult], is_full_output: bool) -> FitResult:
    fields = common_fields(fields)
    errors = np.array(fields.pop("standard_errors", []), dtype=float)
    correlation: Any = np.array(
        fields.pop("correlations", None) or np.full(2 * errors.shape, np.nan))
    is_known, within_text = fields.pop("has_known_variance", False), fields.pop("within_text", "")
    result = kind(**fields, standard_errors=errors, correlation=correlation,
                  covariance=correlation * np.outer(errors, errors))
    result._has_known_variance, result._within_text = is_known, within_text
    result._is_full_output, result._box = is_full_output, box
    if result.x is not None:
        result._live = _Live(task, functions, result.x.copy())
    return result
