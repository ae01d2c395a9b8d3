// What a caller may choose for the stochastic search.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "kiteopt/options.hpp"

namespace kiteopt {

// Each field has an initializer, so that designated initializers may skip it.
struct SearchOptions {
  // The most calls of the objective. 0 is 100,000, or no limit if there is a time limit.
  std::uint64_t max_evaluations = 0;
  // In seconds.
  double time_limit = std::numeric_limits<double>::infinity();
  std::uint64_t seed = 0;
  // Sample points in each box at first. 0 is 2n + 1 for n variables; any beyond those are random.
  int samples = 0;
  // Two points count as one if they differ by at most this share of each side.
  double cluster_radius = 1e-3;
  // A point is listed if its value is within this of the best, absolutely or relatively.
  double value_tol = 1e-6;
  // For search<f>.
  Parameters parameters{};
  // Asked after each evaluation, with the best value so far. Returning true ends the run.
  std::function<bool(double)> stop{};
  // For search<f> of a sum_over_rows.
  detail::DataRows data{};
};

}  // namespace kiteopt
