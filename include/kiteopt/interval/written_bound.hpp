// The bounds of a box as they are written. A pole may lie exactly on a bound such as 0.1_d or pi /
// 2, and its enclosure alone does not tell on which side of the pole the box is.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>

#include "kiteopt/interval/exact.hpp"

namespace kiteopt::detail {

struct ExactSide {
  Exact lower;
  Exact upper;
};

inline std::array<std::uint64_t, 6> words_of(const ExactSide& side) {
  const auto word = [](auto value) { return static_cast<std::uint64_t>(value); };
  const auto [a, b] = side;
  return {word(a.numerator), word(a.denominator), word(a.pi_power),
          word(b.numerator), word(b.denominator), word(b.pi_power)};
}

// A larger box keeps only the enclosures.
inline constexpr std::size_t most_exact_sides = 10'000;

// It is made from all that an Interval is made from. `exact` is unknown where `range` is a point.
struct WrittenBound {
  WrittenBound() = default;
  WrittenBound(double lower, double upper) : range(lower, upper) {}
  WrittenBound(Interval enclosure, Exact value) : range(enclosure), exact(value) {}

  template <std::convertible_to<Interval> T>
  WrittenBound(const T& bound) : range(enclosure_of(bound)) {
    if (!is_point(range)) exact = exact_of(bound);
  }

  template <class T>
  static Exact exact_of(const T& number) {
    if constexpr (std::is_arithmetic_v<T> || std::same_as<T, Constant>) {
      return Exact::of(number);
    } else if constexpr (requires { number.exact_value(); }) {
      return number.exact_value();
    } else {
      return Exact::of(named(enclosure_of(number), unnamed));
    }
  }

  Interval range;
  Exact exact;

 private:
  static Interval enclosure_of(Interval converted) { return converted; }
};

struct WrittenSide {
  WrittenBound lower;
  WrittenBound upper;
};

}  // namespace kiteopt::detail
