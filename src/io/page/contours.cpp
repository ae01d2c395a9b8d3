#include "io/page/contours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "kiteopt/interval/arithmetic.hpp"

namespace kiteopt::detail::io::page {
namespace {

// A column and a row. All around the grid are nodes that count as below the level.
using GridNode = std::pair<int, int>;
// From a node above the level to its neighbour below.
using Crossing = std::pair<GridNode, GridNode>;

class Marcher {
 public:
  Marcher(const Grid& grid, double level, const Plot& plot)
      : grid_(grid), level_(level), plot_(plot) {
    for (int row = -1; row < grid.size; ++row) {
      for (int column = -1; column < grid.size; ++column)
        link({{{column, row}, {column + 1, row}, {column + 1, row + 1}, {column, row + 1}}});
    }
  }

  // Without `closed`, it leaves out what runs along the frame or along undefined values.
  std::string paths(bool closed) {
    std::string steps;
    while (!next_.empty()) {
      bool joined = false;
      std::string last;
      const Crossing first = next_.begin()->first;
      for (Crossing at = first;;) {
        const bool drawn = closed || std::isfinite(height(at.first) - height(at.second));
        const std::string step = drawn ? step_to(at, joined) : "";
        if (step != last) steps += last = step;
        joined = drawn;
        const auto link = next_.extract(at);
        if (link.empty()) break;
        at = link.mapped();
      }
    }
    return steps;
  }

 private:
  [[nodiscard]] double height(GridNode node) const {
    const auto [column, row] = node;
    if (std::min(column, row) < 0 || std::max(column, row) >= grid_.size) return -infinity;
    const double value = grid_.values[static_cast<std::size_t>(row) * grid_.size + column];
    return std::isnan(value) ? infinity : value - level_;
  }

  // Around the cell, each way out of the region is joined to the next way in.
  void link(const std::array<GridNode, 4>& corners) {
    const auto is_above = [&](int k) { return height(corners[k % 4]) > 0; };
    for (int k = 0; k < 4; ++k) {
      if (!is_above(k) || is_above(k + 1)) continue;
      int back = k + 2;
      while (!is_above(back)) ++back;
      next_[{corners[k], corners[(k + 1) % 4]}] = {corners[back % 4], corners[(back - 1) % 4]};
    }
  }

  [[nodiscard]] std::string step_to(const Crossing& crossing, bool joined) const {
    const auto& [from, to] = crossing;
    const double fall = height(from) - height(to);
    const double part = std::isfinite(fall) ? height(from) / fall : 0.5;
    const auto share = [&](int a, int b) {
      return std::clamp(std::lerp(a, b, part) / (grid_.size - 1), 0.0, 1.0);
    };
    return path_step(joined ? 'L' : 'M', std::round(Plot::x(share(from.first, to.first))),
                     std::round(plot_.y(share(from.second, to.second))));
  }

  const Grid& grid_;
  double level_;
  const Plot& plot_;
  std::map<Crossing, Crossing> next_;
};

}  // namespace

std::string region_above(const Grid& grid, double level, const Plot& plot) {
  return Marcher(grid, level, plot).paths(true);
}

std::string zero_line(const Grid& grid, const Plot& plot) {
  return Marcher(grid, 0, plot).paths(false);
}

}  // namespace kiteopt::detail::io::page
