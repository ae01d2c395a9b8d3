// A k-d tree on the boxes' centres, whose leaves give their hulls. The group whose centres are
// spread most is divided next. However the boxes are grouped, each lies in the hull of its group.
#include "core/solver/paving.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/solver/clusters.hpp"

namespace kiteopt::detail {
namespace {

using BoxGroup = std::span<const StoredBox*>;

// Logarithmic beyond the usual sizes, so that an infinite range does not take all the boxes.
double place_of(Interval side) {
  constexpr double usual = 1e6;
  const double centre =
      0.5 * std::max(side.lower(), -largest) + 0.5 * std::min(side.upper(), largest);
  return std::abs(centre) <= usual
             ? centre
             : std::copysign(usual * (1 + std::log(std::abs(centre) / usual)), centre);
}

Interval places_of(BoxGroup group, std::size_t i) {
  double least = infinity;
  double most = -infinity;
  for (const StoredBox* box : group) {
    const double place = place_of(box->sides()[i]);
    least = std::min(least, place);
    most = std::max(most, place);
  }
  return {least, most};
}

struct Leaf {
  BoxGroup group;
  // Along `variable`, as a share of the spread of all boxes.
  double spread = 0;
  std::size_t variable = 0;
  double middle = 0;

  bool operator<(const Leaf& other) const { return spread < other.spread; }
};

Leaf leaf_of(BoxGroup group, std::span<const double> whole_spreads) {
  Leaf leaf{group};
  for (std::size_t i = 0; i < whole_spreads.size(); ++i) {
    const Interval places = places_of(group, i);
    const double spread = places.upper() - places.lower();
    if (spread > 0 && spread / whole_spreads[i] > leaf.spread)
      leaf = {group, spread / whole_spreads[i], i, 0.5 * places.lower() + 0.5 * places.upper()};
  }
  return leaf;
}

}  // namespace

std::vector<std::vector<Interval>> pave(std::span<const StoredBox* const> boxes,
                                        std::size_t variables, bool hurried) {
  constexpr std::size_t most_sides = 1U << 16U;
  std::vector<std::vector<Interval>> paving;
  if (boxes.empty() || variables == 0) return paving;
  // In sides that are read. The first levels of the tree each read all boxes.
  std::size_t work_left = hurried ? 1U << 23U : 1U << 28U;
  if (8 * boxes.size() * variables > work_left) {
    for (Minimizer& cell : gather(boxes, static_cast<int>(variables), most_sides))
      paving.push_back(std::move(cell.box));
    return paving;
  }
  std::vector<const StoredBox*> order(boxes.begin(), boxes.end());
  std::vector<double> spreads(variables);
  for (std::size_t i = 0; i < variables; ++i) spreads[i] = places_of(order, i).width();
  std::priority_queue<Leaf> leaves;
  leaves.push(leaf_of(order, spreads));
  while (leaves.size() < std::min(most_paving_boxes, most_sides / variables) &&
         leaves.top().spread > 0 && leaves.top().group.size() * variables <= work_left) {
    const Leaf leaf = leaves.top();
    leaves.pop();
    work_left -= leaf.group.size() * variables;
    const auto above = std::ranges::partition(leaf.group, [&leaf](const StoredBox* box) {
      return place_of(box->sides()[leaf.variable]) < leaf.middle;
    });
    if (above.empty() || above.size() == leaf.group.size()) {
      leaves.push({leaf.group});
      continue;
    }
    leaves.push(leaf_of(leaf.group.first(leaf.group.size() - above.size()), spreads));
    leaves.push(leaf_of(leaf.group.last(above.size()), spreads));
  }
  for (; !leaves.empty(); leaves.pop()) {
    const BoxGroup group = leaves.top().group;
    std::vector<Interval>& hull =
        paving.emplace_back(group[0]->sides(), group[0]->sides() + variables);
    for (const StoredBox* box : group) absorb(hull, box->sides());
  }
  std::ranges::sort(paving, [](const auto& a, const auto& b) {
    return std::ranges::lexicographical_compare(a, b, {}, &Interval::lower, &Interval::lower);
  });
  return paving;
}

}  // namespace kiteopt::detail
