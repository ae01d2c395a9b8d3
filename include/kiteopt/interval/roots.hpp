// The cube root and the length of a vector, in interval arithmetic.
#pragma once

#include "kiteopt/interval/power.hpp"

namespace kiteopt::detail {

// For any r > 0, the root c of x is r + (x − r³) / (r² + rc + c²), which sharpens a first
// enclosure. With 17 bits in r, its cube is exact unless it underflows.
template <class V>
[[gnu::noinline]] Intervals<V> cbrt(Intervals<V> u) {
  const auto field = [](V end) {
    const Intervals<V> x = exactly(smaller(absolute(end), broadcast<V>(largest)));
    const Intervals<V> rough = root(x, 3);
    const Intervals<V> r = exactly(from_bits<V>(to_bits(rough.upper) & 0xffff'fff0'0000'0000ULL));
    const Intervals<V> slope = sqr(r) + (r * rough + sqr(rough));
    const Intervals<V> size = intersect(rough, r + divide_by_nonnegative(x - power(r, 3), slope));
    return end == infinity ? end : (end > 0.0 ? size.upper : size.negated_lower);
  };
  return {field(u.negated_lower), field(u.upper)};
}

// A power of two for each end keeps its squares from overflow and underflow.
template <class V>
KITEOPT_INLINE Intervals<V> hypot(Intervals<V> a, Intervals<V> b) {
  const auto unit = [](V size) KITEOPT_INLINE_LAMBDA {
    return size > 0x1p500 ? broadcast<V>(0x1p600)
                          : (size < 0x1p-500 ? broadcast<V>(0x1p-600) : broadcast<V>(1));
  };
  const Intervals<V> longer = max(abs(a), abs(b));
  const V below = unit(longer.lower());
  const V above = unit(longer.upper);
  const auto square = [&](Intervals<V> leg) KITEOPT_INLINE_LAMBDA {
    const Intervals<V> size = abs(leg);
    const V least = size.negated_lower / below;
    const V most = size.upper / above;
    return Intervals<V>{least * -least, most * most};
  };
  const Intervals<V> length = sqrt(square(a) + square(b));
  return {length.negated_lower * below, length.upper * above};
}

// a / hypot(a, b), and [−1, 1] where both may be 0. It rises with a, and its size is
// 1 / hypot(1, b / a).
template <class V>
[[gnu::noinline]] Intervals<V> hypot_slope(Intervals<V> a, Intervals<V> b) {
  const Intervals<V> one = broadcast<V>(Interval(1.0));
  const auto field = [&](V end) {
    const Intervals<V> ratio =
        divide_by_nonnegative(abs(b), exactly(smaller(absolute(end), broadcast<V>(largest))));
    const Intervals<V> size = divide_by_positive(one, hypot(one, ratio));
    return end == infinity ? one.upper
                           : (end > 0.0 ? size.upper : (end < 0.0 ? size.negated_lower : V{}));
  };
  return select(holds_zero(a) && holds_zero(b), plus_or_minus(one.upper),
                {field(a.negated_lower), field(a.upper)});
}

}  // namespace kiteopt::detail
