#include "claims/evaluation.hpp"

#include <cstdlib>

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/exact_value.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/kernel/arguments.hpp"

namespace kiteopt::detail::claims {
namespace {

Exact exact_power(Exact base, Exact exponent) {
  // Any higher power of a base other than 0 and ±1 has more digits than an Exact.
  constexpr int most = 64;
  if (!exponent.is_rational() || exponent.denominator != 1 || std::abs(exponent.numerator) > most)
    return {};
  Exact power{1, 1};
  for (std::int64_t k = 0; k < std::abs(exponent.numerator); ++k)
    power = exponent.numerator > 0 ? power * base : power / base;
  return power;
}

// Its operands are known, so they are defined. The sign of an Exact is that of its numerator.
Exact exact_operation(const Graph& graph, const Node& node, Exact a, Exact b) {
  switch (node.op) {
    case Op::pow: return graph[node.b].is_constant() ? exact_power(a, b) : Exact();
    case Op::abs: return a.numerator < 0 ? -a : a;
    case Op::min:
    case Op::max: {
      const Exact difference = a - b;
      if (!difference.is_known()) return {};
      return (difference.numerator < 0) == (node.op == Op::min) ? a : b;
    }
    default: return exact_arithmetic(node.op, a, b);
  }
}

}  // namespace

NodeFunction::NodeFunction(Model& model, NodeId node, const Parameters& parameters)
    : graph_(&model.graph), node_(node), parameters_(&parameters) {
  model.root = node;
  program_ = with_nearest_rounding([&] { return compile(simplify(model), {}); });
}

template <Tape tape, class Read>
auto NodeFunction::run(std::span<const Interval> box, Read read) const {
  return with_upward_rounding([&] {
    const Interpreted code(program_);
    Machine<Interpreted, Intervals<double>> machine(
        code, bind_constants(program_.layout, code.tables(), *parameters_));
    for (std::size_t i = 0; i < box.size(); ++i) machine.inputs()[i] = broadcast<double>(box[i]);
    return read(machine.run<tape>());
  });
}

Interval NodeFunction::enclose(std::span<const Interval> box) const {
  return run<Tape::value>(box, [](const auto& outputs) {
    return outputs.level() < regularity::defined ? Interval::empty() : lane(outputs.value(), 0);
  });
}

Interval NodeFunction::enclose(std::span<const Interval> box, std::span<const Exact> exact) const {
  const Exact value = exact_at(exact);
  return value.is_known() ? value.enclosure() : enclose(box);
}

std::vector<Interval> NodeFunction::gradient(std::span<const Interval> box) const {
  return run<Tape::gradient>(box, [&](const auto& outputs) {
    std::vector<Interval> derivatives;
    for (int i = 0; i < std::ssize(box) && outputs.level() >= regularity::continuous; ++i)
      derivatives.push_back(lane(outputs.gradient(i), 0));
    return derivatives;
  });
}

Exact NodeFunction::exact_at(std::span<const Exact> point) const {
  const Graph& graph = *graph_;
  const Array<bool> used = used_by(graph, node_);
  std::vector<Exact> values(static_cast<std::size_t>(node_) + 1);
  for (NodeId id = 0; id <= node_; ++id) {
    const Node& node = graph[id];
    if (!used[id]) continue;
    if (node.op == Op::variable) {
      values[id] = point[node.number];
    } else if (node.op == Op::constant) {
      values[id] = exact_value(graph, id);
    } else if (node.op == Op::parameter) {
      values[id] = Exact::of(named((*parameters_)[node.number], unnamed));
    } else {
      values[id] =
          exact_operation(graph, node, values[node.a], values[node.b == no_node ? node.a : node.b]);
    }
    if (!values[id].is_known()) return {};
  }
  return values[node_];
}

}  // namespace kiteopt::detail::claims
