// A node as a weighted sum of the nodes below it that are not linear operations.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "algebra/terms.hpp"
#include "core/node_values.hpp"
#include "kiteopt/graph/sums.hpp"

namespace kiteopt::detail::model {

// Σ factor · unknown + constant, where each factor is some number in its interval.
struct LinearForm {
  std::vector<algebra::LinearTerm> terms;
  Range constant{};
};

// Calls `visit(node, weight)` for each summand of `root`, constants included, from the newest node
// down. So a node has its whole weight when it is reached. Returns how many nodes were reached.
template <class Weight, class IsConstant, class ValueOf, class Visit>
int for_each_summand(const Graph& graph, NodeId root, Weight one, IsConstant is_constant,
                     ValueOf value_of, Visit visit) {
  std::map<NodeId, Weight, std::greater<>> pending{{root, one}};
  const auto give = [&](NodeId id, Weight share) {
    const auto [entry, is_new] = pending.try_emplace(id, share);
    if (!is_new) entry->second = entry->second + share;
  };
  int reached = 0;
  for (; !pending.empty(); ++reached) {
    const auto [id, weight] = *pending.begin();
    pending.erase(pending.begin());
    if (is_constant(id) || !distribute(graph[id], weight, is_constant, value_of, give))
      visit(id, weight);
  }
  return reached;
}

// The same with interval weights. All nodes that do not vary are constants.
template <class Visit>
int for_each_summand(const Graph& graph, NodeId root, const NodeValues& constants, Visit visit) {
  return for_each_summand(
      graph, root, exactly(1.0), [&](NodeId id) { return !graph[id].varies; },
      [&](NodeId id) { return broadcast<double>(constants[id]); }, visit);
}

}  // namespace kiteopt::detail::model
