// What depends on constants and parameters alone, evaluated once for each solve.

#include <map>

#include "kernel/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail {

std::vector<Interval> bind_constants(const Layout& layout, const Tables& tables,
                                     std::span<const Interval> parameters) {
  std::vector<Interval> values;
  values.reserve(parameters.size() + static_cast<std::size_t>(layout.constants));
  values.assign(parameters.begin(), parameters.end());
  values.resize(static_cast<std::size_t>(layout.parameters));
  values.insert(values.end(), tables.constants, tables.constants + layout.constants);
  const int steps = layout[Tape::prologue].end;
  if (steps == 0) return values;

  const auto first = static_cast<std::size_t>(layout.first_parameter);
  std::vector<Intervals<double>> slots(first + values.size());
  for (std::size_t k = 0; k < values.size(); ++k) slots[first + k] = broadcast<double>(values[k]);
  interpret(tables.prologue, tables.prologue + steps, slots.data());
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = lane(slots[first + k], 0);
  return values;
}

Interval enclose_constant(const Graph& graph, NodeId node) {
  if (graph[node].folded) return graph[node].value;
  // A copy of the nodes below this one, so that the cost does not grow with the rest of the graph.
  std::map<NodeId, NodeId> copies{{node, no_node}};
  for (auto next = copies.rbegin(); next != copies.rend(); ++next) {
    const Node& original = graph[next->first];
    for (const NodeId operand : {original.a, original.b, original.c})
      copies.emplace(operand, no_node);
    if (std::next(next)->first == no_node) break;
  }
  Model constant;
  for (auto& [id, copy] : copies) {
    if (id == no_node) continue;
    Node part = graph[id];
    for (NodeId* operand : {&part.a, &part.b, &part.c}) *operand = copies[*operand];
    constant.root = copy = constant.graph.intern(part);
  }
  return with_upward_rounding([&] {
    const Program program = compile(simplify(constant), {});
    const Tables tables = Interpreted(program).tables();
    const std::vector<Interval> values = bind_constants(program.layout, tables, {});
    const auto output = [&](int k) {
      return values[static_cast<std::size_t>(tables.outputs[k] - program.layout.first_parameter)];
    };
    return output(0).upper() >= regularity::defined ? output(1) : Interval::empty();
  });
}

}  // namespace kiteopt::detail
