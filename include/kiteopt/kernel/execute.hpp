// One instruction, on intervals or on plain lanes. Compiled and interpreted tapes both run this.
#pragma once

#include <limits>
#include <type_traits>

#include "kiteopt/graph/operations.hpp"

namespace kiteopt::detail {

// Whether a tape can hold this instruction.
template <Op op, Role role, class O = Definition<op>>
inline constexpr bool exists =
    role == Role::value || (role == Role::regularity && has_regularity<O>) ||
    (role == Role::narrow_first && has_narrow_first<O>) ||
    (role == Role::narrow_second && has_narrow_second<O>) ||
    (role == Role::paired && op == Op::sin) || (role == Role::start && has_start<O>);

// Calls a member of the operation with the operands that it takes.
#define KITEOPT_CALL(member, a, b, c)   \
  if constexpr (op == Op::power) {      \
    result = O::member(a, exponent);    \
  } else if constexpr (O::arity == 1) { \
    result = O::member(a);              \
  } else if constexpr (O::arity == 2) { \
    result = O::member(a, b);           \
  } else {                              \
    result = O::member(a, b, c);        \
  }

// Whether narrowing through a unary operation can learn nothing: its result z is as it was, and
// its operand is inside its domain.
template <class O, class V>
KITEOPT_INLINE bool no_news(const Intervals<V>& z, const Intervals<V>& before,
                            const Intervals<V>& u) {
  const Mask<V> same_result = z.negated_lower == before.negated_lower && z.upper == before.upper;
  if constexpr (has_regularity<O>) {
    return all(same_result && O::regularity(u) >= regularity::defined);
  } else {
    return all(same_result);
  }
}

template <Op op, Role role, class V, class O = Definition<op>>
KITEOPT_INLINE void execute(Intervals<V>& result, const Intervals<V>& a, const Intervals<V>& b,
                            Intervals<V>& c, [[maybe_unused]] int exponent) {
  if constexpr (role == Role::value) {
    KITEOPT_CALL(value, a, b, c)
  } else if constexpr (role == Role::start) {
    result = broadcast<V>(O::start);
  } else if constexpr (role == Role::paired) {
    const SinCos<Intervals<V>> both = sin_cos(a);
    result = both.sin;
    c = both.cos;
  } else if constexpr (role == Role::regularity && O::arity == 1) {
    result = operations::as_level(O::regularity(a));
  } else if constexpr (role == Role::regularity) {
    result = operations::as_level(O::regularity(a, b));
  } else if constexpr (role == Role::narrow_second) {
    result = O::narrow_second(a, b, c);
  } else if constexpr (O::arity == 2) {
    result = O::narrow_first(a, b, c);
  } else if constexpr (op == Op::power) {
    result = no_news<O>(a, c, b) ? b : O::narrow_first(a, b, exponent);
  } else if constexpr (O::costly) {
    result = no_news<O>(a, c, b) ? b : O::narrow_first(a, b);
  } else {
    result = O::narrow_first(a, b);
  }
}

// The middle of the enclosure, for an operation without a plain version.
template <Op op, LaneType V>
[[gnu::noinline]] V approximate_by_enclosure(V a, V b) {
  Intervals<V> result = exactly(a);
  Intervals<V> level = broadcast<V>(Interval(regularity::smooth));
  if constexpr (exists<op, Role::regularity>) {
    execute<op, Role::regularity>(level, exactly(a), exactly(b), level, 0);
  }
  execute<op, Role::value>(result, exactly(a), exactly(b), result, 0);
  const Mask<V> valid =
      level.upper >= regularity::defined && absolute(a) <= infinity && absolute(b) <= infinity;
  return valid ? midpoint(result) : broadcast<V>(std::numeric_limits<double>::quiet_NaN());
}

// Plain lanes have no levels: NaN marks a point outside the domain.
template <Op op, Role role, LaneType V, class O = Definition<op>>
KITEOPT_INLINE void execute(V& result, const V& a, const V& b, V& c,
                            [[maybe_unused]] int exponent) {
  constexpr bool is_level =
      (op >= Op::intersect && op <= Op::inhabited) || (op >= Op::common && op <= Op::with_form);
  if constexpr (role == Role::paired) {
    const SinCos<V> both = approximate_sin_cos(a);
    result = both.sin;
    c = both.cos;
  } else if constexpr (role != Role::value || is_level) {
    result = V{};
  } else if constexpr (has_approximate<O>) {
    KITEOPT_CALL(approximate, a, b, c)
  } else {
    result = approximate_by_enclosure<op>(a, b);
  }
}

#undef KITEOPT_CALL

}  // namespace kiteopt::detail
