// The value of one node of a written model, outside a search.
#pragma once

#include <span>
#include <vector>

#include "core/interpreter.hpp"
#include "kiteopt/graph/graph.hpp"
#include "kiteopt/interval/exact.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::claims {

class NodeFunction {
 public:
  // It sets the model's root. The model and the parameters must outlive it.
  NodeFunction(Model& model, NodeId node, const Parameters& parameters);

  // Empty unless the node is proved to be defined on all of the box.
  [[nodiscard]] Interval enclose(std::span<const Interval> box) const;
  // The same where some sides enclose a number that is known exactly. If the node is
  // rational in those alone, the enclosure tells its sign.
  [[nodiscard]] Interval enclose(std::span<const Interval> box, std::span<const Exact> exact) const;
  // Empty unless the node is proved to be continuous on the box. Then its change between two points
  // of the box lies in this times their difference.
  [[nodiscard]] std::vector<Interval> gradient(std::span<const Interval> box) const;

 private:
  template <Tape tape, class Read>
  auto run(std::span<const Interval> box, Read read) const;
  // It is unknown if the node has other than rational operations, or is undefined there.
  [[nodiscard]] Exact exact_at(std::span<const Exact> point) const;

  const Graph* graph_;
  NodeId node_;
  const Parameters* parameters_;
  Program program_;
};

}  // namespace kiteopt::detail::claims
