// Decimal numbers in text. Nothing here depends on the locale or the rounding mode.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "kiteopt/interval.hpp"

namespace kiteopt::detail {

inline constexpr std::size_t most_printed_digits = 17;

// The length of the unsigned decimal that starts the text, such as 12, .5 or 1.E-3; else 0.
std::size_t decimal_length(std::string_view text);

// The enclosure of a text that is one decimal, with or without a sign.
std::optional<Interval> read_enclosure(std::string_view text);

// A decimal of at most 17 digits that is not above, or not below, the bound; or "inf" or "-inf".
std::string print_lower(double bound);
std::string print_upper(double bound);

// "[lower, upper]", rounded outward.
std::string print_interval(Interval interval, std::size_t digits = most_printed_digits);

// The shortest decimal that reads back as this double.
std::string print_double(double value);

// For figures that are no bounds, such as times.
std::string print_roughly(double value, int digits);

}  // namespace kiteopt::detail
