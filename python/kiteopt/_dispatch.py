"""Routes Python's operators and NumPy's dispatch protocols to the functions on symbols."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._complex import Complex, complex_function, complex_ufunc, has_complex, is_complex
from ._dtypes import cast
from ._functions import FUNCTIONS, METHODS, REDUCTIONS, UFUNCS, Mask
from ._on_objects import nested, on_objects
from ._operations import number, select
from ._refusals import NOT_REAL, without_enclosure
from ._symbols import BOOL, INT, NODE_BYTES, Symbol, Symbols, Traced, requested_type, symbols_of

Function = Callable[..., Any]

# These only rearrange their first argument, so they run on its nodes.
REARRANGING = """reshape ravel transpose squeeze swapaxes moveaxis expand_dims atleast_1d atleast_2d
    flip fliplr flipud rot90 diagonal broadcast_to split array_split hsplit vsplit real repeat
    tile""".split()


def _entries(a: Any) -> float:
    return float(np.prod(np.shape(a), dtype=float))


def _repeated(a: Any, repeats: Any, axis: Any = None) -> float:
    return _entries(a) * float(np.mean(repeats)) if np.size(repeats) else 0


# How many entries these functions allocate at once, where that may be far more than they are given.
ENTRIES: dict[str, Function] = {
    "repeat": _repeated,
    "tile": lambda A, reps: _entries(A) * np.prod(reps, dtype=float),
    "kron": lambda a, b: _entries(a) * _entries(b),
    "resize": lambda a, new_shape: np.prod(new_shape, dtype=float),
    "diag": lambda v, k=0: (_entries(v) + abs(k)) ** 2 if np.ndim(v) == 1 else 0,
    "diagflat": lambda v, k=0: (_entries(v) + abs(k)) ** 2,
    "vander": lambda x, N=None, increasing=False: _entries(x) * (_entries(x) if N is None else N),
    "meshgrid": lambda *xi, sparse=False, **_: 0 if sparse else np.prod([*map(_entries, xi)]),
}


def set_items(self: Symbols, index: Any, value: Any) -> None:
    index = index.mask if isinstance(index, Mask) else index
    is_mask = isinstance(index, Symbols) and index.numeric_type == BOOL
    if is_mask and index.shape == self.shape and np.ndim(value) == 0:
        index, value = ..., select(index, value, self)
    self.write(index, cast(symbols_of(self.tracer, value), self.numeric_type).ids)


def store(target: Any, value: Any) -> Any:
    """For `out` and for operators such as +=."""
    if isinstance(target, np.ndarray) and target.dtype != object:
        value.tracer.fills_array = True
        raise TypeError(
            f"kiteopt: an array of {target.dtype} cannot hold symbols; for a += b write a = a + b")
    if isinstance(value, Complex):
        if not isinstance(target, Complex):
            raise TypeError(NOT_REAL)
        target[...] = value
        return target
    # NumPy refuses to cut a result down to the target's kind here, so the target takes its type.
    if isinstance(target, Symbols) and not np.can_cast(value.numeric_type, target.numeric_type,
                                                       "same_kind"):
        target.numeric_type = value.numeric_type
    target[...] = value.as_objects() if isinstance(target, np.ndarray) and value.ndim else value
    return target


def call_ufunc(self: Traced, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
    name = ufunc.__name__
    if any(map(is_complex, inputs)):
        out = keywords.pop("out", None)
        value = complex_ufunc(self.tracer, name, method, inputs, keywords)
        return store(out[0], value) if out else value
    if method == "reduce" and name in REDUCTIONS:
        return REDUCTIONS[name](self, **{"axis": 0, **keywords})
    out, dtype = keywords.pop("out", None), keywords.pop("dtype", None)
    if name not in UFUNCS or method not in ("__call__", "outer") or keywords:
        called = name if method == "__call__" else f"{name}.{method}"
        raise without_enclosure(f"{called} with {min(keywords)}" if keywords else called)
    if name == "copysign" and np.asarray(inputs[1]).dtype.kind == "f":
        # A symbol would lose the sign of a zero.
        inputs = inputs[0], np.copysign(1.0, inputs[1])
    operands = [number([self], each) for each in inputs]
    if dtype is not None:
        operands = [cast(each, requested_type(dtype, each.numeric_type)) for each in operands]
    if method == "outer":
        operands[0] = operands[0].reshape(operands[0].shape + (1,) * operands[1].ndim)
    value = UFUNCS[name](*operands)
    return store(out[0], value) if out else value


def rearranged(self: Traced, name: str, function: Function, arguments: Any, keywords: Any) -> Any:
    if name in ENTRIES:
        self.tracer.reserve(ENTRIES[name](self, *arguments, **keywords), NODE_BYTES)
    elif name in ("reshape", "ravel", "flatten"):
        # They copy a view that was broadcast.
        self.tracer.reserve(self.size, NODE_BYTES)
    return nested(self.with_ids, function(np.asarray(self.ids, np.intc), *arguments, **keywords))


def call_function(self: Traced, function: Function, types: Any, arguments: Any,
                  keywords: Any) -> Any:
    name = function.__name__
    if name.startswith("nan"):
        raise TypeError(f"kiteopt: np.{name} is not supported; np.where can take its place")
    if has_complex(arguments) or name in ("fft", "ifft", "rfft", "angle"):
        return complex_function(self.tracer, function, arguments, keywords)
    if name in REARRANGING and arguments and arguments[0] is self and (
            len(arguments) == 1 or not name.startswith("atleast")):
        return rearranged(self, name, function, arguments[1:], keywords)
    if name in FUNCTIONS and not (name == "outer" and len(arguments) + len(keywords) > 2):
        return FUNCTIONS[name](*arguments, **keywords)
    if name in ENTRIES:
        self.tracer.reserve(ENTRIES[name](*arguments, **keywords), np.dtype(object).itemsize)
    return on_objects(function, arguments, keywords)


def rearranging(name: str) -> Function:
    return lambda self, *arguments, **keywords: rearranged(self, name, getattr(np.ndarray, name),
                                                           arguments, keywords)


def method_for(function: Function) -> Function:
    def method(self: Traced, *arguments: Any, **keywords: Any) -> Any:
        if function in (np.var, np.std) and "ddof" not in keywords:
            self.check_unlabelled(f".{function.__name__}() without ddof")
        return function(self, *arguments, **keywords)
    return method


def add_operator(name: str, ufunc: str) -> None:
    on_reals = UFUNCS[ufunc]

    def function(a: Any, b: Any) -> Any:
        if not (is_complex(a) or is_complex(b)):
            return on_reals(a, b)
        tracer = (a if isinstance(a, (Traced, Complex)) else b).tracer
        return complex_ufunc(tracer, ufunc, "__call__", (a, b), {})

    for kind in Traced, Complex:
        setattr(kind, f"__{name}__", function)
        setattr(kind, f"__r{name}__", lambda a, b: function(b, a))
    # The views of an array see this, as in NumPy.
    for kind in Symbols, Complex:
        setattr(kind, f"__i{name}__",
                lambda a, b: store(a, function(a, b)) if a.ndim else function(a, b))


def builtin_round(self: Traced, digits: int | None = None) -> Any:
    return self.round(digits or 0).with_type(INT if digits is None else self.numeric_type)


def add_methods() -> None:
    for name, ufunc in {"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide",
                        "pow": "power", "matmul": "matmul", "floordiv": "floor_divide",
                        "mod": "remainder", "and": "bitwise_and", "or": "bitwise_or"}.items():
        add_operator(name, ufunc)
    special = {
        "neg": "negative", "pos": "positive", "abs": "absolute", "invert": "invert",
        "floor": "floor", "ceil": "ceil", "trunc": "trunc", "le": "less_equal",
        "ge": "greater_equal", "eq": "equal", "lt": "less", "gt": "greater", "ne": "not_equal"
    }
    methods = {
        **{f"__{name}__": UFUNCS[ufunc] for name, ufunc in special.items()},
        "__hash__": None, "__array_ufunc__": call_ufunc, "__array_function__": call_function,
        "__round__": builtin_round, "conj": UFUNCS["conjugate"], **METHODS,
        **{name: rearranging(name)
           for name in "reshape ravel flatten transpose squeeze swapaxes repeat diagonal".split()},
        **{name: method_for(getattr(np, name)) for name in "cumsum cumprod var std trace".split()}}
    for name, method in methods.items():
        setattr(Traced, name, method)
    setattr(Complex, "__array_ufunc__", call_ufunc)
    setattr(Complex, "__array_function__", call_function)
    setattr(Symbols, "__setitem__", set_items)
    # A ufunc on an array of objects calls the method of its name.
    for name, function in UFUNCS.items():
        setattr(Symbol, name, function)
