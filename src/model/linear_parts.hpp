// A node as a weighted sum of nodes that are not linear operations.
#pragma once

#include <vector>

#include "algebra/terms.hpp"
#include "core/node_values.hpp"

namespace kiteopt::detail::model {

struct LinearForm {
  std::vector<algebra::LinearTerm> terms;
  Range constant{};
};

// The graph is simplified.
bool is_linear(const Graph& graph, NodeId id);

// Its unknowns are nodes, each in one term. It adds the nodes that it visits to `steps`.
LinearForm linear_parts(const Graph& graph, const NodeValues& constants, NodeId root, int& steps);

}  // namespace kiteopt::detail::model
