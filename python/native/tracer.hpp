// The graph that a Python function builds while it runs on symbols.
//
// A comparison is the number 1 where it holds and else 0, so it can be computed with. Its form
// tells what was compared: chi(d, 1, 0) is d ≤ 0, and chi(d, 0, 1) is d > 0.
#pragma once

#include <unordered_set>

#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail::python {

class Tracer {
 public:
  // Variable i is node i.
  explicit Tracer(int variables);

  NodeId constant(double value);
  // For Op::chi the first operand is a truth, as numpy.where takes it. Op::if_nonpositive
  // gives the truth of a ≤ 0.
  NodeId apply(Op op, NodeId a, NodeId b, NodeId c);

  // The same for an operator. It refuses what NumPy does otherwise with truths than with numbers.
  NodeId operate(Op op, NodeId a, NodeId b, NodeId c);
  [[nodiscard]] bool is_truth(NodeId id) const;

  // Adds the constraints that a truth stands for. Throws std::invalid_argument if it is none.
  void require(NodeId truth);
  void require_integer(NodeId value);

  Graph graph;
  Array<Condition> conditions;

 private:
  void check(NodeId id) const;
  NodeId choose(NodeId truth, NodeId yes, NodeId no);

  NodeId zero_;
  NodeId one_;
  // "And" is the least of two truths, and "or" the greatest.
  std::unordered_set<NodeId> joined_truths_;
};

}  // namespace kiteopt::detail::python
