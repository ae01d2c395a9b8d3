// Real powers and roots: u^v = exp(v · log u).
#pragma once

#include "kiteopt/interval/exponential.hpp"
#include "kiteopt/interval/logarithm.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/interval/rough.hpp"

namespace kiteopt::detail {

// The exponential turns an absolute error into a relative one, so log u and v · log u are carried
// as a sum, with some more bits than a double has. Every step rounds outward. The heads are short,
// so that the steps with large operands lose nothing.
template <class V>
struct LongLog {
  V head;
  Intervals<V> tail;
};

// Encloses log x for 0 < x < ∞, with |tail| ≤ 2^−23 · |head|. For any s, the significand m is
// (1 + w) · (1 + s) / (1 − s) with w = (m − 1 − s · (1 + m)) / (1 + s), and so
// log m = 2s + 2s³ · AtanhSeries(s) + log(1 + w). Here s is (m − 1) / (m + 1) cut to 26 bits, and
// so |w| < 2^−26, and log(1 + w) is within 2^−53 · |w| of w − w² / 2. The numbers m − 1,
// m − m_head and m_head + 1 fit in a double, so they are exact.
template <LaneType V>
KITEOPT_INLINE LongLog<V> long_log_at(V x) {
  const auto [k, m] = factored(x);
  const V f = m - 1.0;
  const V s = leading_half(f / (m + 1.0));
  const V m_head = leading_half(m);
  const Intervals<V> residual =
      add_product(-s, m - m_head, add_product(-s, m_head + 1.0, exactly(f)));
  const Intervals<V> w = divide_by_positive(residual, exactly(s) + broadcast<V>(Interval(1.0)));
  const Intervals<V> log_w =
      w + (plus_or_minus(magnitude(w) * 0x1p-53) - scale(broadcast<V>(0.5), sqr(w)));

  // s² is exact: s has 26 bits, and is 0 or above 2^−55 in size.
  const Intervals<V> cubic = scale(2.0 * s * s, times_series<AtanhSeries>(s));
  const V head = leading_half(multiply_add(k, broadcast<V>(log_two.head), 2.0 * s + cubic.upper));
  const Intervals<V> rest = add_multiple(k, log_two.head, exactly(-head)) + exactly(2.0 * s);
  return {head, (rest + cubic) + (log_w + times_tail(k, log_two))};
}

// A number that is at most head + tail, or that the exponential cannot tell from such a one.
template <class V>
struct LongBound {
  V head;
  V tail;
};

// Bounds v · log x from above, for |v| ≤ 2^100. The head is within ±800, and |tail| < 2^−10.
// `limit` is the logarithm where x is 0 or ∞, and 0 elsewhere.
template <class V>
KITEOPT_INLINE LongBound<V> product_bound(V v, const LongLog<V>& logarithm, V limit) {
  const V v_head = leading_half(v);
  const V head = limit == 0.0 ? v_head * logarithm.head : nan_to_zero(v * limit);
  const V small = absolute(v) * (v < 0.0 ? logarithm.tail.negated_lower : logarithm.tail.upper);
  const V tail = multiply_add(v - v_head, logarithm.head, small);
  return {clamped(head, -exp_saturation, exp_saturation),
          limit == 0.0 && absolute(head) < exp_saturation ? tail : V{}};
}

// The tail of the sum with the lesser head shrinks by the difference of the heads, rounded up.
template <class V>
KITEOPT_INLINE LongBound<V> greater_bound(LongBound<V> a, LongBound<V> b) {
  const V head = larger(a.head, b.head);
  return {head, larger(a.tail + (a.head - head), b.tail + (b.head - head))};
}

// Defined for u > 0, and for u = 0 with v > 0. The product v · log u is bilinear, so it is extreme
// at a corner: at each end of u, for the end of v that the sign of the logarithm points to.
template <class V>
[[gnu::noinline]] Intervals<V> pow(Intervals<V> u, Intervals<V> v) {
  // A logarithm is 0 or at least 2^−53 in size, so a greater exponent saturates just as this does.
  const Intervals<V> exponent = clamped(v, -0x1p100, 0x1p100);
  const auto corners = [exponent](V x, V limit) {
    const LongLog<V> logarithm = long_log_at(x);
    const Intervals<V> reach = select(x < 1.0, -exponent, exponent);
    const V sign = x < 1.0 ? broadcast<V>(-1) : broadcast<V>(1);
    return std::array{product_bound(sign * reach.negated_lower, logarithm, limit),
                      product_bound(sign * reach.upper, logarithm, limit)};
  };
  const V endless = broadcast<V>(infinity);
  const auto first = corners(u.lower(), u.negated_lower < 0.0 ? V{} : -endless);
  const auto last = corners(u.upper, u.upper < infinity ? V{} : endless);
  const LongBound<V> down = greater_bound(first[0], last[0]);
  const LongBound<V> up = greater_bound(first[1], last[1]);
  const Intervals<V> tail{down.tail, up.tail};
  const Intervals<V> power = unscaled(scaled_exp(Intervals<V>{down.head, up.head}, &tail));
  return select(u.upper > 0.0, power, exactly(V{}));
}

template <class V>
KITEOPT_INLINE V pow_regularity(Intervals<V> u, Intervals<V> v) {
  using namespace regularity;
  const Mask<V> somewhere = u.upper > 0.0 || (u.upper == 0.0 && v.upper > 0.0);
  const Mask<V> everywhere = u.negated_lower <= 0.0 && v.negated_lower < 0.0;
  return level_if<V>(u.negated_lower < 0.0, smooth,
                     level_if<V>(everywhere, continuous, level_if<V>(somewhere, partial, nowhere)));
}

// u^(1/n) over u ≥ 0, for n ≥ 2. An odd root is about |log u| / n units in the last place wide.
template <class V>
[[gnu::noinline]] Intervals<V> root(Intervals<V> u, int n) {
  for (; n > 1 && n % 2 == 0; n /= 2) u = sqrt(u);
  if (n <= 1) return u;
  const Intervals<V> logarithm = log(u);
  const V divisor = broadcast<V>(n);
  const Intervals<V> quotient{logarithm.negated_lower / divisor, logarithm.upper / divisor};
  return select(u.upper > 0.0, exp(quotient), exactly(V{}));
}

// For narrowing, one field of the interval whose odd n-th power has this field: an upper bound of
// the root of `end`, with its sign. It is a guess with a margin, and is checked by taking its
// power. Where that fails, it is ∞ for a positive end and 0 for any other.
template <LaneType V>
KITEOPT_INLINE V root_bound(V end, int n) {
  const V size = absolute(end);
  const V guess = rough_exp_at(rough_log_at(size).upper * (1.0 / n)).upper;
  // One step of Newton's method.
  const V close = guess * (1.0 + (size / power(exactly(guess), n).upper - 1.0) * (1.0 / n));
  const V bound = close * (end > 0.0 ? broadcast<V>(1 + 0x1p-50) : broadcast<V>(0x1p-49 - 1));
  const V otherwise = end > 0.0 ? broadcast<V>(infinity) : V{};
  return power(exactly(bound), n).lower() >= end && end != 0.0 ? bound : otherwise;
}

}  // namespace kiteopt::detail
