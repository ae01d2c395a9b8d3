// The logarithm: log x = k log 2 + f + f · LogSeries(f), with x = 2^k · (1 + f).
#pragma once

#include "kiteopt/interval/reduction.hpp"

namespace kiteopt::detail {

// 2^exponent · significand.
template <class V>
struct Factored {
  V exponent;
  V significand;
};

// Exact for a normal 0 < x < ∞, with a significand from 0.7071 to 1.4143. That is so for any other
// x too, whose exponent is then finite but meaningless.
template <LaneType V>
KITEOPT_INLINE Factored<V> factored_normal(V x) {
  constexpr double least_significand = 0x1.6a09e667f3bcdp-1;
  // The offset carries into the exponent field just where the significand has to be halved.
  const Bits<V> moved = to_bits(x) + (to_bits(1.0) - to_bits(least_significand));
  return {from_bits<V>(moved >> 52U | to_bits(0x1p52)) - (0x1p52 + 1023),
          from_bits<V>((moved & 0x000f'ffff'ffff'ffffULL) + to_bits(least_significand))};
}

// The same, and exact for a subnormal x too.
template <LaneType V>
KITEOPT_INLINE Factored<V> factored(V x) {
  const Mask<V> subnormal = x < smallest_normal;
  const auto [exponent, significand] = factored_normal(subnormal ? x * 0x1p54 : x);
  return {subnormal ? exponent - 54.0 : exponent, significand};
}

// Encloses k log 2 + log(1 + f), for f in the range of LogSeries.
template <LaneType V>
KITEOPT_INLINE Intervals<V> log_of_parts(V k, V f) {
  return add_multiple(k, log_two.head,
                      exactly(f) + add_series<LogSeries>(f, times_tail(k, log_two)));
}

// Encloses log x for 0 < x < ∞, and is finite for any other x. Taking 1 from the significand is
// exact, by Sterbenz's lemma.
template <LaneType V>
KITEOPT_INLINE Intervals<V> log_at(V x) {
  const auto [k, significand] = factored(x);
  return log_of_parts(k, significand - 1.0);
}

// Puts in the limits of a logarithm at the ends 0 and ∞ of its argument u.
template <class V>
KITEOPT_INLINE Intervals<V> with_log_limits(Intervals<V> u, Intervals<V> finite) {
  return {u.negated_lower < 0.0 ? finite.negated_lower : broadcast<V>(infinity),
          u.upper < infinity ? finite.upper : broadcast<V>(infinity)};
}

template <class V>
KITEOPT_INLINE Intervals<V> inline_log(Intervals<V> u) {
  return with_log_limits(u, spanning(log_at(u.lower()), log_at(u.upper)));
}

template <class V>
[[gnu::noinline]] Intervals<V> log(Intervals<V> u) {
  return inline_log(u);
}

inline constexpr Interval log_two_enclosure{0x1.62e42fefa39efp-1, 0x1.62e42fefa39f0p-1};
inline constexpr Interval log_ten_enclosure{0x1.26bb1bbb55515p1, 0x1.26bb1bbb55516p1};

// Exact at the powers of two.
template <class V>
[[gnu::noinline]] Intervals<V> log2(Intervals<V> u) {
  const auto at = [](V x) {
    const auto [k, significand] = factored(x);
    return exactly(k) + divide_by_positive(log_of_parts(V{}, significand - 1.0),
                                           broadcast<V>(log_two_enclosure));
  };
  return with_log_limits(u, spanning(at(u.lower()), at(u.upper)));
}

// log(1 + u). Rounding 1 + x would lose the digits of a small x, so below 2^52
// that sum only chooses k, and f is (x + (1 − 2^k)) / 2^k, rounded outward. It is within 2^−50 of
// the significand less 1, and so in the range of the series.
template <class V>
[[gnu::noinline]] Intervals<V> log_one_plus(Intervals<V> u) {
  const Intervals<V> sum = u + broadcast<V>(Interval(1.0));
  const Factored<V> lower = factored(sum.lower());
  const Factored<V> upper = factored(sum.upper);
  const V lower_scale = sum.lower() / lower.significand;
  const V upper_scale = sum.upper / upper.significand;
  const V f_lower = sum.negated_lower < 0.0 && -0x1p52 < u.negated_lower
                        ? -((u.negated_lower + (lower_scale - 1.0)) / lower_scale)
                        : lower.significand - 1.0;
  const V f_upper = sum.upper > 0.0 && u.upper < 0x1p52
                        ? (u.upper + (1.0 - upper_scale)) / upper_scale
                        : upper.significand - 1.0;
  return with_log_limits(
      sum, spanning(log_of_parts(lower.exponent, f_lower), log_of_parts(upper.exponent, f_upper)));
}

// u · log u is convex, so it is greatest at an end. It is least at 1/e, or else at an end.
template <class V>
[[gnu::noinline]] Intervals<V> xlogx(Intervals<V> u) {
  const V least = larger(u.lower(), V{});
  // The greatest double stands in for ∞: the product overflows there.
  const V greatest = clamped(u.upper, 0, largest);
  const Intervals<V> ends = hull(scale(least, log_at(least)), scale(greatest, log_at(greatest)));
  // inverse_e is the double just above 1/e.
  const Mask<V> holds_minimum = least < inverse_e && greatest >= inverse_e;
  const V depth = broadcast<V>(inverse_e);
  return {holds_minimum ? depth : smaller(ends.negated_lower, depth), ends.upper};
}

}  // namespace kiteopt::detail
