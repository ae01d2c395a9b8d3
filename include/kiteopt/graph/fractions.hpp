// Writes y − N / D as (y D − N) / D. For a rational model that numerator is linear in the unknowns
// of D too, and has no poles.
#pragma once

#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {

struct Fraction {
  NodeId numerator = no_node;
  NodeId divisor = no_node;
};

// Wherever the node is defined, both parts are, and the divisor is not 0. `budget` is the number of
// nodes that it may look at.
constexpr Fraction as_fraction(Simplifier& build, NodeId id, int& budget) {
  const Node node = build.graph[id];
  const Fraction whole{id, build.one};
  if (!node.varies || node.op > Op::divide || --budget < 0) return whole;
  const auto [a, under_a] = as_fraction(build, node.a, budget);
  if (node.op == Op::negate) return {build.negate(a), under_a};
  if (node.op == Op::divide) {
    if (build.graph[node.b].varies) return {a, build.multiply(under_a, node.b)};
    return {build.divide(a, node.b), under_a};
  }
  const auto [b, under_b] = as_fraction(build, node.b, budget);
  if (node.op == Op::multiply) return {build.multiply(a, b), build.multiply(under_a, under_b)};
  if (under_a == under_b) return {build.apply(node.op, a, b), under_a};
  if (under_a != build.one && under_b != build.one) return whole;
  const NodeId first = build.multiply(a, under_b);
  return {build.apply(node.op, first, build.multiply(b, under_a)),
          build.multiply(under_a, under_b)};
}

// Replaces each node by its numerator, and returns the divisors.
constexpr Array<NodeId> clear_fractions(Simplifier& build, Array<NodeId>& nodes) {
  Array<NodeId> divisors;
  for (NodeId& id : nodes) {
    int budget = 200;
    const Fraction fraction = as_fraction(build, id, budget);
    id = fraction.numerator;
    divisors.push(fraction.divisor);
  }
  return divisors;
}

}  // namespace kiteopt::detail
