"""The operations of the graph, on whole arrays of symbols."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._symbols import (BOOL, FLOAT, INT, NO_NODE, NODE_BYTES, Op, Symbol, Symbols, Traced, as_ids,
                       ids_of, requested_type, symbols_of, tracer_of, wrap)


def number(like: Any, value: Any) -> Any:
    """The value as symbols, so that what is computed from it is not rounded."""
    return symbols_of(tracer_of(like), value)


def symbols_in(values: Any) -> list[Any]:
    """Each of the values as symbols. One of them is or holds a symbol."""
    tracer = tracer_of(values)
    return [symbols_of(tracer, each) for each in values]


def operation(op: Any) -> Callable[..., Any]:
    """A function that broadcasts its operands, and takes them as reals. One of them is a symbol."""
    def apply(*operands: Any) -> Any:
        tracer = tracer_of(operands)
        ids = [ids_of(tracer, each) for each in operands]
        if np.ndarray not in map(type, ids):
            return Symbol(tracer, tracer.apply(op, *(ids + [NO_NODE, NO_NODE])[:3]))
        common = np.broadcast(*ids)
        tracer.reserve(common.size, NODE_BYTES * len(ids))
        stacked = np.empty((len(ids), *common.shape), np.intc)
        for k, each in enumerate(ids):
            stacked[k] = each
        return Symbols(tracer, as_ids(tracer.apply_to_all(op, stacked), common.shape))
    return apply


def fold(tracer: Any, op: Any, ids: Any, starts: Any, empty: float) -> Any:
    """The nodes from starts[k] up to starts[k + 1] become node k, which is `empty` for none."""
    folded = tracer.fold(op, np.ascontiguousarray(ids), np.ascontiguousarray(starts, np.intc),
                         tracer.constant(empty))
    return as_ids(folded, (len(starts) - 1,))


def reduction(op: Any, empty: float | None) -> Callable[..., Any]:
    def reduce(array: Traced, axis: Any = None, dtype: Any = None, out: None = None,
               keepdims: bool = False, **others: Any) -> Any:
        if out is not None or others:
            raise TypeError(
                f"kiteopt: a reduction of symbols takes no {min(others, default='out')!r}")
        numeric_type = requested_type(dtype, array.numeric_type)
        # A sum or a product counts truths as integers.
        if dtype is None and numeric_type != FLOAT and op in (Op.add, Op.multiply):
            numeric_type = INT
        if dtype is not None and numeric_type == BOOL:
            raise TypeError("kiteopt: for a reduction to bool, write np.any or np.all")
        axes = range(array.ndim) if axis is None else np.atleast_1d(axis).tolist()
        ids = np.moveaxis(np.asarray(array.ids, np.intc), axes, range(-len(axes), 0))
        kept = ids.shape[:ids.ndim - len(axes)]
        length = math.prod(ids.shape[len(kept):])
        if not length and empty is None:
            raise ValueError("kiteopt: an empty array has no least or greatest entry")
        array.tracer.reserve(ids.size, NODE_BYTES)
        array.tracer.reserve(math.prod(kept), 2 * NODE_BYTES)
        starts = np.arange(math.prod(kept) + 1, dtype=np.intc) * length
        ids = fold(array.tracer, op, ids, starts, empty or 0).reshape(kept)
        return wrap(array.tracer, np.expand_dims(ids, tuple(axes)) if keepdims else ids,
                    numeric_type)
    return reduce


choose = operation(Op.chi)


def select(condition: Any, yes: Any, no: Any) -> Any:
    """As np.where. It is dropped where the bounds decide it, and it becomes a min, a max or a
    continuous choice where it is one."""
    condition, yes, no = symbols_in([condition, yes, no])
    common = np.broadcast(condition.ids, yes.ids, no.ids)
    condition.tracer.reserve(common.size, 3 * NODE_BYTES)
    stacked = np.array(np.broadcast_arrays(condition.ids, yes.ids, no.ids), np.intc, order="C")
    return wrap(condition.tracer, as_ids(condition.tracer.join_all(stacked), common.shape),
                np.result_type(yes.numeric_type, no.numeric_type))


def truth(value: Traced) -> Any:
    return choose(value, 1, 0).with_type(BOOL)


def truncate(x: Any) -> Any:
    return choose(x <= 0, operation(Op.ceil)(x), operation(Op.floor)(x))
