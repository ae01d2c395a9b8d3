// The witnesses of the step `point`: a feasible point near the solver's best, by the checker's
// rule.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "algebra/dense.hpp"
#include "certificate/statement.hpp"

namespace kiteopt::detail::certificate {

struct FeasiblePoint {
  // The node is 0 somewhere within this radius of the variable's centre.
  struct Equation {
    int node;
    int variable;
    double radius = 0;
  };

  // Points, but for a variable that is fixed at an enclosure.
  std::vector<Range> centre;
  std::vector<Equation> equations{};
  algebra::Dense<double> inverse{};
  // Holds the objective there.
  Range value{};
};

// It stops at the first whose value, times the sense, is at most `enough`, and else gives the best.
std::optional<FeasiblePoint> feasible_point_near(const Statement& statement,
                                                 std::span<const double> near, double enough,
                                                 LimitCheck& limits);

}  // namespace kiteopt::detail::certificate
