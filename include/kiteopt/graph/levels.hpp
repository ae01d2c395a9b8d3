// The regularity of an objective on a box, as a node of its graph.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// The least of two levels, where no_node is smooth.
constexpr NodeId meet(Graph& graph, NodeId a, NodeId b) {
  if (a == no_node || a == b) return b;
  return b == no_node ? a : graph.apply(Op::intersect, a, b);
}

constexpr NodeId level_or_smooth(Graph& graph, NodeId level) {
  return level == no_node ? graph.constant(regularity::smooth) : level;
}

// What all rows have in common, if the node has a value in each.
constexpr NodeId in_all_rows(Graph& graph, NodeId id) {
  return id == no_node || graph[id].loop == 0 ? id
                                              : graph.over_rows(Op::common, id, graph[id].loop);
}

// Of the nodes that the root depends on. Each has the least of its own operation's level and those
// of its operands.
constexpr Array<NodeId> levels_below(Graph& graph, NodeId root) {
  const Array<bool> used = used_by(graph, root);
  Array<NodeId> level(root + 1, no_node);
  for (NodeId id = 0; id <= root; ++id) {
    Node node = graph[id];
    if (!used[id] || node.a == no_node || node.role != Role::value) continue;
    NodeId own = no_node;
    if (is_choice(node.op)) {
      const NodeId first = level_or_smooth(graph, level[node.b]);
      own = graph.apply(node.op == Op::chi ? Op::guard : Op::splice_guard, node.a, first,
                        level_or_smooth(graph, level[node.c]));
    } else {
      if (graph.needs_check(node)) {
        node.role = Role::regularity;
        own = graph.intern(node);
      }
      if (node.b != no_node) own = meet(graph, level[node.b], own);
    }
    level[id] = meet(graph, level[node.a], own);
    if (node.op == Op::total) level[id] = in_all_rows(graph, level[id]);
    if (!node.varies && level[id] != no_node) level[id] = graph.apply(Op::steady, level[id]);
  }
  return level;
}

constexpr NodeId level_of(Graph& graph, NodeId root) {
  return level_or_smooth(graph, levels_below(graph, root)[root]);
}

}  // namespace kiteopt::detail
