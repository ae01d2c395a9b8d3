// The ten lines that begin a .nl file.
#pragma once

#include <cstdint>
#include <vector>

#include "ampl/scanner.hpp"

namespace kiteopt::detail::ampl {

// docs/ampl.md lists the same figures.
inline constexpr int most_variables = 1'000'000;
inline constexpr int most_constraints = 100'000;
inline constexpr int most_nodes = 5'000'000;

enum class Kind : std::uint8_t { real, integer, binary };

struct Header {
  // A solution has to repeat these two.
  std::vector<int> options;
  double bound_tolerance = 0;
  int variables = 0;
  int constraints = 0;
  int objectives = 0;
  int defined_variables = 0;
  // Of all J segments, and of all G segments.
  int constraint_terms = 0;
  int objective_terms = 0;
  // One for each variable.
  std::vector<Kind> kinds;

  // The reader adds this, for the duals. A constraint of the model comes from the file's `row`, or
  // from none if that is −1. Its value rises with that row's body if `sign` is 1, and else falls.
  struct Origin {
    int row = -1;
    double sign = 0;
  };
  std::vector<Origin> origins;

  [[nodiscard]] bool has_bound_tolerance() const { return options.size() > 1 && options[1] == 3; }
};

// Refuses what the header shows to be unsupported or too large, and turns the scanner to the form
// of what follows.
Header read_header(Scanner& in);

}  // namespace kiteopt::detail::ampl
