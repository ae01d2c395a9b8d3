// Standard errors and warnings: what a statistician asks of a fit once it is found.
#pragma once

#include "io/fit/fit_problem.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {

// A line that names the unknowns that are dependent at every point tried. Empty if there are none.
std::string warning_before_search(const FitProblem& problem);

// Without figures.
FitFindings findings_of(const FitProblem& problem, const Result& result);

// Such as "the time limit was reached".
std::string limit_in_words(Reason why);

}  // namespace kiteopt::detail::io
