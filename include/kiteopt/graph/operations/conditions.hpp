// Constraints as operations. graph/op.hpp describes the members.
//
// Each is its first operand, and is defined only where the second meets the condition. So the
// domain of a constrained objective is its feasible set, and the levels tell what a box has of
// that:
//
//   nowhere      no feasible point
//   partial      a constraint is undecided
//   continuous   all points are feasible, as far as the operands are continuous
//   smooth       so are those around the box, which an equation or an integer never allows
//
// Every step asks for the level that its theorem needs, and so holds with constraints as it is.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"

namespace kiteopt::detail::operations {

struct Condition : Operation<2> {
  static constexpr int cost = 1;
  KITEOPT_RULE value(auto a, auto /*b*/) { return a; }
  KITEOPT_RULE narrow_first(auto z, auto a, auto /*b*/) { return intersect(a, z); }
};

struct IfNonpositive : Condition {
  static constexpr const char* name = "if_nonpositive";
  KITEOPT_RULE regularity(auto /*a*/, auto b) { return needs_nonnegative(-b); }
  KITEOPT_RULE narrow_second(auto /*z*/, auto /*a*/, auto b) {
    return at_most(b, decltype(b.upper){});
  }
};

// No tape has it: an equation becomes |b| − tolerance ≤ 0.
struct IfZero : Condition {
  static constexpr const char* name = "if_zero";
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> /*a*/, Intervals<V> /*b*/) {
    return broadcast<V>(regularity::partial);
  }
};

struct IfInteger : Condition {
  static constexpr const char* name = "if_integer";
  // The hull of the integers in u. It is crossed if there are none.
  template <class V>
  KITEOPT_RULE integers_in(Intervals<V> u) {
    return Intervals<V>{-ceiling(u.lower()), -ceiling(-u.upper)};
  }
  template <class V>
  KITEOPT_RULE regularity(Intervals<V> /*a*/, Intervals<V> b) {
    using namespace regularity;
    return level_if<V>(is_crossed(integers_in(b)), nowhere,
                       level_if<V>(width(b) == 0.0, continuous, partial));
  }
  KITEOPT_RULE narrow_second(auto /*z*/, auto /*a*/, auto b) {
    return intersect(b, integers_in(b));
  }
};

}  // namespace kiteopt::detail::operations
