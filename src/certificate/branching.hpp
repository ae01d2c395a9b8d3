// Where to split a box that no step refutes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "certificate/region.hpp"

namespace kiteopt::detail::certificate {

struct Split {
  int variable;
  double place;
};

// Passes the score of each node down to its operands, by their shares in its width. Returns those
// of the variables.
std::vector<double> blame_variables(const Statement& statement, const Region& region,
                                    std::vector<double> scores);

// The variable with the best score, unless another is far wider for its range in `whole`. The place
// leans toward `hint`, which may be empty. Nothing if no variable can be split.
std::optional<Split> choose_split(const Statement& statement, const Region& region,
                                  const Region& whole, std::span<const double> scores,
                                  std::span<const double> hint);

}  // namespace kiteopt::detail::certificate
