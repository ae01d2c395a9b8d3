"""The functions of NumPy and scipy.special, written with the operations of the graph."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._dtypes import cast, typed
from ._on_objects import on_objects
from ._operations import choose, fold, number, operation, reduction, symbols_in, truncate, truth
from ._refusals import NOT_AN_INDEX
from ._special import SPECIAL_FORMULAS, SPECIAL_FUNCTIONS, rounded
from ._symbols import BOOL, FLOAT, NODE_BYTES, Op, Traced, requested_type, wrap

Function = Callable[..., Any]

at_most_zero = operation(Op.if_nonpositive)
least, greatest, product = operation(Op.min), operation(Op.max), operation(Op.multiply)
total = reduction(Op.add, 0)


def sparse_product(matrix: Any, dense: Any) -> Any:
    """`matrix @ dense`, with an operation for each stored entry only."""
    if matrix.ndim != 2 or dense.ndim not in (1, 2) or matrix.shape[1] != len(dense):
        raise ValueError(
            f"kiteopt: the shapes {matrix.shape} and {dense.shape} do not fit a matrix product")
    rows = matrix.tocsr()
    if dense.ndim == 2:
        columns = [sparse_product(rows, column).ids for column in dense.T]
        return wrap(dense.tracer, np.stack(columns, axis=1))
    dense.tracer.reserve(rows.nnz, NODE_BYTES)
    terms = product(rows.data[:rows.nnz], dense.with_ids(dense.ids[rows.indices[:rows.nnz]]))
    return wrap(dense.tracer, fold(dense.tracer, Op.add, terms.ids, rows.indptr, 0))


def matmul(a: Any, b: Any) -> Any:
    if hasattr(a, "tocsr"):
        return sparse_product(a, b)
    if hasattr(b, "tocsr"):
        return sparse_product(b.T, a.T).T
    a, b = symbols_in([a, b])
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[max(b.ndim - 2, 0)]:
        raise ValueError(f"kiteopt: the shapes {a.shape} and {b.shape} do not fit a matrix product")
    if a.ndim == 1 or b.ndim == 1:
        return total(product(a, b), -1) if b.ndim == 1 else total(product(a[:, None], b), -2)
    return total(product(a[..., None], b[..., None, :, :]), -2)


def of_truths(function: Function) -> Function:
    def checked(*operands: Any) -> Any:
        for each in symbols_in(operands):
            if not each.tracer.are_truths(np.ascontiguousarray(each.ids, np.intc)):
                raise TypeError(
                    "kiteopt: &, | and ~ take comparisons, each in brackets: (a <= b) & (b <= c)")
        return function(*operands)
    return checked


def log_add_exp(a: Any, b: Any) -> Any:
    """Beside a number, the two spellings that cannot overflow meet far from where the function
    bends, so that there it is seen to be smooth."""
    if all(isinstance(each, Traced) for each in (a, b)):
        return np.maximum(a, b) + np.log1p(np.exp(-abs(a - b)))
    x, c = sorted((a, b), key=lambda each: not isinstance(each, Traced))
    return operation(Op.splice)(x - c - 32, c + np.log1p(np.exp(x - c)),
                                x + np.log1p(np.exp(c - x)))


# The ufuncs that have the name of their operation, and those that have another.
NAMESAKES = """add subtract multiply divide sqrt exp log expm1 log1p log2 log10 cbrt hypot erf erfc
    sin cos tan sinh cosh tanh sign floor ceil""".split()
RENAMED = {"negative": "negate", "square": "sqr", "power": "pow", "float_power": "pow",
           "absolute": "abs", "fabs": "abs", "gammaln": "lgamma", "true_divide": "divide",
           "minimum": "min", "maximum": "max", "fmin": "min", "fmax": "max",
           **{"arc" + name: "a" + name for name in "sin cos tan tan2 sinh cosh tanh".split()}}
LOGICAL: dict[str, Function] = {
    "logical_and": lambda a, b: least(*map(truth, symbols_in([a, b]))),
    "logical_or": lambda a, b: greatest(*map(truth, symbols_in([a, b]))),
    "logical_not": lambda x: choose(x, 0, 1),
}

# On real numbers, by the name of the ufunc.
FORMULAS: dict[str, Function] = {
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
    "logaddexp": log_add_exp,
    "heaviside": lambda x, at_zero: choose(x == 0, at_zero, x > 0),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "logit": lambda p: np.log(p / (1 - p)),
    "ndtr": lambda x: FORMULAS["erfc"](-x / np.sqrt(number([x], 2))) / 2,
    "xlogy": lambda x, y: choose(number([x, y], x), x * np.log(number([x, y], y)), 0),
    "less_equal": lambda a, b: at_most_zero(a - b, 1),
    "greater_equal": lambda a, b: at_most_zero(b - a, 1),
    "equal": lambda a, b: at_most_zero(abs(a - b), 1),
    "less": lambda a, b: choose(a >= b, 0, 1),
    "greater": lambda a, b: choose(a <= b, 0, 1),
    "not_equal": lambda a, b: choose(a == b, 0, 1),
    **LOGICAL,
    **SPECIAL_FORMULAS,
    "bitwise_and": of_truths(LOGICAL["logical_and"]),
    "bitwise_or": of_truths(LOGICAL["logical_or"]),
    "invert": of_truths(LOGICAL["logical_not"]),
}
UFUNCS = {name: typed(name, FORMULAS) for name in FORMULAS}


def _asking(name: str) -> Function:
    def ask(x: Traced) -> Any:
        """A point where a value is not finite is no part of the problem."""
        x.tracer.require_defined(np.ascontiguousarray(x.ids, np.intc))
        return np.full(x.shape, name == "isfinite")[()]
    return ask


UFUNCS.update({name: _asking(name) for name in ("isnan", "isinf", "isfinite")})
REDUCTIONS = {"add": total, "multiply": reduction(Op.multiply, 1),
              "minimum": reduction(Op.min, None), "maximum": reduction(Op.max, None)}


class Mask:
    """What np.where(mask) gives. It can only be the index of an assignment."""

    def __init__(self, mask: Traced) -> None:
        self.mask = mask

    def __getitem__(self, *arguments: Any, **keywords: Any) -> Any:
        raise self.mask.tracer.refuse(NOT_AN_INDEX)

    __len__ = __array__ = __index__ = __getitem__


def where(condition: Any, *branches: Any) -> Any:
    if not branches:
        return Mask(truth(condition))
    if len(branches) != 2:
        raise TypeError(NOT_AN_INDEX)
    condition, yes, no = symbols_in([condition, *branches])
    return choose(condition, yes, no).with_type(np.result_type(yes.numeric_type, no.numeric_type))


def astype(a: Traced, dtype: Any, copy: bool = True) -> Any:
    wanted = requested_type(dtype, a.numeric_type)
    return a if wanted == a.numeric_type and not copy else cast(a, wanted).copy("K")


def outer(a: Any, b: Any) -> Any:
    a, b = symbols_in([a, b])
    return a.reshape(-1, 1) * b.reshape(1, -1)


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
    x = x.with_type(FLOAT)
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
    if dimensions[1] <= 2:
        return UFUNCS["matmul"](a, b)
    return np.tensordot(a, b, (-1, -2))


def diff(a: Any, n: int = 1, axis: int = -1, *more: Any, **ends: Any) -> Any:
    """NumPy's difference of truths is 'exclusive or', so each order is a truth again."""
    if n > 1 and getattr(a, "numeric_type", FLOAT) == BOOL:
        return diff(diff(a, 1, axis, *more, **ends), n - 1, axis)
    return on_objects(np.diff, (a, n, axis, *more), ends)


def filled(value: float) -> Function:
    def make(like: Traced, dtype: Any = None, shape: Any = None) -> Any:
        numeric_type = like.numeric_type if dtype is None else requested_type(dtype, BOOL)
        shape = like.shape if shape is None else shape
        like.tracer.reserve(np.prod(shape, dtype=float), NODE_BYTES)
        return wrap(like.tracer, np.full(shape, like.tracer.constant(value), np.intc), numeric_type)
    return make


METHODS: dict[str, Function] = {
    "sum": total, "prod": REDUCTIONS["multiply"], "min": REDUCTIONS["minimum"],
    "max": REDUCTIONS["maximum"], "mean": mean, "clip": clip, "dot": dot, "astype": astype,
    "round": rounded,
    "all": lambda a, *rest, **keywords: reduction(Op.min, 1)(truth(a), *rest, **keywords),
    "any": lambda a, *rest, **keywords: reduction(Op.max, 0)(truth(a), *rest, **keywords),
}
FUNCTIONS: dict[str, Function] = {
    **SPECIAL_FUNCTIONS, **METHODS, "amin": METHODS["min"], "amax": METHODS["max"],
    "where": where, "norm": norm,
    "outer": outer, "diff": diff, "shape": lambda a: a.shape, "ndim": lambda a: a.ndim,
    "zeros_like": filled(0), "empty_like": filled(0), "ones_like": filled(1),
}
