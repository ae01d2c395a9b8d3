// Where the nodes of a written graph are defined.
#pragma once

#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {

// The exponent of a power that is a square, a cube and so on. Otherwise 0.
constexpr int natural_exponent(const Graph& graph, const Node& node) {
  if (node.op == Op::sqr) return 2;
  if (node.op != Op::pow || !graph[node.b].folded) return 0;
  const Interval exponent = graph[node.b].value;
  if (!Interval(1, most_exponent).contains(exponent)) return 0;
  const auto whole = static_cast<int>(exponent.lower());
  return same(exponent, whole) ? whole : 0;
}

class Domains {
 public:
  constexpr explicit Domains(const Graph& graph) : graph_(graph) {}

  // A node that is defined at exactly the same points, or no_node if that is everywhere. Two nodes
  // with different answers may still have one domain.
  constexpr NodeId of(NodeId id) { return known_of(id).domain; }

  // Node::sign takes every power for positive, which is true only once the simplifier has replaced
  // those with a whole exponent.
  constexpr bool is_nonnegative(NodeId id) {
    return known_of(id).has_true_sign && graph_[id].sign != Sign::unknown;
  }

 private:
  struct Known {
    NodeId domain = no_node;
    bool has_true_sign = true;
  };

  constexpr Known known_of(NodeId id) {
    while (known_.size() <= id) {
      const NodeId next = known_.size();
      known_.push({find_domain(next), has_true_sign(graph_[next])});
    }
    return known_[id];
  }

  [[nodiscard]] constexpr bool operands_have_true_signs(const Node& node) const {
    return (node.a == no_node || known_[node.a].has_true_sign) &&
           (node.b == no_node || known_[node.b].has_true_sign);
  }

  [[nodiscard]] constexpr bool has_true_sign(const Node& node) const {
    if (node.op != Op::pow) return traits(node.op).nonnegative || operands_have_true_signs(node);
    const int exponent = natural_exponent(graph_, node);
    return (exponent > 0 && exponent % 2 == 0) ||
           (known_[node.a].has_true_sign && graph_[node.a].sign != Sign::unknown);
  }

  // Whether the node's own operation is defined for all operands that it may get.
  [[nodiscard]] constexpr bool takes_any_operand(const Node& node) const {
    if (node.folded || !traits(node.op).has_regularity ||
        (node.op >= Op::abs && node.op <= Op::splice) || node.op == Op::cbrt ||
        node.op == Op::hypot || natural_exponent(graph_, node) > 0)
      return true;
    if (!operands_have_true_signs(node)) return false;
    return node.op == Op::sqrt ? graph_[node.a].sign != Sign::unknown : !graph_.needs_check(node);
  }

  [[nodiscard]] constexpr NodeId find_domain(NodeId id) const {
    const Node& node = graph_[id];
    if (!takes_any_operand(node)) return id;
    NodeId common = no_node;
    for (const NodeId operand : {node.a, node.b, node.c}) {
      const NodeId domain = operand == no_node ? no_node : known_[operand].domain;
      if (domain == no_node) continue;
      if (is_choice(node.op) || node.ends_loop() || (common != no_node && common != domain))
        return id;
      common = domain;
    }
    return common;
  }

  const Graph& graph_;
  Array<Known> known_;
};

}  // namespace kiteopt::detail
