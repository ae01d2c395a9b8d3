#include "model/formulation.hpp"

#include <vector>

#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail::model {

Model unrolled(const Model& written, int rows) {
  Model result{.graph = {},
               .variables = written.variables,
               .parameters = written.parameters + rows * written.data_columns,
               .maximize = written.maximize};
  Graph& graph = result.graph;
  // One for each row, or one for all.
  std::vector<std::vector<NodeId>> images(static_cast<std::size_t>(written.root) + 1);
  const auto image = [&](NodeId id, int row) {
    if (id == no_node) return id;
    const std::vector<NodeId>& own = images[static_cast<std::size_t>(id)];
    return own[own.size() == 1 ? 0 : static_cast<std::size_t>(row)];
  };
  const auto copy = [&](Node node, int row) {
    if (node.op == Op::cell)
      return graph.parameter(written.parameters + row * written.data_columns + node.column());
    if (node.op == Op::total) {
      NodeId sum = image(node.a, 0);
      for (int next = 1; next < rows; ++next) sum = graph.apply(Op::add, sum, image(node.a, next));
      return sum;
    }
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) *operand = image(*operand, row);
    return graph.intern(node);
  };
  for (NodeId id = 0; id <= written.root; ++id) {
    const Node& node = written.graph[id];
    for (int row = 0; row < (node.loop == 0 ? 1 : rows); ++row)
      images[static_cast<std::size_t>(id)].push_back(copy(node, row));
  }
  result.root = image(written.root, 0);
  return result;
}

std::shared_ptr<const Formulation> formulation_of(const PreparedModel& prepared,
                                                  const SearchInput& input,
                                                  std::size_t most_nodes) {
  const int rows =
      prepared.layout->data_columns == 0 ? 1 : input.constants.tables->loops[data_loop - 1].rows;
  if (static_cast<std::size_t>(rows) * static_cast<std::size_t>(prepared.written.size) > most_nodes)
    return nullptr;
  const DataRows data = data_of(*prepared.layout, prepared.tables, input.constants);
  Model written = unpack(prepared.written);
  std::vector<Interval> parameters(input.constants.begin(),
                                   input.constants.begin() + written.parameters);
  parameters.insert(parameters.end(), data.cells.begin(), data.cells.end());
  if (data.rows > 0) written = unrolled(written, rows);
  Model model = simplify(written);
  Constrained parts = take_apart(model.graph, model.root);
  model.root = parts.objective;
  return std::make_shared<const Formulation>(
      Formulation{std::move(model), std::move(parameters), std::move(parts.conditions)});
}

}  // namespace kiteopt::detail::model
