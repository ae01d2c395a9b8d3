// What std::numeric_limits says of kiteopt's types that stand for a real number.
//
// Without a specialization it describes an unsigned type whose limits are all 0, and generic code
// believes that: Eigen leaves out `abs`, and a running minimum that starts at max() starts at 0.
#pragma once

#include <limits>

namespace kiteopt::detail {

// The limits of double, as values of another type. The traits are inherited. A specialization adds
// what infinity and NaN mean for its type.
template <class Value>
struct LimitsOfDouble : std::numeric_limits<double> {
  static constexpr bool is_iec559 = false;
  static constexpr bool has_signaling_NaN = false;

  static constexpr Value min() { return numeric_limits::min(); }
  static constexpr Value max() { return numeric_limits::max(); }
  static constexpr Value lowest() { return numeric_limits::lowest(); }
  static constexpr Value epsilon() { return numeric_limits::epsilon(); }
  static constexpr Value round_error() { return numeric_limits::round_error(); }
  static constexpr Value denorm_min() { return numeric_limits::denorm_min(); }
  static Value signaling_NaN() = delete;
};

// Base itself or a class that derives from it, without const. Unlike std::derived_from, it may be
// asked of an incomplete type, as std::numeric_limits may.
template <class T, class Base>
concept KindOf = requires(T* derived, void (*accept)(Base*)) { accept(derived); };

}  // namespace kiteopt::detail
