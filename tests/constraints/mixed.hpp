// Small random problems of the kinds that the methods for large ones rewrite or cut, and their
// feasible points on a grid.
#pragma once

#include <vector>

#include "constraints/witness.hpp"

namespace kiteopt::testing {

struct MixedProblem : ConstrainedProblem {
  struct Solution {
    std::vector<double> point;
    Interval value;
  };

  // With `has_continuous` false, the grid has every feasible point.
  MixedProblem(Random& random, bool has_continuous);

  // They are feasible for certain, by interval arithmetic on the problem as it is written.
  std::vector<Solution> solutions;
};

}  // namespace kiteopt::testing
