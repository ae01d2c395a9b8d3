// The error function and its complements. All formulas are evaluated in interval arithmetic, so the
// only errors to bound are those of their truncation.
#pragma once

#include <array>

#include "kiteopt/interval/hyperbolic.hpp"

namespace kiteopt::detail {

inline constexpr Interval two_over_root_pi{0x1.20dd750429b6dp0, 0x1.20dd750429b6ep0};

// Encloses erf x for 0 ≤ x ≤ 1/2, by its Taylor series in the nested form 1 − r₁ (1 − r₂ (…)), with
// rₙ = x² (2n − 1) / (n (2n + 1)). Each rₙ is below 1, so each bracket lies in [0, 1].
template <LaneType V>
[[gnu::noinline]] Intervals<V> erf_near_zero(V x) {
  const Intervals<V> one = broadcast<V>(Interval(1.0));
  const Intervals<V> square = sqr(exactly(x));
  Intervals<V> bracket = broadcast<V>(Interval(0, 1));
  for (int n = 12; n > 0; --n) {
    const V divisor = broadcast<V>(n * (2 * n + 1));
    const Intervals<V> ratio = scale(broadcast<V>(2 * n - 1), square);
    bracket = one - scale({ratio.negated_lower / divisor, ratio.upper / divisor}, bracket);
  }
  return scale(x, scale(broadcast<V>(two_over_root_pi), bracket));
}

// Encloses erfc x for 1/2 ≤ x ≤ 28, by the trapezoid rule with the step h = 7/16 on
//
//   erfc x = (x / π) e^−x² ∫ e^−t² / (t² + x²) dt.
//
// With b = kπ / h, Poisson's formula says that the rule exceeds erfc x by the sum over k ≥ 1 of
// e^−2xb erfc(x − b) + e^2xb erfc(x + b). Now erfc z ≤ e^−z² for z ≥ 0, and erfc(−z) = 2 − erfc z.
// So but for 2 e^−2xb where b > x, each half is at most e^(−x² − b²) in size, and e^−b² < 2^−74.
// For x < 7 those exceptions add up to 2 / (e^(2πx/h) − 1), and else to less than 2^−73 e^−x².
// The nodes past the 15th add less than 2^−76 e^−x². All that is within 2^−68 e^−x².
template <LaneType V>
[[gnu::noinline]] Intervals<V> erfc_away_from_zero(V x) {
  // The doubles just below e^−(nh)², from n = 1 on.
  static constexpr std::array weights{
      0x1.a6cede9f70467p-1,  0x1.dc3448110daadp-2,  0x1.6dc1305420a79p-3,  0x1.7f251ab1af77bp-5,
      0x1.11b4852eaa983p-7,  0x1.0aac5c46eedb5p-10, 0x1.625dd3bbe4b61p-14, 0x1.411fb0da07713p-18,
      0x1.8ce38dc5ae5ddp-23, 0x1.4e8322cdbc0ffp-28, 0x1.808806e465fdcp-34, 0x1.2d7026e60ab5dp-40,
      0x1.42492928e267bp-47, 0x1.d5f5bc1c24081p-55, 0x1.d3556d8de0982p-63};
  constexpr Interval two_h_over_pi{0x1.1d34a60108f72p-2, 0x1.1d34a60108f73p-2};
  constexpr Interval two_pi_over_h{0x1.cb91f3bbba140p3, 0x1.cb91f3bbba141p3};
  const Intervals<V> square = sqr(exactly(x));
  Intervals<V> sum{};
  for (std::size_t n = weights.size(); n > 0; --n) {
    const V weight = broadcast<V>(weights[n - 1]);
    const V node = broadcast<V>(static_cast<double>(49 * n * n) * 0x1p-8);
    sum =
        sum + divide_by_positive(between(weight, weight + smallest_normal), square + exactly(node));
  }
  const Intervals<V> rule =
      scale(broadcast<V>(two_h_over_pi), scale(x, sum) + Intervals<V>{-0.5 / x, 0.5 / x});

  // x² = head² + (x − head)(x + head), of which the first is exact, and the second below 2^−14.
  const V head = leading_half(x);
  const Intervals<V> tail = -scale(x - head, exactly(x) + exactly(head));
  const Intervals<V> gaussian = unscaled(scaled_exp(exactly(-(head * head)), &tail));
  const Intervals<V> poles = divide_by_positive(
      broadcast<V>(Interval(2.0)), exp_minus_one(scale(x, broadcast<V>(two_pi_over_h))));
  return multiply_nonnegative(gaussian, rule + plus_or_minus(broadcast<V>(0x1p-68))) -
         select(x < 7.0, poles, {});
}

// Encloses erf x or erfc x, for x ≥ 0. No positive double is below erfc 28, so the bounds there
// hold beyond it.
template <LaneType V>
Intervals<V> error_function_at(V x, bool complement) {
  const Mask<V> near = x < 0.5;
  Intervals<V> own{};
  if (any(near)) own = erf_near_zero(clamped(x, 0, 0.5));
  if (!all(near)) own = select(near, own, erfc_away_from_zero(clamped(x, 0.5, 28)));
  own = limited(own, 0, 1);
  return select(complement ? near : !near, broadcast<V>(Interval(1.0)) - own, own);
}

template <class V>
[[gnu::noinline]] Intervals<V> erf(Intervals<V> u) {
  const auto field = [](V end) {
    const Intervals<V> size = error_function_at(absolute(end), false);
    return end > 0.0 ? size.upper : size.negated_lower;
  };
  return {field(u.negated_lower), field(u.upper)};
}

template <class V>
[[gnu::noinline]] Intervals<V> erfc(Intervals<V> u) {
  const auto at = [](V x) {
    const Intervals<V> tail = error_function_at(absolute(x), true);
    return select(x < 0.0, broadcast<V>(Interval(2.0)) - tail, tail);
  };
  return spanning(at(u.upper), at(u.lower()));
}

// Encloses erfcx x = e^x² erfc x for x ≥ 8, by its asymptotic series in the nested form
// (1 − r₁ (1 − r₂ (…))) / (x √π), with rₙ = (2n − 1) / 2x². Integration by parts shows that each
// remainder has the sign of the first term left out, and is smaller. So each bracket lies in [0,
// 1].
template <LaneType V>
[[gnu::noinline]] Intervals<V> erfcx_far_from_zero(V x) {
  const Intervals<V> one = broadcast<V>(Interval(1.0));
  const Intervals<V> inverse = divide_by_positive(one, exactly(x));
  const Intervals<V> square = sqr(inverse);
  Intervals<V> bracket = broadcast<V>(Interval(0, 1));
  for (int n = 20; n > 0; --n) bracket = one - scale(broadcast<V>(n - 0.5), square) * bracket;
  return scale(broadcast<V>(two_over_root_pi), scale(broadcast<V>(0.5), inverse) * bracket);
}

// It decreases, and overflows below −27.
template <class V>
[[gnu::noinline]] Intervals<V> erfcx(Intervals<V> u) {
  const auto at = [](V x) {
    const Intervals<V> near = exactly(clamped(x, -27, 8));
    return select(x < 8.0, exp(sqr(near)) * erfc(near),
                  erfcx_far_from_zero(clamped(x, 8, largest)));
  };
  const Intervals<V> both = spanning(at(u.upper), at(u.lower()));
  return limited(select(u.upper < infinity, both, hull(both, exactly(V{}))), 0, infinity);
}

// The u at which erf u has a sign in `side`, and log(1 − erf² u) lies in `logarithm`. As erf² u is
// the Gaussian measure of a square, which lies between those of the inscribed disc and of the disc
// of equal area, 1 − erf² u lies from e^(−4u²/π) to e^−u².
template <class V>
KITEOPT_INLINE Intervals<V> narrow_error_function(Intervals<V> side, Intervals<V> logarithm,
                                                  Intervals<V> u) {
  // √π / 2 is 0.88622...
  const Intervals<V> size = scale(broadcast<V>(Interval(0.886, 1)), sqrt(-logarithm));
  return intersect(u, {side.negated_lower > 0.0 ? size.upper : size.negated_lower,
                       side.upper > 0.0 ? size.upper : size.negated_lower});
}

}  // namespace kiteopt::detail
