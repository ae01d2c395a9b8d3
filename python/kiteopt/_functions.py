"""Python's operators and the functions of NumPy and scipy.special, on symbols."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._symbols import (NOT_A_NUMBER, Op, Symbol, Symbols, Traced, check_real, ids_of, operation,
                       reduction, tracer_of, wrap)

Function = Callable[..., Any]

where = operation(Op.chi)
at_most_zero = operation(Op.if_nonpositive)
total = reduction(Op.add, 0)


def number(like: Any, value: Any) -> Any:
    """So that what is computed from it is not rounded."""
    tracer = tracer_of(like)
    return wrap(tracer, ids_of(tracer, value))


def matmul(a: Any, b: Any) -> Any:
    a, b = (number([a, b], each.toarray() if hasattr(each, "toarray") else each) for each in (a, b))
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[max(b.ndim - 2, 0)]:
        raise ValueError(f"kiteopt: the shapes {a.shape} and {b.shape} do not fit a matrix product")
    if a.ndim == 1 or b.ndim == 1:
        return total(a * b, -1) if b.ndim == 1 else total(a[:, None] * b, -2)
    return total(a[..., None] * b[..., None, :, :], -2)


def truncate(x: Any) -> Any:
    return where(x <= 0, np.ceil(x), np.floor(x))


def of_truths(function: Function) -> Function:
    def checked(*operands: Any) -> Any:
        for each in (number(operands, operand) for operand in operands):
            if not all(map(each.tracer.is_truth, np.ravel(each.ids).tolist())):
                raise TypeError(
                    "kiteopt: &, | and ~ take comparisons, each in brackets: (a <= b) & (b <= c)")
        return function(*operands)
    return checked


# The ufuncs that have the name of their operation, and those that have another.
NAMESAKES = """add subtract multiply divide sqrt exp log expm1 log1p log2 log10 cbrt hypot erf erfc
    sin cos tan sinh cosh tanh sign floor ceil""".split()
RENAMED = {"negative": "negate", "square": "sqr", "power": "pow", "float_power": "pow",
           "absolute": "abs", "fabs": "abs", "gammaln": "lgamma", "true_divide": "divide",
           "minimum": "min", "maximum": "max",
           **{"arc" + name: "a" + name for name in "sin cos tan tan2 sinh cosh tanh".split()}}
LOGICAL: dict[str, Function] = {
    "logical_and": lambda a, b: np.minimum(truth([a, b], a), truth([a, b], b)),
    "logical_or": lambda a, b: np.maximum(truth([a, b], a), truth([a, b], b)),
    "logical_not": lambda x: where(x, 0, 1),
}

# By the name of the ufunc.
UFUNCS: dict[str, Function] = {
    **{name: operation(getattr(Op, RENAMED.get(name, name))) for name in [*NAMESAKES, *RENAMED]},
    "matmul": matmul,
    "positive": lambda x: x.copy(),
    "conjugate": lambda x: x.copy(),
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "trunc": truncate,
    "floor_divide": lambda a, b: np.floor(a / b),
    "remainder": lambda a, b: a - b * np.floor(a / b),
    "deg2rad": lambda x: x * np.pi / 180,
    "radians": lambda x: x * np.pi / 180,
    "rad2deg": lambda x: x * 180 / np.pi,
    "degrees": lambda x: x * 180 / np.pi,
    "logaddexp": lambda a, b: np.maximum(a, b) + np.log1p(np.exp(-abs(a - b))),
    "heaviside": lambda x, at_zero: where(x == 0, at_zero, x > 0),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "logit": lambda p: np.log(p / (1 - p)),
    "ndtr": lambda x: UFUNCS["erfc"](-x / np.sqrt(number([x], 2))) / 2,
    "xlogy": lambda x, y: where(number([x, y], x), x * np.log(number([x, y], y)), 0),
    "less_equal": lambda a, b: at_most_zero(a - b, 1),
    "greater_equal": lambda a, b: at_most_zero(b - a, 1),
    "equal": lambda a, b: at_most_zero(abs(a - b), 1),
    "less": lambda a, b: where(a >= b, 0, 1),
    "greater": lambda a, b: where(a <= b, 0, 1),
    "not_equal": lambda a, b: where(a == b, 0, 1),
    **LOGICAL,
    "bitwise_and": of_truths(LOGICAL["logical_and"]),
    "bitwise_or": of_truths(LOGICAL["logical_or"]),
    "invert": of_truths(LOGICAL["logical_not"]),
}
REDUCTIONS = {"add": total, "multiply": reduction(Op.multiply, 1),
              "minimum": reduction(Op.min, None), "maximum": reduction(Op.max, None)}


def truth(like: Any, value: Any) -> Any:
    return where(number(like, value), 1, 0)


def store(target: Any, value: Any) -> Any:
    if isinstance(target, np.ndarray) and target.dtype != object:
        raise TypeError(
            "kiteopt: an array of floats cannot hold symbols; for a += b write a = a + b")
    target[...] = value.as_objects() if isinstance(target, np.ndarray) and value.ndim else value
    return target


def call_ufunc(self: Traced, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
    name = ufunc.__name__
    if method == "reduce" and name in REDUCTIONS:
        return REDUCTIONS[name](self, **{"axis": 0, **keywords})
    out = keywords.pop("out", None)
    check_real(keywords.pop("dtype", None))
    if name not in UFUNCS or method not in ("__call__", "outer") or keywords:
        called = name if method == "__call__" else f"{name}.{method}"
        raise TypeError(f"kiteopt: {called}{' with ' + min(keywords) if keywords else ''} has no "
                        "enclosure here; docs/python.md lists the functions that have one")
    operands = [number([self], each) for each in inputs]
    if method == "outer":
        operands[0] = operands[0].reshape(operands[0].shape + (1,) * operands[1].ndim)
    value = UFUNCS[name](*operands)
    return store(out[0], value) if out else value


def mean(a: Traced, axis: Any = None, **keywords: Any) -> Any:
    sums = total(a, axis, **keywords)
    return sums / (a.size // sums.size)


def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    a = number([a, a_min, a_max, min, max], a).copy()
    for end, none in (a_min, -np.inf), (min, -np.inf), (a_max, np.inf), (max, np.inf):
        keep = UFUNCS["maximum" if none < 0 else "minimum"]
        if isinstance(end, Traced):
            a = keep(a, end)
        elif end is not None:
            absent = np.equal(end, none)
            a = where(absent, a, keep(a, np.where(absent, 0, end)))
    return a


def norm(x: Traced, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, "fro") and x.ndim > 1 and not isinstance(axis, int):
        raise TypeError("kiteopt: of a matrix of symbols, only the Frobenius norm is supported")
    if ord in (None, 2, "fro"):
        return np.sqrt(total(np.square(x), axis, keepdims=keepdims))
    if ord in (np.inf, -np.inf):
        return REDUCTIONS["maximum" if ord > 0 else "minimum"](np.abs(x), axis, keepdims=keepdims)
    if not ord > 0:
        raise TypeError(f"kiteopt: the norm of order {ord} is not supported")
    return total(np.abs(x) ** ord, axis, keepdims=keepdims) ** (1 / number([x], ord))


def dot(a: Any, b: Any) -> Any:
    dimensions = np.ndim(a), np.ndim(b)
    if 0 in dimensions:
        return a * b
    return matmul(a, b) if dimensions[1] <= 2 else on_objects(np.dot, (a, b), {})


def filled(value: float) -> Function:
    def make(like: Traced, dtype: Any = None, shape: Any = None) -> Any:
        check_real(dtype)
        return number([like], np.full(like.shape if shape is None else shape, value))
    return make


METHODS: dict[str, Function] = {
    "sum": total, "prod": REDUCTIONS["multiply"], "min": REDUCTIONS["minimum"],
    "max": REDUCTIONS["maximum"], "mean": mean, "clip": clip, "dot": dot,
    "all": lambda a, *rest, **keywords: reduction(Op.min, 1)(truth([a], a), *rest, **keywords),
    "any": lambda a, *rest, **keywords: reduction(Op.max, 0)(truth([a], a), *rest, **keywords),
}
FUNCTIONS: dict[str, Function] = {
    **METHODS, "amin": METHODS["min"], "amax": METHODS["max"], "where": where, "norm": norm,
    "shape": lambda a: a.shape, "ndim": lambda a: a.ndim,
    "zeros_like": filled(0), "empty_like": filled(0), "ones_like": filled(1),
}


# These give views, through which the symbols can be written.
VIEWS = """reshape ravel transpose squeeze swapaxes moveaxis expand_dims atleast_1d atleast_2d
    flip fliplr flipud rot90 diagonal broadcast_to split array_split hsplit vsplit real""".split()


def nested(change: Function, value: Any) -> Any:
    return type(value)(nested(change, each)
                       for each in value) if type(value) in (list, tuple) else change(value)


def on_objects(function: Function, arguments: Any, keywords: Any) -> Any:
    """NumPy computes with arrays of objects too, one entry at a time. It may write to them."""
    tracer = tracer_of([arguments, list(keywords.values())])
    lent = []

    def opened(value: Any) -> Any:
        if not isinstance(value, Symbols):
            return np.asarray(value) if isinstance(value, Symbol) else value
        lent.append((value, value.ids.copy(), value.as_objects()))
        return lent[-1][2]

    def closed(value: Any) -> Any:
        has_objects = isinstance(value, np.ndarray) and value.dtype == object
        return wrap(tracer, ids_of(tracer, value)) if has_objects else value

    result = function(*nested(opened, arguments),
                      **{key: nested(opened, each)
                         for key, each in keywords.items()})
    for symbols, before, objects in lent:
        if not np.array_equal(ids_of(tracer, objects), before):
            symbols[...] = objects
    return nested(closed, result)


def call_function(self: Traced, function: Function, types: Any, arguments: Any,
                  keywords: Any) -> Any:
    name = function.__name__
    if name.startswith("nan") or name in ("round", "round_", "around", "select", "piecewise"):
        raise TypeError(
            f"kiteopt: np.{name} is not supported; np.where and np.floor can take its place")
    if name in VIEWS and arguments and arguments[0] is self and (
            len(arguments) == 1 or not name.startswith("atleast")):
        return nested(lambda ids: wrap(self.tracer, ids),
                      function(np.asarray(self.ids, np.intc), *arguments[1:], **keywords))
    own = FUNCTIONS.get(name)
    return own(*arguments, **keywords) if own else on_objects(function, arguments, keywords)


def rearranging(name: str) -> Function:
    return lambda self, *arguments, **keywords: wrap(
        self.tracer, getattr(np.asarray(self.ids, np.intc), name)(*arguments, **keywords))


def method_for(function: Function) -> Function:
    def method(self: Traced, *arguments: Any, **keywords: Any) -> Any:
        if function in (np.var, np.std) and "ddof" not in keywords:
            self.check_unlabelled(f".{function.__name__}() without ddof")
        return function(self, *arguments, **keywords)
    return method


def add_operator(name: str, function: Function) -> None:
    setattr(Traced, f"__{name}__", function)
    setattr(Traced, f"__r{name}__", lambda a, b: function(b, a))
    # The views of an array see this, as in NumPy.
    setattr(Symbols, f"__i{name}__", lambda a, b: store(a, function(a, b)))


def refuse_rounding(self: Traced, digits: Any = None) -> Any:
    raise TypeError(NOT_A_NUMBER + " To round, write np.floor(v + 0.5).")


def add_methods() -> None:
    for name, ufunc in {"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide",
                        "pow": "power", "matmul": "matmul", "floordiv": "floor_divide",
                        "mod": "remainder", "and": "bitwise_and", "or": "bitwise_or"}.items():
        add_operator(name, UFUNCS[ufunc])
    special = {
        "neg": "negative", "pos": "positive", "abs": "absolute", "invert": "invert",
        "floor": "floor", "ceil": "ceil", "trunc": "trunc", "le": "less_equal",
        "ge": "greater_equal", "eq": "equal", "lt": "less", "gt": "greater", "ne": "not_equal"
    }
    methods = {
        **{f"__{name}__": UFUNCS[ufunc] for name, ufunc in special.items()},
        "__hash__": None, "__round__": refuse_rounding,
        "__array_ufunc__": call_ufunc, "__array_function__": call_function, **METHODS,
        **{name: rearranging(name)
           for name in "reshape ravel flatten transpose squeeze swapaxes repeat diagonal".split()},
        **{name: method_for(getattr(np, name)) for name in "cumsum cumprod var std trace".split()}}
    for name, method in methods.items():
        setattr(Traced, name, method)
    # A ufunc on an array of objects calls the method of its name.
    for name, function in UFUNCS.items():
        setattr(Symbol, name, function)
