// Intervals on lanes, and their arithmetic. Everything here needs upward rounding.
//
// An interval is stored as (−lower, upper), so that rounding both fields up rounds it outward.
// Neither field is NaN or −∞, and the interval is not empty. Emptiness travels beside it, as a
// regularity (regularity.hpp): an operation encloses its values over those arguments where it is
// defined, and returns some valid interval if there are none.
#pragma once

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/lanes.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail {

template <class V>
struct Intervals {
  V negated_lower;
  V upper;

  Intervals() = default;
  KITEOPT_INLINE constexpr Intervals(V down, V up) : negated_lower(down), upper(up) {}
  ~Intervals() = default;

  // Copies go field by field. GCC would copy the whole in pieces of another width, and a load that
  // spans two recent stores has to wait for them.
  KITEOPT_INLINE Intervals(const Intervals& other) : Intervals(other.negated_lower, other.upper) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
  KITEOPT_INLINE Intervals& operator=(const Intervals& other) {
    negated_lower = other.negated_lower;
    upper = other.upper;
    return *this;
  }

  [[nodiscard]] KITEOPT_INLINE V lower() const { return -negated_lower; }
};

template <LaneType V>
KITEOPT_INLINE Intervals<V> between(V lower, V upper) {
  return {-lower, upper};
}

template <LaneType V>
KITEOPT_INLINE Intervals<V> exactly(V point) {
  return {-point, point};
}

template <LaneType V>
KITEOPT_INLINE Intervals<V> broadcast(Interval c) {
  return {broadcast<V>(-c.lower()), broadcast<V>(c.upper())};
}

template <LaneType V>
KITEOPT_INLINE Intervals<V> entire() {
  return {broadcast<V>(infinity), broadcast<V>(infinity)};
}

template <class V>
KITEOPT_INLINE Interval lane(const Intervals<V>& a, int k) {
  return {-lane(a.negated_lower, k), lane(a.upper, k)};
}

template <class V>
KITEOPT_INLINE void set_lane(Intervals<V>& a, int k, Interval c) {
  set_lane(a.negated_lower, k, -c.lower());
  set_lane(a.upper, k, c.upper());
}

template <class V>
KITEOPT_INLINE Intervals<V> select(Mask<V> mask, Intervals<V> a, Intervals<V> b) {
  return {mask ? a.negated_lower : b.negated_lower, mask ? a.upper : b.upper};
}

template <class V>
KITEOPT_INLINE Intervals<V> hull(Intervals<V> a, Intervals<V> b) {
  return {larger(a.negated_lower, b.negated_lower), larger(a.upper, b.upper)};
}

// The bounds cross where the intersection is empty. A NaN in `limit` restricts nothing.
template <class V>
KITEOPT_INLINE Intervals<V> intersect(Intervals<V> a, Intervals<V> limit) {
  return {smaller(limit.negated_lower, a.negated_lower), smaller(limit.upper, a.upper)};
}

// Where the lower end exceeds the upper, as after an intersection that leaves nothing.
template <class V>
KITEOPT_INLINE Mask<V> is_crossed(Intervals<V> a) {
  return a.lower() > a.upper;
}

template <class V>
KITEOPT_INLINE Mask<V> holds_zero(Intervals<V> a) {
  return smaller(a.negated_lower, a.upper) >= 0.0;
}

template <class V>
KITEOPT_INLINE V width(Intervals<V> a) {
  return a.upper + a.negated_lower;
}

// The greatest absolute value.
template <class V>
KITEOPT_INLINE V magnitude(Intervals<V> a) {
  return larger(a.negated_lower, a.upper);
}

// The least absolute value.
template <class V>
KITEOPT_INLINE V mignitude(Intervals<V> a) {
  return larger(-smaller(a.negated_lower, a.upper), V{});
}

// Near the middle. Not finite where the interval is unbounded.
template <class V>
KITEOPT_INLINE V midpoint(Intervals<V> a) {
  return 0.5 * a.upper - 0.5 * a.negated_lower;
}

template <LaneType V>
KITEOPT_INLINE V nan_to_zero(V v) {
  return v == v ? v : V{};  // NOLINT(misc-redundant-expression)
}

template <class V>
KITEOPT_INLINE Intervals<V> operator-(Intervals<V> a) {
  return {a.upper, a.negated_lower};
}

template <class V>
KITEOPT_INLINE Intervals<V> operator+(Intervals<V> a, Intervals<V> b) {
  return {a.negated_lower + b.negated_lower, a.upper + b.upper};
}

template <class V>
KITEOPT_INLINE Intervals<V> operator-(Intervals<V> a, Intervals<V> b) {
  return {a.negated_lower + b.upper, a.upper + b.negated_lower};
}

// Each bound is the greatest of the four products of ends. A product 0 · ∞ stands for 0, but is
// NaN, and `larger` skips it. That loses nothing unless all four are NaN: if the factor with the
// infinite end has a finite one, that gives the 0; if not, a non-zero end of the other gives ±∞.
template <class V>
KITEOPT_INLINE Intervals<V> operator*(Intervals<V> a, Intervals<V> b) {
  const V a_lower = -a.negated_lower;
  const V a_negated_upper = -a.upper;
  V down = nan_to_zero(a.negated_lower * b.upper);
  V up = nan_to_zero(a.upper * b.upper);
  down = larger(a.upper * b.negated_lower, down);
  up = larger(a.negated_lower * b.negated_lower, up);
  down = larger(a_lower * b.negated_lower, down);
  up = larger(a_lower * b.upper, up);
  down = larger(a_negated_upper * b.upper, down);
  up = larger(a_negated_upper * b.negated_lower, up);
  return {down, up};
}

// c · a for 0 < c < ∞: a positive field grows most by the upper end of c, any other by the lower.
template <class V>
KITEOPT_INLINE Intervals<V> scale(Intervals<V> c, Intervals<V> a) {
  const V least = c.lower();
  return {a.negated_lower * (a.negated_lower > 0.0 ? c.upper : least),
          a.upper * (a.upper > 0.0 ? c.upper : least)};
}

// c · a for a single double 0 < c < ∞.
template <class V>
KITEOPT_INLINE Intervals<V> scale(V c, Intervals<V> a) {
  return {a.negated_lower * c, a.upper * c};
}

// c · a for c ≥ 0.
template <class V>
KITEOPT_INLINE Intervals<V> multiply_nonnegative(Intervals<V> c, Intervals<V> a) {
  const Intervals<V> product = scale(c, a);
  return {nan_to_zero(product.negated_lower), nan_to_zero(product.upper)};
}

// c · a for a finite double c of any sign.
template <class V>
KITEOPT_INLINE Intervals<V> times(V c, Intervals<V> a) {
  const Intervals<V> product = scale(absolute(c), select(c < 0.0, -a, a));
  return {nan_to_zero(product.negated_lower), nan_to_zero(product.upper)};
}

// a / b for b ≥ 0 with a positive upper end. A positive field is divided by the lower end, which
// is finite and may be +0; any other field is finite, and is divided by the upper end.
template <class V>
KITEOPT_INLINE Intervals<V> divide_by_positive(Intervals<V> a, Intervals<V> b) {
  const V least = absolute(b.negated_lower);
  return {a.negated_lower / (a.negated_lower > 0.0 ? least : b.upper),
          a.upper / (a.upper > 0.0 ? least : b.upper)};
}

template <class V>
KITEOPT_INLINE Intervals<V> operator/(Intervals<V> a, Intervals<V> b) {
  const Mask<V> flip = b.upper <= 0.0;
  const Intervals<V> divisor = select(flip, -b, b);
  const Mask<V> one_signed = divisor.negated_lower <= 0.0 && divisor.upper > 0.0;
  const V spread = magnitude(a) > 0.0 ? broadcast<V>(infinity) : V{};
  return select(one_signed, divide_by_positive(select(flip, -a, a), divisor), {spread, spread});
}

// a / b for b ≥ 0. For a ≥ 0 the result is not negative, even if b is [0, 0].
template <class V>
KITEOPT_INLINE Intervals<V> divide_by_nonnegative(Intervals<V> a, Intervals<V> b) {
  constexpr double tiny = std::numeric_limits<double>::denorm_min();
  return divide_by_positive(a, {b.negated_lower, larger(b.upper, broadcast<V>(tiny))});
}

template <class V>
KITEOPT_INLINE Intervals<V> abs(Intervals<V> a) {
  return {smaller(smaller(a.negated_lower, a.upper), V{}), magnitude(a)};
}

template <class V>
KITEOPT_INLINE Intervals<V> sqr(Intervals<V> a) {
  const Intervals<V> size = abs(a);
  return {size.negated_lower * size.lower(), size.upper * size.upper};
}

// The rounded root r is at least the true one, so r · r rounds to its argument only if r is exact.
// If it is not, the double below r is the bound, and adding a tiny number to −r steps to it.
template <class V>
KITEOPT_INLINE Intervals<V> sqrt(Intervals<V> a) {
  const V least = larger(a.lower(), V{});
  const V root = square_root(least);
  return {root * root > least ? smallest_normal - root : -root, square_root(larger(a.upper, V{}))};
}

template <class V>
KITEOPT_INLINE Intervals<V> min(Intervals<V> a, Intervals<V> b) {
  return {larger(a.negated_lower, b.negated_lower), smaller(a.upper, b.upper)};
}

template <class V>
KITEOPT_INLINE Intervals<V> max(Intervals<V> a, Intervals<V> b) {
  return {smaller(a.negated_lower, b.negated_lower), larger(a.upper, b.upper)};
}

// a^n for n ≥ 1, by repeated squaring of the two ends. An odd power keeps the sign of each field;
// its size is rounded up where the field is positive, and down elsewhere. A size that is carried
// with a minus sign rounds down.
template <class V>
KITEOPT_INLINE Intervals<V> power(Intervals<V> a, int n) {
  Intervals<V> base = n % 2 == 0 ? abs(a) : a;
  const auto product = [](Intervals<V> u, Intervals<V> v) {
    return Intervals<V>{u.negated_lower * absolute(v.negated_lower), u.upper * absolute(v.upper)};
  };
  for (; n % 2 == 0; n /= 2) base = product(base, base);
  Intervals<V> result = base;
  for (n /= 2; n > 0; n /= 2) {
    base = product(base, base);
    if (n % 2 == 1) result = product(result, base);
  }
  return result;
}

}  // namespace kiteopt::detail
