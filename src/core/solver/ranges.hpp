// Scalar intervals, as the precompiled code on one box uses them, and what a constraint allows.
#pragma once

#include <algorithm>

#include "kiteopt/graph/operations.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

using Range = Intervals<double>;

// Holds all values that a constraint allows. For an integer one that is the whole line.
inline Range allowed_range(Op kind, const EqualityTolerance& tolerance) {
  if (kind == Op::if_zero) return plus_or_minus(tolerance.range.upper());
  return {infinity, kind == Op::if_nonpositive ? 0 : infinity};
}

// Whether the constraint is proved to hold for every value in the range.
inline bool holds_for(Op kind, const EqualityTolerance& tolerance, Range value) {
  if (kind == Op::if_integer) return width(value) == 0 && ceiling(value.upper) == value.upper;
  const Range allowed = allowed_range(kind, tolerance.range.lower());
  return value.negated_lower <= allowed.negated_lower && value.upper <= allowed.upper;
}

// A finite number for a range, for the steps that prove nothing.
inline double estimate(Range range) {
  constexpr double vast = 1e150;
  if (magnitude(range) < vast) return midpoint(range);
  return holds_zero(range) ? 0
                           : std::min(2 * mignitude(range) + 1, vast) * (range.upper < 0 ? -1 : 1);
}

}  // namespace kiteopt::detail
