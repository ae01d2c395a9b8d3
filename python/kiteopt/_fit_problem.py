"""A fit as a problem to solve: its model is traced with a node for each row."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import Pairs
from ._attempts import Output
from ._constraints import traced_with
from ._core import native
from ._fit_results import FitResult, Functions, fit_result_of
from ._functions import matmul
from ._solving import Problem
from ._spot_check import SpotCheck
from ._symbols import Tracer, as_floats, result_nodes, wrap

LOSSES = ["linear", "soft_l1", "huber", "cauchy", "arctan", "poisson"]


class OtherShape(ValueError):
    def __init__(self, message: str = "", shape: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.shape = shape


@dataclass
class Fit:
    """`model` takes the data and the vector of the unknowns."""

    model: Callable[[Any, Any], Any]
    xdata: Any
    observed: Any
    box: Pairs
    names: list[str]
    # One for each row, or none.
    sigma: Any
    # For correlated errors: the matrix that makes the residuals independent.
    whitening: Any = None
    loss: str = "linear"
    loss_scale: float = 1.0
    constraints: Any = ()
    kind: type[FitResult] = FitResult
    is_full_output: bool = False

    def problem(self, limits: Any, wants_check: bool | None) -> Problem:
        if not isinstance(self.loss, str) or self.loss not in LOSSES:
            raise ValueError(f"kiteopt: loss is {self.loss!r:.40}, but must be one of " +
                             ", ".join(LOSSES))
        if not 1e-100 <= self.loss_scale <= 1e100:
            raise ValueError(f"kiteopt: f_scale is {self.loss_scale}, but must be from 1e-100 to "
                             "1e100")
        return Problem(lambda: self._prepare(limits, wants_check), self.box, unknowns=self.names,
                       make_result=self._result_of)

    def targets(self) -> Any:
        """What the traced rows are fitted to."""
        values = np.ascontiguousarray(self.observed).ravel()
        return values if self.whitening is None else self.whitening @ values

    def _call(self, data: Any, unknowns: Any) -> Any:
        # It is called several times, and may write to its data.
        is_copied = isinstance(data, np.ndarray) or hasattr(data, "iloc")
        return self.model(data.copy() if is_copied else data, unknowns)

    def _rows(self, data: Any, point: Any) -> Any:
        return like(self.observed, "the model's value", as_floats(self._call(data, point)))

    def _result_of(self, fields: dict[str, Any], task: Any) -> FitResult:
        def predict(xdata: Any, point: Any) -> Any:
            is_converted = isinstance(xdata, (list, tuple, np.ndarray, int, float))
            return as_floats(self._call(as_floats(xdata) if is_converted else xdata, point.copy()))

        def residuals(point: Any) -> Any:
            values = self.observed.ravel() - self._rows(self.xdata, point.copy())
            if self.whitening is not None:
                return self.whitening @ values
            return (values / self.sigma if self.sigma.size else values).reshape(self.observed.shape)

        return fit_result_of(fields, task, Functions(predict, residuals), self.box, self.kind,
                             self.is_full_output)

    def _prepare_on(self, data: Any, on_numbers: Callable[[Any], Any], limits: Any,
                    wants_check: bool | None, stands_in: bool) -> tuple[Any, SpotCheck]:
        fitted: list[Any] = []

        def trace(tracer: Tracer) -> list[Output]:
            def in_each_row(value: Any) -> Any:
                nodes = like(self.observed, "the model's value", result_nodes(tracer, value))
                return wrap(tracer, nodes.reshape(self.observed.shape))

            value, others = traced_with(lambda v: self._call(data, v), in_each_row,
                                        self.constraints, tracer)
            nodes = like(self.observed, "the model's value", result_nodes(tracer, value))
            outputs = [Output("the model", nodes, on_numbers), *others]
            if self.whitening is not None:
                nodes = result_nodes(tracer, matmul(self.whitening, wrap(tracer, nodes)))
            fitted[:] = [np.ascontiguousarray(nodes)]
            return outputs

        check = SpotCheck(trace, limits, self.box, stands_in or wants_check)
        # A further trace, as the check may make one, has other nodes.
        nodes = fitted[0]
        check.at_sample_points([], at_any_cost=stands_in)
        return native.Task(check.tracer, self.box, self.names, nodes, self.targets(), self.sigma,
                           _columns_of(data), self.loss, self.loss_scale), check

    def _prepare(self, limits: Any, wants_check: bool | None) -> tuple[Any, SpotCheck]:
        xdata = self.xdata
        try:
            return self._prepare_on(xdata, lambda point: self._rows(xdata, point), limits,
                                    wants_check, stands_in=False)
        except Exception as error:
            if isinstance(xdata, np.ndarray) or not _is_column(xdata):
                raise
            failure = error
        # pandas cannot do with symbols all that it does with numbers, as in `t < a`. The array of
        # the values may stand in for a Series if the check finds that it means the same, or if
        # the model only runs on an array.
        values = finite("xdata", xdata)

        def as_scipy_would(point: Any) -> Any:
            try:
                return self._rows(xdata, point)
            except Exception:
                return self._rows(values, point)

        try:
            return self._prepare_on(values, as_scipy_would, limits, wants_check, stands_in=True)
        except Exception:
            raise failure from failure.__cause__


def _is_column(xdata: Any) -> bool:
    """Whether it is like a Series that NumPy can turn into floats."""
    try:
        return getattr(xdata, "ndim", 0) == 1 and np.asarray(xdata, float).ndim == 1
    except (TypeError, ValueError):
        return False


def finite(name: str, given: Any) -> Any:
    """A copy, as the result goes on using it."""
    values = np.array(as_floats(given))
    if not np.all(is_finite := np.isfinite(values)):
        place = ", ".join(map(str, np.argwhere(~is_finite)[0]))
        raise ValueError(
            f"kiteopt: {name}[{place}] is {values[~is_finite][0]}; leave that row out")
    return values


def like(observed: Any, name: str, values: Any) -> Any:
    if values.shape != observed.shape and values.size != 1:
        raise OtherShape(
            f"kiteopt: {name} has the shape {values.shape}, and ydata {observed.shape}",
            values.shape)
    return np.ascontiguousarray(np.broadcast_to(values, observed.shape)).ravel()


def _columns_of(xdata: Any) -> list[tuple[str, Any]]:
    if not isinstance(xdata, np.ndarray):
        return [("x", np.ascontiguousarray(xdata, float))] if _is_column(xdata) else []
    rows = enumerate(xdata[:100]) if xdata.ndim == 2 else ()
    return [("x", xdata), *((f"x{k}", row) for k, row in rows)]
