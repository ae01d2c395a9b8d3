// A lower bound from the search of a problem with fewer variables: solver/reduction.hpp without
// constraints, and constraints/substitution.hpp with them.
#pragma once

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

struct ReducedBound {
  double lower = -infinity;
  Stats stats;
  // Whether more boxes might give a better one.
  bool unfinished = false;
  // After a substitution: a point to try, and boxes, one after the other, that hold every
  // minimizer. Either may be empty.
  std::vector<double> point{};
  std::vector<Interval> boxes{};
};

// It examines up to about these many boxes, in this process. With constraints it spends half as
// much as the run has so far.
ReducedBound search_reduced(const Run& run, std::uint64_t boxes);

}  // namespace kiteopt::detail::coordinator
