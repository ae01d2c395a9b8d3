"""Complex values, each as a real and an imaginary symbol."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._functions import FUNCTIONS, UFUNCS
from ._operations import select
from ._refusals import NOT_A_NUMBER, without_enclosure
from ._symbols import FLOAT, NODE_BYTES, Symbol, Traced, symbols_of

Function = Callable[..., Any]


class Complex:
    """One number. _dispatch.py adds the operators."""

    __array_priority__ = __pandas_priority__ = 10_000
    __hash__ = None  # type: ignore
    dtype = np.dtype(object)

    def __new__(cls, real: Any, imag: Any) -> Complex:
        return super().__new__(ComplexArray if real.ndim or imag.ndim else Complex)

    def __init__(self, real: Any, imag: Any) -> None:
        shape = np.broadcast_shapes(real.shape, imag.shape)
        self.real, self.imag = (each if each.shape == shape else np.broadcast_to(each, shape).copy()
                                for each in (real, imag))
        self.tracer = real.tracer
        self.shape, self.ndim, self.size = shape, len(shape), self.real.size

    def __getattr__(self, name: str) -> Any:
        """A ufunc on an array of objects calls the method of its name."""
        if name == "__array_struct__" and not self.tracer.has_stand_ins:
            # NumPy is about to make an array of objects, as ComplexArray forbids.
            self.tracer.refuse(NOT_A_NUMBER)
        if name not in (*UFUNC_FORMULAS, *LINEAR, "conj", "prod", "dot", "copy", "flatten"):
            raise AttributeError(f"kiteopt: a complex symbol has no {name!r}")
        if name in ("reshape", "copy", "flatten"):
            return lambda *arguments: self.by_parts(lambda part: getattr(part, name)(*arguments))
        return functools.partial(getattr(np, name), self)

    def by_parts(self, linear: Function) -> Complex:
        return Complex(linear(self.real), linear(self.imag))

    @property
    def T(self) -> Complex:
        return self.by_parts(lambda part: part.T)

    def __neg__(self) -> Complex:
        return self.by_parts(lambda part: -part)

    def __pos__(self) -> Any:
        return self.copy()

    def __abs__(self) -> Any:
        return _modulus(self)

    def __eq__(self, other: Any) -> Any:
        other = complex_of(self.tracer, other)
        return (self.real == other.real) & (self.imag == other.imag)

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __complex__(self) -> Any:
        self.tracer.fills_array = True
        raise self.tracer.refuse(NOT_A_NUMBER)

    __float__ = __complex__


class ComplexArray(Complex):
    def __len__(self) -> int:
        return len(self.real)

    def __iter__(self) -> Iterator[Complex]:
        return map(Complex, self.real, self.imag)

    def __getitem__(self, index: Any) -> Complex:
        return self.by_parts(lambda part: part[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        value = complex_of(self.tracer, value)
        self.real[index], self.imag[index] = value.real, value.imag

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """An array of objects would have itself as its real part, and 0 as the imaginary one."""
        return self.__complex__()


def is_complex(value: Any) -> bool:
    if type(value) is Symbol or type(value) is float:
        return False
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return kind == "c" or isinstance(value, (Complex, complex))


def has_complex(values: Any) -> bool:
    return any(has_complex(each) if isinstance(each, (list, tuple)) else is_complex(each)
               for each in values)


def complex_of(tracer: Any, value: Any) -> Complex:
    """For a number, a symbol, an array or a nest of lists."""
    if isinstance(value, Complex):
        return value
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()

    def part(entry: Any, name: str) -> Any:
        if isinstance(entry, (list, tuple)):
            return [part(each, name) for each in entry]
        return getattr(entry if hasattr(entry, name) else np.asarray(entry), name)

    real, imag = (symbols_of(tracer, part(value, name)) for name in ("real", "imag"))
    return Complex(real.with_type(FLOAT), imag.with_type(FLOAT))


def _modulus(z: Complex) -> Any:
    size = np.hypot(z.real, z.imag)
    z.tracer.note_moduli(np.ascontiguousarray(size.ids, np.intc))
    return size


def _angle(z: Complex, deg: bool = False) -> Any:
    angle = np.arctan2(z.imag, z.real)
    return np.degrees(angle) if deg else angle


def _product(a: Complex, b: Complex, times: Function = UFUNCS["multiply"]) -> Complex:
    return Complex(times(a.real, b.real) - times(a.imag, b.imag),
                   times(a.real, b.imag) + times(a.imag, b.real))


def _quotient(a: Complex, b: Complex) -> Complex:
    square = b.real**2 + b.imag**2
    return _product(a, Complex(b.real, -b.imag)).by_parts(lambda part: part / square)


def _exp(z: Complex) -> Complex:
    size = np.exp(z.real)
    return Complex(size * np.cos(z.imag), size * np.sin(z.imag))


def _log(z: Complex) -> Complex:
    return Complex(np.log(z.real**2 + z.imag**2) / 2, _angle(z))


def _sqrt(z: Complex) -> Complex:
    """The modulus is at least |Re z|. Taking abs only spares the enclosure that knowledge."""
    real, size = (np.sqrt(abs(abs(z) + each) / 2) for each in (z.real, -z.real))
    return Complex(real, select(z.imag >= 0, size, -size))


def _sinh(z: Complex) -> Complex:
    return Complex(np.sinh(z.real) * np.cos(z.imag), np.cosh(z.real) * np.sin(z.imag))


def _cosh(z: Complex) -> Complex:
    return Complex(np.cosh(z.real) * np.cos(z.imag), np.sinh(z.real) * np.sin(z.imag))


def _tanh(z: Complex) -> Complex:
    divisor = np.cosh(2 * z.real) + np.cos(2 * z.imag)
    return Complex(np.tanh(2 * z.real) / (1 + np.cos(2 * z.imag) / np.cosh(2 * z.real)),
                   np.sin(2 * z.imag) / divisor)


def _turned(z: Complex, sign: int = 1) -> Complex:
    """z times i, or times −i."""
    return Complex(-z.imag, z.real) if sign > 0 else Complex(z.imag, -z.real)


def _whole_power(z: Complex, n: int) -> Any:
    if n < 0:
        return _quotient(complex_of(z.tracer, 1), _whole_power(z, -n))
    if n < 2:
        return z.copy() if n else Complex(0 * z.real + 1, 0 * z.imag)
    half = _whole_power(z, n // 2)
    square = Complex(half.real**2 - half.imag**2, 2 * half.real * half.imag)
    return _product(square, z) if n % 2 else square


def _power(tracer: Any, base: Any, exponent: Any) -> Any:
    z = complex_of(tracer, base)
    if not isinstance(exponent, Traced) and isinstance(exponent, numbers.Real):
        if float(exponent).is_integer():
            return _whole_power(z, int(float(exponent)))
        if exponent == 0.5:
            return _sqrt(z)
    return _exp(_product(complex_of(tracer, exponent), _log(z)))


UFUNC_FORMULAS: dict[str, Function] = {
    "add": lambda a, b: Complex(a.real + b.real, a.imag + b.imag),
    "subtract": lambda a, b: Complex(a.real - b.real, a.imag - b.imag),
    "multiply": _product, "divide": _quotient, "true_divide": _quotient,
    "matmul": functools.partial(_product, times=UFUNCS["matmul"]),
    "negative": Complex.__neg__, "positive": Complex.__pos__, "absolute": _modulus,
    "conjugate": lambda z: Complex(z.real.copy(), -z.imag),
    "square": lambda z: _whole_power(z, 2), "reciprocal": lambda z: _whole_power(z, -1),
    "equal": Complex.__eq__, "not_equal": Complex.__ne__,
    "exp": _exp, "log": _log, "sqrt": _sqrt, "sinh": _sinh, "cosh": _cosh, "tanh": _tanh,
    "sin": lambda z: _turned(_sinh(_turned(z)), -1), "cos": lambda z: _cosh(_turned(z)),
    "tan": lambda z: _turned(_tanh(_turned(z)), -1),
}
# These are linear in their first argument, with real coefficients.
LINEAR = """sum mean cumsum diff trace reshape ravel transpose squeeze flip roll concatenate stack
    hstack vstack column_stack""".split()


def complex_ufunc(tracer: Any, name: str, method: str, inputs: Any, keywords: Any) -> Any:
    if name in ("power", "float_power") and method == "__call__" and not keywords:
        return _power(tracer, *inputs)
    if name not in UFUNC_FORMULAS or method != "__call__" or keywords:
        raise without_enclosure(f"{name} of a complex value" if name != "wofz" else name)
    # A real factor or divisor acts on each part by itself.
    if name in ("multiply", "divide", "true_divide") and not has_complex(inputs[1:]):
        return complex_of(tracer, inputs[0]).by_parts(lambda part: UFUNCS[name](part, inputs[1]))
    if name == "multiply" and not has_complex(inputs[:1]):
        return complex_ufunc(tracer, name, method, inputs[::-1], keywords)
    return UFUNC_FORMULAS[name](*(complex_of(tracer, each) for each in inputs))


def complex_function(tracer: Any, function: Function, arguments: Any, keywords: Any) -> Any:
    name, (first, *rest) = function.__name__, arguments
    if name in LINEAR and isinstance(first, (list, tuple)):
        parts = [complex_of(tracer, each) for each in first]
        return Complex(*(function([getattr(each, part) for each in parts], *rest, **keywords)
                         for part in ("real", "imag")))
    if name == "where" and len(rest) == 2:
        yes, no = (complex_of(tracer, each) for each in rest)
        return Complex(np.where(first, yes.real, no.real), np.where(first, yes.imag, no.imag))
    if name == "polyval":
        start = complex_of(tracer, 0)
        return functools.reduce(lambda value, factor: value * rest[0] + factor, first, start)
    z = complex_of(tracer, first)
    has_offset = name == "diff" and (len(rest) > 2 or {"prepend", "append"} & set(keywords))
    if name in LINEAR and not has_offset and not has_complex([rest, list(keywords.values())]):
        return z.by_parts(lambda part: function(part, *rest, **keywords))
    if name in ("real", "imag", "shape", "ndim", "size") and not rest:
        return getattr(z, name)
    if name == "angle":
        return _angle(z, *rest, **keywords)
    if name == "norm":
        return FUNCTIONS[name](abs(z), *rest, **keywords)
    if name in ("dot", "outer") and len(rest) == 1 and not keywords:
        return _product(z, complex_of(tracer, rest[0]), FUNCTIONS[name])
    if rest or keywords or name not in ("prod", "fft", "ifft", "rfft") or z.ndim != 1:
        raise without_enclosure(f"np.{name} of a complex value")
    if name == "prod":
        return functools.reduce(_product, z, complex_of(tracer, 1))  # type: ignore
    tracer.reserve(z.size**2, NODE_BYTES)
    return _product(z, complex_of(tracer, function(np.eye(z.size))), UFUNCS["matmul"])
