#include "core/solver/clusters.hpp"

#include <algorithm>
#include <cstddef>

#include "core/recycler.hpp"
#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {
namespace {

using Sides = std::vector<Interval>;
using Distances = std::span<const double>;

bool touch(const Sides& a, const Sides& b, Distances distances) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i].lower() > b[i].upper() + distances[i] || b[i].lower() > a[i].upper() + distances[i])
      return false;
  }
  return true;
}

// One sweep along the first direction. It gives up once it has spent its comparisons.
bool sweep(std::vector<Minimizer>& list, Distances distances, std::ptrdiff_t& comparisons) {
  std::ranges::sort(list, comes_before);
  std::vector<Minimizer> joined = spare_vector<Minimizer>();
  Vector<std::size_t> active;
  for (Minimizer& next : list) {
    std::erase_if(active, [&](std::size_t k) {
      return joined[k].box[0].upper() + distances[0] < next.box[0].lower();
    });
    if ((comparisons -= std::ssize(active)) < 0) return false;
    const auto found = std::ranges::find_if(
        active, [&](std::size_t k) { return touch(joined[k].box, next.box, distances); });
    if (found != active.end()) {
      absorb(joined[*found].box, next.box.data());
      joined[*found].unique = false;
    } else {
      active.push_back(joined.size());
      joined.push_back(std::move(next));
    }
  }
  list.swap(joined);
  recycle(joined);
  return true;
}

// Hulls grow into each other, so this sweeps until nothing changes.
bool join(std::vector<Minimizer>& list, Distances distances,
          std::ptrdiff_t comparisons = 50'000'000) {
  for (std::size_t before = 0; list.size() > 1 && list.size() != before;) {
    before = list.size();
    if (!sweep(list, distances, comparisons)) return false;
  }
  return true;
}

}  // namespace

std::vector<Minimizer> gather(std::span<const StoredBox* const> boxes, int variables,
                              std::size_t most_sides) {
  int halvings = 10;
  while (halvings > 0 && static_cast<std::size_t>(variables) << halvings > most_sides) --halvings;
  Sides whole(boxes[0]->sides(), boxes[0]->sides() + variables);
  for (const StoredBox* box : boxes) absorb(whole, box->sides());
  std::vector<Minimizer> cells(1U << halvings);
  Sides cell;
  for (const StoredBox* box : boxes) {
    cell.assign(whole.begin(), whole.begin() + std::min(variables, halvings));
    std::size_t index = 0;
    for (int k = 0; k < halvings; ++k) {
      Interval& side = cell[static_cast<std::size_t>(k % variables)];
      const double middle =
          0.5 * std::max(side.lower(), -largest) + 0.5 * std::min(side.upper(), largest);
      const bool above = box->sides()[k % variables].lower() > middle;
      side = above ? Interval(middle, side.upper()) : Interval(side.lower(), middle);
      index = 2 * index + (above ? 1 : 0);
    }
    Sides& hull = cells[index].box;
    if (hull.empty()) hull.assign(box->sides(), box->sides() + variables);
    absorb(hull, box->sides());
  }
  std::erase_if(cells, [](const Minimizer& cell_hull) { return cell_hull.box.empty(); });
  return cells;
}

void absorb(Sides& hull, const Interval* box) {
  for (std::size_t i = 0; i < hull.size(); ++i) {
    hull[i] = {std::min(hull[i].lower(), box[i].lower()),
               std::max(hull[i].upper(), box[i].upper())};
  }
}

Clusters cluster(std::span<const StoredBox* const> boxes, std::span<const double> distances,
                 bool hurried) {
  const auto variables = static_cast<int>(distances.size());
  const std::size_t most_sides = hurried ? 1U << 16U : 1U << 19U;
  Clusters clusters;
  if (variables == 0 || boxes.empty()) {
    clusters.list.resize(boxes.empty() ? 0 : 1);
    return clusters;
  }
  if (boxes.size() == 1 || boxes.size() * static_cast<std::size_t>(variables + 4) <= most_sides) {
    clusters.list = spare_vector<Minimizer>();
    for (const StoredBox* box : boxes)
      clusters.list.push_back({.box = copy_of(std::span(box->sides(), distances.size()))});
    if (hurried ? join(clusters.list, distances, 5'000'000) : join(clusters.list, distances))
      return clusters;
  }
  clusters = {.list = gather(boxes, variables, most_sides), .coarse = true};
  // A sweep that gives up has moved boxes out of the list.
  if (!join(clusters.list, distances)) clusters.list = gather(boxes, variables, most_sides);
  return clusters;
}

bool comes_before(const Minimizer& a, const Minimizer& b) {
  return std::ranges::lexicographical_compare(a.box, b.box, {}, &Interval::lower, &Interval::lower);
}

bool meet(std::span<const Interval> a, std::span<const Interval> b) {
  return std::ranges::equal(a, b, [](Interval x, Interval y) {
    return x.lower() <= y.upper() && y.lower() <= x.upper();
  });
}

bool encloses(std::span<const Interval> outer, std::span<const Interval> inner) {
  return std::ranges::equal(outer, inner, [](Interval a, Interval b) { return a.contains(b); });
}

bool is_narrow(std::span<const Interval> box, std::span<const double> widths) {
  return std::ranges::equal(box, widths, [](Interval side, double width) {
    const double rounding = 0x1p-50 * std::max(-side.lower(), side.upper()) + smallest_normal;
    return side.upper() - side.lower() <= std::max(width, rounding) && is_bounded(side);
  });
}

bool join_overlapping(std::vector<Minimizer>& list) {
  if (list.size() < 2) return false;
  std::vector<Minimizer> joined = spare_vector<Minimizer>();
  for (const Minimizer& each : list) joined.push_back({copy_of(each.box), each.unique});
  const bool fewer =
      join(joined, Vector<double>(list[0].box.size(), 0.0)) && joined.size() < list.size();
  if (fewer) list.swap(joined);
  recycle(joined);
  return fewer;
}

}  // namespace kiteopt::detail
