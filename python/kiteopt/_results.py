"""What a call gives back. The C++ fields of the same names are described in docs/api.md."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Interval = tuple[float, float]
Vector = NDArray[np.float64]


class Minimizer(NamedTuple):
    box: list[Interval]
    unique: bool


class Constraint(NamedTuple):
    value: Interval
    active: bool
    undecided: bool
    violation: float


class Stats(NamedTuple):
    boxes: int
    function: int
    gradient: int
    hessian: int
    max_list: int
    seconds: float


class Progress(NamedTuple):
    minimum: Interval | None
    boxes: int
    open_boxes: int
    seconds: float


@dataclass(repr=False, eq=False)
class Result:
    """Whatever the status, `minimum` holds the optimum, and `minimizers` all its points."""

    status: str
    reason: str | None
    message: str
    minimum: Interval | None
    x: Vector | None
    minimizers: list[Minimizer]
    best_box: list[Interval]
    constraints: list[Constraint]
    maximized: bool
    narrowed: bool
    notes: list[str]
    stats: Stats
    text: str

    @property
    def success(self) -> bool:
        return self.status == "solved"

    @property
    def fun(self) -> float | None:
        """The end of `minimum` that is proved to be reached at `x`, or within `best_box`."""
        if self.minimum is None or self.x is None:
            return None
        return self.minimum[0 if self.maximized else 1]

    def __repr__(self) -> str:
        return self.text


@dataclass(repr=False, eq=False)
class FitResult(Result):
    """It is also SciPy's pair of `x` and `covariance`. Statistics are no part of the proof."""

    standard_errors: Vector = field(default_factory=lambda: np.zeros(0))
    covariance: Vector = field(default_factory=lambda: np.zeros((0, 0)))
    warnings: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._pair())

    def __getitem__(self, index: int | slice) -> Any:
        return self._pair()[index]

    def __len__(self) -> int:
        return 2

    def _pair(self) -> tuple[Any, Vector]:
        # The pair has no room for a status.
        if not self.success:
            raise RuntimeError(f"kiteopt: the fit is not proved best: {self.message}. Its result, "
                               "if you do not unpack it, has the best fit that was found.")
        return self.x, self.covariance


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a call. The bounds of its `result` hold."""

    def __init__(self, result: Result) -> None:
        super().__init__(f"the optimum is in {list(result.minimum or ())}")
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        # By default an exception is rebuilt from its message.
        return type(self), (self.result,), self.__dict__


def _for_python(text: str) -> str:
    """The report speaks of the command line's flags."""
    text = text.replace("which --json lists", "which the result lists")
    return re.sub(r"--(\w+)-tol", r"\1_tol", text)


def result_of(fields: dict[str, Any]) -> Result:
    fields.update(x=np.array(fields["x"]) if fields["x"] else None, reason=fields["reason"] or None,
                  minimizers=[Minimizer(*each) for each in fields["minimizers"]],
                  constraints=[Constraint(*each) for each in fields["constraints"]],
                  notes=[_for_python(note) for note in fields["notes"]],
                  stats=Stats(*fields["stats"]), text=_for_python(fields["text"]).rstrip())
    if "standard_errors" not in fields:
        return Result(**fields)
    errors = np.array(fields.pop("standard_errors"), dtype=float)
    correlations: Any = np.array(fields.pop("correlations") or np.nan)
    return FitResult(**fields, standard_errors=errors,
                     covariance=correlations * np.outer(errors, errors))
