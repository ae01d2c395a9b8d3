// The further functions of <cmath>. graph/op.hpp describes the members.
#pragma once

#include "kiteopt/graph/operations/elementary.hpp"

namespace kiteopt::detail::operations {

// The derivatives are not written z + 1, which would lose a tiny one.
struct Expm1 : Elementary<1> {
  static constexpr const char* name = "expm1";
  static constexpr int cost = 70;
  KITEOPT_RULE value(auto u) { return limited(exp_minus_one(u), -1, infinity); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::exp); }
  static constexpr auto second(auto u, auto z) { return first(u, z); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, log_one_plus(z)); }
};

struct Log1p : Elementary<1> {
  static constexpr const char* name = "log1p";
  KITEOPT_RULE value(auto u) { return log_one_plus(u); }
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> u) {
    return needs_positive(u + broadcast<V>(Interval(1.0)));
  }
  static constexpr auto first(auto u, auto /*z*/) { return (u.number(1) + u).reciprocal(); }
  static constexpr auto second(auto u, auto z) { return -first(u, z).power(2); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, Expm1::value(z)); }
};

template <int base>
struct LogToBase : Elementary<1> {
  static constexpr const char* name = base == 2 ? "log2" : "log10";
  static constexpr Interval log_of_base = base == 2 ? log_two_enclosure : log_ten_enclosure;
  template <class V>
  KITEOPT_RULE value(Intervals<V> u) {
    if constexpr (base == 2) return log2(u);
    return divide_by_positive(log(u), broadcast<V>(log_of_base));
  }
  KITEOPT_RULE regularity(auto u) { return needs_positive(u); }
  static constexpr auto first(auto u, auto z) {
    return u.number(base).apply(Op::log).reciprocal() * Log::first(u, z);
  }
  static constexpr auto second(auto u, auto z) { return -first(u, z) * Log::first(u, z); }
  template <class V>
  KITEOPT_RULE narrow_first(Intervals<V> z, Intervals<V> u) {
    return intersect(u, exp(scale(broadcast<V>(log_of_base), z)));
  }
};

using Log2 = LogToBase<2>;
using Log10 = LogToBase<10>;

struct Cbrt : Elementary<1> {
  static constexpr const char* name = "cbrt";
  static constexpr int cost = 500;
  KITEOPT_RULE value(auto u) { return cbrt(u); }
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> u) {
    return level_if<V>(holds_zero(u), regularity::continuous, regularity::smooth);
  }
  static constexpr auto first(auto /*u*/, auto z) { return (3 * z.power(2)).reciprocal(); }
  static constexpr auto second(auto /*u*/, auto z) { return -2 * (9 * z.power(5)).reciprocal(); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, power(z, 3)); }
};

struct Hypot : Operation<2> {
  static constexpr const char* name = "hypot";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 80;
  KITEOPT_RULE value(auto a, auto b) { return hypot(a, b); }
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> a, Intervals<V> b) {
    return larger(kink_at_zero(a), kink_at_zero(b));
  }
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {a.apply(Op::hypot_slope, b), b.apply(Op::hypot_slope, a)};
  }
  template <class S>
  static constexpr Second<S> second(S a, S b, S z) {
    const First<S> slope = first(a, b, z);
    const S inverse = z.reciprocal();
    return {slope.b.power(2) * inverse, -slope.a * slope.b * inverse, slope.a.power(2) * inverse};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return narrow_sqr(sqr(z) - sqr(b), a); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return narrow_first(z, b, a); }
};

struct Erf : Elementary<1> {
  static constexpr const char* name = "erf";
  static constexpr int cost = 800;
  KITEOPT_RULE value(auto u) { return erf(u); }
  template <class S>
  static constexpr S first(S u, S /*z*/) {
    const S root_of_pi = u.number(-1).apply(Op::acos).apply(Op::sqrt);
    return 2 * root_of_pi.reciprocal() * (-u.power(2)).apply(Op::exp);
  }
  static constexpr auto second(auto u, auto z) { return -2 * u * first(u, z); }
  KITEOPT_RULE narrow_first(auto z, auto u) {
    return narrow_error_function(z, log_one_plus(-sqr(z)), u);
  }
};

struct Erfc : Erf {
  static constexpr const char* name = "erfc";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return erfc(u); }
  static constexpr auto first(auto u, auto z) { return -Erf::first(u, z); }
  static constexpr auto second(auto u, auto z) { return -Erf::second(u, z); }
  // 1 − erf² is z (2 − z) as well, which keeps the digits of a tiny z.
  template <class V>
  KITEOPT_RULE narrow_first(Intervals<V> z, Intervals<V> u) {
    const Intervals<V> one = broadcast<V>(Interval(1.0));
    return narrow_error_function(
        one - z, intersect(log_one_plus(-sqr(one - z)), log(z * (one + one - z))), u);
  }
};

struct Erfcx : Elementary<1> {
  static constexpr const char* name = "erfcx";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 2500;
  KITEOPT_RULE value(auto u) { return erfcx(u); }
  template <class S>
  static constexpr S first(S u, S z) {
    return 2 * (u * z - u.number(-1).apply(Op::acos).apply(Op::sqrt).reciprocal());
  }
  static constexpr auto second(auto u, auto z) { return 2 * (z + u * first(u, z)); }
};

struct LogGamma : Elementary<1> {
  static constexpr const char* name = "lgamma";
  static constexpr int cost = 1200;
  KITEOPT_RULE value(auto u) { return log_gamma<0>(u); }
  KITEOPT_RULE regularity(auto u) { return log_gamma_regularity(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::digamma); }
  static constexpr auto second(auto u, auto /*z*/) { return u.apply(Op::trigamma); }
  // For u > 0 it is convex, and so above its tangents at both ends of u.
  template <class V>
  [[gnu::noinline]] static Intervals<V> narrow_first(Intervals<V> z, Intervals<V> u) {
    Intervals<V> left = u;
    for (const V end : {u.lower(), u.upper}) {
      const V at = clamped(end, 0x1p-20, 0x1p20);
      const Intervals<V> rise{broadcast<V>(infinity), z.upper + log_gamma_at<0>(at).negated_lower};
      left = intersect(left, exactly(at) + rise / log_gamma_at<1>(at));
    }
    return select(u.negated_lower <= 0.0, left, u);
  }
};

// The next three occur in derivatives only.
struct HypotSlope : Elementary<2> {
  static constexpr const char* name = "hypot_slope";
  static constexpr int cost = 250;
  KITEOPT_RULE value(auto a, auto b) { return hypot_slope(a, b); }
};

struct Digamma : Elementary<1> {
  static constexpr const char* name = "digamma";
  static constexpr int cost = LogGamma::cost;
  KITEOPT_RULE value(auto u) { return log_gamma<1>(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::trigamma); }
};

struct Trigamma : Elementary<1> {
  static constexpr const char* name = "trigamma";
  static constexpr int cost = LogGamma::cost;
  KITEOPT_RULE value(auto u) { return log_gamma<2>(u); }
};

}  // namespace kiteopt::detail::operations
