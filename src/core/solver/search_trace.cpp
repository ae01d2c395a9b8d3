#include "kiteopt/solver/search_trace.hpp"

#include <algorithm>
#include <cmath>

#include "kiteopt/solver/observer.hpp"

namespace kiteopt::detail {

Axis::Axis(int index, const Bounds& bounds) : variable_(index) {
  constexpr double far = 1e12;
  const double lower = bounds.lower.lower();
  const double upper = bounds.upper.upper();
  linear_ = upper - lower <= 1e5 || (upper - lower <= 1e3 * std::max(lower, -upper));
  first_ = spread(lower == -infinity ? std::min(-far, 2 * upper) : lower);
  last_ = spread(upper == infinity ? std::max(far, 2 * lower) : upper);
}

double Axis::spread(double value) const { return linear_ ? value : std::asinh(value); }

int Axis::pixel(double value) const {
  const double share = (spread(value) - first_) / (last_ - first_);
  // A side that is one point has no shares.
  if (std::isnan(share)) return pixels / 2;
  return static_cast<int>(std::lround(pixels * std::clamp(share, 0.0, 1.0)));
}

double Axis::value(int pixel) const {
  const double at = std::lerp(first_, last_, static_cast<double>(pixel) / pixels);
  return linear_ ? at : std::sinh(at);
}

SearchTrace::SearchTrace(const Box& box, const std::array<int, 2>& variables) {
  for (std::size_t k = 0; k < axes_.size() && box.size() > 0; ++k)
    axes_[k] = Axis(variables[k], box[static_cast<std::size_t>(variables[k])]);
}

void SearchTrace::draw(int step, const std::array<Interval, 2>& sides) {
  Tile tile{0, axes_[0].pixel(sides[0].lower()), axes_[1].pixel(sides[1].lower()),
            axes_[0].pixel(sides[0].upper()), axes_[1].pixel(sides[1].upper())};
  tile.area = (tile.right - tile.left + 1) * (tile.top - tile.bottom + 1);
  if (tile.area <= least_area_.load(std::memory_order_relaxed)) return;
  const std::scoped_lock lock(mutex_);
  tiles_[tile] = step;
  if (tiles_.size() <= most_tiles) return;
  least_area_ = tiles_.begin()->first.area;
  tiles_.erase(tiles_.begin());
}

bool SearchTrace::wants_sample(double seconds) const {
  // A short search may end within a few per cent of the time that it took to start.
  constexpr std::size_t always_taken = 32;
  return history_.size() < always_taken || seconds >= 1.04 * history_.back().seconds;
}

std::array<int, 2> drawn_variables(const SearchTrace& trace) {
  return {trace.axes()[0].variable(), trace.axes()[1].variable()};
}

void draw(SearchTrace& trace, int step, const std::array<Interval, 2>& sides) {
  trace.draw(step, sides);
}

}  // namespace kiteopt::detail
