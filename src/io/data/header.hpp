// Finds the wanted columns among the headings of a table.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/data/records.hpp"
#include "io/parameters/names.hpp"

namespace kiteopt::detail::io {

// A name has no heading. This is for a caller who can point to where the name came from.
struct MissingColumn : std::invalid_argument {
  MissingColumn(const std::string& message, std::size_t place, std::vector<std::string> present)
      : std::invalid_argument(message), index(place), headings(std::move(present)) {}

  // Among the wanted names.
  std::size_t index;
  std::vector<std::string> headings;
};

class ColumnNames {
 public:
  // The names must outlive this.
  explicit ColumnNames(const std::vector<std::string>& names) : names_(names) {}

  // How many of the names have a heading.
  [[nodiscard]] std::size_t count_in(const Cells& headings) const;

  // The place of each name, if all have one. Of two headings, the closer match wins.
  [[nodiscard]] std::optional<std::vector<std::size_t>> places_in(const Cells& headings) const;

  // Throws MissingColumn if a name has no heading, and fails if two match it equally well.
  void check(const Source& source, const Cells& headings) const;

 private:
  struct Match {
    std::optional<std::size_t> place;
    std::optional<std::size_t> twin;
    Likeness likeness = Likeness::exact;
  };

  [[nodiscard]] std::vector<Match> match(const Cells& headings) const;

  ParameterNames names_;
};

}  // namespace kiteopt::detail::io
