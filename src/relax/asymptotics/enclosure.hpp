// Encloses f on a box where terms are infinite or 0/0.
//
// It uses asymptotic expansions. An origin is a value c of a node v at which f is singular. The
// cases v < c, v = c and v > c are enclosed separately. Off c, v is c ± U / T for a large parameter
// T (a scale) and a power of two U. A huge variable is ±U T. Each node that depends on these gets a
// series in the scales, in which leading terms cancel or dominate a sum. Its enclosure is the
// intersection of the series' range with the natural one. Scales count as independent of each other
// and of all other nodes, which can only widen the result.
//
// A constraint is an operation that is undefined where it fails. So with a chain of them for its
// root, an empty enclosure proves that the box has no feasible point.
#pragma once

#include <span>
#include <vector>

#include "model/formulation.hpp"
#include "relax/asymptotics/expansion.hpp"
#include "relax/asymptotics/origins.hpp"

namespace kiteopt::detail::relax::asymptotics {

class Encloser {
 public:
  // Both must outlive it.
  Encloser(const model::Formulation& formulation, std::span<const ExactSide> sides);

  // Over the points of the box that are within the exact sides, and where f is defined. Empty if
  // there are none. With `centred`, a box that is not singular is expanded around its centre. That
  // is a Taylor model, and serves a formula in very few variables whose terms nearly cancel.
  Interval enclose(std::span<const Interval> box, bool centred);
  // Whether that is empty. A pole at which a sum of squares is 0 is also approached by direction.
  bool refutes(std::span<const Interval> box);

  // Whether a box without a pole may be near one.
  [[nodiscard]] bool knows_origins() const { return origins_.any_known(); }
  // Of the last enclosure, in operations on nodes and terms.
  [[nodiscard]] std::int64_t work() const { return work_ + origins_.work; }

 private:
  // In one case, node = place + size · T^power. A size of 0 has no scale.
  struct Substitution {
    NodeId node;
    Number place;
    double size;
    int power;
    Range scale;
    // Each of these nodes is no larger in magnitude, and so shares the scale.
    std::vector<NodeId> smaller{};
  };
  using Cases = std::vector<Substitution>;

  Cases cases_around(const Origin& origin);
  [[nodiscard]] Cases cases_at_infinity(NodeId variable, bool overflows) const;
  Cases cases_by_direction(const Origin& origin);
  std::vector<Cases> choose_cases();
  std::vector<Cases> cases_around_centre();
  Value enclose_case(std::span<const Substitution> substitutions);

  const Model& model_;
  std::span<const ExactSide> sides_;
  std::vector<NodeId> nodes_;
  // On the whole box.
  std::vector<Value> values_;
  Origins origins_;
  Taylor taylor_;
  std::int64_t work_ = 0;
  bool goes_by_direction_ = false;
  bool has_gone_by_direction_ = false;
};

}  // namespace kiteopt::detail::relax::asymptotics
