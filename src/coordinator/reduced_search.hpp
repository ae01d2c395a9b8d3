// A lower bound from a separate search of the presolved problem (model/presolve/presolve.hpp).
#pragma once

#include <optional>

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

struct ReducedBound {
  double lower = -infinity;
  Stats stats;
  // Whether more boxes might give a better one.
  bool unfinished = false;
  // Whether the minimizers are curves, along which presolve has aggregated variables.
  bool on_curves = false;
  // From the postsolve: a point to try, and boxes, one after the other, that hold every
  // minimizer. Either may be empty.
  std::vector<double> point{};
  std::vector<Interval> boxes{};
  // Whether that is one box, as narrow as values of f can make it.
  bool is_nearly_a_point = false;
};

// It examines about as many boxes as the run has so far, in this process. With constraints it
// spends half of the run's work.
ReducedBound search_reduced(const Run& run);

// predictor_bound.cpp: that of a sum of functions of one linear form each, or nothing for another
// objective. The first is a quick look.
bool may_have_predictors(const PreparedModel& prepared);
std::optional<ReducedBound> bound_by_predictors(const Run& run);

}  // namespace kiteopt::detail::coordinator
