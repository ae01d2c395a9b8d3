// The tightest interval around a decimal number.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string_view>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/array.hpp"

namespace kiteopt::detail {

// A natural number of any size, least significant limb first.
class Natural {
 public:
  constexpr void multiply_add(std::uint64_t factor, std::uint64_t carry) {
    for (std::uint64_t& limb : limbs_) {
      const directed::Wide product = directed::Wide{limb} * factor + carry;
      limb = static_cast<std::uint64_t>(product);
      carry = static_cast<std::uint64_t>(product >> 64U);
    }
    if (carry != 0) limbs_.push(carry);
  }

  // Rounds down, and tells whether anything was lost.
  constexpr bool divide(std::uint64_t divisor) {
    directed::Wide rest = 0;
    for (int i = limbs_.size() - 1; i >= 0; --i) {
      rest = rest << 64U | limbs_[i];
      limbs_[i] = static_cast<std::uint64_t>(rest / divisor);
      rest %= divisor;
    }
    if (!limbs_.empty() && limbs_.back() == 0) limbs_.pop();
    return rest != 0;
  }

  // Encloses this · 2^exponent, or a number less than one unit above it if `inexact`.
  [[nodiscard]] constexpr Interval enclose(int exponent, bool inexact) const {
    const int dropped = limbs_.size() > 2 ? limbs_.size() - 2 : 0;
    directed::Wide top = 0;
    for (int i = limbs_.size() - 1; i >= dropped; --i) top = top << 64U | limbs_[i];
    for (int i = 0; i < dropped; ++i) inexact = inexact || limbs_[i] != 0;
    exponent += 64 * dropped;
    return {-directed::round_up({true, top, exponent}, inexact),
            directed::round_up({false, top, exponent}, inexact)};
  }

 private:
  Array<std::uint64_t> limbs_;
};

// digits · 10^exponent, and a little more if `truncated`.
struct Decimal {
  Natural digits;
  int length = 0;
  std::int64_t exponent = 0;
  bool truncated = false;
};

constexpr std::int64_t read_exponent(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) throw std::invalid_argument("kiteopt: a decimal's exponent has no digits");
  std::int64_t value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') throw std::invalid_argument("kiteopt: not a decimal number");
    if (value < 1'000'000'000'000'000) value = 10 * value + (c - '0');
  }
  return negative ? -value : value;
}

constexpr Decimal read_decimal(std::string_view text) {
  // No double has this many digits, so those beyond cannot carry the number past one.
  constexpr int most_digits = 800;
  Decimal number;
  bool after_point = false;
  bool any_digit = false;
  for (; !text.empty(); text.remove_prefix(1)) {
    const char c = text.front();
    if ((c == 'e' || c == 'E') && any_digit) {
      number.exponent += read_exponent(text.substr(1));
      break;
    }
    if (c == '.' && !after_point) {
      after_point = true;
    } else if (c >= '0' && c <= '9') {
      any_digit = true;
      number.exponent -= after_point ? 1 : 0;
      if (number.length == most_digits) {
        ++number.exponent;
        number.truncated = number.truncated || c != '0';
      } else if (number.length > 0 || c != '0') {
        number.digits.multiply_add(10, static_cast<std::uint64_t>(c - '0'));
        ++number.length;
      }
    } else if (c != '\'') {
      throw std::invalid_argument("kiteopt: not a decimal number");
    }
  }
  if (!any_digit) throw std::invalid_argument("kiteopt: not a decimal number");
  return number;
}

// Reads digits with an optional point and exponent, and no sign.
constexpr Interval enclose_decimal(std::string_view text) {
  using Limits = std::numeric_limits<double>;
  Decimal number = read_decimal(text);
  if (number.length == 0) return 0.0;
  if (number.length + number.exponent > 310) return {Limits::max(), Limits::infinity()};
  if (number.length + number.exponent < -330) return {0.0, Limits::denorm_min()};
  const auto tens = static_cast<int>(number.exponent);
  for (int i = 0; i < tens; ++i) number.digits.multiply_add(10, 0);
  if (tens >= 0) return number.digits.enclose(0, number.truncated);
  // 10^tens is 5^tens · 2^tens. Five is below 2^3, so the quotient keeps more than 64 bits.
  int shift = 0;
  for (; shift < 66 - 3 * tens; shift += 60) number.digits.multiply_add(1ULL << 60U, 0);
  bool inexact = number.truncated;
  for (int i = tens; i < 0; ++i) inexact = number.digits.divide(5) || inexact;
  return number.digits.enclose(tens - shift, inexact);
}

// The significant digits as a number without trailing zeros, or 0 if there are more than 19.
// Among decimals of ordinary size, these digits and the enclosure determine the number.
constexpr std::uint64_t significant_digits(std::string_view text) {
  std::uint64_t digits = 0;
  int zeros = 0;
  for (const char c : text.substr(0, text.find_first_of("eE"))) {
    if (c == '0') ++zeros;
    if (c < '1' || c > '9') continue;
    for (int shifts = zeros + 1; shifts > 0; --shifts) {
      if (digits >= 1'000'000'000'000'000'000ULL) return 0;
      digits *= 10;
    }
    digits += static_cast<std::uint64_t>(c - '0');
    zeros = 0;
  }
  return digits;
}

}  // namespace kiteopt::detail
