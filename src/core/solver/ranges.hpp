// Scalar intervals, as the precompiled code on one box uses them, and what a constraint allows.
#pragma once

#include <algorithm>

#include "kiteopt/graph/operations.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

using Range = Intervals<double>;

inline Range values_within(Op kind, double tolerance) {
  if (kind == Op::if_zero) return plus_or_minus(tolerance);
  return {infinity, kind == Op::if_nonpositive ? tolerance : infinity};
}

// Holds all values that a constraint allows. For an integer one that is the whole line.
inline Range allowed_range(Op kind, const Tolerance& tolerance) {
  return values_within(kind, tolerance.of(kind).range.upper());
}

// An equation or an inequality allows all of these.
inline Range surely_allowed(Op kind, const Tolerance& tolerance) {
  return values_within(kind, tolerance.of(kind).range.lower());
}

inline bool is_within(Range inner, Range outer) {
  return inner.negated_lower <= outer.negated_lower && inner.upper <= outer.upper;
}

// Whether the constraint is proved to hold for every value in the range.
inline bool holds_for(Op kind, const Tolerance& tolerance, Range value) {
  if (kind == Op::if_integer) return width(value) == 0 && ceiling(value.upper) == value.upper;
  return is_within(value, surely_allowed(kind, tolerance));
}

// A finite number for a range, for the steps that prove nothing.
inline double estimate(Range range) {
  constexpr double vast = 1e150;
  if (magnitude(range) < vast) return midpoint(range);
  return holds_zero(range) ? 0
                           : std::min(2 * mignitude(range) + 1, vast) * (range.upper < 0 ? -1 : 1);
}

}  // namespace kiteopt::detail
