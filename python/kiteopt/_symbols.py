"""What a function gets in place of numbers. Each operation on them adds nodes to a graph."""

from __future__ import annotations

import math
import numbers
import weakref
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._core import native
from ._refusals import (NOT_A_NUMBER, NOT_A_TRUTH, NOT_AN_INDEX, NOT_AN_INTEGER, NOT_REAL,
                        USE_NUMPY, Places, blaming, library_call, users_frames)

Op = native.Op
NO_NODE = -1
BOOL, INT, FLOAT = np.dtype(bool), np.dtype(int), np.dtype(float)
NODE_BYTES = np.dtype(np.intc).itemsize
# A loop in Python over the entries of an array checks the limits after so many.
CHUNK = 4096


class Tracer(native.Tracer):  # type: ignore
    """The graph of one call, and what else its symbols have to know of each other."""

    def __init__(self, limits: Any, box: Any, path_limit: int) -> None:
        super().__init__(limits, box)
        self.limits = limits
        self.variables = len(box)
        self.path_limit = path_limit
        # Whether the function has passed that limit, and whether it has run more than once.
        self.has_too_many_paths = self.has_rerun = False
        # Whether it may have tried to write a symbol into an array of floats.
        self.fills_array = False
        self.has_stand_ins = False
        # Whether a tested value has to be defined even if both outcomes lead to the same result.
        self.keeps_tests = False
        # An exception that has left a part on one of several paths.
        self.escaped: Exception | None = None
        # The user's code that has branched on a symbol, or has needed a number.
        self.places: Places = {}
        # The first error that was raised, in case that NumPy or the function catches it.
        self.refusal = ""
        # The arrays of objects that np.asarray has made, each with the nodes that it shows.
        self.shown: list[tuple[weakref.ref[Any], Any]] = []
        # The index that all pandas Series in the function share.
        self.labels: Any = None
        # The sizes in bytes of the floating-point types that NumPy would compute in.
        self.float_sizes = {FLOAT.itemsize}

    def refuse(self, message: str) -> TypeError:
        message = blaming(library_call(), message)
        self.refusal = self.refusal or message
        self.places.update(users_frames())
        return TypeError(message)

    def note_precision(self, dtype: Any) -> None:
        if getattr(dtype, "kind", "") == "f":
            self.float_sizes.add(dtype.itemsize)


class Traced:
    """What Symbol and Symbols share. _dispatch.py adds the operators.

    `numeric_type` is the dtype that the value would have on numbers: bool, a type of integers, or
    float. `dtype` itself is `object`, so that np.zeros(n, v.dtype) can hold symbols.
    """

    __slots__ = ("tracer", "ids", "numeric_type")
    # So that pandas, and SciPy's matrices, leave an operation to the symbol.
    __array_priority__ = __pandas_priority__ = 10_000

    def __init__(self, tracer: Any, ids: Any, numeric_type: Any = FLOAT) -> None:
        self.tracer, self.ids, self.numeric_type = tracer, ids, numeric_type

    def __bool__(self) -> bool:
        if self.size != 1:
            raise self.tracer.refuse(NOT_A_TRUTH)
        self.tracer.places.update(users_frames())
        try:
            if self.tracer.keeps_tests:
                self.tracer.require_defined(np.ascontiguousarray(self.ids, np.intc))
            return bool(self.tracer.decide(np.asarray(self.ids).item()))
        except native.TooManyPaths:
            self.tracer.has_too_many_paths = True
            raise
        except ValueError as error:
            raise self.tracer.refuse(str(error)) from None

    def __float__(self) -> float:
        self.tracer.fills_array = True
        raise self.tracer.refuse(NOT_A_NUMBER)

    def __int__(self) -> int:
        raise self.tracer.refuse(NOT_AN_INTEGER)

    def __repr__(self) -> str:
        return f"<kiteopt symbols of shape {self.shape}>" if self.shape else "<kiteopt symbol>"

    def __copy__(self, memo: Any = None) -> Any:
        return self.copy("K")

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
        return self.with_ids(np.transpose(self.ids))

    @property
    def real(self) -> Any:
        return self

    @property
    def imag(self) -> Any:
        return np.zeros(self.shape)[()]

    def copy(self, order: Any = "C") -> Any:
        self.tracer.reserve(self.size, NODE_BYTES)
        return self.with_ids(np.array(self.ids, dtype=np.intc, order=order))

    def with_ids(self, ids: Any) -> Any:
        return wrap(self.tracer, ids, self.numeric_type)

    def with_type(self, numeric_type: Any) -> Any:
        """A view of the same nodes."""
        return type(self)(self.tracer, self.ids, numeric_type)

    def check_unlabelled(self, what: str) -> None:
        labels = self.tracer.labels
        if labels is not None and self.shape == (
                len(labels), ) and self.ids.max() >= self.tracer.variables:
            raise TypeError(f"kiteopt: {what} means something else to pandas; {USE_NUMPY}")

    # The type checker cannot see the methods that _dispatch.py adds.
    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"kiteopt: a symbol has no {name!r}; docs/python.md lists what it has")


class Symbol(Traced):
    """One number that depends on the variables."""

    __slots__ = ()


# np.isscalar goes by this.
numbers.Real.register(Symbol)


class Symbols(Traced):
    """An array of such numbers."""

    __slots__ = ()

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Any]:
        return (self.with_ids(ids) for ids in self.ids)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is not tuple:
            self.check_unlabelled("an index")
        return self.with_ids(self.ids[_plain(index)])

    def write(self, index: Any, nodes: Any) -> None:
        self.ids[_plain(index)] = nodes
        self.tracer.shown = [each for each in self.tracer.shown if each[0]() is not None]
        for reference, ids in self.tracer.shown:
            if np.may_share_memory(ids, self.ids) and (objects := reference()) is not None:
                objects.flags.writeable = True
                objects[...] = self.with_ids(ids).as_objects()
                objects.flags.writeable = False

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """Unless it is a copy, it follows these symbols, and cannot be written to."""
        objects = self.with_type(requested_type(dtype, self.numeric_type)).as_objects()
        if not copy:
            objects.flags.writeable = False
            self.tracer.shown.append((weakref.ref(objects), self.ids))
        return objects

    def as_objects(self) -> Any:
        self.tracer.reserve(self.size, np.dtype(object).itemsize)
        objects = np.empty(self.size, dtype=object)
        for start in range(0, self.size, CHUNK):
            self.tracer.limits.check()
            objects[start:start + CHUNK] = [Symbol(self.tracer, node, self.numeric_type)
                                            for node in self.ids.flat[start:start + CHUNK].tolist()]
        # Unlike reshape, this leaves it the owner of its entries.
        objects.resize(self.shape, refcheck=False)
        return objects


def requested_type(dtype: Any, present: Any) -> Any:
    """The numeric type that an argument `dtype` gives to symbols that have the `present` one."""
    if dtype is None:
        return present
    wanted = np.dtype(dtype)
    if wanted in (FLOAT, np.dtype(object)):
        return FLOAT
    if wanted == BOOL or (wanted.kind in "iu" and present != FLOAT):
        return wanted
    raise TypeError(f"kiteopt: symbols are real numbers, and not {wanted}; " +
                    ("to round them, use np.floor" if wanted.kind in "iu" else "write float"))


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
        raise TypeError(NOT_AN_INDEX)
    return index


def wrap(tracer: Any, ids: Any, numeric_type: Any = FLOAT) -> Any:
    if isinstance(ids, np.ndarray) and ids.ndim:
        return Symbols(tracer, ids, numeric_type)
    return Symbol(tracer, int(ids), numeric_type)


def variables_of(tracer: Tracer) -> Symbols:
    return Symbols(tracer, np.arange(tracer.variables, dtype=np.intc))


def as_ids(data: bytearray, shape: tuple[int, ...]) -> Any:
    return np.frombuffer(data, dtype=np.intc).reshape(shape)


def as_floats(value: Any) -> Any:
    if isinstance(value, float) or (type(value) is np.ndarray and value.dtype == FLOAT):
        return np.asarray(value, order="C")
    if np.ma.is_masked(value):
        raise ValueError("kiteopt: an array has masked entries; leave them out first")
    if np.iscomplexobj(value):
        raise TypeError(NOT_REAL)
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
    return _from_array(tracer, value).ids


def symbols_of(tracer: Any, value: Any) -> Any:
    """The same nodes as symbols, with the type that np.asarray would give the numbers."""
    if isinstance(value, (Traced, float, int, Fraction, Decimal)):
        return wrap(tracer, ids_of(tracer, value), _type_of_entry(value))
    return _from_array(tracer, value)


def _type_of_entry(value: Any) -> Any:
    if isinstance(value, Traced):
        return value.numeric_type
    if isinstance(value, (bool, np.bool_)):
        return BOOL
    return INT if isinstance(value, (int, np.integer)) else FLOAT


def _from_array(tracer: Any, value: Any) -> Any:
    _check_meaning(tracer, value)
    tracer.note_precision(getattr(value, "dtype", None))
    array = np.asanyarray(value)
    if array.dtype.kind in "SU" or value is None:
        raise TypeError(f"kiteopt: expected numbers or symbols, not {value!r:.40}")
    tracer.reserve(array.size, FLOAT.itemsize)
    if array.dtype != object:
        tracer.note_precision(array.dtype)
        return wrap(tracer, as_ids(tracer.constants(as_floats(array)), array.shape),
                    array.dtype if array.dtype.kind in "biu" else FLOAT)
    if array.ndim == 0 and array.item() is value:
        if hasattr(value, "imag"):
            raise TypeError(NOT_REAL)
        raise TypeError(f"kiteopt: expected numbers or symbols, not {type(value).__name__}")
    ids = np.empty(array.size, np.intc)
    types: set[Any] = set()
    for start in range(0, array.size, CHUNK):
        tracer.limits.check()
        entries = array.flat[start:start + CHUNK].tolist()
        ids[start:start + CHUNK] = [ids_of(tracer, each) for each in entries]
        types.update(map(_type_of_entry, entries))
    return wrap(tracer, ids.reshape(array.shape), np.result_type(*types or [FLOAT]))


def result_nodes(tracer: Any, value: Any) -> Any:
    """The array of nodes for what the user's function has returned."""
    ids = np.array(ids_of(tracer, value), np.intc, order="C")
    tracer.check_finite(ids)
    return ids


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
