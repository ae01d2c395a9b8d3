"""What a call gives back. The C++ fields of the same names are described in docs/api.md."""

from __future__ import annotations

import importlib
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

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
    proved_within: list[Interval] | None = field(default=None, kw_only=True)
    minimizers_within: list[Minimizer] = field(default_factory=list, kw_only=True)
    feasibility_tol: float = field(default=0.0, kw_only=True)
    multipliers: Vector | None = field(default=None, kw_only=True)
    multiplier_enclosures: list[Interval] | None = field(default=None, kw_only=True)
    conflict: list[int] | None = field(default=None, kw_only=True)
    ray: Vector | None = field(default=None, kw_only=True)
    certificate: str | None = field(default=None, kw_only=True)
    certificate_error: str | None = field(default=None, kw_only=True)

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
class LikelihoodResult(Result):
    """With `standard_errors=True`. These are statistics, and NaN where there are none."""

    covariance: Vector = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def standard_errors(self) -> Vector:
        return cast(Vector, np.sqrt(np.diag(self.covariance)))

    @property
    def hess_inv(self) -> Vector:
        """SciPy's name for the covariance."""
        return self.covariance


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a call. The bounds of its `result` hold."""

    def __init__(self, result: Result) -> None:
        super().__init__(f"the optimum is in {list(result.minimum or ())}")
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        # By default an exception is rebuilt from its message.
        return type(self), (self.result,), self.__dict__


def __getattr__(name: str) -> Any:
    """Pickles of earlier releases look for the class here."""
    if name != "FitResult":
        raise AttributeError(name)
    return importlib.import_module("._fit_results", __package__).FitResult


def _for_python(text: str) -> str:
    """The report speaks of the command line's flags."""
    text = text.replace("which --json lists", "which the result lists")
    text = text.replace("--feasibility-tol auto", 'feasibility_tol="auto"')
    return re.sub(r"--(\w+)-tol", r"\1_tol", text)


def common_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """From those of the native module. Any others are passed on, but for those of a system."""
    return {name: fields[name] for name in fields if name not in ("exists", "paving")} | {
        "x": np.array(fields["x"]) if fields["x"] else None,
        "reason": fields["reason"] or None,
        "minimizers": [Minimizer(*each) for each in fields["minimizers"]],
        "constraints": [Constraint(*each) for each in fields["constraints"]],
        "notes": [_for_python(note) for note in fields["notes"]],
        "stats": Stats(*fields["stats"]),
        "text": _for_python(fields["text"]).rstrip(),
        "multipliers": np.array(fields["multipliers"]) if fields["multipliers"] else None,
        "multiplier_enclosures": fields["multiplier_enclosures"] or None,
        "conflict": fields["conflict"] or None,
        "ray": np.array(fields["ray"]) if fields["ray"] else None,
        "certificate": fields["certificate"] or None,
        "certificate_error": fields["certificate_error"] or None,
        "proved_within": fields["proved_within"] or None,
        "minimizers_within": [Minimizer(*each) for each in fields["minimizers_within"]],
    }


def result_of(fields: dict[str, Any], _task: Any = None) -> Result:
    fields = common_fields(fields)
    fields.pop("within_text", None)
    if "covariance" not in fields:
        return Result(**fields)
    count = 0 if fields["x"] is None else len(fields["x"])
    covariance = np.array(fields.pop("covariance") or np.full((count, count), np.nan))
    return LikelihoodResult(**fields, covariance=covariance)
