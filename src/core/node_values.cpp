#include "core/node_values.hpp"

#include "core/interpreter.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail {
namespace {

void compute(const Node& node, NodeId id, Intervals<double>* slots) {
  const auto operand = [&](NodeId given) { return given == no_node ? node.a : given; };
  const Instruction step{node.op,
                         Role::value,
                         id,
                         node.a,
                         operand(node.b),
                         operand(node.c),
                         static_cast<int>(node.number)};
  interpret(&step, &step + 1, slots);
}

}  // namespace

NodeValues::NodeValues(const Model& model, std::span<const Interval> parameters, NodeId top)
    : model_(model), top_(top == no_node ? model.root : top), slots_(top_ + 1) {
  assert_upward_rounding();
  for (NodeId id = 0; id <= top_; ++id) {
    check_limits_at(id);
    const Node& node = model.graph[id];
    if (node.varies) {
      slots_[id] = entire<double>();
    } else if (node.folded || node.op == Op::parameter) {
      slots_[id] = broadcast<double>(node.folded ? node.value : parameters[node.number]);
    } else {
      compute(node, id, slots_.data());
    }
  }
}

Interval NodeValues::evaluate(std::span<const Interval> box) {
  for (NodeId id = 0; id <= top_; ++id) {
    check_limits_at(id);
    const Node& node = model_.graph[id];
    if (node.op == Op::variable) {
      slots_[id] = broadcast<double>(box[node.number]);
    } else if (node.varies) {
      compute(node, id, slots_.data());
    }
  }
  return (*this)[model_.root];
}

double NodeValues::own_level(NodeId id) const {
  const Node& node = model_.graph[id];
  if (!traits(node.op).has_regularity) return regularity::smooth;
  std::array slots{slots_[node.a], slots_[node.b == no_node ? node.a : node.b]};
  const Instruction step{node.op, Role::regularity, 0, 0, 1, 1, 0};
  interpret(&step, &step + 1, slots.data());
  return slots[0].upper;
}

}  // namespace kiteopt::detail
