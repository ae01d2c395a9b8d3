#include "kiteopt/expression/shared_node.hpp"

#include <array>
#include <unordered_map>
#include <utility>
#include <vector>

namespace kiteopt::detail {

struct FormulaNode {
  Op op;
  int index;
  Constant value;
  std::array<SharedNode, 3> operands;
  // Links the nodes that wait to be deleted.
  FormulaNode* next;
};

namespace {

// To delete a node releases its operands. A long sum would overflow the stack if that recursed.
void release(FormulaNode* node) {
  thread_local FormulaNode* waiting = nullptr;
  thread_local bool deleting = false;
  node->next = std::exchange(waiting, node);
  if (std::exchange(deleting, true)) return;
  while (waiting != nullptr) delete std::exchange(waiting, waiting->next);
  deleting = false;
}

SharedNode share(Op op, int index, Constant value, std::array<SharedNode, 3> operands = {}) {
  return {new FormulaNode{op, index, value, std::move(operands), nullptr}, release};
}

}  // namespace

SharedNode SharingBuilder::variable(int index) { return share(Op::variable, index, {}); }
SharedNode SharingBuilder::parameter(int index) { return share(Op::parameter, index, {}); }
SharedNode SharingBuilder::constant(Constant value) { return share(Op::constant, 0, value); }

SharedNode SharingBuilder::apply(Op op, SharedNode a, SharedNode b, SharedNode c) {
  return share(op, 0, {}, {std::move(a), std::move(b), std::move(c)});
}

NodeId lower_shared(Graph& graph, const SharedNode& root) {
  std::unordered_map<const FormulaNode*, NodeId> image{{nullptr, no_node}};
  std::vector<const FormulaNode*> stack{root.get()};
  const auto waits_for = [&](const SharedNode& operand) {
    if (image.contains(operand.get())) return false;
    stack.push_back(operand.get());
    return true;
  };
  while (!stack.empty()) {
    const FormulaNode& node = *stack.back();
    const auto& [a, b, c] = node.operands;
    if (waits_for(a) || waits_for(b) || waits_for(c)) continue;
    stack.pop_back();
    NodeId& made = image[&node];
    switch (node.op) {
      case Op::variable: made = graph.variable(node.index); break;
      case Op::parameter: made = graph.parameter(node.index); break;
      case Op::constant: made = graph.constant(node.value); break;
      default: made = graph.apply(node.op, image[a.get()], image[b.get()], image[c.get()]);
    }
  }
  return image[root.get()];
}

}  // namespace kiteopt::detail
