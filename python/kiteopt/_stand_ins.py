"""Versions that take symbols, of functions that offer symbols no way to take over.

They are in place only while a function is traced that has failed without them. Given no symbol,
each calls the original, so other threads compute what they did.
"""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable, Iterator
from types import MethodType
from typing import Any

import numpy as np

from . import _distributions
from ._complex import Complex, complex_of, has_complex
from ._dtypes import cast
from ._functions import FUNCTIONS, UFUNCS, astype
from ._operations import select
from ._patches import Patch
from ._paths import is_scalar, joined, running
from ._refusals import Places, is_users
from ._symbols import (BOOL, FLOAT, INT, Symbol, Symbols, Traced, requested_type, symbols_of,
                       tracer_of)

Function = Callable[..., Any]


def _has_symbols(value: Any) -> bool:
    if type(value) is np.ndarray and value.dtype == object:
        value = value.flat
    elif not isinstance(value, (list, tuple)):
        return isinstance(value, (Traced, Complex))
    return any(map(_has_symbols, value))


def _for_symbols(original: Function, replacement: Function, users_only: bool = False) -> Function:
    """The libraries' own calls of a function that is `users_only` get the original."""
    @functools.wraps(original)
    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        applies = running.tracer is not None and (not users_only or is_users(sys._getframe(1)))
        if applies and _has_symbols([arguments, list(keywords.values())]):
            return replacement(*arguments, **keywords)
        return original(*arguments, **keywords)
    return stand_in


def _for_users(original: Function, replacement: Function) -> Function:
    """For a function whose arguments do not show that symbols will come."""
    @functools.wraps(original)
    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        applies = running.tracer is not None and is_users(sys._getframe(1))
        return (replacement if applies else original)(*arguments, **keywords)
    return stand_in


def _extreme(original: Function) -> Function:
    def keep(best: Any, other: Any) -> Any:
        if not isinstance(best, Symbol) and not isinstance(other, Symbol):
            return original(best, other)
        return select(other > best if original is max else other < best, other, best)

    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        if running.tracer is None or keywords.get("key") or not arguments:
            return original(*arguments, **keywords)
        if len(arguments) > 1 and keywords:
            return original(*arguments, **keywords)
        values = list(arguments[0] if len(arguments) == 1 else arguments)
        if values and all(map(is_scalar, values)):
            return functools.reduce(keep, values)
        return original(values, **keywords)
    return functools.wraps(original)(stand_in)


def _conversion(original: type, numeric_type: Any) -> type:
    """It also stands for the type, as in isinstance(a, float) and dtype=float."""
    class Like(type):
        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            if arguments and isinstance(arguments[0], Traced) and arguments[0].size == 1:
                return cast(arguments[0].reshape(()), numeric_type)
            return original(*arguments, **keywords)

        def __instancecheck__(cls, value: Any) -> bool:
            return isinstance(value, original)

        def __subclasscheck__(cls, kind: type) -> bool:
            return issubclass(kind, original)

        def __eq__(cls, other: Any) -> bool:
            return other is cls or other is original

        def __hash__(cls) -> int:
            return hash(original)
    return Like(original.__name__, (original, ), {"dtype": np.dtype(original)})


def _array(copies: bool) -> Function:
    def make(value: Any, dtype: Any = None, order: Any = None, *, ndmin: int = 0,
             copy: Any = copies, subok: bool = False) -> Any:
        if has_complex([value]) or (dtype is not None and np.dtype(dtype).kind == "c"):
            return complex_of(running.tracer, value).copy()
        made = astype(symbols_of(running.tracer, value), dtype, copy=bool(copy))
        return made.reshape((1, ) * (ndmin - made.ndim) + made.shape) if ndmin else made
    return make


def _filled(original: Function) -> Function:
    def make(*arguments: Any, **keywords: Any) -> Any:
        made = (_ZEROS if original.__name__ == "empty" else original)(*arguments, **keywords)
        if original.__name__ == "empty_like":
            made[...] = 0
        if type(made) is not np.ndarray or not made.ndim or made.dtype not in (FLOAT, complex):
            return made
        return (symbols_of if made.dtype == FLOAT else complex_of)(running.tracer, made)
    return _for_users(original, make)


def _vectorized(self: Any, *arguments: Any, **keywords: Any) -> Any:
    if self.signature is not None or self.excluded:
        return _VECTORIZED(self, *arguments, **keywords)
    tracer = tracer_of([arguments, list(keywords.values())])
    given = [each.as_objects() if isinstance(each, Symbols) else np.asarray(each)
             for each in (*arguments, *keywords.values())]
    entries = np.broadcast(*given)

    results: list[Any] = []
    # NumPy takes the types of the first entry for all, on whichever path that is.
    first_types = set()

    def entry(values: Any) -> Any:
        value = self.pyfunc(*values[:len(arguments)],
                            **dict(zip(keywords, values[len(arguments):])))
        value = value if isinstance(value, tuple) else (value, )
        if not results:
            first_types.add(tuple(symbols_of(tracer, each).numeric_type for each in value))
        return value

    for values in entries:
        results.append(joined(tracer, functools.partial(entry, values)))
    if self.otypes is None and len(first_types) > 1:
        raise TypeError("kiteopt: np.vectorize takes its type from the first entry, which is an "
                        "int on some branch; return floats, or give it otypes=[float]")
    types = first_types.pop() if self.otypes is None else [
        requested_type(each, BOOL) for each in self.otypes]
    columns = tuple(cast(symbols_of(tracer, list(column)), kind).reshape(entries.shape)
                    for column, kind in zip(zip(*results), types))
    return columns if len(columns) > 1 else columns[0]


def _raising(function: Function) -> Function:
    """On numbers it raises outside its domain, whether or not its value is used."""
    def checked(*arguments: Any) -> Any:
        value = function(*arguments)
        if isinstance(value, Traced):
            value.tracer.require_defined(np.ascontiguousarray(value.ids, np.intc))
        return value
    return checked


def _logarithm(x: Any, base: Any = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


_ZEROS: Function = np.zeros
_VECTORIZED: Function = np.vectorize.__call__
_MATH: dict[str, Function] = {
    **{name: UFUNCS[name] for name in """sqrt exp expm1 log1p log2 log10 sin cos tan sinh cosh tanh
       erf erfc gamma fabs copysign fmod degrees radians isnan isinf isfinite""".split()},
    **{"a" + name: UFUNCS["arc" + name] for name in "sin cos tan tan2 sinh cosh tanh".split()},
    "pow": UFUNCS["power"], "lgamma": UFUNCS["gammaln"], "log": _logarithm, "fsum": sum,
    "hypot": lambda *sides: functools.reduce(np.hypot, sides, 0),
    "dist": lambda a, b: np.sqrt(sum((u - v) ** 2 for u, v in zip(a, b, strict=True))),
}
_NUMPY = {"array": _array(True), "asarray": _array(False), "asanyarray": _array(False),
          "interp": FUNCTIONS["interp"]}
_GENERAL = [
    *(Patch(math, name, _for_symbols(getattr(math, name), _raising(each)))
      for name, each in _MATH.items()),
    *(Patch(np, name, _for_symbols(getattr(np, name), each, users_only=True))
      for name, each in _NUMPY.items()),
    Patch(np, "piecewise", _for_users(np.piecewise, FUNCTIONS["piecewise"])),
    Patch(np.vectorize, "__call__", _for_symbols(_VECTORIZED, _vectorized)),
]
_ARRAYS = [Patch(np, name + like, _filled(getattr(np, name + like)))
           for name in ("zeros", "ones", "empty", "full") for like in ("", "_like")]
_EXTREMES: dict[str, Any] = {"max": _extreme(max), "min": _extreme(min)}
_CONVERSIONS = {"float": _conversion(float, FLOAT), "int": _conversion(int, INT)}


def _of_distributions() -> Iterator[Patch]:
    stats = sys.modules.get("scipy.stats")
    for kind, names in _distributions.METHODS.items() if stats else ():
        owner = getattr(stats, kind)
        for name in names:
            # Another thread may have put a stand-in there already.
            original = getattr(getattr(owner, name), "__wrapped__", getattr(owner, name))
            formula = functools.partial(_distributions.evaluate, name)
            yield Patch(owner, name, _for_symbols(original, formula))


def stand_ins(places: Places, fills_arrays: bool) -> Iterator[Patch]:
    """With `fills_arrays`, np.zeros and the like make arrays that symbols can be written to."""
    patches = [*_GENERAL, *(_ARRAYS if fills_arrays else []), *_of_distributions()]
    yield from patches
    replacing = {id(each.value.__wrapped__): each.value for each in patches}
    for names in {id(each): each for each in places.values()}.values():
        # `type(a) is float` would be false of a float.
        asks_types = any("type" in code.co_names for code, own in places.items() if own is names)
        for name, stand_in in (_EXTREMES if asks_types else _EXTREMES | _CONVERSIONS).items():
            if names.get(name, stand_in) is stand_in:
                yield Patch(names, name, stand_in)
        # The module may have imported a function by its name.
        for name, value in list(names.items()):
            if id(value) in replacing:
                yield Patch(names, name, replacing[id(value)])
            elif type(value) is MethodType and id(value.__func__) in replacing:
                yield Patch(names, name, MethodType(replacing[id(value.__func__)], value.__self__))
