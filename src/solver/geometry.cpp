// Points and margins of sides, where no speed is needed.

#include <algorithm>
#include <cmath>

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/uniqueness.hpp"

namespace kiteopt::detail {

double point_within(Interval side, double share) {
  const double lower = side.lower();
  const double upper = side.upper();
  if (-lower > upper) return -point_within(-side, 1 - share);
  // From here on the upper end is the far one.
  double point = 0;
  if (lower < -1) {
    point = 0.5 - share;
  } else if (upper == infinity) {
    point = std::max(lower + 1, lower * lower);
  } else if (upper > 16 * lower) {
    point = std::sqrt(std::max(lower, 1.0)) * std::sqrt(upper);
  } else {
    point = lower + share * (upper - lower);
  }
  return std::clamp(point, lower, std::min(upper, largest));
}

Interval inflate(Interval side, const Side& limits, double relative) {
  const double size = std::max(-side.lower(), side.upper());
  const double margin = 0.25 * (side.upper() - side.lower()) + relative * (0x1p-4 + size);
  const double lower = side.lower() - margin;
  const double upper = side.upper() + margin;
  return {
      lower <= limits.inner.lower() ? limits.outer.lower() : std::min(lower, limits.inner.upper()),
      upper >= limits.inner.upper() ? limits.outer.upper() : std::max(upper, limits.inner.lower())};
}

}  // namespace kiteopt::detail
