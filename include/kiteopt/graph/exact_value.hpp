// The exact value of arithmetic on constants.
#pragma once

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/interval/exact.hpp"

namespace kiteopt::detail {

// Unknown unless the node is folded, and a short expression.
Exact exact_value(const Graph& graph, NodeId id);

}  // namespace kiteopt::detail
