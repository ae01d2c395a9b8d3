// The default tolerances of a fit. Each scales with the units of what it measures.
#pragma once

#include "io/fit/fit_problem.hpp"

namespace kiteopt::detail::io {

double default_abs_tol(const FitProblem& problem);
double default_x_tol(const Box& box);

}  // namespace kiteopt::detail::io
