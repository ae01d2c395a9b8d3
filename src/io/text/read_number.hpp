// The value of a flag as a number.
#pragma once

#include <charconv>
#include <stdexcept>
#include <string>
#include <string_view>

#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// For a Flags::Handler: throws std::invalid_argument with what is allowed.
template <class Number>
Number read_number(std::string_view given, Number least, const char* allowed) {
  const std::string text = decode(given.substr(given.starts_with('+') ? 1 : 0));
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !(number >= least)) {
    throw std::invalid_argument(allowed);
  }
  return number;
}

}  // namespace kiteopt::detail::io
