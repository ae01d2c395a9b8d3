// The conjunctive normal form of a claim. Each clause is the subject of one search.
#pragma once

#include <compare>
#include <vector>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::claims {

// node > 0 if it is strict, and else node ≤ 0. So the two comparisons of a node negate each other.
struct Comparison {
  NodeId node = no_node;
  bool is_strict = false;

  auto operator<=>(const Comparison&) const = default;
};

// It holds where one of its comparisons does. Those are sorted. The empty clause is false.
using Clause = std::vector<Comparison>;

// At a point where `truth` is defined, it is positive unless the comparisons of some clause are all
// defined and false. Throws std::invalid_argument if there are too many clauses.
std::vector<Clause> clauses_of(const Graph& graph, NodeId truth);

// A node that is positive where the comparison holds with room to spare, 0 where its two sides are
// equal, and else negative.
NodeId margin_of(Graph& graph, Comparison comparison);

// The node that is 1 where `excess` is at most 0, and else 0.
NodeId truth_of_at_most_zero(Graph& graph, NodeId excess);

}  // namespace kiteopt::detail::claims
