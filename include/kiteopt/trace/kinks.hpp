// Writes the choices of a joined formula as operations that the search knows more about: as min,
// max or abs, or else as a splice if the branches meet.
#pragma once

#include "kiteopt/trace/identities.hpp"

namespace kiteopt::detail {

// A min or a max needs both branches to be defined, and a choice needs its condition and one
// branch. Whether that comes to the same.
constexpr bool has_domain_of_both(const Graph& graph, Domains& domains, const Node& choice) {
  const Node& test = graph[choice.a];
  if (test.op == Op::subtract &&
      ((test.a == choice.b && test.b == choice.c) || (test.a == choice.c && test.b == choice.b)))
    return true;
  const NodeId domain = domains.of(choice.a);
  const NodeId first = domains.of(choice.b);
  const NodeId second = domains.of(choice.c);
  return (first == domain && (second == domain || second == no_node)) ||
         (second == domain && first == no_node);
}

constexpr NodeId best_form_of(Graph& graph, Domains& domains, const Node& choice) {
  const NodeId u = choice.b;
  const NodeId v = choice.c;
  if (has_domain_of_both(graph, domains, choice)) {
    // If u − v is a positive multiple of the condition, u is taken where it is the smaller.
    const NodeId difference = graph.apply(Op::subtract, u, v);
    const Interval multiple = Identities(graph).ratio(difference, choice.a);
    if (!multiple.contains(0.0)) {
      const bool have_one_domain = domains.of(u) == domains.of(v);
      const bool is_least = is_below(0, multiple.lower());
      if (!have_one_domain || !same(Identities(graph).ratio(u, v), -1))
        return graph.apply(is_least ? Op::min : Op::max, u, v);
      const NodeId size = graph.apply(Op::abs, u < v ? u : v);
      return is_least ? graph.apply(Op::negate, size) : size;
    }
  }
  return graph.apply(branches_meet(graph, choice.a, u, v) ? Op::splice : Op::chi, choice.a, u, v);
}

// Replaces each of the roots.
constexpr void recognize_kinks(Graph& graph, Domains& domains, Array<NodeId>& roots) {
  Array<bool> used(graph.size(), false);
  for (const NodeId root : roots) used[root] = true;
  mark_operands(graph, used);
  Array<NodeId> image(used.size(), no_node);
  for (NodeId id = 0; id < used.size(); ++id) {
    if (!used[id]) continue;
    Node node = graph[id];
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
      if (*operand != no_node) *operand = image[*operand];
    }
    image[id] = node.op == Op::chi ? best_form_of(graph, domains, node) : graph.intern(node);
  }
  for (NodeId& root : roots) root = image[root];
}

}  // namespace kiteopt::detail
