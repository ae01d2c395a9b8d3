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

  // Throws std::invalid_argument if an array of so many entries passes the limit on operations.
  static void check_array_size(double entries);

  // A NaN or an infinity is an error only if it reaches a result: `check_finite` tells.
  NodeId constant(double value);
  // For Op::chi the first operand is a truth, as numpy.where takes it. Op::if_nonpositive
  // gives the truth of a ≤ 0.
  NodeId apply(Op op, NodeId a, NodeId b, NodeId c);
  [[nodiscard]] bool is_truth(NodeId id) const;
  // Throws std::invalid_argument if the node is computed from a NaN or an infinity.
  void check_finite(NodeId id) const;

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
  // It stands for each constant that is not finite, and for all that is computed from one. Only a
  // choice by a constant truth drops it, as in np.where(t > 0, a * np.log(t), 0).
  NodeId not_finite_ = no_node;
  // "And" is the least of two truths, and "or" the greatest.
  std::unordered_set<NodeId> joined_truths_;
};

}  // namespace kiteopt::detail::python
