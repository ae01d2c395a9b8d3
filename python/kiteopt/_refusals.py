"""Explains why a function cannot run on symbols, by the call that needed a number."""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Any

USE_NUMPY = "give the data to the symbols as .to_numpy()"
USE_STACK = "Make an array of symbols with np.stack, not with np.array or np.asarray."
NOT_A_NUMBER = (
    "kiteopt: a symbol has no value to turn into a float, as float(), the math module, an array of "
    "floats and compiled code need. Call NumPy's functions, as np.exp for math.exp. Collect "
    "symbols in a list or in np.zeros_like(v), not in an array of floats.")
NOT_AN_INTEGER = (
    "kiteopt: a symbol has no value to turn into an int, as int(), round() and an array of "
    "integers need. To round, write np.floor(v) or np.floor(v + 0.5).")
NOT_AN_INDEX = ("kiteopt: a symbol cannot be an index, a mask or a count; to choose by it, write "
                "np.where(mask, a, b)")
NOT_A_TRUTH = (
    "kiteopt: a symbol has no value to branch on. For if, write np.where(condition, a, b), and for "
    "max and min, np.maximum and np.minimum. Join conditions with & and |, as in (0 <= v) & "
    "(v <= 1). " + USE_STACK)

LIBRARIES = ("numpy", "scipy", "pandas")
# What to write in place of a library's function, by its last name.
ALTERNATIVES = {name: advice for names, advice in {
    "odeint solve_ivp": "Write the solution in closed form, or as a loop of fixed steps.",
    "quad dblquad tplquad nquad quad_vec": "Write the integral as a weighted sum over fixed nodes.",
    "fsolve root root_scalar brentq newton bisect":
    "Make the root a variable, and its equation a constraint.",
    "interp interp1d": (
        "Write a piecewise linear function as a sum of ramps, fp[0] + np.sum(np.diff(fp) / "
        "np.diff(xp) * np.clip(x - xp[:-1], 0, np.diff(xp))) for one x."),
    "solve inv lstsq": "Make the solution variables, and the linear system constraints.",
    "sort argsort median percentile quantile argmin argmax":
    "Write the choice with np.minimum, np.maximum and np.where.",
}.items() for name in names.split()}
# These work on symbols, and compare entries only when they get a list or an array of objects.
NEED_STACK = {f"np.{name}" for name in "min max amin amax all any clip where".split()}

# By a part of the message of an error that NumPy or SciPy raises.
CURES = {
    "no supported conversion": "kiteopt: for a sparse matrix times symbols, write A.toarray() @ v",
    "read-only": "kiteopt: np.asarray(v) cannot be written to; write to v itself, or to v.copy()",
    "no callable": "kiteopt: this array has numbers among its symbols. " + USE_STACK,
}
# How they say that they cannot compute with an array of objects.
ABOUT_OBJECTS = re.compile(r"dtype\('O'\)|[oO]bject arrays|object_|dtype.{0,9}object|"
                           "not supported for the input types|invalid data type for einsum")


def _package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _name_of(frame: FrameType) -> str:
    """That of the library's function that the frame runs or dispatches, or an empty string."""
    package, name = _package_of(frame), frame.f_code.co_name
    if package == __package__ and name == "call_function":
        function = frame.f_locals["function"]
        module, name = str(function.__module__), function.__name__
    # NumPy 1 dispatches through generated code, which does not know its function's module.
    elif package in LIBRARIES and name.isidentifier() and frame.f_code.co_filename[0] != "<":
        module = frame.f_globals["__name__"]
    else:
        return ""
    if name.startswith("__") and "self" in frame.f_locals:
        name = type(frame.f_locals["self"]).__name__
    package, part = (module.split(".") + [""])[:2]
    is_public = part in ("linalg", "fft") or (package == "scipy" and part[:1] not in "_")
    return ".".join(["np" if package == "numpy" else package, *[part] * is_public, name.strip("_")])


def library_call(frames: Iterable[FrameType] | None = None) -> str:
    """The function of a library that the user's code is in a call of, or an empty string.

    The frames go from the innermost outward, and are by default those of the caller.
    """
    outermost, in_library = "", True
    for frame in frames or (each for each, _ in traceback.walk_stack(sys._getframe())):
        if frame.f_code is explained.__code__:
            break
        name = _name_of(frame)
        in_library = in_library and _package_of(frame) in (*LIBRARIES, __package__)
        # An integrator cannot take symbols, whatever else fails in the function that it calls back.
        if name and (in_library or (name.startswith("scipy") and _alternative_to(name))):
            outermost = name
    return outermost


def _alternative_to(name: str) -> str:
    return ALTERNATIVES.get(name.rpartition(".")[2], "")


def blaming(name: str, otherwise: str) -> str:
    """The message for a symbol whose value was asked for within the library's function `name`."""
    if not name or name in NEED_STACK:
        return otherwise
    if name.startswith("pandas"):
        return f"kiteopt: {name} needs numbers, and a symbol has no value; {USE_NUMPY}"
    return (f"kiteopt: {name} needs numbers, and a symbol has no value. " +
            (_alternative_to(name) or "docs/python.md lists the functions that work on symbols."))


def _cure_for(error: Exception) -> str:
    text = str(error)
    if text.startswith("kiteopt") or not isinstance(error, (TypeError, ValueError)):
        return ""
    name = library_call([frame for frame, _ in traceback.walk_tb(error.__traceback__)][::-1])
    for part, cure in CURES.items():
        if part in text:
            return blaming(name, cure) if name.startswith("pandas") else cure
    if not ABOUT_OBJECTS.search(text):
        return ""
    return blaming(name, f"kiteopt: this operation of NumPy needs numbers ({text}). {USE_STACK}")


def explained(tracer: Any, call: Callable[[], Any]) -> Any:
    """Runs the user's code. If it has caught a refusal or a limit, its trace is not complete."""
    try:
        value = call()
    except Exception as error:
        tracer.limits.check()
        cure = tracer.refusal or _cure_for(error)
        if cure and cure != str(error):
            raise TypeError(cure) from error
        raise
    tracer.limits.check()
    if tracer.refusal:
        raise TypeError(tracer.refusal)
    return value
