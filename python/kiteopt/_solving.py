"""Traces, checks and solves a problem under a call's options."""

from __future__ import annotations

import difflib
import functools
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ._arguments import Pairs
from ._core import PREFIX, native
from ._results import Interrupted, Progress, Result, result_of
from ._spot_check import SpotCheck

OWN_OPTIONS = ["check", "compile", "progress", "quiet", "report"]
OPTIONS = [name for name in vars(native.Options) if not name.startswith("_")]


class Problem(NamedTuple):
    """`prepare` traces the function, and gives the native task and the check of its trace."""

    prepare: Callable[[], tuple[Any, SpotCheck]]
    box: Pairs
    maximizes: bool = False
    # Only a fit has these.
    unknowns: list[str] | None = None
    # From the native module's fields, and the task that gave them.
    make_result: Callable[[dict[str, Any], Any], Result] = result_of


@functools.cache
def compiled(source: str) -> Any:
    """`kiteopt build` keeps the object in its cache, so that a later process only links it."""
    flags = {"CXXFLAGS": "-fPIC -fvisibility=hidden", "LDFLAGS": "-shared -Wl,--exclude-libs,ALL"}
    environment = {
        **os.environ,
        **{name: f"{os.environ.get(name, '')} {more}"
           for name, more in flags.items()}
    }
    with tempfile.TemporaryDirectory(prefix="kiteopt-") as folder:
        library = Path(folder, "solver.so")
        done = subprocess.run([PREFIX / "bin/kiteopt", "build", "-", "--cpp", "-o", library],
                              input=source, env=environment, capture_output=True, text=True,
                              errors="replace")
        if done.returncode != 0:
            raise RuntimeError(
                f"{done.stderr.strip()[-2000:]}\ncompile=True needs GCC 12 or Clang 19, "
                "and the headers of Boost.")
        return native.load(str(library))


def request_for(function: Any, options: dict[str, Any], fit: bool) -> Any:
    title = getattr(function, "__name__", "")
    request = native.Request(fit, os.fspath(options.get("report") or ""),
                             title if title.isidentifier() else "")
    for name, value in options.items():
        if name == "feasibility_tol" and isinstance(value, str) and value == "auto":
            request.options.feasibility_tol = native.automatic
        elif name not in OWN_OPTIONS:
            is_path = name in ("checkpoint", "certificate") and isinstance(value, os.PathLike)
            set_option(request.options, name, os.fspath(value) if is_path else value,
                       OPTIONS + OWN_OPTIONS)
    return request


def set_option(target: Any, name: str, value: Any, known: list[str]) -> None:
    """None leaves the default."""
    if name not in known:
        near = difflib.get_close_matches(name, known, 1)
        raise TypeError(f"kiteopt: there is no option {name!r}; " +
                        (f"did you mean {near[0]!r}?" if near else "it has " + ", ".join(known)))
    try:
        if value is not None:
            setattr(target, name, value)
    except TypeError:
        kind = type(getattr(target, name)).__name__
        raise TypeError(f"kiteopt: {name} is {value!r:.40}, but must be of type {kind}") from None


def write_progress(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


def watcher(progress: Callable[[Progress], Any]) -> Callable[..., bool]:
    def goes_on(*fields: Any) -> bool:
        answer = progress(Progress(*fields))
        return answer is None or bool(answer)
    return goes_on


def unsearched(problem: Problem, request: Any, limits: Any) -> Result:
    fields = native.unsearched(request, limits, problem.box, problem.unknowns or [],
                               problem.maximizes)
    return problem.make_result(fields, None)


def search(problem: Problem, task: Any, request: Any, solver: Any,
           options: dict[str, Any]) -> Result:
    progress = options.get("progress")
    silent = progress or options.get("quiet") or sys.stderr is None
    fields, error = task.run(request, solver, watcher(progress) if progress else None,
                             None if silent else write_progress, not silent and sys.stderr.isatty())
    if failure := fields.pop("checkpoint_error", None):
        warnings.warn(failure, RuntimeWarning, stacklevel=4)
    result = problem.make_result(fields, task)
    if isinstance(error, KeyboardInterrupt):
        raise Interrupted(result)
    if error is not None:
        raise error
    return result


class Prepared(NamedTuple):
    task: Any
    check: SpotCheck
    solver: Any


def prepared(problem: Problem, request: Any, limits: Any,
             options: dict[str, Any]) -> Prepared | Result:
    """Traces and compiles. If a limit ends that, it gives the result of no search."""
    try:
        task, check = problem.prepare()
        # The time limit leaves out the compiler, which could never finish under a short one.
        limits.leave_rest_to(request.options)
        # The standard errors of a fit take about two passes over its rows.
        request.options.time_limit -= check.seconds_to_reserve(2 if problem.unknowns else 0)
        return Prepared(task, check, compiled(task.source()) if options.get("compile") else None)
    except (native.LimitReached, KeyboardInterrupt) as stop:
        ended_by = type(stop)
    # Outside the handler, whose traceback keeps the graph in memory.
    if ended_by is native.LimitReached:
        return unsearched(problem, request, limits)
    raise Interrupted(unsearched(problem, request, limits))


def checked(result: Result, check: SpotCheck) -> Result:
    try:
        check.at_best_point(result.x)
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    for note in check.notes():
        result.notes.append(note)
        result.text += f"\n{note}"
    return result


def solve(problem: Problem, request: Any, limits: Any, options: dict[str, Any]) -> Result:
    ready = prepared(problem, request, limits, options)
    if isinstance(ready, Result):
        return ready
    return checked(search(problem, ready.task, request, ready.solver, options), ready.check)
