// What lower bounds of f on three parallel slices of a box say about the rest of it.
//
// Let [−ℓ, u] enclose the derivative of f across the slices, with ℓ and u positive and finite. If f
// ≥ z on the slice at t, then f ≥ z − ℓ (x − t) to its right, and f ≥ z − u (t − x) to its left.
#pragma once

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

// Either may be crossed, that is, empty.
template <class V>
struct Pieces {
  Intervals<V> first, second;

  [[nodiscard]] KITEOPT_INLINE Mask<V> both() const {
    return !is_crossed(first) && !is_crossed(second);
  }

  [[nodiscard]] KITEOPT_INLINE Intervals<V> joined() const {
    return select(both(), hull(first, second), select(is_crossed(first), second, first));
  }

  [[nodiscard]] V length() const { return larger(width(first), V{}) + larger(width(second), V{}); }
};

template <class V>
struct Slices {
  using I = Intervals<V>;

  I side{};
  I derivative{};
  // A point of the side.
  V centre{};
  // Lower bounds of f at the lower end, the centre and the upper end. They may be −∞.
  V left{}, middle{}, right{};

  // Where f may be `cutoff` or less, below and above the centre. Each quotient is the negated
  // length that a slice excludes, so rounding it up excludes less.
  [[nodiscard]] KITEOPT_INLINE Pieces<V> pieces(V cutoff) const {
    const V shortfall = smaller(cutoff - middle, V{});
    const I rest{side.negated_lower + smaller(cutoff - left, V{}) / derivative.negated_lower,
                 side.upper + smaller(cutoff - right, V{}) / derivative.upper};
    return {
        {rest.negated_lower, smaller(centre + shortfall / derivative.upper, rest.upper)},
        {smaller(shortfall / derivative.negated_lower - centre, rest.negated_lower), rest.upper}};
  }

  // A lower bound of f on the box.
  [[nodiscard]] V least() const {
    return smaller(least_between(left, middle, centre + side.negated_lower),
                   least_between(middle, right, side.upper - centre));
  }

 private:
  // The two lines, weighted by u and ℓ, have a mean that does not depend on x.
  [[nodiscard]] V least_between(V first, V second, V distance) const {
    const V fall = derivative.negated_lower;
    const V rise = derivative.upper;
    const V negated = rise * -first + fall * -second + rise * distance * fall;
    return divide_by_positive(I{negated, negated}, exactly(rise) + exactly(fall)).lower();
  }
};

// Encloses f on the slice of each box at this point of this direction.
template <class B>
typename B::I evaluate_slice(B& batch, typename B::V direction, typename B::V at,
                             typename B::M used) {
  for (int i = 0; i < batch.size(); ++i) {
    batch.probe[i] = select(direction == static_cast<double>(i), exactly(at), batch.box[i]);
  }
  return batch.template run<Tape::value>(batch.probe, used).value();
}

}  // namespace kiteopt::detail
