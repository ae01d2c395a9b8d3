"""Runs code that branches once for each of its paths. include/kiteopt/trace joins them."""

from __future__ import annotations

import numbers
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._core import native
from ._on_objects import nested
from ._symbols import INT, Traced, Tracer, as_ids, symbols_of, wrap


class _Running(threading.local):
    # That of the function which this thread traces.
    tracer: Tracer | None = None


running = _Running()


class Unassigned:
    """The value of a variable that some path through a part has not assigned."""

    def __bool__(self) -> bool:
        raise TypeError("kiteopt: a variable is read that not every branch has assigned")

    __eq__ = __ne__ = __bool__  # type: ignore


UNASSIGNED = Unassigned()


def is_scalar(value: Any) -> bool:
    return isinstance(value, (numbers.Real, np.bool_))


def _listed(value: Any) -> Any:
    """A generator has to run within the path."""
    return list(value) if isinstance(value, Iterator) else value


def _symbols_or_none(tracer: Tracer, leaf: Any) -> Any:
    if not (is_scalar(leaf) or isinstance(leaf, (Traced, np.ndarray)) or hasattr(leaf, "iloc")):
        return None
    return symbols_of(tracer, leaf)


class _Leaf:
    """One of the values in what the code returns, over its paths so far."""

    def __init__(self, value: Any, symbols: Any) -> None:
        self.value, self.symbols = value, symbols
        self.numeric_type = INT if symbols is None else symbols.numeric_type

    def meet(self, value: Any, symbols: Any) -> bool:
        """Whether the value of another path can be joined with it."""
        if value is UNASSIGNED or self.value is UNASSIGNED:
            self.value, self.symbols = UNASSIGNED, None
            return True
        if symbols is None or self.symbols is None:
            return value is self.value
        self.numeric_type = np.result_type(self.numeric_type, symbols.numeric_type)
        return bool(symbols.size == self.symbols.size)

    def take(self, tracer: Tracer, nodes: Iterator[int]) -> Any:
        if self.symbols is None:
            next(nodes)
            return self.value
        ids = np.fromiter(nodes, np.intc, self.symbols.size).reshape(self.symbols.shape)
        if not isinstance(self.value, Traced) and np.array_equal(ids, self.symbols.ids):
            return self.value
        return wrap(tracer, ids, self.numeric_type)


def joined(tracer: Tracer, call: Callable[[], Any],
           settle: Callable[[Any], Any] = lambda value: value) -> Any:
    """What `call` gives on all of its paths: a number, an array, or a nest of lists of those.

    If it branches, the value of each path first goes through `settle`.
    """
    tracer.begin_paths(tracer.path_limit)
    try:
        form = _listed(call())
        if not tracer.has_branched():
            return form
        value = form = settle(form)
        leaves: list[_Leaf] = []
        while (nodes := _end_run(tracer, value, leaves)) is None:
            tracer.has_rerun = True
            value = settle(_listed(call()))
    except native.TooManyPaths:
        tracer.has_too_many_paths = True
        raise
    except Exception as error:
        if tracer.has_branched():
            if hasattr(error, "add_note") and error is not tracer.escaped:
                error.add_note("kiteopt runs each branch that the bounds are not seen to rule out.")
            tracer.escaped = error
        raise
    finally:
        tracer.end_paths()
    ids, waiting = iter(as_ids(nodes, (-1, )).tolist()), iter(leaves)
    return nested(lambda _: next(waiting).take(tracer, ids), form)


def _end_run(tracer: Tracer, value: Any, leaves: list[_Leaf]) -> Any:
    found: list[tuple[Any, Any]] = []
    nested(lambda leaf: found.append((leaf, _symbols_or_none(tracer, leaf))), value)
    if not leaves:
        leaves += [_Leaf(*each) for each in found]
    if len(found) != len(leaves) or not all(a.meet(*b) for a, b in zip(leaves, found)):
        raise tracer.refuse("kiteopt: every branch must give as many numbers, and nothing else")
    ids = [[0] if each is None else np.ravel(each.ids) for _, each in found]
    return tracer.end_run(np.concatenate([[], *ids]).astype(np.intc))


def trace_part(part: Callable[[], Any]) -> Any:
    """Gives `part()`, with its branches joined here, so that they do not multiply with the others.

    The part runs once for each of its paths, so it must change nothing outside itself. On numbers
    it is only called.
    """
    return part() if running.tracer is None else joined(running.tracer, part)
