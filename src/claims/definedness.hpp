// Where a formula is defined, as a claim of its own.
//
// A search leaves out the points where its formulas are undefined. So finding no counterexample
// proves a claim only together with the claim that all its operands stay within their domains.
#pragma once

#include <vector>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::claims {

// A truth, as in Claim. Wherever `top` is undefined, one of its clauses is defined and false: that
// of an operation which is undefined there although its operands are defined.
NodeId definedness_of(Graph& graph, NodeId top);

// A formula's extension to all points, which a certificate can speak of.
struct Extension {
  // For each node up to the top: one that is defined everywhere, unless a constant in it is not,
  // and that equals the node wherever that is defined.
  std::vector<NodeId> images;
  // It is defined everywhere too, and positive only where the top is defined. It is no_node if that
  // is everywhere.
  NodeId definedness = no_node;
};

Extension extension_of(Graph& graph, NodeId top);

}  // namespace kiteopt::detail::claims
