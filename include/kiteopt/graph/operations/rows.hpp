// Operations over the rows of a table. graph/op.hpp describes the members.
//
// As a node, each of the first two has one operand, which it takes in every row. As an instruction
// it runs once for each row, with its result so far as the second operand.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"

namespace kiteopt::detail::operations {

struct Total : Operation<2> {
  static constexpr const char* name = "total";
  static constexpr Interval start{0.0};
  KITEOPT_RULE value(auto term, auto sum) { return sum + term; }
  KITEOPT_RULE approximate(auto term, auto sum) { return sum + term; }
};

// What all rows have in common: the least level, or what contraction leaves of a node.
struct Common : Operation<2> {
  static constexpr const char* name = "common";
  static constexpr Interval start = Interval::entire();
  KITEOPT_RULE value(auto own, auto all) { return intersect(all, own); }
};

// The total of the other rows. Each field of a total is at least the sum of those of its terms, so
// taking one of these very terms away leaves a bound for the others. ∞ − ∞ bounds nothing.
struct Rest : Operation<2> {
  static constexpr const char* name = "rest";
  static constexpr int cost = 4;
  template <class V>
  KITEOPT_RULE value(Intervals<V> sum, Intervals<V> term) {
    return intersect(entire<V>(), {sum.negated_lower - term.negated_lower, sum.upper - term.upper});
  }
};

}  // namespace kiteopt::detail::operations
