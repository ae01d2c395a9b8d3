#include "core/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "kiteopt/interval/decimal.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail {
namespace {

// No double has more significant digits than this.
constexpr int all_digits = 767;

template <class... Format>
std::string to_text(double value, Format... format) {
  std::array<char, all_digits + 16> buffer;
  char* const first = buffer.data();
  // Under flush-to-zero, to_chars would take a subnormal for 0.
  return {first, with_nearest_rounding([&] {
            return std::to_chars(first, first + buffer.size(), value, format...).ptr;
          })};
}

// The number d.ddd · 10^exponent, in a form that JSON allows.
std::string lay_out(std::string digits, int exponent) {
  digits.erase(digits.find_last_not_of('0') + 1);
  const auto size = static_cast<int>(digits.size());
  if (exponent < -5 || exponent >= static_cast<int>(most_printed_digits)) {
    if (size > 1) digits.insert(1, 1, '.');
    return digits + 'e' + std::to_string(exponent);
  }
  if (exponent < 0) return "0." + std::string(-exponent - 1, '0') + digits;
  if (size <= exponent + 1) return digits + std::string(exponent + 1 - size, '0');
  return digits.insert(exponent + 1, 1, '.');
}

// Truncates the exact expansion, and adds a unit in the last place if that went the
// wrong way.
std::string print_directed(double bound, bool upward, std::size_t length) {
  if (directed::rank(bound) == 0) return "0";
  const bool negative = directed::rank(bound) < 0;
  if (!directed::is_finite(bound)) return negative ? "-inf" : "inf";
  // Most bounds of a large box are small integers.
  if (std::fabs(bound) < 1000 && length >= 3 && same(bound, static_cast<int>(bound)))
    return std::to_string(static_cast<int>(bound));
  // The expansion of m · 2^e has at most 17 digits for m, and 0.7 for each factor of 2 or 1/2.
  const int scale = std::abs(std::ilogb(std::max(std::fabs(bound), 1e-300)) - 52);
  const int needed = scale > 1000 ? all_digits : 18 + 7 * scale / 10;
  const std::string exact = to_text(std::fabs(bound), std::chars_format::scientific, needed);
  const std::size_t mark = exact.find('e');
  auto exponent = static_cast<int>(read_exponent(std::string_view(exact).substr(mark + 1)));
  std::string digits = exact[0] + exact.substr(2, mark - 2);
  const bool inexact = digits.find_first_not_of('0', length) != std::string::npos;
  digits.resize(length);
  if (inexact && upward != negative) {
    digits.erase(digits.find_last_not_of('9') + 1);
    if (digits.empty()) {
      digits += '0';
      ++exponent;
    }
    ++digits.back();
  }
  return std::string(negative ? 1 : 0, '-') + lay_out(digits, exponent);
}

}  // namespace

std::size_t decimal_length(std::string_view text) {
  const auto after_digits = [text](std::size_t i) {
    while (i < text.size() && text[i] >= '0' && text[i] <= '9') ++i;
    return i;
  };
  const auto among = [text](std::size_t i, std::string_view set) {
    return i < text.size() && set.find(text[i]) != std::string_view::npos;
  };
  std::size_t end = after_digits(0);
  if (among(end, ".")) end = after_digits(end + 1);
  if (end == 0 || text.substr(0, end) == ".") return 0;
  if (!among(end, "eE")) return end;
  const std::size_t exponent = end + (among(end + 1, "+-") ? 2 : 1);
  return after_digits(exponent) > exponent ? after_digits(exponent) : end;
}

std::optional<Interval> read_enclosure(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || decimal_length(text) != text.size()) return std::nullopt;
  const Interval size = enclose_decimal(text);
  return negative ? -size : size;
}

std::string print_lower(double bound) { return print_directed(bound, false, most_printed_digits); }
std::string print_upper(double bound) { return print_directed(bound, true, most_printed_digits); }

std::string print_interval(Interval interval, std::size_t digits) {
  return '[' + print_directed(interval.lower(), false, digits) + ", " +
         print_directed(interval.upper(), true, digits) + ']';
}

std::string print_double(double value) { return to_text(directed::rank(value) == 0 ? 0.0 : value); }

std::string print_roughly(double value, int digits) {
  return to_text(value, std::chars_format::general, digits);
}

}  // namespace kiteopt::detail
