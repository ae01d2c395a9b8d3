// An objective seen as a sum of terms.
#pragma once

#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {

// weight · node, where the weight does not vary.
struct Summand {
  NodeId weight = no_node;
  NodeId node = no_node;
};

struct Sum {
  NodeId constant = no_node;
  Array<Summand> summands;
};

// One step of flattening a weighted sum. If the node is a sum, a negation, or a product or quotient
// with a constant, it calls `give(operand, weight of that operand)` and returns true. The caller
// decides which nodes are constants, and what kind of number a weight is.
template <class Weight, class IsConstant, class ValueOf, class Give>
constexpr bool distribute(const Node& node, Weight weight, IsConstant is_constant, ValueOf value_of,
                          Give give) {
  if (node.op == Op::add || node.op == Op::subtract) {
    give(node.a, weight);
    give(node.b, node.op == Op::add ? weight : -weight);
  } else if (node.op == Op::negate) {
    give(node.a, -weight);
  } else if (node.op == Op::multiply && is_constant(node.a)) {
    give(node.b, weight * value_of(node.a));
  } else if ((node.op == Op::multiply || node.op == Op::divide) && is_constant(node.b)) {
    give(node.a, node.op == Op::divide ? weight / value_of(node.b) : weight * value_of(node.b));
  } else {
    return false;
  }
  return true;
}

// Flattens with weights that are nodes. A node that several paths reach gets the sum of their
// weights, so each is visited once. Summands come in the order of the graph.
constexpr Sum flatten(Simplifier& build, NodeId root) {
  struct Weight {
    Simplifier& build;
    NodeId id;
    constexpr Weight operator-() const { return {build, build.negate(id)}; }
    constexpr Weight operator*(NodeId c) const { return {build, build.multiply(id, c)}; }
    constexpr Weight operator/(NodeId c) const { return {build, build.divide(id, c)}; }
  };
  Array<NodeId> weight(root + 1, no_node);
  weight[root] = build.one;
  const auto is_constant = [&](NodeId id) { return !build.graph[id].varies; };
  const auto itself = [](NodeId id) { return id; };
  const auto give = [&](NodeId id, Weight share) {
    weight[id] = weight[id] == no_node ? share.id : build.add(weight[id], share.id);
  };
  Sum sum{.constant = build.zero, .summands = {}};
  Array<Summand> reversed;
  for (NodeId id = root; id >= 0; --id) {
    const NodeId w = weight[id];
    if (w == no_node) continue;
    const Node node = build.graph[id];
    if (!node.varies) {
      sum.constant = build.add(sum.constant, build.multiply(w, id));
    } else if (!distribute(node, Weight{build, w}, is_constant, itself, give)) {
      reversed.push({w, id});
    }
  }
  while (!reversed.empty()) sum.summands.push(reversed.pop());
  return sum;
}

}  // namespace kiteopt::detail
