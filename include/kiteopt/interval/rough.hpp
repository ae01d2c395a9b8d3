// The exponential and the logarithm at a point, to ten digits and at half the usual cost. That is
// ample for the ends of a wide interval.
//
// Each is one plain evaluation with a margin, which the comment above it accounts for. A rounding
// changes a number by at most ε = 2^−52 of its size.
#pragma once

#include "kiteopt/interval/logarithm.hpp"

namespace kiteopt::detail {

// The nearest double, so it is within 2^−54 of log 2.
inline constexpr double plain_log_two = log_two_enclosure.lower();

// Encloses e^x for any x. Below −300 it gives [0, e^−300], so that products of two such bounds are
// not subnormal, which is slow.
//
// With |k| ≤ 1010, r is within 1010 · 2^−54 + 701 ε < 2^−42 of x − k log 2, and |r| < 0.35. The
// series errs by 0.35 · 2^−37 in e^r ≥ 0.7, which is 2^−38 of it. Three more roundings leave the
// relative error below 2^−37. The result is normal, so adding k to its exponent is exact.
template <LaneType V>
KITEOPT_INLINE Intervals<V> rough_exp_at(V x) {
  constexpr double least = -300;
  constexpr double greatest = 700;
  constexpr double margin = 0x1p-36;
  const V cut = clamped(x, least, greatest);
  const V k = nearest_quotient(cut, inverse_log_two);
  const V r = multiply_add(k, broadcast<V>(-plain_log_two), cut);
  const V significand = multiply_add(r, RoughExpSeries::evaluate(r), r + 1.0);
  const V value = from_bits<V>(to_bits(significand) + (to_bits(k + integer_shift) << 52U));
  return {x >= least ? value * (margin - 1) : V{},
          x <= greatest ? value * (1 + margin) : broadcast<V>(infinity)};
}

// Encloses log x for a normal 0 < x < ∞, as k log 2 + 2s + 2s³ · RoughAtanhSeries(s), where
// x = 2^k · m and s = (m − 1) / (m + 1).
//
// |s| < 0.172, so the series errs by 2 · 0.172³ · 2^−30 < 2^−36. With |k| ≤ 1024, the first term
// errs by 2^−44, and the nine roundings by less than 2^−41 in all.
template <LaneType V>
KITEOPT_INLINE Intervals<V> rough_log_at(V x) {
  constexpr double margin = 0x1p-35;
  const auto [k, m] = factored_normal(x);
  const V s = (m - 1.0) / (m + 1.0);
  const V twice = s + s;
  const V small = multiply_add(twice * (s * s), RoughAtanhSeries::evaluate(s), twice);
  const V value = multiply_add(k, broadcast<V>(plain_log_two), small);
  return {margin - value, value + margin};
}

}  // namespace kiteopt::detail
