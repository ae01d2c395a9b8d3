// What counts as an expression.
#pragma once

#include <concepts>

namespace kiteopt {

// The base of everything that the operators and functions of an objective accept.
struct Symbolic {
  template <class Truth>
    requires std::same_as<Truth, bool>
  constexpr explicit operator Truth() const {
    static_assert(!std::same_as<Truth, bool>,
                  "kiteopt: an expression has no single value to branch on. "
                  "Write chi(a, b, c), which is b where a <= 0 and c elsewhere.");
    return false;
  }
};

// An objective, or a part of one.
template <class T>
concept Expression = std::derived_from<T, Symbolic>;

}  // namespace kiteopt
