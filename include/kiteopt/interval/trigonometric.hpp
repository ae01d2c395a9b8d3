// Sine, cosine and tangent. Each end of the argument is written as k · π/2 + r. The range is the
// hull of the values at the ends, and of the extremes at the multiples of π/2 between them.
#pragma once

#include "kiteopt/interval/reduction.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::detail {

template <class T>
struct SinCos {
  T sin;
  T cos;
};

// Beyond this size an argument counts as holding a whole period.
inline constexpr double greatest_angle = 0x1p40;

// x = k · π/2 + r.
template <class V>
struct ReducedAngle {
  V k;
  Intervals<V> r;
};

// For |x| ≤ 2^40, the choice of k leaves |r| ≤ π/4 + 2^−10, and rounding adds less than 2^−11. That
// is within the radius of the series. The first step is exact for |k| < 2^20, and with a fused
// multiply-add for any k. The second is exact where r is tiny, which keeps its relative accuracy.
template <LaneType V>
KITEOPT_INLINE ReducedAngle<V> reduced_angle(V x) {
  const V k = nearest_quotient(x, inverse_half_pi);
  const Intervals<V> first = add_multiple(k, -half_pi.head, exactly(x));
  return {k, add_multiple(k, -half_pi.middle, first) - times_tail(k, half_pi)};
}

// Encloses sin r and cos r, from the series at the upper end of r. The sine is greatest there, and
// sin r − r is least. The cosine moves no faster than r does.
template <class V>
KITEOPT_INLINE SinCos<Intervals<V>> sin_cos_near_zero(Intervals<V> r) {
  return {r + times_series<SinSeries>(r.upper),
          broadcast<V>(Interval(1.0)) + add_series<CosSeries>(r.upper, plus_or_minus(width(r)))};
}

// A quarter turn takes (sin, cos) to (cos, −sin), and a half turn negates both.
template <class V>
KITEOPT_INLINE SinCos<Intervals<V>> sin_cos_at(const ReducedAngle<V>& x) {
  const auto [s, c] = sin_cos_near_zero(x.r);
  const Mask<V> quarter = residue<2>(x.k) > 0.0;
  const Mask<V> half = residue<4>(x.k) > 1.0;
  const Intervals<V> sine = select(quarter, c, s);
  const Intervals<V> cosine = select(quarter, -s, c);
  return {select(half, -sine, sine), select(half, -cosine, cosine)};
}

// Every multiple j · π/2 in an interval has its j from first to last. Both are shifted by the same
// multiple of 4, so that first is 0, 1, 2 or 3.
template <class V>
struct Multiples {
  V first;
  V last;

  // Whether some j may equal `phase` modulo 4.
  [[nodiscard]] KITEOPT_INLINE Mask<V> include(double phase) const {
    return last >= (first > phase ? broadcast<V>(phase + 4) : broadcast<V>(phase));
  }
};

template <class V>
KITEOPT_INLINE Multiples<V> multiples_in(Intervals<V> u, const ReducedAngle<V>& lower,
                                         const ReducedAngle<V>& upper) {
  const V first = lower.r.negated_lower < 0.0 ? lower.k + 1.0 : lower.k;
  const V last = upper.r.upper < 0.0 ? upper.k - 1.0 : upper.k;
  const V phase = residue<4>(first);
  return {phase, magnitude(u) <= greatest_angle ? phase + (last - first) : broadcast<V>(8)};
}

// For a wave that is 1 at the multiples of π/2 with phase `crest`, and −1 at those with `trough`.
template <class V>
KITEOPT_INLINE Intervals<V> with_extremes(Intervals<V> ends, const Multiples<V>& multiples,
                                          double trough, double crest) {
  const V one = broadcast<V>(1);
  return {multiples.include(trough) ? one : smaller(ends.negated_lower, one),
          multiples.include(crest) ? one : smaller(ends.upper, one)};
}

// The values at both ends of an interval, which hold up to greatest_angle, and the ranges on it.
template <class V>
struct Waves {
  SinCos<Intervals<V>> first, last, range;
};

template <class V>
KITEOPT_INLINE Waves<V> waves_on(Intervals<V> u) {
  const ReducedAngle<V> lower = reduced_angle(u.lower());
  const ReducedAngle<V> upper = reduced_angle(u.upper);
  const SinCos<Intervals<V>> first = sin_cos_at(lower);
  const SinCos<Intervals<V>> last = sin_cos_at(upper);
  const Multiples<V> multiples = multiples_in(u, lower, upper);
  return {first,
          last,
          {with_extremes(hull(first.sin, last.sin), multiples, 3, 1),
           with_extremes(hull(first.cos, last.cos), multiples, 2, 0)}};
}

template <class V>
[[gnu::noinline]] SinCos<Intervals<V>> sin_cos(Intervals<V> u) {
  return waves_on(u).range;
}

template <class V>
[[gnu::noinline]] Intervals<V> sin(Intervals<V> u) {
  return waves_on(u).range.sin;
}

template <class V>
[[gnu::noinline]] Intervals<V> cos(Intervals<V> u) {
  return waves_on(u).range.cos;
}

// tan x is sin r / cos r for an even k, and −cos r / sin r for an odd one. A quotient adds up the
// errors of both, so they are refined: r is the double `base` plus a tiny `rest`, whose effect the
// mean value theorem gives.
template <LaneType V>
[[gnu::noinline]] Intervals<V> tan_at(V x) {
  const auto [k, r] = reduced_angle(x);
  const V base = r.upper;
  const Intervals<V> first = add_multiple(k, -half_pi.head, exactly(x)) - exactly(base);
  // Both enclose it. The second is the tighter one where r is tiny.
  const Intervals<V> rest = intersect(
      add_multiple(k, -half_pi.middle, first) - times_tail(k, half_pi), r - exactly(base));
  const auto [rough_sin, rough_cos] = sin_cos_near_zero(r);
  const Intervals<V> s = exactly(base) + add_series<SinSeries>(base, scale(rough_cos, rest));
  const Intervals<V> c =
      broadcast<V>(Interval(1.0)) + add_series<CosSeries>(base, -(rough_sin * rest));
  const Mask<V> odd = residue<2>(k) > 0.0;
  return select(odd, -c, s) / select(odd, s, c);
}

// No double is a pole, so the tangent is defined somewhere on every interval.
template <class V>
[[gnu::noinline]] V tan_regularity(Intervals<V> u) {
  const Multiples<V> multiples = multiples_in(u, reduced_angle(u.lower()), reduced_angle(u.upper));
  return level_if<V>(multiples.include(1) || multiples.include(3), regularity::partial,
                     regularity::smooth);
}

template <class V>
[[gnu::noinline]] Intervals<V> tan(Intervals<V> u) {
  return select(tan_regularity(u) == regularity::smooth,
                spanning(tan_at(u.lower()), tan_at(u.upper)), entire<V>());
}

}  // namespace kiteopt::detail
