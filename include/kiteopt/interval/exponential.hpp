// The exponential: e^x = 2^k · (1 + r + r · ExpSeries(r)), with r = x − k log 2.
#pragma once

#include "kiteopt/interval/reduction.hpp"

namespace kiteopt::detail {

// e^800 exceeds every double, and e^−800 is below every positive one. So cutting an argument off
// there changes no bound: an upper one is ∞, and a lower one is 0.
inline constexpr double exp_saturation = 800;

// 2^k as the product of two normal doubles, for an integer |k| ≤ 2000.
template <class V>
struct PowerOfTwo {
  V first;
  V second;
};

template <LaneType V>
KITEOPT_INLINE PowerOfTwo<V> power_of_two(V k) {
  const Bits<V> biased = to_bits(k + (integer_shift + 2 * 1023));
  const Bits<V> half = biased >> 1U;
  return {from_bits<V>(half << 52U), from_bits<V>((biased - half) << 52U)};
}

// The exponential of an interval, as 2^k · (1 + fraction), with a k for each end.
template <class V>
struct ScaledExp {
  PowerOfTwo<V> lower_scale;
  PowerOfTwo<V> upper_scale;
  Intervals<V> fraction;
};

// For the interval head + tail, with head within ±800 and tail within ±2^−10. The reduced argument
// r is rounded outward, which is safe because e^r increases. It stays within the series' radius:
// |r| ≤ log 2 / 2 + 2^−10 + 2^−38 < 0.35.
template <class V>
KITEOPT_INLINE ScaledExp<V> scaled_exp(Intervals<V> head, const Intervals<V>* tail = nullptr) {
  const V k_lower = nearest_quotient(head.lower(), inverse_log_two);
  const V k_upper = nearest_quotient(head.upper, inverse_log_two);
  Intervals<V> small = spanning(-times_tail(k_lower, log_two), -times_tail(k_upper, log_two));
  if (tail != nullptr) small = small + *tail;
  const Intervals<V> r = spanning(add_multiple(k_lower, -log_two.head, head),
                                  add_multiple(k_upper, -log_two.head, head)) +
                         small;
  return {power_of_two(k_lower), power_of_two(k_upper),
          r + spanning(times_series<ExpSeries>(r.lower()), times_series<ExpSeries>(r.upper))};
}

// The last product rounds outward where it overflows or underflows.
template <class V>
KITEOPT_INLINE Intervals<V> unscaled(const ScaledExp<V>& e) {
  const auto [lower, upper, fraction] = e;
  return {multiply_add(fraction.negated_lower, lower.first, -lower.first) * lower.second,
          multiply_add(fraction.upper, upper.first, upper.first) * upper.second};
}

template <class V>
KITEOPT_INLINE Intervals<V> inline_exp(Intervals<V> u) {
  return unscaled(scaled_exp(clamped(u, -exp_saturation, exp_saturation)));
}

template <class V>
[[gnu::noinline]] Intervals<V> exp(Intervals<V> u) {
  return inline_exp(u);
}

// e^u − 1 = (fraction · first + (first − 1 / second)) · second, which for k = 0 is the fraction.
template <class V>
[[gnu::noinline]] Intervals<V> exp_minus_one(Intervals<V> u) {
  const auto [lower, upper, fraction] = scaled_exp(clamped(u, -exp_saturation, exp_saturation));
  return {
      multiply_add(fraction.negated_lower, lower.first, 1.0 / lower.second - lower.first) *
          lower.second,
      multiply_add(fraction.upper, upper.first, upper.first - 1.0 / upper.second) * upper.second};
}

}  // namespace kiteopt::detail
