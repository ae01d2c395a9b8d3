// The data, the curve and the residuals of a fit, for the page.
#pragma once

#include <span>
#include <string>

#include "io/fit/fit_problem.hpp"

namespace kiteopt::detail::io {

// Markup, for these values of the unknowns.
std::string fit_figures(const FitProblem& problem, std::span<const double> unknowns);

}  // namespace kiteopt::detail::io
