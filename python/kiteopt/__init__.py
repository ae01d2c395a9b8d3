"""Global optimization with proofs.

    result = kiteopt.minimize(lambda v: v[0] ** 2 + np.sin(5 * v[1]), bounds=[(-2, 2), (-2, 2)])

`result.minimum` is an interval that holds the global minimum, and `result.minimizers` are boxes
that hold every point where it is reached. `roots` finds all solutions of a system, `prove` decides
an inequality, and `curve_fit` fits data.
"""

from ._claims import Verdict, prove
from ._core import native as _native
from ._dispatch import add_methods as _add_methods
from ._equations import RootsResult, Solution, roots
from ._fit_results import ConfidenceIntervals, FitResult, LeastSquaresResult
from ._fitting import curve_fit, curve_fit_each, least_squares
from ._optimizing import maximize, minimize
from ._paths import trace_part
from ._results import Constraint, Interrupted, LikelihoodResult, Minimizer, Progress, Result, Stats
from ._searching import SearchResult, search
from ._symbols import Symbol, Symbols

_add_methods()

__version__: str = _native.version.split()[1]
__all__ = ["ConfidenceIntervals", "Constraint", "FitResult", "Interrupted", "LeastSquaresResult",
           "LikelihoodResult", "Minimizer", "Progress", "Result", "RootsResult", "SearchResult",
           "Solution", "Stats", "Symbol", "Symbols", "Verdict", "curve_fit", "curve_fit_each",
           "least_squares", "maximize", "minimize", "prove", "roots", "search", "trace_part"]
