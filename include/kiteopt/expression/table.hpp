// An objective as a list of nodes. Its type does not grow with the objective, and a shared node is
// lowered once.
//
// Users keep the output of `as_header` and of `kiteopt emit --table`. So NodeTable, the fields of
// Node that they set and the enumerators of Op keep their names.
#pragma once

#include <span>

#include "kiteopt/expression/nodes.hpp"

namespace kiteopt::detail {

// The nodes that the roots depend on, in their order. Operands become positions in the list, and so
// do the roots.
constexpr Array<Node> nodes_below(const Graph& graph, Array<NodeId>& roots) {
  Array<bool> used(graph.size(), false);
  for (const NodeId root : roots) used[root] = true;
  mark_operands(graph, used);
  Array<NodeId> position(graph.size(), no_node);
  Array<Node> nodes;
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (!used[id]) continue;
    Node node = graph[id];
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
      if (*operand != no_node) *operand = position[*operand];
    }
    position[id] = nodes.size();
    nodes.push(node);
  }
  for (NodeId& root : roots) root = position[root];
  return nodes;
}

// A plain Interval is told from the others by a name that holds only in its own graph.
constexpr void forget_local_names(Array<Node>& nodes) {
  for (Node& node : nodes) {
    if (node.op == Op::constant && node.number % 10 == 0 && node.number != name_of_pi)
      node.number = unnamed;
  }
}

// Writes a list into a builder, and returns what that made of each node. The cells are those of the
// open sum over rows that has the `mark`, or else of the list's own sums.
template <class Builder>
constexpr auto lower_nodes(Builder& builder, std::span<const Node> nodes, int mark = 0) {
  Array<decltype(builder.variable(0))> made;
  const auto lowered = [&](const Node& node) {
    const auto index = static_cast<int>(node.number);
    switch (node.op) {
      case Op::variable: return builder.variable(index);
      case Op::parameter: return builder.parameter(index);
      case Op::constant: return builder.constant(named(node.value, node.number));
      case Op::cell: return builder.data_cell(node.column(), mark);
      case Op::total:
        if (mark != 0) refuse_foreign_row();
        return builder.close_rows(made[node.a], builder.open_rows());
      default:
        if (node.b == no_node) return builder.apply(node.op, made[node.a]);
        if (node.c == no_node) return builder.apply(node.op, made[node.a], made[node.b]);
        return builder.apply(node.op, made[node.a], made[node.b], made[node.c]);
    }
  };
  for (const Node& node : nodes) made.push(lowered(node));
  return made;
}

// The last node is the root.
class NodeTable : public Symbolic {
 public:
  constexpr explicit NodeTable(std::span<const Node> nodes) : nodes_(nodes) {}

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    return lower_nodes(builder, nodes_).pop();
  }

 private:
  std::span<const Node> nodes_;
};

}  // namespace kiteopt::detail
