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

// Boxes that come within `distance` of each other in every direction count as touching. In a hurry
// it tells fewer apart.
Clusters cluster(std::span<const Record* const> boxes, int variables, double distance,
                 bool hurried);

// Whether the side is within this width, or as narrow as doubles allow.
bool is_narrow(Interval side, double width);

// Replaces clusters that have a point in common by their hull, which is not `unique`. Returns
// whether there were any.
bool join_overlapping(std::vector<Minimizer>& list);

}  // namespace kiteopt::detail
