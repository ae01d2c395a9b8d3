// The derivatives of the constraints, as the outputs of two tapes, and their FunctionTable.
#pragma once

#include <utility>

#include "kiteopt/graph/derivatives.hpp"
#include "kiteopt/graph/levels.hpp"
#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

struct ConstraintTapes {
  Array<NodeId> first_order;
  // Empty if it would be past the budget.
  Array<NodeId> hessian;
  Array<int> table;
  bool has_jacobian = false;
};

// `root` is above the objective and all constraints.
constexpr ConstraintTapes constraint_tapes(Simplifier& build, const Constrained& parts, NodeId root,
                                           int variables, std::int64_t budget) {
  Graph& graph = build.graph;
  ConstraintTapes made;
  Array<NodeId> functions(1, parts.objective);
  Array<int> integers(variables, 0);
  made.table.push(0);
  for (const auto [kind, node] : parts.conditions) {
    functions.push(node);
    made.table.push(static_cast<int>(kind));
    if (kind == Op::if_integer && graph[node].op == Op::variable)
      integers[static_cast<int>(graph[node].number)] = 1;
  }
  // The simplifier is kept out, so that each function is a node of the Lagrangian.
  NodeId lagrangian = build.zero;
  for (int j = 0; j < functions.size(); ++j)
    lagrangian =
        graph.apply(Op::add, lagrangian,
                    graph.apply(Op::multiply, graph.variable(variables + j), functions[j]));
  Derivatives derivatives(build, lagrangian, variables);
  const SparseRows jacobian = derivatives.sparse_jacobian(functions, budget);
  Skyline hessian;
  if (variables <= most_dense) hessian = derivatives.hessian(budget);

  made.has_jacobian = !jacobian.row_end.empty();
  const Array<NodeId> levels = levels_below(graph, root);
  // Without a Jacobian, no function may pass for continuous.
  const NodeId most =
      made.has_jacobian ? no_node : graph.constant({0, regularity::defined}, unnamed);
  for (int j = 0; j < functions.size(); ++j) {
    made.first_order.push(level_or_smooth(graph, meet(graph, most, levels[functions[j]])));
    made.first_order.push(functions[j]);
    made.table.push(made.has_jacobian ? jacobian.row_end[j] : 0);
  }
  for (const NodeId id : jacobian.entries) made.first_order.push(id);
  for (const Array<int>* part :
       {&std::as_const(integers), &jacobian.columns, &std::as_const(hessian.row_end)}) {
    for (const int entry : *part) made.table.push(entry);
  }
  made.hessian = hessian.entries;
  return made;
}

}  // namespace kiteopt::detail
