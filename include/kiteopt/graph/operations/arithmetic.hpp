// Arithmetic and powers. graph/op.hpp describes the members.
#pragma once

#include "kiteopt/graph/op.hpp"
#include "kiteopt/interval/elementary.hpp"
#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::detail::operations {

#define KITEOPT_RULE [[gnu::always_inline]] static inline auto

struct Negate : Operation<1> {
  static constexpr const char* name = "-";
  static constexpr int cost = 0;
  KITEOPT_RULE value(auto u) { return -u; }
  KITEOPT_RULE approximate(auto u) { return -u; }
  static constexpr auto first(auto u, auto /*z*/) { return u.number(-1); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, -z); }
};

struct Add : Operation<2> {
  static constexpr const char* name = "+";
  KITEOPT_RULE value(auto a, auto b) { return a + b; }
  KITEOPT_RULE approximate(auto a, auto b) { return a + b; }
  template <class S>
  static constexpr First<S> first(S a, S /*b*/, S /*z*/) {
    return {a.number(1), a.number(1)};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return intersect(a, z - b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return intersect(b, z - a); }
};

struct Subtract : Operation<2> {
  static constexpr const char* name = "-";
  KITEOPT_RULE value(auto a, auto b) { return a - b; }
  KITEOPT_RULE approximate(auto a, auto b) { return a - b; }
  template <class S>
  static constexpr First<S> first(S a, S /*b*/, S /*z*/) {
    return {a.number(1), a.number(-1)};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return intersect(a, z + b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return intersect(b, a - z); }
};

struct Multiply : Operation<2> {
  static constexpr const char* name = "*";
  static constexpr int cost = 20;
  KITEOPT_RULE value(auto a, auto b) { return a * b; }
  KITEOPT_RULE approximate(auto a, auto b) { return a * b; }
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {b, a};
  }
  template <class S>
  static constexpr Second<S> second(S a, S /*b*/, S /*z*/) {
    return {.ab = a.number(1)};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return narrow_factor(z, a, b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return narrow_factor(z, b, a); }
};

struct Divide : Operation<2> {
  static constexpr const char* name = "/";
  static constexpr int cost = 30;
  KITEOPT_RULE value(auto a, auto b) { return a / b; }
  KITEOPT_RULE regularity(auto /*a*/, auto b) { return needs_nonzero(b); }
  KITEOPT_RULE approximate(auto a, auto b) { return a / b; }
  template <class S>
  static constexpr First<S> first(S /*a*/, S b, S z) {
    return {b.reciprocal(), -z * b.reciprocal()};
  }
  template <class S>
  static constexpr Second<S> second(S /*a*/, S b, S z) {
    const S square = b.reciprocal().power(2);
    return {.ab = -square, .bb = 2 * z * square};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return intersect(a, z * b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return narrow_factor(a, b, z); }
};

// A quotient whose divisor is at least as large as its dividend in size, as in x / √(x² + y²).
struct Direction : Divide {
  static constexpr const char* name = "direction";
  template <class V>
  KITEOPT_RULE value(Intervals<V> a, Intervals<V> b) {
    const Intervals<V> one = broadcast<V>(Interval(1.0));
    return min(max(a / b, -one), one);
  }
};

// The scheduler puts the next four in the place of Multiply and Divide, where it knows a sign.

// The first factor is not negative.
struct MultiplyNonnegative : Multiply {
  static constexpr int cost = 11;
  KITEOPT_RULE value(auto a, auto b) { return multiply_nonnegative(a, b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) {
    return narrow_factor_of_nonnegative(z, b, a);
  }
};

// The first factor is positive and finite.
struct Scale : MultiplyNonnegative {
  static constexpr int cost = 7;
  KITEOPT_RULE value(auto a, auto b) { return scale(a, b); }
};

// The first factor is one positive double.
struct ScaleExactly : MultiplyNonnegative {
  static constexpr int cost = 2;
  KITEOPT_RULE value(auto a, auto b) { return scale(a.upper, b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) {
    return intersect(b, {z.negated_lower / a.upper, z.upper / a.upper});
  }
};

struct DivideByNonnegative : Divide {
  static constexpr int cost = 16;
  KITEOPT_RULE value(auto a, auto b) { return divide_by_nonnegative(a, b); }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) {
    return intersect(a, multiply_nonnegative(b, z));
  }
};

struct Sqr : Operation<1> {
  static constexpr const char* name = "sqr";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 6;
  KITEOPT_RULE value(auto u) { return sqr(u); }
  KITEOPT_RULE approximate(auto u) { return u * u; }
  static constexpr auto first(auto u, auto /*z*/) { return 2 * u; }
  static constexpr auto second(auto u, auto /*z*/) { return u.number(2); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_sqr(z, u); }
};

struct Sqrt : Operation<1> {
  static constexpr const char* name = "sqrt";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 30;
  KITEOPT_RULE value(auto u) { return sqrt(u); }
  KITEOPT_RULE regularity(auto u) { return needs_nonnegative(u); }
  KITEOPT_RULE approximate(auto u) { return square_root(u); }
  static constexpr auto first(auto /*u*/, auto z) { return 0.5 * z.reciprocal(); }
  static constexpr auto second(auto /*u*/, auto z) { return -0.25 * z.reciprocal().power(3); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, sqr(z)); }
};

// u^n for an integer n ≥ 3, which the node holds.
struct Power : Operation<1> {
  static constexpr const char* name = "pow";
  static constexpr bool costly = true;
  static constexpr int cost = 14;
  KITEOPT_RULE value(auto u, int n) { return power(u, n); }
  KITEOPT_RULE approximate(auto u, int n) {
    auto result = u;
    for (--n; n > 0; n /= 2, u = u * u) {
      if (n % 2 == 1) result = result * u;
    }
    return result;
  }
  template <class S>
  static constexpr S first(S u, S /*z*/, int n) {
    return n * u.power(n - 1);
  }
  template <class S>
  static constexpr S second(S u, S /*z*/, int n) {
    return n * ((n - 1) * u.power(n - 2));
  }
  template <class V>
  [[gnu::noinline]] static Intervals<V> narrow_first(Intervals<V> z, Intervals<V> u, int n) {
    const bool even = n % 2 == 0;
    for (; n % 2 == 0; n /= 2) z = sqrt(z);
    // An odd power rises, so each end of z gives an end of u.
    if (n > 1) z = {root_bound(z.negated_lower, n), root_bound(z.upper, n)};
    return even ? narrow_by_size(z, u) : intersect(u, z);
  }
};

// a² + a b, where b does not vary. As a product it is accurate at a point, and as a square it gives
// the range.
struct Parabola : Operation<2> {
  static constexpr const char* name = "parabola";
  static constexpr int cost = 40;
  template <class V>
  KITEOPT_RULE value(Intervals<V> a, Intervals<V> b) {
    const Intervals<V> half = scale(broadcast<V>(0.5), b);
    return intersect(a * (a + b), sqr(a + half) - sqr(half));
  }
  KITEOPT_RULE approximate(auto a, auto b) { return a * (a + b); }
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {2 * a + b};
  }
  template <class S>
  static constexpr Second<S> second(S a, S /*b*/, S /*z*/) {
    return {a.number(2)};
  }
  template <class V>
  KITEOPT_RULE narrow_first(Intervals<V> z, Intervals<V> a, Intervals<V> b) {
    const Intervals<V> half = scale(broadcast<V>(0.5), b);
    return intersect(a, narrow_sqr(z + sqr(half), a + half) - half);
  }
};

// a^b for a > 0, and for a = 0 if b > 0.
struct Pow : Elementary<2> {
  static constexpr const char* name = "pow";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 250;
  KITEOPT_RULE value(auto a, auto b) { return pow(a, b); }
  KITEOPT_RULE regularity(auto a, auto b) { return pow_regularity(a, b); }
  KITEOPT_RULE approximate(auto a, auto b) {
    return a == 0.0 && b > 0.0 ? a : approximate_exp(b * approximate_log(a));
  }
  template <class S>
  static constexpr First<S> first(S a, S b, S z) {
    return {b * a.apply(Op::pow, b - a.number(1)), z * a.apply(Op::log)};
  }
  template <class S>
  static constexpr Second<S> second(S a, S b, S z) {
    const S one = a.number(1);
    const S logarithm = a.apply(Op::log);
    return {b * (b - one) * a.apply(Op::pow, b - a.number(2)),
            a.apply(Op::pow, b - one) * (one + b * logarithm), z * logarithm.power(2)};
  }
  // a = z^(1/b) holds wherever b is not zero, also for a = 0.
  template <class V>
  [[gnu::noinline]] static Intervals<V> narrow_first(Intervals<V> z, Intervals<V> a,
                                                     Intervals<V> b) {
    const Intervals<V> base = pow(z, broadcast<V>(Interval(1.0)) / b);
    return at_least(select(holds_zero(b), a, intersect(a, base)), V{});
  }
};

// a^b for a constant b of which only an enclosure is known. If b is an integer this is the integer
// power, which allows any base, and else it is Pow. Where the enclosure leaves that open, the value
// holds both, and a base of 0 or less is not known to be in the domain.
struct PowByConstant : Elementary<2> {
  static constexpr const char* name = "pow";
  static constexpr int cost = Pow::cost;

  template <class V>
  KITEOPT_RULE holds_integer(Intervals<V> b) {
    return ceiling(b.lower()) <= b.upper;
  }

  template <class V>
  [[gnu::noinline]] static Intervals<V> value(Intervals<V> a, Intervals<V> b) {
    const Intervals<V> real = pow(a, b);
    const Mask<V> differs = holds_integer(b) && a.negated_lower >= 0.0;
    if (!any(differs)) return real;
    // For a ≤ 0 the power is ±|a|^b, by the parity of b. Halving an integer is exact.
    const Intervals<V> size = pow(at_least(-a, V{}), b);
    const Mask<V> even = ceiling(0.5 * b.upper) == 0.5 * b.upper;
    const Intervals<V> left = select(width(b) == 0.0, select(even, size, -size), hull(size, -size));
    const Intervals<V> both = select(a.upper > 0.0, hull(left, real), left);
    const Intervals<V> one = broadcast<V>(Interval(1.0));
    const Intervals<V> all = select(holds_zero(b), hull(both, one), both);
    return select(differs, select(magnitude(b) == 0.0, one, all), real);
  }

  template <class V>
  KITEOPT_RULE regularity(Intervals<V> a, Intervals<V> b) {
    const V real = pow_regularity(a, b);
    const V integer = level_if<V>(b.upper >= 0.0, regularity::smooth, needs_nonzero(a));
    const V either = larger(real, broadcast<V>(regularity::partial));
    return holds_integer(b) ? (width(b) == 0.0 ? integer : either) : real;
  }

  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {b * a.apply(Op::pow_by_constant, b - a.number(1))};
  }
  template <class S>
  static constexpr Second<S> second(S a, S b, S /*z*/) {
    return {b * (b - a.number(1)) * a.apply(Op::pow_by_constant, b - a.number(2))};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) {
    return select(holds_integer(b), a, Pow::narrow_first(z, a, b));
  }
};

}  // namespace kiteopt::detail::operations
