// A lower bound from a separate search of the presolved problem (model/presolve/presolve.hpp).
#pragma once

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
};

// It examines about as many boxes as the run has so far, in this process. With constraints it
// spends half of the run's work.
ReducedBound search_reduced(const Run& run);

}  // namespace kiteopt::detail::coordinator
