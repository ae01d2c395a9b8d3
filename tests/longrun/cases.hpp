// Problems that take a moment, one for each way of solving, with all of their minimizers known.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/formula.hpp"

namespace kiteopt::testing {

struct Case {
  std::string name;
  Formula model;
  Box box;
  Method method;
  Interval minimum;
  // Each holds one minimizer.
  std::vector<std::vector<Interval>> minimizers;

  Result solve(Options options) const {
    // Finer would only take longer.
    options.x_tol = 1e-4;
    return minimize(model, box, options, method);
  }

  // What holds whatever the status.
  void check_valid(const Result& result, bool value_only = false) const;
  void check_solved(const Result& result, bool value_only = false) const;
};

// Zero at the 625 points with whole coordinates, so that a lost box shows.
Case grid();
// Many quick parts, and then two that are not.
Case parts();
// For the tree method.
Case chain();

inline std::vector<Case> all_cases() { return {grid(), parts(), chain()}; }

}  // namespace kiteopt::testing
