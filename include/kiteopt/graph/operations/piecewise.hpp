// Operations with kinks and jumps, and those that carry levels. graph/op.hpp describes the members.
//
// Their second derivatives are zero wherever they exist, and so are the first ones of staircases.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"
#include "kiteopt/interval/piecewise.hpp"

namespace kiteopt::detail::operations {

struct Abs : Operation<1> {
  static constexpr const char* name = "abs";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return abs(u); }
  KITEOPT_RULE regularity(auto u) { return kink_at_zero(u); }
  KITEOPT_RULE approximate(auto u) { return absolute(u); }
  static constexpr auto first(auto u, auto /*z*/) { return u.apply(Op::abs_slope); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return narrow_by_size(z, u); }
};

struct Max : Operation<2> {
  static constexpr const char* name = "max";
  KITEOPT_RULE value(auto a, auto b) { return max(a, b); }
  KITEOPT_RULE regularity(auto a, auto b) { return kink_at_zero(a - b); }
  template <class S>
  static constexpr First<S> first(S a, S b, S /*z*/) {
    return {(a - b).apply(Op::ramp_slope), (b - a).apply(Op::ramp_slope)};
  }
  // No operand exceeds the result, and a equals it where b cannot.
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) {
    return select(b.upper < z.lower(), intersect(a, z), at_most(a, z.upper));
  }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return narrow_first(z, b, a); }
};

struct Min : Max {
  static constexpr const char* name = "min";
  KITEOPT_RULE value(auto a, auto b) { return min(a, b); }
  template <class S>
  static constexpr First<S> first(S a, S b, S z) {
    const First<S> of_max = Max::first(a, b, z);
    return {of_max.b, of_max.a};
  }
  KITEOPT_RULE narrow_first(auto z, auto a, auto b) { return -Max::narrow_first(-z, -a, -b); }
  KITEOPT_RULE narrow_second(auto z, auto a, auto b) { return narrow_first(z, b, a); }
};

struct Sign : Operation<1> {
  static constexpr const char* name = "sign";
  KITEOPT_RULE value(auto u) { return sign(u); }
  KITEOPT_RULE regularity(auto u) { return staircase_regularity(sign(u), holds_zero(u)); }
  template <class V>
  KITEOPT_RULE narrow_first(Intervals<V> z, Intervals<V> u) {
    return intersect(u, {level_if<V>(z.negated_lower < 1.0, 0, infinity),
                         level_if<V>(z.upper < 1.0, 0, infinity)});
  }
};

struct Ceil : Operation<1> {
  static constexpr const char* name = "ceil";
  KITEOPT_RULE value(auto u) { return ceil(u); }
  KITEOPT_RULE regularity(auto u) { return ceil_regularity(u); }
  // The result is an integer k in z, and k − 1 < u ≤ k.
  template <class V>
  KITEOPT_RULE narrow_first(Intervals<V> z, Intervals<V> u) {
    return intersect(u, {1.0 - ceiling(z.lower()), -ceiling(-z.upper)});
  }
};

struct Floor : Operation<1> {
  static constexpr const char* name = "floor";
  KITEOPT_RULE value(auto u) { return floor(u); }
  KITEOPT_RULE regularity(auto u) { return ceil_regularity(-u); }
  KITEOPT_RULE narrow_first(auto z, auto u) { return -Ceil::narrow_first(-z, -u); }
};

// Its level depends on the levels of its branches, so Guard computes it.
struct Chi : Operation<3> {
  static constexpr const char* name = "chi";
  KITEOPT_RULE value(auto a, auto b, auto c) { return chi(a, b, c); }
  KITEOPT_RULE approximate(auto a, auto b, auto c) { return a <= 0.0 ? b : (a > 0.0 ? c : a); }
  template <class S>
  static constexpr First<S> first(S a, S /*b*/, S /*z*/) {
    return {.b = a.apply(Op::chi, a.number(1), a.number(0)),
            .c = a.apply(Op::chi, a.number(0), a.number(1))};
  }
};

// A chi whose branches are proved equal wherever its condition is 0 and both are defined.
struct Splice : Chi {
  static constexpr const char* name = "splice";
};

// The next two occur in first derivatives only.

struct AbsSlope : Operation<1> {
  static constexpr const char* name = "abs_slope";
  KITEOPT_RULE value(auto u) { return abs_slope(u); }
};

struct RampSlope : Operation<1> {
  static constexpr const char* name = "ramp_slope";
  static constexpr bool nonnegative = true;
  KITEOPT_RULE value(auto u) { return ramp_slope(u); }
};

// A node holds the level L as the interval [0, L], so that intersection takes the least level.
template <LaneType V>
KITEOPT_INLINE Intervals<V> as_level(V level) {
  return {V{}, level};
}

struct Intersect : Operation<2> {
  static constexpr const char* name = "intersect";
  KITEOPT_RULE value(auto a, auto b) { return intersect(a, b); }
};

// The level of chi(a, ·, ·) from the levels b and c of its branches.
struct Guard : Operation<3> {
  static constexpr const char* name = "guard";
  KITEOPT_RULE value(auto a, auto b, auto c) {
    return as_level(chi_regularity(a, b.upper, c.upper));
  }
};

// The same for a splice.
struct SpliceGuard : Operation<3> {
  static constexpr const char* name = "splice_guard";
  KITEOPT_RULE value(auto a, auto b, auto c) {
    return as_level(splice_regularity(a, b.upper, c.upper));
  }
};

// The level of a part that no variable moves: if it is defined, it is smooth.
struct Steady : Operation<1> {
  static constexpr const char* name = "steady";
  KITEOPT_RULE value(auto u) {
    return as_level(level_if(u.upper >= regularity::defined, regularity::smooth, u.upper));
  }
};

// The level `nowhere` where narrowing has left nothing of u.
struct Inhabited : Operation<1> {
  static constexpr const char* name = "inhabited";
  template <class V>
  KITEOPT_RULE value(Intervals<V> u) {
    return as_level(level_if<V>(is_crossed(u), regularity::nowhere, regularity::smooth));
  }
};

}  // namespace kiteopt::detail::operations
