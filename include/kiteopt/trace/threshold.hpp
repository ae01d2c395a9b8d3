// A condition d ≤ 0 as a comparison of one node with a number. So x − 1 ≤ 0 and 4 − 2x ≤ 0 are seen
// to speak of the same x.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

constexpr bool is_below(double a, double b) { return directed::rank(a) < directed::rank(b); }

// The condition holds if core ≤ level, or with `reversed` if core ≥ level.
struct Threshold {
  NodeId core = no_node;
  Interval level{};
  bool reversed = false;
};

constexpr Threshold threshold_of(Graph& graph, NodeId condition) {
  for (Threshold found{condition};;) {
    const auto [core, level, reversed] = found;
    const Node node = graph[core];
    if (node.folded || node.op > Op::divide) return found;
    if (node.op == Op::negate) {
      found = {node.a, -level, !reversed};
      continue;
    }
    const bool number_first = graph[node.a].folded;
    if (!number_first && !graph[node.b].folded) {
      if (node.op != Op::subtract || node.a >= node.b) return found;
      return {graph.apply(Op::subtract, node.b, node.a), -level, !reversed};
    }
    const Interval k = graph[number_first ? node.a : node.b].value;
    const NodeId other = number_first ? node.b : node.a;
    if (node.op == Op::add) {
      found = {other, level - k, reversed};
    } else if (node.op == Op::subtract) {
      found = {other, number_first ? k - level : level + k, reversed != number_first};
    } else if (k.contains(0.0) || (node.op == Op::divide && number_first)) {
      return found;
    } else {
      found = {other, node.op == Op::divide ? level * k : level / k,
               reversed != is_below(k.upper(), 0)};
    }
  }
}

enum class Answer : std::uint8_t { unknown, yes, no };

constexpr Answer answer(bool holds) { return holds ? Answer::yes : Answer::no; }

// What the outcome of one comparison says of another of the same core.
constexpr Answer follows(const Threshold& known, bool holds, const Threshold& asked) {
  if (known.core != asked.core) return Answer::unknown;
  // Turn both so that the core is known to be at most a level, and below it unless `holds`.
  const bool turn = known.reversed == holds;
  const double most = (turn ? -known.level : known.level).upper();
  const double level = (turn ? -asked.level : asked.level).lower();
  if (is_below(level, most)) return Answer::unknown;
  if (asked.reversed == turn) return Answer::yes;
  return !holds || is_below(most, level) ? Answer::no : Answer::unknown;
}

}  // namespace kiteopt::detail
