// The expressions of a .nl file, as nodes of a graph.
#pragma once

#include <span>
#include <vector>

#include "ampl/scanner.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::ampl {

class Expressions {
 public:
  Expressions(Scanner& in, Graph& graph, int variables, int defined_variables);

  // One in prefix form, of any depth.
  NodeId read();
  // The sum of these many lines "variable coefficient".
  NodeId read_linear(int terms);
  void define(int index, NodeId value);

  NodeId constant(double value);
  NodeId add(NodeId a, NodeId b);

 private:
  // A number, or a truth: that the node is at most 0, or that it is not.
  struct Value {
    NodeId node = no_node;
    bool is_truth = false;
    bool negated = false;
  };
  struct Pending {
    int opcode;
    std::size_t first, end;
  };

  NodeId read_variable();
  NodeId read_leaf(char letter);
  Pending read_operation(std::size_t first);
  Value finish(int opcode, std::span<const Value> operands);
  Value compare(int opcode, NodeId a, NodeId b);
  NodeId compute(int opcode, std::span<const NodeId> operands);
  NodeId piecewise_linear(std::span<const NodeId> operands);
  NodeId choose(Value condition, NodeId yes, NodeId no);
  NodeId number(Value value);
  NodeId apply(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node);

  Scanner& in_;
  Graph& graph_;
  // The defined ones follow the others, and have no node before their segment.
  std::vector<NodeId> variables_;
  NodeId zero_;
  NodeId one_;
};

}  // namespace kiteopt::detail::ampl
