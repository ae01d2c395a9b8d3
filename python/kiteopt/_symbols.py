"""What a function gets in place of numbers. Each operation on them adds nodes to a graph."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._core import native

Op = native.Op
NO_NODE = -1
NOT_A_NUMBER = (
    "kiteopt: a symbol has no value to turn into a number. Call NumPy's functions, as np.exp for "
    "math.exp. Collect symbols in a list or in np.zeros_like(v), not in an array of floats.")
USE_NUMPY = "give the data to the symbols as .to_numpy()"
USE_STACK = "Make an array of symbols with np.stack, not with np.array or np.asarray."
NOT_A_TRUTH = (
    "kiteopt: a symbol has no value to branch on. For if, write np.where(condition, a, b), and for "
    "max and min, np.maximum and np.minimum. Join conditions with & and |, as in (0 <= v) & "
    "(v <= 1). " + USE_STACK)


class Tracer(native.Tracer):  # type: ignore
    """The graph of one call, and what else its symbols have to know of each other."""

    def __init__(self, variables: int) -> None:
        super().__init__(variables)
        self.variables = variables
        # The first error that was raised, in case that NumPy or the function catches it.
        self.refusal = ""
        # The arrays of objects that np.asarray has made, each with the nodes that it shows.
        self.shown: list[tuple[weakref.ref[Any], Any]] = []
        # The index that all pandas Series in the function share.
        self.labels: Any = None

    def refuse(self, message: str) -> TypeError:
        self.refusal = self.refusal or message
        return TypeError(message)


class Traced:
    """What Symbol and Symbols share. _functions.py adds the operators."""

    __slots__ = ("tracer", "ids")
    # So that pandas, and SciPy's matrices, leave an operation to the symbol.
    __array_priority__ = __pandas_priority__ = 10_000

    def __init__(self, tracer: Any, ids: Any) -> None:
        self.tracer, self.ids = tracer, ids

    def __bool__(self) -> bool:
        raise self.tracer.refuse(NOT_A_TRUTH)

    def __float__(self) -> float:
        raise self.tracer.refuse(NOT_A_NUMBER)

    def __int__(self) -> int:
        raise self.tracer.refuse(NOT_A_NUMBER)

    def __repr__(self) -> str:
        return f"<kiteopt symbols of shape {self.shape}>" if self.shape else "<kiteopt symbol>"

    def __copy__(self, memo: Any = None) -> Any:
        return self.copy()

    __deepcopy__ = __copy__

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.ids)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def dtype(self) -> Any:
        return np.dtype(object)

    @property
    def T(self) -> Any:
        return wrap(self.tracer, np.transpose(self.ids))

    @property
    def real(self) -> Any:
        return self

    def copy(self) -> Any:
        return wrap(self.tracer, np.array(self.ids, dtype=np.intc))

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        check_real(dtype)
        return self.copy() if copy else self

    def check_unlabelled(self, what: str) -> None:
        labels = self.tracer.labels
        if labels is not None and self.shape == (
                len(labels), ) and self.ids.max() >= self.tracer.variables:
            raise TypeError(f"kiteopt: {what} means something else to pandas; {USE_NUMPY}")

    # The type checker cannot see the methods that _functions.py adds.
    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"kiteopt: a symbol has no {name!r}; docs/python.md lists what it has")


class Symbol(Traced):
    """One number that depends on the variables."""

    __slots__ = ()


class Symbols(Traced):
    """An array of such numbers."""

    __slots__ = ()

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Any]:
        return (wrap(self.tracer, ids) for ids in self.ids)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is not tuple:
            self.check_unlabelled("an index")
        return wrap(self.tracer, self.ids[_plain(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        self.ids[_plain(index)] = ids_of(self.tracer, value)
        self.tracer.shown = [each for each in self.tracer.shown if each[0]() is not None]
        for reference, ids in self.tracer.shown:
            if np.may_share_memory(ids, self.ids) and (objects := reference()) is not None:
                objects.flags.writeable = True
                objects[...] = Symbols(self.tracer, ids).as_objects()
                objects.flags.writeable = False

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """Unless it is a copy, it follows these symbols, and cannot be written to."""
        check_real(dtype)
        objects = self.as_objects()
        if not copy:
            objects.flags.writeable = False
            self.tracer.shown.append((weakref.ref(objects), self.ids))
        return objects

    def as_objects(self) -> Any:
        objects = np.empty(self.shape, dtype=object)
        objects.reshape(-1)[:] = [Symbol(self.tracer, node) for node in self.ids.ravel().tolist()]
        return objects


def check_real(dtype: Any) -> None:
    if dtype is not None and np.dtype(dtype) not in (np.dtype(float), np.dtype(object)):
        raise TypeError(f"kiteopt: symbols are real numbers, and not {np.dtype(dtype)}; to round "
                        "them, use np.floor")


def _check_meaning(tracer: Tracer, value: Any) -> None:
    """These have an arithmetic of their own."""
    if isinstance(value, np.matrix):
        raise TypeError(
            "kiteopt: an np.matrix multiplies in its own way; write np.asarray(A) and @")
    if not hasattr(value, "iloc"):
        return
    if value.ndim != 1 or not (tracer.labels is None or tracer.labels.equals(value.index)):
        raise TypeError(f"kiteopt: pandas would align these data by their labels; {USE_NUMPY}")
    tracer.labels = value.index


def _plain(index: Any) -> Any:
    if any(isinstance(part, Traced) for part in (index if type(index) is tuple else [index])):
        raise TypeError(
            "kiteopt: a symbol cannot be an index or a mask; write np.where(mask, a, b)")
    return index


def wrap(tracer: Any, ids: Any) -> Any:
    return Symbols(tracer, ids) if isinstance(ids, np.ndarray) and ids.ndim else Symbol(
        tracer, int(ids))


def as_ids(data: bytearray, shape: tuple[int, ...]) -> Any:
    return np.frombuffer(data, dtype=np.intc).reshape(shape)


def as_floats(value: Any) -> Any:
    if np.ma.is_masked(value):
        raise ValueError("kiteopt: an array has masked entries; leave them out first")
    if np.iscomplexobj(value):
        raise TypeError("kiteopt: complex numbers are not supported")
    return np.asarray(value, dtype=float, order="C")


def ids_of(tracer: Any, value: Any) -> Any:
    """The node of a number or a symbol, or an array of nodes for any nest of those."""
    if isinstance(value, Traced):
        if value.tracer is not tracer:
            raise ValueError("kiteopt: the function has kept a symbol from another call")
        return value.ids
    if isinstance(value, (float, int)):
        return tracer.constant(value)
    if isinstance(value, (Fraction, Decimal)):
        return tracer.apply(Op.divide, *(_whole(tracer, part) for part in value.as_integer_ratio()),
                            NO_NODE)
    _check_meaning(tracer, value)
    array = np.asanyarray(value)
    if array.dtype.kind in "SU" or value is None:
        raise TypeError(f"kiteopt: expected numbers or symbols, not {value!r:.40}")
    if array.dtype != object:
        ids = as_ids(tracer.constants(as_floats(array)), array.shape)
    elif array.ndim == 0 and array.item() is value:
        raise TypeError(f"kiteopt: expected numbers or symbols, not {type(value).__name__}")
    else:
        ids = np.array([ids_of(tracer, each) for each in array.flat], np.intc).reshape(array.shape)
    return ids if ids.ndim else int(ids)


def _whole(tracer: Any, number: int) -> int:
    """Exactly, as a sum of doubles."""
    node = tracer.constant(number)
    rest = number - int(float(number))
    return tracer.apply(Op.add, node, _whole(tracer, rest), NO_NODE) if rest else node


def tracer_of(values: Any) -> Any:
    """That of the first symbol in a nest of lists, or None."""
    for value in values:
        if isinstance(value, Traced):
            return value.tracer
        if isinstance(value, (list, tuple)) and (found := tracer_of(value)) is not None:
            return found
    return None


def operation(op: Any) -> Callable[..., Any]:
    """A function that broadcasts its operands. One of them is a symbol."""
    def apply(*operands: Any) -> Any:
        tracer = tracer_of(operands)
        ids = [ids_of(tracer, each) for each in operands]
        if np.ndarray not in map(type, ids):
            return Symbol(tracer, tracer.apply(op, *(ids + [NO_NODE, NO_NODE])[:3]))
        stacked = np.array(np.broadcast_arrays(*ids), dtype=np.intc, order="C")
        return Symbols(tracer, as_ids(tracer.apply_to_all(op, stacked), stacked.shape[1:]))
    return apply


def reduction(op: Any, empty: float | None) -> Callable[..., Any]:
    def reduce(array: Traced, axis: Any = None, dtype: Any = None, out: None = None,
               keepdims: bool = False, **others: Any) -> Any:
        check_real(dtype)
        if out is not None or others:
            raise TypeError(
                f"kiteopt: a reduction of symbols takes no {min(others, default='out')!r}")
        axes = range(array.ndim) if axis is None else np.atleast_1d(axis).tolist()
        ids = np.moveaxis(np.asarray(array.ids, np.intc), axes, range(-len(axes), 0))
        kept = ids.shape[:ids.ndim - len(axes)]
        length = math.prod(ids.shape[len(kept):])
        if length:
            ids = as_ids(array.tracer.fold(op, np.ascontiguousarray(ids), length), kept)
        elif empty is None:
            raise ValueError("kiteopt: an empty array has no least or greatest entry")
        else:
            ids = np.full(kept, array.tracer.constant(empty), np.intc)
        return wrap(array.tracer, np.expand_dims(ids, tuple(axes)) if keepdims else ids)
    return reduce
