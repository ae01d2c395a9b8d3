// Standard errors and warnings: what a statistician asks of a fit once it is found.
#pragma once

#include "fit/row_function.hpp"
#include "report/report.hpp"

namespace kiteopt::detail {

// Without figures.
FitFindings findings_of(const FitProblem& problem, const Result& result);

}  // namespace kiteopt::detail
