// What a file gives, whatever its format.
#pragma once

#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/description.hpp"
#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail {

struct Problem {
  // As written: the solver simplifies it.
  Model model;
  Box box;
  Description description;
  // A point of the box to try first, or none.
  std::vector<double> start;
};

// A specialized solver counts variables and parameters by the last that it uses. Unless the
// objective or a condition has this leaf, the objective gets the term 0 · leaf. Returns whether so.
inline bool mention(Model& model, const Array<Condition>& conditions, NodeId leaf) {
  Graph& graph = model.graph;
  const NodeId whole = chain_of(graph, model.root, conditions);
  if (leaf <= whole && used_by(graph, whole)[leaf]) return false;
  model.root = graph.apply(Op::add, model.root, graph.apply(Op::multiply, graph.constant(0), leaf));
  return true;
}

}  // namespace kiteopt::detail
