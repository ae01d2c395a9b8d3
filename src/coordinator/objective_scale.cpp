#include "coordinator/stages.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/sides.hpp"
#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail::coordinator {

// From sample points, since an enclosure of the range is often far too wide.
double objective_scale(Run& run) {
  constexpr int samples = 9;
  // Most objectives are known not to be small after these many.
  constexpr int first_samples = 2;
  constexpr double golden_ratio = 0.618'033'988'749'895;
  const std::span<const Side> sides = run.input.sides;
  Vector<Interval> point(sides.size());
  std::array<double, samples> sizes{};
  int known = 0;
  double share = 0;
  for (int k = 0; k < samples; ++k) {
    if (run.input.limits != nullptr && run.input.limits->must_stop()) return 1;
    for (std::size_t i = 0; i < sides.size(); ++i) {
      share += golden_ratio;
      share -= share >= 1 ? 1 : 0;
      const Interval side = sides[i].outer;
      point[i] = side.width() <= 0x1p40
                     ? std::min(side.lower() + share * side.width(), side.upper())
                     : point_within(side, share);
    }
    // Points that are not feasible show the scale as well as any.
    const Interval value = run.feasible_search
                               ? lane(run.feasible_search->functions().on(point).values[0], 0)
                               : run.lead().enclose(point, {});
    if (!value.is_empty() && !value.contains(0.0))
      sizes[known++] = std::min(std::abs(value.lower()), std::abs(value.upper()));
    if (known == first_samples && std::min(sizes[0], sizes[1]) >= small_scale) return 1;
  }
  std::sort(sizes.begin(), sizes.begin() + known);
  return known > 0 && sizes[known / 2] < small_scale ? sizes[known / 2] : 1;
}

}  // namespace kiteopt::detail::coordinator
