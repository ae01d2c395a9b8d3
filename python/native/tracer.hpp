// The graph that a Python function builds while it runs on symbols.
//
// A comparison is the number 1 where it holds and else 0, so it can be computed with. Its form
// tells what was compared: chi(d, 1, 0) is d ≤ 0, and chi(d, 0, 1) is d > 0.
#pragma once

#include <deque>
#include <unordered_set>

#include "infinities.hpp"
#include "kiteopt/box.hpp"
#include "kiteopt/graph/conditions.hpp"
#include "kiteopt/trace/paths.hpp"

namespace kiteopt::detail::python {

class Tracer {
 public:
  // Variable i is node i. Branches that no point of the box takes are left out.
  explicit Tracer(const Box& box);
  Tracer(const Tracer&) = delete;
  Tracer& operator=(const Tracer&) = delete;
  ~Tracer();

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

  // It is the modulus of a complex number, whose square is then written without the root.
  void note_modulus(NodeId id) { moduli_.insert(id); }

  // A function, or a part of one, runs between these two until `needs_another_run` is false.
  void begin_paths(int limit);
  void end_paths();
  // The value of `if` on the node.
  bool decide(NodeId truth);
  void require_defined(NodeId id);
  // Whether the function or part in hand needs `needs_another_run` at all.
  [[nodiscard]] bool has_branched() const { return paths_.back().changes_outputs(); }
  bool needs_another_run(Array<NodeId>& outputs);
  // As Op::chi, but it is dropped where the box decides it, and `finish` looks for a kink in it.
  NodeId join(NodeId truth, NodeId yes, NodeId no);
  // After the last of those. It replaces the outputs, and the nodes of the conditions.
  void finish(Array<NodeId>& outputs);

  // Adds the constraints that a truth stands for. Throws std::invalid_argument if it is none.
  void require(NodeId truth);
  void require_integer(NodeId value);

  Graph graph;
  Array<Condition> conditions;

 private:
  void check(NodeId id) const;
  NodeId choose(NodeId truth, NodeId yes, NodeId no);
  NodeId square_of_modulus(Op op, NodeId a, NodeId b);
  Condition condition_of(NodeId truth);

  // The truth holds where the node is at most 0, or with `negated` where it is not.
  struct Test {
    NodeId node;
    bool negated;
  };
  Test test_of(NodeId truth);

  Branches branches_{graph};
  std::deque<Paths> paths_;
  Infinities infinities_{branches_};
  std::unordered_set<NodeId> moduli_;
  NodeId zero_;
  NodeId one_;
  // "And" is the least of two truths, and "or" the greatest.
  std::unordered_set<NodeId> joined_truths_;
};

}  // namespace kiteopt::detail::python
