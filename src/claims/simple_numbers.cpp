#include "claims/simple_numbers.hpp"

#include <charconv>
#include <cmath>
#include <utility>

#include "core/numbers.hpp"

namespace kiteopt::detail::claims {
namespace {

// Of a text that print_double has made.
Number decimal_number(std::string text, double nearest) {
  const bool is_negative = text.starts_with('-');
  const Constant size = decimal_constant(std::string_view(text).substr(is_negative ? 1 : 0));
  const Interval enclosure = size;
  const Exact exact = Exact::of(size);
  return {std::move(text), is_negative ? -enclosure : enclosure, is_negative ? -exact : exact,
          nearest};
}

}  // namespace

Number number_of(double value) {
  constexpr int digits_of_any_double = 767;
  std::string text = print_double(value);
  if (!is_point(decimal_number(text, value).enclosure) || std::abs(value) > 0x1p53)
    text = print_roughly(value, digits_of_any_double);
  return {std::move(text), value, Exact::of(named(value, unnamed)), value + 0.0};
}

std::vector<Number> decimals_near(double value, double reach) {
  std::vector<Number> numbers;
  if (std::abs(value) <= reach) numbers.push_back(number_of(0));
  for (int digits = 1; digits <= static_cast<int>(most_printed_digits) && numbers.size() < 4;
       ++digits) {
    const std::string text = print_roughly(value, digits);
    double rounded = infinity;
    std::from_chars(text.data(), text.data() + text.size(), rounded);
    if (std::abs(rounded - value) > reach) continue;
    if (numbers.empty() || numbers.back().nearest != rounded)
      numbers.push_back(decimal_number(print_double(rounded), rounded));
  }
  return numbers;
}

// The convergents of the continued fraction. Their terms stay far below 2^53, so they are exact.
std::vector<Number> fractions_near(double value, double reach) {
  constexpr double largest_term = 1e7;
  std::pair<double, double> before{0, 1};
  std::pair<double, double> fraction{1, 0};
  for (double rest = std::abs(value); rest < largest_term; rest = 1 / (rest - std::floor(rest))) {
    const double whole = std::floor(rest);
    before = std::exchange(
        fraction, {whole * fraction.first + before.first, whole * fraction.second + before.second});
    const auto [above, below] = fraction;
    if (above > largest_term || below > largest_term) break;
    const double nearest = std::copysign(above / below, value) + 0.0;
    if (std::abs(nearest - value) > reach) continue;
    const Exact exact{static_cast<std::int64_t>(std::copysign(above, value)),
                      static_cast<std::int64_t>(below)};
    if (const Number decimal = decimal_number(print_double(nearest), nearest);
        (decimal.exact - exact).is_zero())
      return {decimal};
    return {{std::to_string(exact.numerator) + '/' + std::to_string(exact.denominator),
             exact.enclosure(), exact, nearest}};
  }
  return {};
}

}  // namespace kiteopt::detail::claims
