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
  constexpr NodeId of(NodeId id) {
    while (known_.size() <= id) known_.push(find(known_.size()));
    return known_[id];
  }

  // Whether the node's own operation is defined for all operands that it may get.
  [[nodiscard]] constexpr bool takes_any_operand(const Node& node) const {
    if (node.op == Op::sqrt) return graph_[node.a].sign != Sign::unknown;
    return !graph_.needs_check(node) || (node.op >= Op::abs && node.op <= Op::splice) ||
           node.op == Op::cbrt || node.op == Op::hypot || natural_exponent(graph_, node) > 0;
  }

 private:
  [[nodiscard]] constexpr NodeId find(NodeId id) const {
    const Node& node = graph_[id];
    if (!takes_any_operand(node)) return id;
    NodeId common = no_node;
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand == no_node || known_[operand] == no_node) continue;
      if (is_choice(node.op) || node.ends_loop() ||
          (common != no_node && common != known_[operand]))
        return id;
      common = known_[operand];
    }
    return common;
  }

  const Graph& graph_;
  Array<NodeId> known_;
};

}  // namespace kiteopt::detail
