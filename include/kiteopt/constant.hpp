// Constants that no double equals: 0.1_d and pi.
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/decimal.hpp"
#include "kiteopt/symbolic.hpp"

namespace kiteopt {

class Constant;

namespace detail {

// Two numbers with one enclosure may differ, so a graph may only take them for the same number if
// they also have one name. A decimal is named by its digits, which never end in 0.
inline constexpr std::uint64_t unnamed = 0;
inline constexpr std::uint64_t name_of_pi = 10;

constexpr Constant named(Interval enclosure, std::uint64_t name);
constexpr std::uint64_t name_of(Constant c);

}  // namespace detail

// One real number, and an Interval around it. An objective recognizes a Constant where it occurs
// again, and shares the work; each occurrence of a plain Interval counts as another number.
class Constant : public Interval, public Symbolic {
 public:
  constexpr Constant() = default;
  template <class Number>
    requires std::is_arithmetic_v<Number>
  constexpr Constant(Number exact) : Interval(exact) {}

  constexpr Constant operator-() const { return {-static_cast<Interval>(*this), name_}; }

 private:
  constexpr Constant(Interval enclosure, std::uint64_t name) : Interval(enclosure), name_(name) {}
  friend constexpr Constant detail::named(Interval, std::uint64_t);
  friend constexpr std::uint64_t detail::name_of(Constant);

  std::uint64_t name_ = detail::unnamed;
};

namespace detail {

constexpr Constant named(Interval enclosure, std::uint64_t name) { return {enclosure, name}; }
constexpr std::uint64_t name_of(Constant c) { return c.name_; }

// Reads digits with an optional point and exponent, and no sign.
constexpr Constant decimal_constant(std::string_view text) {
  const Interval enclosure = enclose_decimal(text);
  const bool ordinary = Interval(1e-300, 1e300).contains(enclosure);
  return named(enclosure, ordinary ? significant_digits(text) : unnamed);
}

}  // namespace detail

inline constexpr Constant pi = detail::named(detail::pi_enclosure, detail::name_of_pi);

inline namespace literals {

// 2.1_d encloses the decimal 21/10.
consteval Constant operator""_d(const char* text) { return detail::decimal_constant(text); }

}  // namespace literals
}  // namespace kiteopt
