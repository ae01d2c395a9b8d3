// Points and margins of sides, where no speed is needed.

#include <algorithm>
#include <cmath>

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/fit/levenberg_marquardt.hpp"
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

double draw_from(Interval side, std::uint64_t& seed) {
  // Knuth's linear congruential generator, of which only the leading bits are good.
  const auto uniform = [&seed] {
    seed = seed * 6'364'136'223'846'793'005U + 1'442'695'040'888'963'407U;
    return static_cast<double>(seed >> 24U) * 0x1p-40;
  };
  const double lower = std::max(side.lower(), std::min(-0x1p30, side.upper()));
  const double upper = std::min(side.upper(), std::max(0x1p30, lower));
  const bool vast = side.upper() - side.lower() > 0x1p40;
  double point = lower + uniform() * (upper - lower);
  const double nearest = lower > 0 ? lower : (upper < 0 ? upper : 0);
  if (vast || (nearest != 0 && uniform() < 0.5)) {
    const double farthest = nearest == 0 ? point : (lower > 0 ? upper : lower);
    const double start = nearest == 0 ? std::copysign(0x1p-10, point) : nearest;
    point = start * std::pow(farthest / start, uniform());
  }
  return std::clamp(std::isfinite(point) ? point : nearest, side.lower(), side.upper());
}

Interval inflate(Interval side, const Side& limits, double relative) {
  const double size = std::max(-side.lower(), side.upper());
  const double margin =
      0.25 * (side.upper() - side.lower()) + relative * (0x1p-4 * limits.scale + size);
  const double lower = side.lower() - margin;
  const double upper = side.upper() + margin;
  return {
      lower <= limits.inner.lower() ? limits.outer.lower() : std::min(lower, limits.inner.upper()),
      upper >= limits.inner.upper() ? limits.outer.upper() : std::max(upper, limits.inner.lower())};
}

double point_by_magnitude(Interval side, double share) {
  const double nearest = std::clamp(0.0, side.lower(), side.upper());
  const double unit = 10 * (1 + std::abs(nearest));
  if (!(side.width() <= 0x1p40)) return point_within(side, share);
  if (side.width() <= 100 * unit) return side.lower() + share * side.width();
  // The scale is the fourth root of the distance, which is exact in every build.
  const auto root = [](double distance) { return std::sqrt(std::sqrt(distance)); };
  const double below = root(nearest - side.lower());
  const double at = share * (below + root(side.upper() - nearest)) - below;
  return std::clamp(nearest + at * at * at * std::abs(at), side.lower(), side.upper());
}

}  // namespace kiteopt::detail
