// The operations that affine_forms.hpp adds to a graph. graph/op.hpp describes the members.
#pragma once

#include "kiteopt/graph/operations/arithmetic.hpp"
#include "kiteopt/interval/strips.hpp"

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

// The range of a form, without its symbols.
struct RangeOf : Operation<1> {
  static constexpr const char* name = "range_of";
  static constexpr int cost = 0;
  KITEOPT_RULE value(auto u) { return u; }
};

// Its value is that of b. Where the level c is `continuous` or more, a equals b, and lends its
// form.
struct WithForm : Operation<3> {
  static constexpr const char* name = "with_form";
  KITEOPT_RULE value(auto /*a*/, auto b, auto /*c*/) { return b; }
};

// Its value is that of a where the level b is `continuous` or more, and elsewhere any number.
struct Provided : Operation<2> {
  static constexpr const char* name = "provided";
  template <class V>
  KITEOPT_RULE value(Intervals<V> a, Intervals<V> b) {
    return select(b.upper >= regularity::continuous, a, entire<V>());
  }
};

// log(eᵃ + eᵇ), to ten digits after the point.
struct LogSumExp : Elementary<2> {
  static constexpr const char* name = "log_sum_exp";
  template <class V>
  [[gnu::noinline]] static Intervals<V> value(Intervals<V> a, Intervals<V> b) {
    return log_sum_exp_slab(a, b).range;
  }
};

}  // namespace kiteopt::detail::operations
