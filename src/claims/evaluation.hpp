// The value of one node of a written model, outside a search.
#pragma once

#include <span>

#include "core/interpreter.hpp"
#include "kiteopt/interval/exact.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::claims {

class NodeFunction {
 public:
  // It sets the model's root. The model and the parameters must outlive it.
  NodeFunction(Model& model, NodeId node, const Parameters& parameters);

  // Empty unless the node is proved to be defined on all of the box.
  [[nodiscard]] Interval enclose(std::span<const Interval> box) const;
  // In rational arithmetic. It is unknown if the node has other operations, or is undefined there.
  [[nodiscard]] Exact exact_at(std::span<const Exact> point) const;

 private:
  const Graph* graph_;
  NodeId node_;
  const Parameters* parameters_;
  Program program_;
};

}  // namespace kiteopt::detail::claims
