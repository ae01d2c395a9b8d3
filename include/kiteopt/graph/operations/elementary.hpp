// The elementary functions. graph/op.hpp describes the members.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"

namespace kiteopt::detail::operations {

// 1 − |u|, which is positive where asin, acos and atanh are smooth. It rounds to the right sign.
template <class V>
KITEOPT_INLINE Intervals<V> room_to_one(Intervals<V> u) {
  return broadcast<V>(Interval(1.0)) - abs(u);
}

struct Exp : Elementary<1> {
  static constexpr const char* name = "exp";
  static constexpr bool nonnegative = true;
  static constexpr int cost = 60;
  KITEOPT_RULE value(auto u) { return exp(u); }
  KITEOPT_RULE value_in_line(auto u) { return inline_exp(u); }
  KITEOPT_RULE approximate(auto u) { return approximate_exp(u); }
  static constexpr auto first(auto /*u*/, auto z) { return z; }
  static constexpr auto second(auto /*u*/, auto z) { return z; }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, log(z)); }
};

struct Log : Elementary<1> {
  static constexpr const char* name = "log";
  static constexpr int cost = 80;
  KITEOPT_RULE value(auto u) { return log(u); }
  KITEOPT_RULE value_in_line(auto u) { return inline_log(u); }
  KITEOPT_RULE regularity(auto u) { return needs_positive(u); }
  KITEOPT_RULE approximate(auto u) { return approximate_log(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.reciprocal(); }
  static constexpr auto second(auto u, auto /*z*/) { return -u.reciprocal().power(2); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, exp(z)); }
};

// u · log u. As one operation it stays bounded near zero.
struct XLogX : Elementary<1> {
  static constexpr const char* name = "xlogx";
  KITEOPT_RULE value(auto u) { return xlogx(u); }
  KITEOPT_RULE regularity(auto u) { return needs_positive(u); }
  KITEOPT_RULE approximate(auto u) { return u * approximate_log(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::log) + u.number(1); }
  static constexpr auto second(auto u, auto /*z*/) { return u.reciprocal(); }
  KITEOPT_RULE narrow_first(auto /*z*/, auto u) { return at_least(u, decltype(u.upper){}); }
};

struct Sin : Elementary<1> {
  static constexpr const char* name = "sin";
  KITEOPT_RULE value(auto u) { return sin(u); }
  KITEOPT_RULE approximate(auto u) { return approximate_sin_cos(u).sin; }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::cos); }
  static constexpr auto second(auto /*u*/, auto z) { return -z; }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_sin(z, u); }
};

struct Cos : Elementary<1> {
  static constexpr const char* name = "cos";
  KITEOPT_RULE value(auto u) { return cos(u); }
  KITEOPT_RULE approximate(auto u) { return approximate_sin_cos(u).cos; }
  static constexpr auto first(auto u, auto /*z*/) { return -u.apply(Op::sin); }
  static constexpr auto second(auto /*u*/, auto z) { return -z; }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_cos(z, u); }
};

struct Tan : Elementary<1> {
  static constexpr const char* name = "tan";
  KITEOPT_RULE value(auto u) { return tan(u); }
  KITEOPT_RULE regularity(auto u) { return tan_regularity(u); }
  static constexpr auto first(auto u, auto z) { return u.number(1) + z.power(2); }
  static constexpr auto second(auto u, auto z) { return 2 * z * first(u, z); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_tan(z, u); }
};

struct Asin : Elementary<1> {
  static constexpr const char* name = "asin";
  KITEOPT_RULE value(auto u) { return asin(u); }
  KITEOPT_RULE regularity(auto u) { return needs_nonnegative(room_to_one(u)); }
  static constexpr auto first(auto u, auto /*z*/) {
    return (u.number(1) - u.power(2)).apply(Op::sqrt).reciprocal();
  }
  static constexpr auto second(auto u, auto z) { return u * first(u, z).power(3); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, sin(z)); }
};

struct Acos : Asin {
  static constexpr const char* name = "acos";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return acos(u); }
  static constexpr auto first(auto u, auto z) { return -Asin::first(u, z); }
  static constexpr auto second(auto u, auto z) { return -Asin::second(u, z); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, cos(z)); }
};

struct Atan : Elementary<1> {
  static constexpr const char* name = "atan";
  KITEOPT_RULE value(auto u) { return atan(u); }
  static constexpr auto first(auto u, auto /*z*/) {
    return (u.number(1) + u.power(2)).reciprocal();
  }
  static constexpr auto second(auto u, auto z) { return -2 * u * first(u, z).power(2); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, tan(z)); }
};

// The angle of the point (b, a).
struct Atan2 : Elementary<2> {
  static constexpr const char* name = "atan2";
  static constexpr int cost = 200;
  KITEOPT_RULE value(auto a, auto b) { return atan2(a, b); }
  KITEOPT_RULE regularity(auto a, auto b) { return atan2_regularity(a, b); }
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    const S inverse = (a.power(2) + b.power(2)).reciprocal();
    return {b * inverse, -a * inverse};
  }
  template <class S>
  static constexpr Second<S> second(S a, S b, S /*z*/) {
    const S inverse = (a.power(2) + b.power(2)).reciprocal().power(2);
    const S twist = 2 * a * b * inverse;
    return {-twist, (a.power(2) - b.power(2)) * inverse, twist};
  }
};

struct Sinh : Elementary<1> {
  static constexpr const char* name = "sinh";
  KITEOPT_RULE value(auto u) { return sinh(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::cosh); }
  static constexpr auto second(auto /*u*/, auto z) { return z; }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, asinh(z)); }
};

struct Cosh : Elementary<1> {
  static constexpr const char* name = "cosh";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return cosh(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::sinh); }
  static constexpr auto second(auto /*u*/, auto z) { return z; }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_by_size(acosh(z), u); }
};

struct Tanh : Elementary<1> {
  static constexpr const char* name = "tanh";
  KITEOPT_RULE value(auto u) { return tanh(u); }
  static constexpr auto first(auto u, auto z) { return u.number(1) - z.power(2); }
  static constexpr auto second(auto u, auto z) { return -2 * z * first(u, z); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, atanh(z)); }
};

struct Asinh : Elementary<1> {
  static constexpr const char* name = "asinh";
  KITEOPT_RULE value(auto u) { return asinh(u); }
  static constexpr auto first(auto u, auto /*z*/) {
    return (u.number(1) + u.power(2)).apply(Op::sqrt).reciprocal();
  }
  static constexpr auto second(auto u, auto z) { return -u * first(u, z).power(3); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, sinh(z)); }
};

struct Acosh : Elementary<1> {
  static constexpr const char* name = "acosh";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return acosh(u); }
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> u) {
    return needs_nonnegative(u - broadcast<V>(Interval(1.0)));
  }
  static constexpr auto first(auto u, auto /*z*/) {
    return (u.power(2) - u.number(1)).apply(Op::sqrt).reciprocal();
  }
  static constexpr auto second(auto u, auto z) { return -u * first(u, z).power(3); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, cosh(z)); }
};

struct Atanh : Elementary<1> {
  static constexpr const char* name = "atanh";
  KITEOPT_RULE value(auto u) { return atanh(u); }
  KITEOPT_RULE regularity(auto u) { return needs_positive(room_to_one(u)); }
  static constexpr auto first(auto u, auto /*z*/) {
    return (u.number(1) - u.power(2)).reciprocal();
  }
  static constexpr auto second(auto u, auto z) { return 2 * u * first(u, z).power(2); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return intersect(u, tanh(z)); }
};

}  // namespace kiteopt::detail::operations
