"""Explains why a function cannot run on symbols, by the call that needed a number."""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import Any

USE_NUMPY = "give the data to the symbols as .to_numpy()"
USE_STACK = "Make an array of symbols with np.stack, not with np.array or np.asarray."
USE_SEARCH = "kiteopt.search takes any function as it is, but gives no proof."
NOT_A_NUMBER = (
    "kiteopt: a symbol has no value to turn into a float, as an array of floats and compiled code "
    "need. Call NumPy's functions, and collect symbols in a list or in np.zeros_like(v). " +
    USE_SEARCH)
NOT_AN_INTEGER = (
    "kiteopt: a symbol has no value to turn into an int, as an array of integers and compiled code "
    "need. To round, write np.floor(v) or np.round(v).")
NOT_AN_INDEX = ("kiteopt: a symbol cannot be an index, a mask or a count; to choose by it, write "
                "np.where(mask, a, b)")
NOT_A_TRUTH = ("kiteopt: an array of symbols is neither true nor false. Write np.all, np.any or "
               "np.where, and join conditions with & and |, as in (0 <= v) & (v <= 1).")
NOT_REAL = "kiteopt: a real value is needed here; take abs, .real or .imag of the complex one"
TOO_MANY_PATHS = (
    "kiteopt: the function has more than {} paths, or more than {} branches in a row. If each row "
    "of data has a branch, write it with np.where, np.maximum or np.minimum, or put the row's code "
    "in kiteopt.trace_part(lambda: ...). A loop that runs until it converges needs a fixed number "
    "of steps, or narrower bounds. " + USE_SEARCH)

# Code, with its global names.
Places = dict[CodeType, dict[str, Any]]

LIBRARIES = ("numpy", "scipy", "pandas")
# What to write in place of a library's function, by its last name.
ALTERNATIVES = {name: advice for names, advice in {
    "odeint solve_ivp": "Write the solution in closed form, or as a loop of fixed steps.",
    "quad dblquad tplquad nquad quad_vec": "Write the integral as a weighted sum over fixed nodes.",
    "fsolve root root_scalar brentq newton bisect":
    "Make the root a variable, and its equation a constraint.",
    "interp1d": "For linear interpolation, write np.interp.",
    "wofz voigt_profile": "For a Voigt peak, a pseudo-Voigt can take its place.",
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


def is_users(frame: FrameType) -> bool:
    return _package_of(frame) not in (*LIBRARIES, __package__)


def users_frames(frames: Iterable[FrameType] | None = None) -> Places:
    """The frames go from the innermost outward, and are by default those of the caller."""
    places = {}
    for frame in frames or (each for each, _ in traceback.walk_stack(sys._getframe())):
        if frame.f_code is explained.__code__:
            break
        if is_users(frame):
            places[frame.f_code] = frame.f_globals
    return places


def frames_of(error: BaseException) -> list[FrameType]:
    return [frame for frame, _ in traceback.walk_tb(error.__traceback__)][::-1]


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
    advice = _alternative_to(name) or "docs/python.md lists the functions that work on symbols."
    return f"kiteopt: {name} needs numbers, and a symbol has no value. {advice} {USE_SEARCH}"


def without_enclosure(called: str) -> TypeError:
    advice = _alternative_to(called) or "docs/python.md lists the functions that have one."
    message = f"kiteopt: {called} has no enclosure here. {advice} {USE_SEARCH}"
    return TypeError(blaming(library_call(), message))


def _cure_for(error: Exception) -> str:
    text = str(error)
    if text.startswith("kiteopt") or not isinstance(error, (TypeError, ValueError)):
        return ""
    name = library_call(frames_of(error))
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
        tracer.places.update(users_frames(frames_of(error)))
        cure = tracer.refusal or _cure_for(error)
        if cure and cure != str(error):
            raise TypeError(cure) from error
        raise
    tracer.limits.check()
    if tracer.refusal or tracer.has_too_many_paths:
        raise TypeError(tracer.refusal)
    if tracer.escaped is not None:
        raise TypeError("kiteopt: an exception from one branch of a part must not be caught outside"
                        " that part") from tracer.escaped
    return value
