// The last steps of every front end, from the nodes that it has made to a Model.
#pragma once

#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail {

// Sets the model's root and counts, from this problem in its graph. A specialized solver counts
// variables and parameters by the last that it uses. So if the problem lacks the last of either,
// the objective gets the term 0 · leaf. Returns those leaves.
std::vector<NodeId> assemble(Model& model, NodeId objective, const Array<Condition>& conditions);

// In a .nl file, as in C and in NumPy, a negative base may have any whole exponent, and 0⁰ is 1. In
// a graph that is so only for a constant exponent. This adds those cases to each power that may
// need them on the box, and returns the new root.
NodeId complete_powers(Graph& graph, NodeId root, const Box& box);

}  // namespace kiteopt::detail
