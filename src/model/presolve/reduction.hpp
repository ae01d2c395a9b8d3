// A problem with fewer variables whose infimum is no greater. Where variables matter only through a
// sum or a product, the minimizers are curves, and boxes that cover a curve are too many to close
// the gap. In the reduced problem they are points.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::model {

struct Reduced {
  Formulation formulation;
  // A variable that is not needed has one point for its side.
  std::vector<Interval> sides;
};

// Nothing unless a variable is saved. Needs upward rounding.
std::optional<Reduced> reduce(const Formulation& formulation, std::span<const Side> sides);

}  // namespace kiteopt::detail::model
