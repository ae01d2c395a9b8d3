// The run-time model of a problem, for the code that works on its structure and not on its tapes.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "kiteopt/graph/conditions.hpp"
#include "kiteopt/solver/solve.hpp"
#include "model/linear_form.hpp"

namespace kiteopt::detail::model {

// A function as a linear part plus weighted nonlinear terms. A linear row has none of those.
struct Row {
  // Its unknowns are variables.
  LinearForm linear;
  // Their unknowns are nodes, in decreasing order.
  std::vector<algebra::LinearTerm> nonlinear;
};

struct Rows {
  Row objective;
  // One for each condition.
  std::vector<Row> constraints;
  // The nodes that were visited. Rows that share a long sum each repeat it.
  int steps = 0;
};

struct Formulation {
  // Simplified, and without loops: the cells of the data are further parameters. Its root is the
  // objective alone.
  Model model;
  std::vector<Interval> parameters;
  Array<Condition> conditions{};
  BuiltOnce<Rows> rows{};
};

// Adds the nodes that it visits to `steps`.
Row row_of(const Graph& graph, NodeId root, const NodeValues& constants, int& steps);

inline int most_row_steps(const Formulation& formulation) {
  return 2'000'000 + 4 * formulation.model.graph.size();
}

// The first call builds them. Null if that takes more than `most_row_steps`.
const Rows* rows_of(const Formulation& formulation);

// The last node of the objective and the constraints.
inline NodeId top_of(const Formulation& formulation) {
  NodeId top = formulation.model.root;
  for (const Condition& condition : formulation.conditions) top = std::max(top, condition.node);
  return top;
}

// A model as it was written, with its sums over the data spelt out for these many rows.
Model unrolled(const Model& written, int rows);

// The most nodes for which a search uses a formulation. With constraints it needs one far more, so
// there the limit is only on data.
inline constexpr std::size_t most_formulated = 50'000;

// Null if it would have more than these many nodes.
std::shared_ptr<const Formulation> formulation_of(const PreparedModel& prepared,
                                                  const SearchInput& input,
                                                  std::size_t most_nodes = most_formulated);

// That of this search, which the first call builds. Null if it is too large.
inline const Formulation* shared_formulation(const SearchInput& input) {
  return input.formulation.get([&] { return input.formulate ? input.formulate(input) : nullptr; });
}

}  // namespace kiteopt::detail::model
