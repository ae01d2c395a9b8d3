// A lower bound from the search of a reduced problem (solver/reduction.hpp).
#pragma once

#include "run/run.hpp"

namespace kiteopt::detail {

struct ReducedBound {
  double lower = -infinity;
  Stats stats;
  // Whether more boxes might give a better one.
  bool unfinished = false;
};

// It examines up to about these many boxes, in this process.
ReducedBound search_reduced(const Run& run, std::uint64_t boxes);

}  // namespace kiteopt::detail
