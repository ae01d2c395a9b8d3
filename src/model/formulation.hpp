// A problem's formula at run time, for the steps that work on its operations and not on its tapes.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "kiteopt/graph/conditions.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::model {

struct Formulation {
  // Simplified, and without loops: the cells of the data are further parameters. Its root is the
  // objective alone.
  Model model;
  std::vector<Interval> parameters;
  Array<Condition> conditions{};
};

// The last node of the objective and the constraints.
inline NodeId top_of(const Formulation& formulation) {
  NodeId top = formulation.model.root;
  for (const Condition& condition : formulation.conditions) top = std::max(top, condition.node);
  return top;
}

// A model as it was written, with its sums over the data spelt out for these many rows.
Model unrolled(const Model& written, int rows);

// The most nodes for which a search uses one.
inline constexpr std::size_t most_formulated = 50'000;

// Null if it would have more than these many nodes.
std::shared_ptr<const Formulation> formulation_of(const PreparedModel& prepared,
                                                  const SearchInput& input,
                                                  std::size_t most_nodes = most_formulated);

}  // namespace kiteopt::detail::model
