// Operations on an enclosure as such, for relaxation.hpp. graph/op.hpp describes the members.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"

namespace kiteopt::detail::operations {

// One finite double of the interval, away from its ends: a function may have no tangent there.
struct Middle : Operation<1> {
  static constexpr const char* name = "middle";
  static constexpr int cost = 12;
  template <class V>
  KITEOPT_RULE value(Intervals<V> u) {
    const V far = smaller(2.0 * mignitude(u) + 1.0, broadcast<V>(largest));
    const V point =
        absolute(midpoint(u)) < infinity ? midpoint(u) : (u.upper < infinity ? -far : far);
    return exactly(smaller(larger(point, u.lower()), u.upper));
  }
};

// Of an unbounded interval, all that lies past the doubles.
struct UpperEnd : Operation<1> {
  static constexpr const char* name = "upper_end";
  template <class V>
  KITEOPT_RULE value(Intervals<V> u) {
    return between(smaller(u.upper, broadcast<V>(largest)), u.upper);
  }
};

struct LowerEnd : Operation<1> {
  static constexpr const char* name = "lower_end";
  KITEOPT_RULE value(auto u) { return -UpperEnd::value(-u); }
};

struct Hull : Operation<2> {
  static constexpr const char* name = "hull";
  KITEOPT_RULE value(auto a, auto b) { return hull(a, b); }
};

}  // namespace kiteopt::detail::operations
