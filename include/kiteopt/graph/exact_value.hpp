// The exact value of arithmetic on constants.
#pragma once

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/interval/exact.hpp"

namespace kiteopt::detail {

// Unknown unless the operation is a negation, a square or one of + − × ÷.
Exact exact_arithmetic(Op op, Exact a, Exact b = {});

// Unknown unless the node is folded, and a short expression.
Exact exact_value(const Graph& graph, NodeId id);

}  // namespace kiteopt::detail
