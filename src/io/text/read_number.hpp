// Numbers that are no bounds, such as the values of flags.
#pragma once

#include <charconv>
#include <optional>
#include <stdexcept>

#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// Nothing unless all of the text is one number.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number number{};
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return number;
}

// For a Flags::Handler: throws std::invalid_argument with what is allowed.
template <class Number>
Number read_number(std::string_view given, Number least, const char* allowed) {
  const auto number = parse_number<Number>(decode(given.substr(given.starts_with('+') ? 1 : 0)));
  if (!number || !(*number >= least)) throw std::invalid_argument(allowed);
  return *number;
}

// A Flags::Handler that stores such a number.
template <class Number>
auto store_number(Number& target, std::type_identity_t<Number> least, const char* allowed) {
  return [=, &target](const std::string& value) { target = read_number(value, least, allowed); };
}

}  // namespace kiteopt::detail::io
