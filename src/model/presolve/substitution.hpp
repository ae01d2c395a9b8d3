// A problem without constraints, from one whose constraints all define a variable: a v + g = 0,
// where g does not depend on v. Each such v is replaced by −g / a, and its bounds are dropped.
//
// So every feasible point gives a point of the new problem with the same value. A relaxed equation
// has a parameter in place of its 0, which stands for each number that it allows.
#pragma once

#include <optional>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::model {

struct Substituted {
  // It is not simplified.
  Formulation formulation;
  std::vector<Side> sides;
  // For each variable of the given problem, its node in the new graph.
  std::vector<NodeId> images;
};

// Nothing if a constraint would be left, or no variable. Needs upward rounding.
std::optional<Substituted> substitute(const Formulation& given, const SearchInput& input);

}  // namespace kiteopt::detail::model
