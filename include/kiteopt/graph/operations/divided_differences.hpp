// The operations that divided_differences.hpp adds to a graph. graph/op.hpp describes the members.
#pragma once

#include <array>

#include "kiteopt/graph/operations/elementary.hpp"

namespace kiteopt::detail::operations {

// Gₖ = ∫₀¹ sᵏ e^(−s d) ds for k = 0, 1 and 2, where d is finite and not negative. Integration by
// parts gives k Gₖ₋₁ = d Gₖ + e^(−d). That is stable upward for a large d. For a small one it is
// run downward from 0 ≤ G₂₀ ≤ 1 / 21, on the multiples Gₖ · 20! / k!, and the doubt dies away.
template <class V>
[[gnu::noinline]] std::array<Intervals<V>, 3> exponential_moments(Intervals<V> d) {
  using I = Intervals<V>;
  constexpr int start = 20;
  const I one = broadcast<V>(Interval(1.0));
  const I decay = exp(-d);
  const Mask<V> is_small = d.upper < 1.0;
  const I large = select(is_small, one, d);
  std::array<I, 3> moments{divide_by_positive(one - decay, large)};
  moments[1] = divide_by_positive(moments[0] - decay, large);
  moments[2] = divide_by_positive(moments[1] + moments[1] - decay, large);
  if (!any(is_small)) return moments;

  I multiple = broadcast<V>(Interval(0, 0.05));
  // 20! / k!, whose odd part has fewer than 53 bits.
  double factor = 1;
  for (int k = start; k > 0; --k) {
    multiple = d * multiple + scale(broadcast<V>(factor), decay);
    factor *= k;
    if (k > 3) continue;
    I& moment = moments[static_cast<std::size_t>(k - 1)];
    moment = select(is_small, divide_by_positive(multiple, exactly(broadcast<V>(factor))), moment);
  }
  return moments;
}

// ∫₀¹ sⁱ (1 − s)ʲ exp(s a + (1 − s) b) ds, which rises with a and with b. For i = j = 0 it is the
// slope (eᵃ − eᵇ) / (a − b), and eᵃ where a equals b. The others are that slope's derivatives.
template <int i, int j>
struct ExpSlopeDerivative : Elementary<2> {
  static constexpr const char* name =
      i == 0 ? "exp_slope" : (i == 2 ? "exp_slope_aa" : (j == 0 ? "exp_slope_a" : "exp_slope_ab"));
  static constexpr bool nonnegative = true;
  static constexpr int cost = 900;

  template <class V>
  [[gnu::noinline]] static Intervals<V> value(Intervals<V> a, Intervals<V> b) {
    const V lower = at(a.lower(), b.lower()).lower();
    const V upper = at(a.upper, b.upper).upper;
    return {smaller(a.lower(), b.lower()) > -vast ? -larger(lower, V{}) : V{},
            larger(a.upper, b.upper) < vast ? upper : broadcast<V>(infinity)};
  }

 private:
  static constexpr double vast = 0x1p200;

  // The exponential of the greater one is taken out, and s becomes the weight of the lesser.
  template <class V>
  static Intervals<V> at(V a, V b) {
    a = clamped(a, -vast, vast);
    b = clamped(b, -vast, vast);
    const Intervals<V> greater = exactly(larger(a, b));
    const auto [g0, g1, g2] = exponential_moments(greater - exactly(smaller(a, b)));
    const Intervals<V> mean = i == 0   ? g0
                              : j == 1 ? g1 - g2
                              : i == 1 ? select(a < b, g1, g0 - g1)
                                       : select(a < b, g2, g0 - g1 - g1 + g2);
    return exp(greater) * mean;
  }
};

using ExpSlopeA = ExpSlopeDerivative<1, 0>;
using ExpSlopeAA = ExpSlopeDerivative<2, 0>;
using ExpSlopeAB = ExpSlopeDerivative<1, 1>;

struct ExpSlope : ExpSlopeDerivative<0, 0> {
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {a.apply(Op::exp_slope_a, b), b.apply(Op::exp_slope_a, a)};
  }
  template <class S>
  static constexpr Second<S> second(S a, S b, S /*z*/) {
    return {a.apply(Op::exp_slope_aa, b), a.apply(Op::exp_slope_ab, b),
            b.apply(Op::exp_slope_aa, a)};
  }
};

// a, but undefined where b is 0. It stays behind when a divisor b is cancelled.
struct UnlessZero : Operation<2> {
  static constexpr const char* name = "unless_zero";
  KITEOPT_RULE value(auto a, auto /*b*/) { return a; }
  KITEOPT_RULE regularity(auto /*a*/, auto b) { return needs_nonzero(b); }
  KITEOPT_RULE approximate(auto a, auto b) { return a * (b / b); }
  template <class S>
  static constexpr First<S> first(S a, S /*b*/, S /*z*/) {
    return {a.number(1)};
  }
  template <class S>
  static constexpr Second<S> second(S /*a*/, S /*b*/, S /*z*/) {
    return {};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto /*b*/) { return intersect(a, z); }
};

}  // namespace kiteopt::detail::operations
