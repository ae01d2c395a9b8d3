// An enclosure of every node of a simplified objective, where a tape gives only its outputs.
#pragma once

#include <span>

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/buffer.hpp"

namespace kiteopt::detail {

class NodeValues {
 public:
  // It begins with the nodes that do not vary. The parameters may be followed by other constants.
  // It has the nodes up to `top`, or else up to the root.
  NodeValues(const Model& model, std::span<const Interval> parameters, NodeId top = no_node);

  // Returns the enclosure of the root.
  Interval evaluate(std::span<const Interval> box);

  Interval operator[](NodeId id) const { return lane(slots_[id], 0); }
  // The regularity of the node's operation on the enclosures of its operands.
  [[nodiscard]] double own_level(NodeId id) const;

 private:
  const Model& model_;
  NodeId top_;
  Buffer<Intervals<double>> slots_;
};

}  // namespace kiteopt::detail
