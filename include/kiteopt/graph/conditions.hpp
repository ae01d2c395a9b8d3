// The constraints of a model. They are a chain of conditions above its objective.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct Condition {
  Op kind = Op::if_nonpositive;
  NodeId node = no_node;
};

struct Constrained {
  NodeId objective = no_node;
  // In the order in which they were written.
  Array<Condition> conditions;
};

constexpr Constrained take_apart(const Graph& graph, NodeId root) {
  Array<Condition> reversed;
  for (; is_condition(graph[root].op); root = graph[root].a)
    reversed.push({graph[root].op, graph[root].b});
  Constrained parts{root, {}};
  while (!reversed.empty()) parts.conditions.push(reversed.pop());
  return parts;
}

constexpr NodeId chain_of(Graph& graph, NodeId objective, const Array<Condition>& conditions) {
  for (const auto [kind, node] : conditions) objective = graph.apply(kind, objective, node);
  return objective;
}

// A constant that stands for the tolerance of the equations, or of the inequalities. Each solve
// puts that in its slot.
constexpr NodeId tolerance_of(Graph& graph, Op kind) {
  constexpr std::uint64_t name = 1'000'000'000'000'000'000;
  return graph.constant({0, infinity}, kind == Op::if_zero ? name : 2 * name);
}

// In a simplified model, writes each equation h = 0 as |h| − tolerance ≤ 0, and each inequality
// g ≤ 0 as g − tolerance ≤ 0. Returns the constraints as they were.
constexpr Constrained widen_constraints(Model& model) {
  Graph& graph = model.graph;
  Constrained parts = take_apart(graph, model.root);
  Array<Condition> widened = parts.conditions;
  for (Condition& each : widened) {
    if (each.kind == Op::if_integer) continue;
    NodeId excess = each.kind == Op::if_zero ? graph.apply(Op::abs, each.node) : each.node;
    // A difference of constants would be folded before the tolerance is known.
    if (graph[excess].folded) excess = graph.apply(Op::max, excess, excess);
    each = {Op::if_nonpositive, graph.apply(Op::subtract, excess, tolerance_of(graph, each.kind))};
  }
  model.root = chain_of(graph, parts.objective, widened);
  return parts;
}

}  // namespace kiteopt::detail
