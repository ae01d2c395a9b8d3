// An objective as a list of nodes, which is how `kiteopt emit --table` writes a file. Its
// type does not grow with the objective, and a shared node is lowered once.
#pragma once

#include <span>

#include "kiteopt/expression/nodes.hpp"

namespace kiteopt::detail {

// Operands are positions in the list, and the last node is the root.
class NodeTable : public Symbolic {
 public:
  constexpr explicit NodeTable(std::span<const Node> nodes) : nodes_(nodes) {}

  constexpr NodeId lower_into(Graph& graph) const {
    Array<NodeId> made;
    const auto image = [&made](NodeId id) { return id == no_node ? id : made[id]; };
    for (const Node& node : nodes_) {
      const auto index = static_cast<int>(node.number);
      switch (node.op) {
        case Op::variable: made.push(graph.variable(index)); break;
        case Op::parameter: made.push(graph.parameter(index)); break;
        case Op::constant: made.push(graph.constant(node.value, node.number)); break;
        default: made.push(graph.apply(node.op, made[node.a], image(node.b), image(node.c)));
      }
    }
    return made.back();
  }

 private:
  std::span<const Node> nodes_;
};

}  // namespace kiteopt::detail
