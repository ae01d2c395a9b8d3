// Divides the nodes of a tape into passes, as few as its totals allow.
#pragma once

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

// In an order, the entry that starts a total before its loop. It is negative, and leads back.
constexpr NodeId start_of(NodeId id) { return -2 - id; }

// For each node, how many totals must have ended, one after the other, before it can be computed.
// The prologue has those that do not vary, and so the others need not wait for them.
constexpr Array<int> phases_of(const Graph& graph) {
  Array<int> phase(graph.size(), 0);
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand == no_node || graph[operand].varies != node.varies) continue;
      const int ready = phase[operand] + (graph[operand].ends_loop() ? 1 : 0);
      if (ready > phase[id]) phase[id] = ready;
    }
  }
  return phase;
}

// Sorts the nodes by their passes, within which they keep their order. Each phase has what is in no
// loop first.
constexpr Array<Pass> arrange_passes(const Array<int>& phase, const Graph& graph,
                                     Array<NodeId>& order, int loops) {
  if (loops == 0) return {1, Pass{0, order.size(), 0, 0, 0, 0}};
  int last = 0;
  for (const NodeId id : order) last = phase[id] > last ? phase[id] : last;
  Array<Pass> passes;
  Array<NodeId> sorted;
  const auto add_pass = [&](int now, int loop) {
    const int begin = sorted.size();
    for (const NodeId id : order) {
      if (phase[id] != now) continue;
      const Node& node = graph[id];
      if (loop == (node.ends_loop() ? static_cast<int>(node.number) : node.loop)) sorted.push(id);
      if (loop == 0 && node.ends_loop()) sorted.push(start_of(id));
    }
    if (sorted.size() > begin) passes.push({begin, sorted.size(), loop, 0, 0, 0});
  };
  for (int now = 0; now <= last; ++now) {
    for (int loop = 0; loop <= loops; ++loop) add_pass(now, loop);
  }
  order = static_cast<Array<NodeId>&&>(sorted);
  return passes;
}

}  // namespace kiteopt::detail
