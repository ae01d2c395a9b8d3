// Expressions that are built at run time, and share their parts.
#pragma once

#include <memory>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// One operation. It never changes, so formulas and threads can share it.
struct FormulaNode;
using SharedNode = std::shared_ptr<const FormulaNode>;

struct SharingBuilder {
  static SharedNode variable(int index);
  static SharedNode parameter(int index);
  static SharedNode constant(Constant value);
  static SharedNode apply(Op op, SharedNode a, SharedNode b = {}, SharedNode c = {});
  static int open_rows();
  static SharedNode data_cell(int column, int mark);
  static SharedNode close_rows(SharedNode term, int mark);
};

inline SharedNode lower_shared(SharingBuilder& /*builder*/, const SharedNode& root) { return root; }
NodeId lower_shared(Graph& graph, const SharedNode& root);

}  // namespace kiteopt::detail
