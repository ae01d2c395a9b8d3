// Numbers that are known exactly, where an enclosure cannot show that two are equal.
#pragma once

#include <cstdint>

#include "kiteopt/constant.hpp"

namespace kiteopt::detail {

// numerator / denominator · π^pi_power, in lowest terms. A result of any other form is unknown, and
// so is one that needs more than 63 bits. All this is done in integers.
struct Exact {
  std::int64_t numerator = 0;
  // 0 if the number is unknown.
  std::int64_t denominator = 0;
  int pi_power = 0;

  static Exact of(Constant c);

  [[nodiscard]] bool is_known() const { return denominator != 0; }
  [[nodiscard]] bool is_zero() const { return is_known() && numerator == 0; }
  [[nodiscard]] bool is_rational() const { return is_known() && pi_power == 0; }
  // Of a known number.
  [[nodiscard]] Interval enclosure() const;
};

Exact operator-(Exact a);
Exact operator+(Exact a, Exact b);
Exact operator-(Exact a, Exact b);
Exact operator*(Exact a, Exact b);
Exact operator/(Exact a, Exact b);

}  // namespace kiteopt::detail
