// What the stochastic search finds.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "kiteopt/result.hpp"

namespace kiteopt {

struct SearchStats {
  // Calls of the objective, those for finite differences included.
  std::uint64_t evaluations = 0;
  std::uint64_t boxes = 0;
  std::uint64_t restarts = 0;
  double seconds = 0;
};

// The best that a search has seen. It proves nothing: there may be lower values.
struct SearchResult {
  static constexpr Status status = Status::unverified;
  // Infinite, with no points, if no value was finite.
  double best_value = std::numeric_limits<double>::infinity();
  // It can be the `start` of a verified run.
  std::vector<double> best_point;
  // The best point, and then the other local minimizers found that are as good. At most 1,000.
  std::vector<std::vector<double>> points;
  SearchStats stats;
};

}  // namespace kiteopt
