// The narrowest strip between two parallel lines that holds a function's graph over an interval,
// or nearly that one (Chebyshev's approximation). affine.hpp builds its forms from these.
//
// Most are drawn along the chord. For any slope α, f(u) − α u lies between its values at the two
// ends, but for the sag: the distance of f from its chord, which does not depend on α.
#pragma once

#include "kiteopt/interval/exponential.hpp"
#include "kiteopt/interval/rough.hpp"
#include "kiteopt/interval/trigonometric.hpp"

namespace kiteopt::detail {

// On the interval, f(u) is in `range`. Where the strip is `valid`, f is defined on all of the
// interval, the slope is finite, and f(u) − slope · u is in `rest`. Elsewhere those two may be NaN.
template <class V>
struct Strip {
  Intervals<V> range;
  V slope;
  Intervals<V> rest;
  Mask<V> valid;
};

// `first` and `last` enclose f at the ends of u, and `sag` encloses f less its chord.
template <class V>
KITEOPT_INLINE Strip<V> along_chord(Intervals<V> u, Intervals<V> first, Intervals<V> last,
                                    Intervals<V> sag, Intervals<V> range, Mask<V> defined) {
  const V slope = (last.upper - first.upper) / width(u);
  const Intervals<V> ends =
      hull(add_product(slope, u.negated_lower, first), add_product(-slope, u.upper, last));
  return {range, slope, ends + sag, defined && absolute(slope) + width(u) < infinity};
}

// u² − 2m u = (u − m)² − m².
template <class V>
KITEOPT_INLINE Strip<V> sqr_strip(Intervals<V> u) {
  const V m = midpoint(u);
  const V radius = magnitude(u - exactly(m));
  return {sqr(u), m + m, {m * m, multiply_add(radius, radius, -m * m)}, magnitude(u) < 0x1p500};
}

// |u| − α u is linear on both sides of its kink, and 0 there.
template <class V>
KITEOPT_INLINE Strip<V> abs_strip(Intervals<V> u) {
  Strip<V> strip = along_chord(u, exactly(absolute(u.negated_lower)), exactly(absolute(u.upper)),
                               exactly(V{}), abs(u), V{} == 0.0);
  strip.rest = select(holds_zero(u), hull(strip.rest, exactly(V{})), strip.rest);
  return strip;
}

// With the ends a and b of its range, the sag of the root is (b − a)² / (4 (a + b)).
template <class V>
KITEOPT_INLINE Strip<V> sqrt_strip(Intervals<V> u) {
  const Intervals<V> first = sqrt(exactly(u.lower()));
  const Intervals<V> last = sqrt(exactly(u.upper));
  const Intervals<V> range = spanning(first, last);
  const V sag = 0.25 * width(range) * width(range) / absolute((first + last).negated_lower);
  return along_chord(u, first, last, {V{}, sag}, range, u.negated_lower <= 0.0 && u.upper > 0.0);
}

// For u > 0 and α < 0, 1 / u − α u is greatest at an end, and at least 2 √−α. For u < 0 it is the
// mirror image.
template <class V>
KITEOPT_INLINE Strip<V> reciprocal_strip(Intervals<V> u) {
  const Mask<V> flip = u.upper <= 0.0;
  const Intervals<V> size = select(flip, -u, u);
  const V least = absolute(size.negated_lower);
  const Intervals<V> ends{-1.0 / size.upper, 1.0 / least};
  const Intervals<V> range =
      select(size.negated_lower <= 0.0 && size.upper > 0.0, ends, entire<V>());
  const V fall = ends.lower() * ends.upper;
  // The lower end of the range is one rounding from 1 / size.upper, if that is normal.
  const Intervals<V> rest{2.0 * sqrt(exactly(fall)).negated_lower,
                          larger(multiply_add(fall, least, ends.upper),
                                 multiply_add(fall, size.upper, ends.lower() * (1 + 0x1p-51)))};
  return {select(flip, -range, range), -fall, select(flip, -rest, rest),
          size.lower() > 0x1p-500 && size.upper < 0x1p500};
}

// Below this width, or this relative width for a logarithm, the errors of rough.hpp would show
// beside the sag.
inline constexpr double least_rough_width = 0x1p-14;

// Over a width w = 2y, the sag of e^u is its rise times (log(sinh y / y) + y coth y − 1) / w. The
// logarithm is at most y² / 6 and y coth y − 1 at most y² / 3, so that factor is at most w / 8.
template <class V>
KITEOPT_INLINE Strip<V> exp_strip(Intervals<V> u) {
  const bool rough = all(width(u) > least_rough_width);
  const Intervals<V> first = rough ? rough_exp_at(u.lower()) : exp(exactly(u.lower()));
  const Intervals<V> last = rough ? rough_exp_at(u.upper) : exp(exactly(u.upper));
  const Intervals<V> range = spanning(first, last);
  return along_chord(u, first, last, {0.125 * width(u) * width(range), V{}}, range, V{} == 0.0);
}

template <LaneType V>
[[gnu::noinline]] Intervals<V> outlined_log_at(V x) {
  return log_at(x);
}

// The graph is that of the exponential with its axes exchanged. So the sag is that one's over the
// slope of its chord, and at most an eighth of the square of the rise.
template <class V>
KITEOPT_INLINE Strip<V> log_strip(Intervals<V> u) {
  const bool rough =
      all(width(u) > least_rough_width * u.upper &&
          (u.lower() >= smallest_normal || (u.lower() <= 0.0 && u.upper > 0x1p-1000)));
  const Intervals<V> first = rough ? rough_log_at(u.lower()) : outlined_log_at(u.lower());
  const Intervals<V> last = rough ? rough_log_at(u.upper) : outlined_log_at(u.upper);
  const Intervals<V> range = with_log_limits(u, spanning(first, last));
  return along_chord(u, first, last, {V{}, 0.125 * width(range) * width(range)}, range,
                     u.negated_lower < 0.0);
}

// The sag is −f″ (u − lower) (upper − u) / 2, with f″ taken somewhere between, and −f″ is f.
template <class V>
KITEOPT_INLINE SinCos<Strip<V>> sin_cos_strips(Intervals<V> u) {
  const Waves<V> waves = waves_on(u);
  const auto strip = [&](Intervals<V> SinCos<Intervals<V>>::* wave) KITEOPT_INLINE_LAMBDA {
    const Intervals<V> range = waves.range.*wave;
    return along_chord(u, waves.first.*wave, waves.last.*wave,
                       scale(0.125 * width(u) * width(u), hull(range, exactly(V{}))), range,
                       magnitude(u) <= greatest_angle);
  };
  return {strip(&SinCos<Intervals<V>>::sin), strip(&SinCos<Intervals<V>>::cos)};
}

// A strip for a function of two operands: f(a, b) − a_slope · a − b_slope · b is in `rest`.
template <class V>
struct Slab {
  Intervals<V> range;
  V a_slope, b_slope;
  Intervals<V> rest;
};

// With d = a − b, log(eᵃ + eᵇ) is max(a, b) + g(d), where g(d) = log(1 + e^−|d|). For slopes p and
// q = 1 − p from 0 to 1, what is left is the convex function g(d) + max(q d, −p d). It is never
// below the entropy of p, which is at least 4 log 2 · p q (Topsøe 2001). Its second derivative is
// at most 1/4, and at most e^−|d|.
template <class V>
KITEOPT_INLINE Slab<V> log_sum_exp_slab(Intervals<V> a, Intervals<V> b) {
  const Intervals<V> d = a - b;
  const V first_decay = rough_exp_at(-absolute(d.negated_lower)).upper;
  const V last_decay = rough_exp_at(-absolute(d.upper)).upper;
  // Each exponential is too high by less than 2^−34.
  const Intervals<V> allowance{broadcast<V>(0x1p-33), V{}};
  const Intervals<V> first = rough_log_at(1.0 + first_decay) + allowance;
  const Intervals<V> last = rough_log_at(1.0 + last_decay) + allowance;

  const V rise = (larger(d.upper, V{}) + last.upper) - (larger(d.lower(), V{}) + first.upper);
  const V chord = d.upper < infinity ? clamped(rise / width(d), 0, 1) : broadcast<V>(1);
  // With the last bits gone, 1 − p is exact.
  const V p = (chord + 1.0) - 1.0;
  const V q = 1.0 - p;
  const auto at_end = [&](V end, Intervals<V> g) KITEOPT_INLINE_LAMBDA {
    const V slope = end > 0.0 ? q : -p;
    return select(slope == 0.0, g, add_product(slope, end, g));
  };
  const Intervals<V> ends = hull(at_end(d.lower(), first), at_end(d.upper, last));
  const V curvature = holds_zero(d) ? broadcast<V>(0.25)
                                    : smaller(larger(first_decay, last_decay), broadcast<V>(0.25));
  const V negated_least = smaller(
      multiply_add(curvature, 0.125 * width(d) * width(d), ends.negated_lower), -2.77 * p * q);

  const Intervals<V> g = hull(first, last);
  const Intervals<V> range =
      max(a, b) + Intervals<V>{smaller(g.negated_lower, V{}),
                               holds_zero(d) ? broadcast<V>(log_two_enclosure.upper()) : g.upper};
  return {range, p, q, {negated_least, ends.upper}};
}

}  // namespace kiteopt::detail
