#include "model/formulation.hpp"

namespace kiteopt::detail::model {

Row row_of(const Graph& graph, NodeId root, const NodeValues& constants, int& steps) {
  assert_upward_rounding();
  Row row;
  steps += for_each_summand(graph, root, constants, [&](NodeId id, Range weight) {
    check_limits_now_and_then();
    if (!graph[id].varies) {
      row.linear.constant = row.linear.constant + weight * broadcast<double>(constants[id]);
    } else if (graph[id].op == Op::variable) {
      row.linear.terms.push_back({static_cast<int>(graph[id].number), weight});
    } else {
      row.nonlinear.push_back({id, weight});
    }
  });
  return row;
}

const Rows* rows_of(const Formulation& formulation) {
  return formulation.rows.get([&]() -> std::shared_ptr<Rows> {
    const Model& model = formulation.model;
    const NodeValues constants(model, formulation.parameters, top_of(formulation));
    auto rows = std::make_shared<Rows>();
    for (const Condition& condition : formulation.conditions) {
      rows->constraints.push_back(row_of(model.graph, condition.node, constants, rows->steps));
      if (rows->steps >= most_row_steps(formulation)) return nullptr;
    }
    rows->objective = row_of(model.graph, model.root, constants, rows->steps);
    return rows;
  });
}

Model unrolled(const Model& written, int rows) {
  Model result{.graph = {},
               .variables = written.variables,
               .parameters = written.parameters + rows * written.data_columns,
               .maximize = written.maximize};
  Graph& graph = result.graph;
  // The copies of each node: one for each data row if it is in the loop, and else one.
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
  const auto nodes =
      static_cast<std::size_t>(rows) * static_cast<std::size_t>(prepared.written.size);
  if (nodes > most_nodes && (rows > 1 || prepared.layout->constraints == 0)) return nullptr;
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
