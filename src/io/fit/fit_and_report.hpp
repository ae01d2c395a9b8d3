// What `kiteopt fit` and the solvers that it builds share.
#pragma once

#include "io/cli/driver.hpp"
#include "kiteopt/fit/formula.hpp"

namespace kiteopt::detail::io {

// Before the flags are read.
Request fit_request();

// Those that a solver from `--build` has too.
void add_statistics_flags(Flags& flags, Request& request);

// As solve_and_report. `solve` minimizes the sum of squares over the request's data. If a limit
// has `stopped` the reading of the data, there is only the report.
int fit_and_report(const SolveFunction& solve, const FitFormula& formula, const Box& box,
                   const Description& description, Request request, Reason stopped = Reason::none);

}  // namespace kiteopt::detail::io
