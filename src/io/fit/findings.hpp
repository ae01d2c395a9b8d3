// What `kiteopt fit` computes around its search: default tolerances, warnings, standard errors and
// figures. None of it is part of the proof.
#pragma once

#include "io/fit/fit_problem.hpp"
#include "io/report/report.hpp"

namespace kiteopt::detail::io {

// A line that names the unknowns that are dependent at every point tried. Empty if there are none.
std::string warning_before_search(const FitProblem& problem);

// Throws std::invalid_argument if the formula or the data do not suit the loss.
void check_loss(const FitProblem& problem);

// Without figures and intervals.
FitFindings findings_of(const FitProblem& problem, const Result& result);

// Such as "the time limit was reached".
std::string limit_in_words(Reason why);

// The default tolerances of a fit. Each scales with the units of what it measures.
double default_abs_tol(const FitProblem& problem);
double default_x_tol(const Box& box);

// The data, the curve and the residuals of a fit, as markup for the page.
std::string fit_figures(const FitProblem& problem, std::span<const double> unknowns,
                        const FitFindings& findings);

}  // namespace kiteopt::detail::io
