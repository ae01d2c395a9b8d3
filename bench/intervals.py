"""Holds `conf_int` of the installed package against lmfit's on NIST's nonlinear regressions.

Usage: python3 bench/intervals.py FOLDER [NAME...] [OPTION...]

FOLDER is that of fits.py. lmfit starts from our best fit, and follows its profiles locally. So
where several fits tie, the ranges are first narrowed to hold only that one.

lmfit "works" for an end if a local fit of SciPy's within the ranges, with the unknown held at that
end, rises to the threshold within 0.1% of the way. It need not, as lmfit leaves the ranges, and as
its tolerance for an end is absolute. This exits with 1 if such a local fit is within the threshold
and outside our interval.
"""

import argparse
import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import kiteopt
import lmfit  # type: ignore
import numpy as np
import scipy.optimize  # type: ignore

LEVEL = 0.95


def model_of(folder: Path, name: str, formula: str) -> tuple[Callable[..., Any], Any]:
    """With the left side."""
    table: Any = np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
    scope = {**vars(np), "ln": np.log, "atan": np.arctan,
             **{column: table[column] for column in table.dtype.names or ()}}
    left, right = (compile(side.strip(), name, "eval")
                   for side in formula.replace("^", "**").split("~"))

    def model(_xdata: None, *unknowns: Any) -> Any:
        return eval(right, scope, {f"b{k + 1}": one for k, one in enumerate(unknowns)})

    return model, eval(left, scope)


def of_lmfit(model: Callable[..., Any], observed: Any, best: Any) -> Any:
    """NaN if it fails."""
    start = lmfit.create_params(**{f"b{k + 1}": value for k, value in enumerate(best)})
    minimizer = lmfit.Minimizer(lambda now: observed - model(None, *now.valuesdict().values()),
                                start, xtol=1e-14, ftol=1e-14)
    try:
        found = lmfit.conf_interval(minimizer, minimizer.leastsq(), sigmas=[LEVEL])
    except Exception:
        return np.full((len(best), 2), np.nan)
    return np.array([[found[name][0][1], found[name][-1][1]] for name in start])


def profile_at(model: Callable[..., Any], observed: Any, fit: Any, bounds: Any, i: int,
               end: float) -> float:
    """The least sum of squares that SciPy reaches by steps from the best fit to that end."""
    if not bounds[0, i] < end < bounds[1, i]:
        return np.nan
    others = np.delete(fit.x, i)
    for value in np.linspace(fit.x[i], end, 9)[1:]:
        found = scipy.optimize.least_squares(
            lambda v: observed - model(None, *np.insert(v, i, value)), others,
            bounds=np.delete(bounds, i, axis=1), x_scale=np.delete(fit.standard_errors, i),
            ftol=1e-14, xtol=1e-14, gtol=None)
        others = found.x
    return float(2 * found.cost)


def compare(options: argparse.Namespace, name: str, known: Any) -> tuple[list[str], bool]:
    model, observed = model_of(options.folder, name, known["model"])
    bounds = np.array(known["box"], dtype=float).T
    limits: Any = {"quiet": True, "time_limit": options.time_limit}
    fit: Any = kiteopt.curve_fit(model, None, observed, bounds=bounds, **limits)
    if fit.tied:
        reach = 12 * fit.standard_errors
        bounds = np.clip([fit.x - reach, fit.x + reach], *bounds)
        fit = kiteopt.curve_fit(model, None, observed, bounds=bounds, **limits)
    start = time.perf_counter()
    ours = fit.conf_int(LEVEL)
    middle = time.perf_counter()
    theirs = of_lmfit(model, observed, fit.x)
    end = time.perf_counter()
    outer, inner = np.asarray(ours), ours.inner
    sums = np.array([[profile_at(model, observed, fit, bounds, i, end) for end in ends]
                     for i, ends in enumerate(theirs)])
    shares = (sums - fit.fun) / (ours.threshold - fit.fun)
    works = abs(shares - 1) < 1e-3

    def digits(other: Any, where: Any) -> str:
        return f"{-np.log10(np.max(abs(other / inner - 1), where=where, initial=1e-12)):.1f}"

    is_outside = (theirs < outer[:, :1]) | (theirs > outer[:, 1:])
    return [digits(outer, True), digits(theirs, works) if works.any() else "",
            f"{works.sum()} of {theirs.size}", f"{middle - start:.3f}",
            f"{end - middle:.3f}"], not np.any(is_outside & (shares < 1 - 1e-9))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the sets to run (all)")
    parser.add_argument("--time-limit", type=float, default=20, metavar="S", help="of a run (20)")
    options = parser.parse_intermixed_args()
    reference = json.loads((options.folder / "reference.json").read_text())
    warnings.simplefilter("ignore")
    print("| set | digits enclosed | digits shared with lmfit | ends where lmfit works | seconds | "
          "lmfit's seconds |\n" + "| --- " * 6 + "|")
    all_hold = True
    for name in options.names or reference:
        cells, holds = compare(options, name, reference[name])
        print("| " + " | ".join([name, *cells]) + " |" + ("" if holds else " differs"), flush=True)
        all_hold = all_hold and holds
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
