// Which points a search has to keep. Every step keeps them, and may discard all others.
#pragma once

#include <cstdint>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

struct Goal {
  enum class Keeps : std::uint8_t {
    // Only enough to bound the minimum: a box is dropped once its bound closes the gap.
    value,
    // Every global minimizer.
    minimizers,
    // Every solution of as many equations as unknowns. These are the minimizers of a constant, so
    // there is no gap to close, and narrowing is the search itself.
    solutions,
    // Every point at which f is at most `level`, and every global minimizer.
    sublevel_set,
  };

  Keeps keeps = Keeps::minimizers;
  // −∞ unless the goal is a sublevel set.
  double level = -infinity;

  // No point with a greater value is kept, once a feasible point has the value `incumbent`.
  [[nodiscard]] double cutoff(double incumbent) const { return larger(incumbent, level); }
  [[nodiscard]] bool is_value_only() const { return keeps == Keeps::value; }
  // Whether a point may be discarded for failing an optimality condition, or for a better one.
  [[nodiscard]] bool keeps_only_minimizers() const { return keeps != Keeps::sublevel_set; }
};

}  // namespace kiteopt::detail
