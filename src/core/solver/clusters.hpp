// Joins the boxes that are left into clusters.
#pragma once

#include <span>
#include <vector>

#include "kiteopt/result.hpp"
#include "kiteopt/solver/pool.hpp"

namespace kiteopt::detail {

struct Clusters {
  // In the order of their lower corners. Every box lies in one.
  std::vector<Minimizer> list;
  // There were too many to tell apart, so boxes that are far apart were joined too.
  bool coarse = false;
};

// Boxes that come within these distances of each other, one for each variable, count as touching.
// In a hurry it tells fewer apart.
Clusters cluster(std::span<const StoredBox* const> boxes, std::span<const double> distances,
                 bool hurried);

// The hulls of the boxes in each of up to 1024 cells, made by halving the first directions in turn.
std::vector<Minimizer> gather(std::span<const StoredBox* const> boxes, int variables,
                              std::size_t most_sides);

// The order of their lower corners.
bool comes_before(const Minimizer& a, const Minimizer& b);

// Whether two boxes have a point in common, and whether the first holds all of the second.
bool meet(std::span<const Interval> a, std::span<const Interval> b);
bool encloses(std::span<const Interval> outer, std::span<const Interval> inner);

// Widens the hull until it holds the box.
void absorb(std::vector<Interval>& hull, const Interval* box);

// Whether each side is within its width, or as narrow as doubles allow.
bool is_narrow(std::span<const Interval> box, std::span<const double> widths);

// Replaces clusters that have a point in common by their hull, which is not `unique`. Returns
// whether there were any.
bool join_overlapping(std::vector<Minimizer>& list);

}  // namespace kiteopt::detail
