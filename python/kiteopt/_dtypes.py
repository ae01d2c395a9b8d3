"""NumPy's arithmetic on truths and integers, which differs from that on real numbers.

The graph knows only real numbers. Symbols carry the dtype that NumPy would give them, and where
that changes a value, as when True + True is True, the change becomes part of the formula.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ._operations import truncate, truth
from ._refusals import library_call
from ._symbols import BOOL, FLOAT, INT, Traced, symbols_of, tracer_of

Function = Callable[..., Any]

PREDICATES = """less less_equal greater greater_equal equal not_equal logical_and logical_or
    logical_not bitwise_and bitwise_or invert""".split()
# What these ufuncs compute where their result is a truth.
ON_TRUTHS = {"add": "logical_or", "multiply": "logical_and"}
# Given a list, these join its entries with + or *, where on numbers they take truths as integers.
COUNTING = {f"np.{name}" for name in "sum mean average cumsum var std prod cumprod".split()}


def cast(value: Traced, numeric_type: Any) -> Any:
    """As NumPy converts a value that is written into an array of this type."""
    if numeric_type == value.numeric_type:
        return value
    if numeric_type == BOOL:
        return truth(value)
    if numeric_type.kind in "iu" and value.numeric_type == FLOAT:
        value = truncate(value)
    return value.with_type(numeric_type)


def numeric_type_for(tracer: Any, dtype: Any) -> Any:
    """Symbols are real whatever the width of NumPy's floats. Only the spot check allows for it."""
    tracer.note_precision(dtype)
    return dtype if dtype.kind in "biu" else FLOAT


@functools.cache
def _result_type(name: str, *types: Any) -> Any:
    """The installed NumPy is asked, as the rules differ between its versions."""
    if not hasattr(np, name):
        # scipy.special computes in single precision for the narrow integers.
        is_narrow = all(each.itemsize < 4 for each in types)
        return np.dtype(np.float32) if is_narrow else FLOAT
    try:
        with np.errstate(all="ignore"):
            return getattr(np, name)(*(np.ones((1, 1), each) for each in types)).dtype
    except TypeError:
        # NumPy does not subtract or negate truths. As integers they have only one meaning.
        return FLOAT if FLOAT in types else INT


def typed(name: str, formulas: dict[str, Function]) -> Function:
    """The ufunc of this name, from its formula on real numbers."""
    formula = formulas[name]
    on_reals = BOOL if name in PREDICATES else FLOAT
    # One real operand makes the result real, but NumPy 1 keeps a narrow base narrow in a square.
    deciding = slice(1 if name == "power" else None)

    def apply(*operands: Any) -> Any:
        for each in operands[deciding]:
            if isinstance(each, Traced) and each.numeric_type is FLOAT:
                value = formula(*operands)
                value.numeric_type = on_reals
                return value
        return _on_other_types(name, formulas, operands)
    return apply


def _on_other_types(name: str, formulas: dict[str, Function], operands: Any) -> Any:
    tracer = tracer_of(operands)
    given = [each if hasattr(each, "tocsr") else symbols_of(tracer, each) for each in operands]
    types = [each.numeric_type if isinstance(each, Traced) else each.dtype for each in given]
    reals = [each.with_type(FLOAT) if isinstance(each, Traced) else each for each in given]
    numeric_type = numeric_type_for(tracer, _result_type(name, *types))
    # Narrow integers, such as the int8 that a power of truths may be, lead on to half precision.
    if (numeric_type.kind in "iu" and numeric_type.itemsize < 4) or (
            name == "power" and types[0] == BOOL):
        tracer.note_precision(np.dtype(np.float16))
    if numeric_type == BOOL and name in ON_TRUTHS and not (given[0].ndim or given[1].ndim):
        if library_call() in COUNTING:
            numeric_type = INT
        elif name == "add":
            # It may also be an array of objects that counts, so neither meaning is safe.
            raise TypeError("kiteopt: to NumPy a sum of two comparisons means 'or'. Write | for "
                            "that, and to count them, multiply one by 1.")
    if numeric_type == BOOL:
        return truth(formulas[ON_TRUTHS.get(name, name)](*reals))
    if name == "invert" and numeric_type.kind == "i":
        return (-1 - reals[0]).with_type(numeric_type)
    value = formulas[name](*reals).with_type(FLOAT)
    # Of the ufuncs that keep a type of integers, only this one has fractions to drop.
    return cast(value, numeric_type) if name == "reciprocal" else value.with_type(numeric_type)
