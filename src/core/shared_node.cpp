#include "kiteopt/expression/shared_node.hpp"

#include <array>
#include <atomic>
#include <unordered_map>
#include <utility>
#include <vector>

namespace kiteopt::detail {

struct FormulaNode {
  Op op;
  int index;
  Constant value;
  std::array<SharedNode, 3> operands;
  // That of the sum whose row it depends on, or 0.
  int mark;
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

SharedNode share(Op op, int index, Constant value, std::array<SharedNode, 3> operands = {},
                 int mark = 0) {
  for (const SharedNode& operand : operands) {
    if (!operand || operand->mark == 0) continue;
    if (mark != 0 && operand->mark != mark) refuse_foreign_row();
    mark = operand->mark;
  }
  return {
      new FormulaNode{op, index, value, std::move(operands), op == Op::total ? 0 : mark, nullptr},
      release};
}

}  // namespace

SharedNode SharingBuilder::variable(int index) { return share(Op::variable, index, {}); }
SharedNode SharingBuilder::parameter(int index) { return share(Op::parameter, index, {}); }
SharedNode SharingBuilder::constant(Constant value) { return share(Op::constant, 0, value); }

SharedNode SharingBuilder::apply(Op op, SharedNode a, SharedNode b, SharedNode c) {
  return share(op, 0, {}, {std::move(a), std::move(b), std::move(c)});
}

int SharingBuilder::open_rows() {
  static std::atomic<unsigned> opened = 0;
  return 1 + static_cast<int>(opened++ % (1U << 30U));
}

SharedNode SharingBuilder::data_cell(int column, int mark) {
  return share(Op::cell, column, {}, {}, mark);
}

SharedNode SharingBuilder::close_rows(SharedNode term, int mark) {
  return share(Op::total, 0, {}, {std::move(term)}, mark);
}

NodeId lower_shared(Graph& graph, const SharedNode& root) {
  if (root->mark != 0) refuse_foreign_row();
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
      case Op::cell: made = graph.data_cell(node.index, 0); break;
      case Op::total: made = graph.close_rows(image[a.get()], graph.open_rows()); break;
      default: made = graph.apply(node.op, image[a.get()], image[b.get()], image[c.get()]);
    }
  }
  return image[root.get()];
}

}  // namespace kiteopt::detail
