#include "run/unroll.hpp"

#include <vector>

namespace kiteopt::detail {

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

}  // namespace kiteopt::detail
