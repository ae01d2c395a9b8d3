// log |Γ| and its first two derivatives, in interval arithmetic. An argument is moved to 8 or more
// by Γ(x + 1) = x Γ(x), and a negative one is reflected by Γ(x) Γ(1 − x) = π / sin πx.
#pragma once

#include <array>

#include "kiteopt/interval/logarithm.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/interval/trigonometric.hpp"

namespace kiteopt::detail {

// The derivative of this order of Stirling's series, for y ≥ 8. For real y > 0, each of the three
// is off by a part of the first term that is left out (DLMF 5.11(ii), 5.15.8), which is that of
// B₁₈.
template <int order, class V>
KITEOPT_INLINE Intervals<V> stirling_series(Intervals<V> y) {
  // The Bernoulli numbers from B₂ on.
  static constexpr std::array<std::array<double, 2>, 9> bernoulli{{{1, 6},
                                                                   {-1, 30},
                                                                   {1, 42},
                                                                   {-1, 30},
                                                                   {5, 66},
                                                                   {-691, 2730},
                                                                   {7, 6},
                                                                   {-3617, 510},
                                                                   {43867, 798}}};
  const Intervals<V> one = broadcast<V>(Interval(1.0));
  const Intervals<V> half = broadcast<V>(Interval(0.5));
  const Intervals<V> inverse = divide_by_positive(one, y);
  const Intervals<V> square = sqr(inverse);
  Intervals<V> sum{};
  for (std::size_t k = bernoulli.size(); k > 0; --k) {
    const auto [numerator, denominator] = bernoulli[k - 1];
    const double divisor =
        denominator * static_cast<double>((order < 2 ? 2 * k : 1) * (order < 1 ? 2 * k - 1 : 1));
    const double negated = k == bernoulli.size() ? 0 : opaque(-numerator) / divisor;
    sum = multiply_nonnegative(square, sum) +
          Intervals<V>{broadcast<V>(negated), broadcast<V>(opaque(numerator) / divisor)};
  }
  if constexpr (order == 0) {
    // (log 2π − 1) / 2.
    constexpr Interval offset{0x1.acfe390c97d69p-2, 0x1.acfe390c97d6ap-2};
    return (y - half) * (log(y) - one) + (broadcast<V>(offset) + inverse * sum);
  } else if constexpr (order == 1) {
    return log(y) - inverse * (half + inverse * sum);
  } else {
    return inverse + square * (half + inverse * sum);
  }
}

// Encloses that derivative at 0 < x < ∞. At 0 and ∞ it encloses the limit and the values near it.
template <int order, LaneType V>
[[gnu::noinline]] Intervals<V> log_gamma_at(V end) {
  constexpr int steps = 8;
  const Intervals<V> one = broadcast<V>(Interval(1.0));
  const Intervals<V> x =
      between(smaller(end, broadcast<V>(largest)),
              larger(end, broadcast<V>(std::numeric_limits<double>::denorm_min())));
  const Mask<V> small = end < static_cast<double>(steps);
  const Intervals<V> far =
      stirling_series<order>(select(small, x + broadcast<V>(Interval(1.0 * steps)), x));
  if (!any(small)) return far;
  // A product with a subnormal x would lose digits, so its logarithm stays apart.
  Intervals<V> passed = order == 0 ? one : Intervals<V>{};
  for (int j = steps - 1; j >= (order == 0 ? 1 : 0); --j) {
    const Intervals<V> factor = x + exactly(broadcast<V>(j));
    if constexpr (order == 0) {
      passed = scale(factor, passed);
    } else {
      passed = passed + power(divide_by_positive(one, factor), order);
    }
  }
  if constexpr (order == 0) {
    passed = log(passed) + log(x);
    return select(end == 1.0 || end == 2.0, {}, select(small, far - passed, far));
  }
  return select(small, order == 1 ? far - passed : far + passed, far);
}

// The range over u > 0. The function is convex there, its slope rises, and its curvature falls.
template <int order, class V>
KITEOPT_INLINE Intervals<V> log_gamma_of_positive(Intervals<V> u) {
  const Intervals<V> first = log_gamma_at<order>(larger(u.lower(), V{}));
  const Intervals<V> last = log_gamma_at<order>(larger(u.upper, V{}));
  if constexpr (order > 0) return order == 1 ? spanning(first, last) : spanning(last, first);
  constexpr Interval minimizer{1.461632144968362, 1.461632144968363};
  constexpr double depth = 0.12148629053584962;
  const Intervals<V> ends = hull(first, last);
  const Mask<V> turns = u.lower() < minimizer.upper() && u.upper > minimizer.lower();
  return {turns ? broadcast<V>(depth) : smaller(ends.negated_lower, broadcast<V>(depth)),
          ends.upper};
}

// The derivative of this order of log |Γ|.
template <int order, class V>
[[gnu::noinline]] Intervals<V> log_gamma(Intervals<V> u) {
  const Intervals<V> right = log_gamma_of_positive<order>(u);
  const Mask<V> has_negative = u.negated_lower > 0.0;
  if (!any(has_negative)) return right;
  const Intervals<V> negative{u.negated_lower, smaller(u.upper, V{})};
  const Intervals<V> mirrored =
      log_gamma_of_positive<order>(broadcast<V>(Interval(1.0)) - negative);
  // What follows has the period 1.
  const Intervals<V> pi = broadcast<V>(pi_enclosure);
  const auto [sine, cosine] = sin_cos(scale(pi, negative - exactly(ceiling(negative.upper - 0.5))));
  Intervals<V> left{};
  if constexpr (order == 0) {
    left = log(pi) - log(abs(sine)) - mirrored;
  } else if constexpr (order == 1) {
    left = mirrored - scale(pi, cosine / sine);
  } else {
    left = divide_by_nonnegative(sqr(pi), sqr(sine)) - mirrored;
  }
  return select(has_negative, select(u.upper > 0.0, hull(left, right), left), right);
}

// It has a pole at each integer up to 0.
template <class V>
KITEOPT_INLINE V log_gamma_regularity(Intervals<V> u) {
  using namespace regularity;
  const Mask<V> holds_pole = ceiling(u.lower()) <= smaller(u.upper, V{});
  return holds_pole ? level_if<V>(u.lower() < u.upper, partial, nowhere) : broadcast<V>(smooth);
}

}  // namespace kiteopt::detail
