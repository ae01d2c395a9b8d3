// Functions with jumps, and the generalized derivatives of those with kinks.
#pragma once

#include "kiteopt/interval/arithmetic.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::detail {

template <class V>
KITEOPT_INLINE Intervals<V> ceil(Intervals<V> u) {
  return between(ceiling(u.lower()), ceiling(u.upper));
}

template <class V>
KITEOPT_INLINE Intervals<V> floor(Intervals<V> u) {
  return -ceil(-u);
}

template <class V>
KITEOPT_INLINE Intervals<V> sign(Intervals<V> u) {
  const auto of = [](V v) { return level_if<V>(v > 0.0, 1, level_if<V>(v < 0.0, -1, 0)); };
  return {of(u.negated_lower), of(u.upper)};
}

// For a staircase with the range `steps`: where that is one value the function is continuous on
// the box, and it is smooth unless the box touches a jump.
template <class V>
KITEOPT_INLINE V staircase_regularity(Intervals<V> steps, Mask<V> touches_jump) {
  using namespace regularity;
  return level_if<V>(steps.lower() < steps.upper, defined,
                     level_if<V>(touches_jump, continuous, smooth));
}

template <class V>
KITEOPT_INLINE V ceil_regularity(Intervals<V> u) {
  const Intervals<V> steps = ceil(u);
  return staircase_regularity(steps, steps.upper == u.upper);
}

// The generalized derivative of max(u, 0): 0 below zero, 1 above, and all between at zero.
template <class V>
KITEOPT_INLINE Intervals<V> ramp_slope(Intervals<V> u) {
  return {level_if<V>(u.negated_lower < 0.0, -1, 0), level_if<V>(u.upper < 0.0, 0, 1)};
}

// The generalized derivative of |u|.
template <class V>
KITEOPT_INLINE Intervals<V> abs_slope(Intervals<V> u) {
  return {level_if<V>(u.negated_lower < 0.0, -1, 1), level_if<V>(u.upper < 0.0, -1, 1)};
}

// b where a ≤ 0, and c elsewhere.
template <class V>
KITEOPT_INLINE Intervals<V> chi(Intervals<V> a, Intervals<V> b, Intervals<V> c) {
  return select(a.upper <= 0.0, b, select(a.negated_lower < 0.0, c, hull(b, c)));
}

// The level of chi from those of its branches. A branch counts only where it may be taken.
template <class V>
KITEOPT_INLINE V chi_regularity(Intervals<V> a, V b, V c) {
  using namespace regularity;
  const V defined_on_both = level_if<V>(smaller(b, c) >= defined, defined, partial);
  const V either = level_if<V>(larger(b, c) == nowhere, nowhere, defined_on_both);
  const V first = a.upper < 0.0 ? b : smaller(b, broadcast<V>(continuous));
  return a.upper <= 0.0 ? first : (a.negated_lower < 0.0 ? c : either);
}

// The same where the branches meet at a = 0. A segment from one side to the other passes a point
// at which they are equal, so on a box with both sides the hull of their gradients serves the mean
// value theorem. It also holds Clarke's generalized gradient.
template <class V>
KITEOPT_INLINE V splice_regularity(Intervals<V> a, V b, V c) {
  using namespace regularity;
  const V of_both = smaller(smaller(b, c), broadcast<V>(lipschitz));
  const Mask<V> has_both_sides = a.negated_lower >= 0.0 && a.upper > 0.0;
  return has_both_sides && of_both >= continuous ? of_both : chi_regularity(a, b, c);
}

}  // namespace kiteopt::detail
