// A claim about every point of a setting, and what is proved of it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/conditions.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::claims {

// The setting is the points of the box at which the conditions are defined and hold. The claim is
// that the node `truth` is defined and positive at each of them. So `min` is "and", `max` is "or",
// chi(d, 1, 0) is d ≤ 0, and chi(d, 0, 1) is d > 0.
struct Claim {
  // As it was written. Its root is not read.
  Model model;
  NodeId truth = no_node;
  Array<Condition> conditions;
  Box box;
  // Whether a counterexample has to be a point of doubles, or may be any decimal or fraction.
  bool needs_doubles = false;
};

enum class Truth : std::uint8_t { proved, refuted, undecided };

// Why a claim is undecided.
enum class Obstacle : std::uint8_t {
  none,
  // The bounds on a comparison leave its sign open.
  precision,
  // The same for a comparison that says where an operation is defined.
  domain,
  // It is proved that the claim is undefined at some point of the setting.
  undefined,
  limit,
};

// Where a claim is false, undefined or undecided.
struct Place {
  // It holds a point of the setting at which the claim is false or undefined, or else it is a box
  // on which the search has not decided. Empty if there was no search.
  std::vector<Interval> box;
  // That point, with each coordinate as a decimal or a fraction, and as the nearest double. The
  // first is empty where the point is only known to lie in the box, as under equations.
  std::vector<std::string> exact_point;
  std::vector<double> point;
};

struct Verdict {
  Truth truth = Truth::undecided;
  Obstacle obstacle = Obstacle::none;
  Reason limit = Reason::none;
  Place place{};
  // For an undecided comparison a ≤ b or a < b: an enclosure of the least b − a where the claim
  // depends on it.
  Interval margin = Interval::empty();
  std::uint64_t searches = 0;
  std::uint64_t boxes = 0;
  double seconds = 0;
  Result::Certificate certificate{};
};

}  // namespace kiteopt::detail::claims
