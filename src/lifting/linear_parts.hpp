// A node as a weighted sum of nodes that are not linear operations.
#pragma once

#include <vector>

#include "kernel/node_values.hpp"
#include "linear/terms.hpp"

namespace kiteopt::detail::constraints {

struct LinearForm {
  std::vector<LinearTerm> terms;
  Range constant{};
};

// The graph is simplified.
bool is_linear(const Graph& graph, NodeId id);

// Its unknowns are nodes, each in one term. It adds the nodes that it visits to `steps`.
LinearForm linear_parts(const Graph& graph, const NodeValues& constants, NodeId root, int& steps);

}  // namespace kiteopt::detail::constraints
