"""Runs a function of NumPy that has no formula here, on arrays of objects that hold the symbols.

NumPy then computes one entry at a time. Such arrays lose the dtype and the views of the symbols,
and both are restored afterwards.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._dtypes import cast, numeric_type_for
from ._symbols import BOOL, FLOAT, INT, Symbols, Traced, ids_of, symbols_of, tracer_of

Function = Callable[..., Any]


def nested(change: Function, value: Any, *alike: Any) -> Any:
    """Maps a nest of lists and tuples, together with other nests of the same form."""
    if type(value) not in (list, tuple):
        return change(value, *alike)
    return type(value)(nested(change, each, *(None if other is None else other[k]
                                              for other in alike)) for k, each in enumerate(value))


def on_objects(function: Function, arguments: Any, keywords: Any) -> Any:
    tracer = tracer_of([arguments, list(keywords.values())])
    # Each array of symbols, with its nodes before the call and the objects that stand for it.
    lent: list[tuple[Symbols, Any, Any]] = []
    types = set()

    def call(change: Function) -> Any:
        def changed(value: Any) -> Any:
            return change(value) if isinstance(value, Traced) else value
        return function(*nested(changed, arguments),
                        **{key: nested(changed, each) for key, each in keywords.items()})

    def note_type(value: Any) -> None:
        if isinstance(value, Traced):
            types.add(value.numeric_type)
        else:
            tracer.note_precision(getattr(value, "dtype", None))

    def opened(value: Traced) -> Any:
        # Truths go in as integers. Where the result is a truth, a sum other than 0 is an 'or'.
        counted = value.with_type(INT) if value.numeric_type == BOOL else value
        if not isinstance(value, Symbols):
            return np.asarray(counted)
        objects = counted.as_objects()
        lent.append((value, value.ids.copy(), objects))
        return objects

    def owner_of(value: Any) -> Symbols | None:
        """The symbols that it is a view of."""
        if not isinstance(value, np.ndarray) or value.dtype != object:
            return None
        return next((each for each, _, objects in lent if np.may_share_memory(value, objects)),
                    None)

    def closed(value: Any, on_ones: Any, on_nodes: Any) -> Any:
        if (owner := owner_of(value)) is not None and on_nodes is not None:
            return owner.with_ids(on_nodes)
        has_objects = isinstance(value, np.ndarray) and value.dtype == object
        if not has_objects and not isinstance(value, Traced):
            return value
        numeric_type = numeric_type_for(tracer, getattr(on_ones, "dtype", FLOAT))
        return cast(symbols_of(tracer, value), numeric_type)

    nested(note_type, [arguments, list(keywords.values())])
    on_ones = None if types == {FLOAT} else _on_ones(call, tracer)
    result = call(opened)
    has_written = False
    for symbols, before, objects in lent:
        if not np.array_equal(ids_of(tracer, objects), before):
            symbols.write(..., cast(symbols_of(tracer, objects), symbols.numeric_type).ids)
            has_written = True
    # A function that gives a view, and was given no array to write to, only rearranges. So on the
    # nodes it gives a view of those.
    has_view = any(owner_of(each) is not None
                   for each in (result if type(result) in (list, tuple) else [result]))
    only_rearranges = has_view and not has_written and "out" not in keywords
    on_nodes = call(lambda value: np.asarray(value.ids, np.intc)) if only_rearranges else None
    return nested(closed, result, on_ones, on_nodes)


def _on_ones(call: Function, tracer: Any) -> Any:
    """The result on numbers, for its dtypes. None if NumPy has none for these types."""
    def ones(value: Traced) -> Any:
        tracer.reserve(value.size, value.numeric_type.itemsize)
        return np.ones(value.shape, value.numeric_type)

    try:
        with np.errstate(all="ignore"):
            return call(ones)
    except (TypeError, ValueError, ArithmeticError):
        return None
