#include "relax/asymptotics/taylor.hpp"

#include "kiteopt/graph/derivatives.hpp"

namespace kiteopt::detail::relax::asymptotics {

Value function_value(Op op, const Number& u) {
  return op == Op::divide ? value_of(op, Number::of(1.0), u) : value_of(op, u);
}

Taylor::Derived& Taylor::derived(Op op) {
  const auto [entry, fresh] = known_.try_emplace(op);
  Derived& made = entry->second;
  if (!fresh) return made;
  Graph& graph = made.model.graph;
  Simplifier build(graph);
  const NodeId u = graph.variable(0);
  made.orders = {op == Op::divide ? build.divide(build.one, u) : build.apply(op, u)};
  // Trigamma has no rule for its derivative.
  for (int left = op == Op::lgamma ? 2 : 6; left > 0; --left)
    made.orders.push_back(Derivatives(build, made.orders.back(), 1).gradient()[0]);
  made.model.root = graph.size() - 1;
  made.values = constant_values(made.model, {});
  return made;
}

std::vector<Number> Taylor::coefficients(Op op, const Number& centre, Range reach) {
  Derived& function = derived(op);
  const auto evaluate = [&](const Number& u) {
    for (NodeId id = 0; id <= function.model.root; ++id) {
      const Node& node = function.model.graph[id];
      if (node.varies)
        function.values[static_cast<std::size_t>(id)] =
            node.a == no_node ? Value{u} : value_of(node, function.values);
    }
  };
  evaluate(centre);
  std::vector<Number> found;
  std::int64_t factorial = 1;
  for (const NodeId order : function.orders) {
    if (found.size() + 1 == function.orders.size()) evaluate(Number::of(reach));
    const Value& derivative = function.values[static_cast<std::size_t>(order)];
    found.push_back(derivative.is_undefined()
                        ? Number::of(entire<double>())
                        : derivative.number * Number::of(Exact{1, factorial}));
    factorial *= std::ssize(found);
  }
  return found;
}

}  // namespace kiteopt::detail::relax::asymptotics
