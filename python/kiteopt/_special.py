"""Rounding, interpolation and special functions, written with the operations of the graph."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._dtypes import cast
from ._operations import choose, number, operation, select, symbols_in, truncate
from ._paths import running
from ._symbols import FLOAT, Op, Traced, symbols_of, tracer_of

Function = Callable[..., Any]

lgamma, splice = operation(Op.lgamma), operation(Op.splice)


def where_positive(value: Any, *required: Any) -> Any:
    """The value, but undefined unless all that is `required` is above 0."""
    for each in required:
        if isinstance(each, Traced):
            value = select(np.greater(each, 0), value, value + 0 * np.log(each))
        elif not np.all(np.greater(each, 0)):
            value = value + np.where(np.greater(each, 0), 0, np.nan)
    return value


def rint(x: Any) -> Any:
    """Halves go to the even neighbour. Both terms increase, so the enclosure is tight."""
    return np.floor(x / 2 + 0.25) + np.ceil(x / 2 - 0.25)


def rounded(a: Any, decimals: int = 0) -> Any:
    if a.numeric_type != FLOAT and decimals >= 0:
        return a.copy()
    scale = number([a], 10 ** abs(decimals))
    value = rint(a * scale) / scale if decimals > 0 else rint(a / scale) * scale
    return (rint(a) if decimals == 0 else value).with_type(a.numeric_type)


def sinc(x: Any) -> Any:
    """Near 0 the quotient is held between the bounds 1 − y²/6 and 1, which change no value."""
    y = np.pi * x.with_type(FLOAT)
    quotient = np.sin(y) / y
    near = choose(y == 0, 1, np.minimum(np.maximum(quotient, 1 - y**2 / 6), 1))
    return splice(abs(y) - 2.0**-4, near, quotient)


def gamma(x: Any) -> Any:
    size = np.exp(lgamma(x))
    return select(x >= 0, size, size * (1 - 2 * np.floor(x) + 4 * np.floor(x / 2)))


def huber(delta: Any, r: Any) -> Any:
    delta, r = symbols_in([delta, r])
    value = select(abs(r) <= delta, r**2 / 2, delta * (abs(r) - delta / 2))
    return select(delta >= 0, value, value + 0 * np.sqrt(delta))


def log_beta(a: Any, b: Any) -> Any:
    a, b = symbols_in([a, b])
    return lgamma(a) + lgamma(b) - lgamma(a + b)


def log_ndtr(x: Any) -> Any:
    """Below 0 the scaled function keeps the digits that erfc would lose to underflow."""
    z = -x / np.sqrt(number([x], 2))
    return splice(x, np.log(operation(Op.erfcx)(z) / 2) - z**2, np.log(operation(Op.erfc)(z) / 2))


def interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None,
           period: Any = None) -> Any:
    if period is not None:
        raise TypeError("kiteopt: np.interp takes no period here; give it x % period")
    tracer = tracer_of([x, xp, fp, left, right]) or running.tracer
    knots, values = (symbols_of(tracer, each).with_type(FLOAT) for each in (xp, fp))
    if knots.ndim != 1 or knots.shape != values.shape or not knots.size:
        raise ValueError("kiteopt: np.interp needs as many values as knots, and at least one")
    are_plain = tracer_of([xp]) is None and np.asarray(xp).dtype != object
    if not (np.all(np.diff(xp) > 0) if are_plain else all(knots[1:] > knots[:-1])):
        raise ValueError("kiteopt: the knots of np.interp must increase, at each point of the box")
    slopes = (values[1:] - values[:-1]) / (knots[1:] - knots[:-1])
    at = symbols_of(tracer, x).with_type(FLOAT)

    def between(first: int, last: int) -> Any:
        """Each line sees only its own segment, so two neighbours meet at their knot."""
        if last - first > 1:
            middle = (first + last) // 2
            return splice(at - knots[middle], between(first, middle), between(middle, last))
        within = np.minimum(np.maximum(at, knots[first]), knots[last])
        return values[first] + slopes[first] * (within - knots[first])

    if knots.size == 1:
        value = values[0] + 0 * at
    elif are_plain and tracer_of([x]) is None and np.asarray(x).dtype != object:
        k = np.clip(np.searchsorted(xp, x) - 1, 0, knots.size - 2)
        within = symbols_of(tracer, np.clip(x, np.min(xp), np.max(xp)))
        value = values[k] + slopes[k] * (within - knots[k])
    else:
        value = between(0, knots.size - 1)
    value = value if left is None else select(at < knots[0], left, value)
    return value if right is None else select(at > knots[-1], right, value)


def first_that_holds(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    """np.select."""
    if len(condlist) != len(choicelist):
        raise ValueError("kiteopt: np.select needs a choice for each condition")
    value = number([condlist, choicelist, default], default)
    for condition, choice in reversed(list(zip(condlist, choicelist))):
        value = select(condition, choice, value)
    return value


def _by_masks(tracer: Any, x: Any, conditions: Any, pieces: Any, arguments: Any,
              keywords: Any) -> Any:
    masks = [np.asarray(each, bool) for each in conditions]
    masks.append(~np.any(masks, axis=0))
    values = [(mask, piece(x[mask], *arguments, **keywords) if callable(piece) else piece)
              for mask, piece in zip(masks, pieces) if mask.any()]
    is_plain = tracer_of([x, values]) is None
    result = np.zeros_like(x if is_plain else symbols_of(tracer, x))
    for mask, value in values:
        result[mask] = value
    return result


def piecewise(x: Any, condlist: Any, funclist: Any, *arguments: Any, **keywords: Any) -> Any:
    """A later piece overrides an earlier one."""
    x = x if isinstance(x, Traced) else np.asanyarray(x)
    is_one = not hasattr(condlist, "__len__") or (x.ndim > 0 and np.ndim(condlist[0]) == 0)
    conditions = [condlist] if is_one else list(condlist)
    if len(funclist) - len(conditions) not in (0, 1):
        raise ValueError("kiteopt: np.piecewise needs a function for each condition, or one more")
    tracer = tracer_of([x, conditions]) or running.tracer
    if tracer_of([conditions]) is None and x.ndim:
        return _by_masks(tracer, x, conditions, funclist, arguments, keywords)

    def on_all(function: Function) -> Any:
        """NumPy gives it only the entries of its piece, which must make no difference."""
        whole, *parts = (symbols_of(tracer, function(each, *arguments, **keywords))
                         for each in ([x.ravel(), x.ravel()[1:], x.ravel()[:-1]] if x.size > 1
                                      else [x]))
        ids = np.broadcast_to(whole.ids, x.size if parts else np.shape(whole.ids))
        if parts and not (np.all(ids[1:] == parts[0].ids) and np.all(ids[:-1] == parts[1].ids)):
            raise TypeError("kiteopt: each function of np.piecewise must treat each entry alone")
        return whole.with_ids(ids.reshape(x.shape))

    with np.errstate(all="ignore"):
        pieces = [on_all(each) if callable(each) else each for each in funclist]
    rest = pieces.pop() if len(pieces) > len(conditions) else 0
    value = first_that_holds(conditions[::-1], pieces[::-1], symbols_of(tracer, rest))
    value = value.with_ids(np.array(np.broadcast_to(value.ids, x.shape), np.intc))
    return cast(value, symbols_of(tracer, x).numeric_type)


def is_close(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    a, b = symbols_in([a, b])
    return abs(a - b) <= atol + rtol * abs(b)


def _remainder(a: Any, b: Any) -> Any:
    return a - b * truncate(a / b)


# By the name of the ufunc.
SPECIAL_FORMULAS: dict[str, Function] = {
    "rint": rint, "gamma": gamma, "erfcx": operation(Op.erfcx), "huber": huber, "betaln": log_beta,
    "log_ndtr": log_ndtr, "fmod": _remainder,
    "loggamma": lambda x: where_positive(lgamma(x), x),
    "pseudo_huber": lambda delta, r: where_positive(
        delta**2 * (np.sqrt(1 + (number([delta, r], r) / delta) ** 2) - 1), delta),
    "copysign": lambda a, b: select(number([a, b], b) >= 0, abs(a), -abs(a)),
    "log_expit": lambda x: -np.logaddexp(0, -x),
}
SPECIAL_FUNCTIONS: dict[str, Function] = {
    "round": rounded, "round_": rounded, "around": rounded, "sinc": sinc, "interp": interp,
    "select": first_that_holds, "piecewise": piecewise, "isclose": is_close, "fix": truncate,
}
