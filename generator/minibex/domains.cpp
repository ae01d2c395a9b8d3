#include "minibex/domains.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail::minibex {
namespace {

using Arguments = std::vector<Interval>;

Interval enclose_operation(Op op, const Arguments& arguments) {
  Graph graph;
  std::array<NodeId, 3> operands{no_node, no_node, no_node};
  for (std::size_t k = 0; k < arguments.size(); ++k)
    operands.at(k) = graph.constant(arguments[k], unnamed);
  return enclose_constant(graph, graph.apply(op, operands[0], operands[1], operands[2]));
}

// Enclosures of members of the set, among them those where an operation can be extreme.
Arguments members_of(const Bounds& set, Op op) {
  Arguments members{set.lower.upper() == -infinity ? Interval(-infinity, -largest) : set.lower,
                    set.upper.lower() == infinity ? Interval(largest, infinity) : set.upper};
  const Interval inside{set.lower.upper(), set.upper.lower()};
  if (inside.contains(0.0)) members.emplace_back(0.0);
  if (op != Op::sin && op != Op::cos) return members;
  const double first = std::floor(std::max(inside.lower(), std::min(inside.upper(), 0.0) - 8) /
                                  (pi_enclosure.lower() / 2));
  for (int k = 0; k < 6 && std::isfinite(first); ++k) {
    const Interval turning_point = pi_enclosure * Interval(0.5 * (first + k));
    if (is_bounded(turning_point) && inside.contains(turning_point))
      members.push_back(turning_point);
  }
  return members;
}

}  // namespace

// The enclosure on the whole sets bounds each end from outside, and the value at any members bounds
// it from inside.
Bounds image_of(Op op, std::span<const Bounds> operands) {
  Arguments whole;
  std::vector<Arguments> samples(1);
  for (const Bounds& set : operands) {
    whole.emplace_back(set.lower.lower(), set.upper.upper());
    std::vector<Arguments> longer;
    for (const Interval member : members_of(set, op)) {
      for (const Arguments& sample : samples) longer.emplace_back(sample).push_back(member);
    }
    samples = std::move(longer);
  }
  const Interval outer = enclose_operation(op, whole);
  if (outer.is_empty()) return {outer, outer};
  double least = outer.upper();
  double most = outer.lower();
  for (const Arguments& sample : samples) {
    const Interval value = enclose_operation(op, sample);
    if (value.is_empty()) continue;
    least = std::min(least, value.upper());
    most = std::max(most, value.lower());
  }
  // To a search, an end beyond all doubles is an infinite one.
  return {{outer.lower(), least == -largest && outer.lower() == -infinity ? -infinity : least},
          {most == largest && outer.upper() == infinity ? infinity : most, outer.upper()}};
}

}  // namespace kiteopt::detail::minibex
