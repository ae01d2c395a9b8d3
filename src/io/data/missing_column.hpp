// The error for a name that has no heading.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace kiteopt::detail::io {

// For a caller who can point to where the name came from.
struct MissingColumn : std::invalid_argument {
  MissingColumn(const std::string& message, std::size_t place, std::vector<std::string> present)
      : std::invalid_argument(message), index(place), headings(std::move(present)) {}

  // Among the wanted names.
  std::size_t index;
  std::vector<std::string> headings;
};

// "'a', 'b', 'c'", cut short if there are many.
std::string quote_all(const std::vector<std::string>& words);

}  // namespace kiteopt::detail::io
