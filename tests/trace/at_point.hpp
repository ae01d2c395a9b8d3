// A formula's enclosure at a point.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "kiteopt/kiteopt.hpp"

namespace kiteopt::test {

inline Interval value_at(const Formula& f, std::span<const double> point) {
  std::vector<Bounds> sides;
  for (const double each : point) sides.push_back({each, each});
  return minimize(f, sides).minimum;
}

inline bool is_near(Interval found, double expected) {
  const double slack = 1e-10 * (1 + std::abs(expected));
  return std::abs(found.lower() - expected) <= slack && std::abs(found.upper() - expected) <= slack;
}

}  // namespace kiteopt::test
