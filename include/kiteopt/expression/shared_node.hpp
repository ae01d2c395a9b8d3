// Expressions that are built by assignments, and share their parts.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// One operation. It never changes, so formulas and threads can share it.
struct FormulaNode {
  Op op;
  int index;
  Constant value;
  FormulaNode* operands[3];
  // That of the sum whose row it depends on, or 0.
  int mark;
  // The SharedNodes that hold it, and the nodes that have it as an operand.
  long owners;
  // Links the nodes that wait to be deleted.
  FormulaNode* next;
};

// Deletes a node that has lost an owner, if that was its last, and so on for its operands.
void release(FormulaNode* node) noexcept;

// A pointer that counts references. Unlike std::shared_ptr it works in constant evaluation.
class SharedNode {
 public:
  constexpr SharedNode() = default;
  constexpr SharedNode(const SharedNode& other) : node_(other.share()) {}
  constexpr SharedNode(SharedNode&& other) noexcept : node_(other.node_) { other.node_ = nullptr; }
  constexpr SharedNode& operator=(SharedNode other) noexcept {
    FormulaNode* const old = node_;
    node_ = other.node_;
    other.node_ = old;
    return *this;
  }
  constexpr ~SharedNode() {
    if (node_ == nullptr) return;
    if (__builtin_is_constant_evaluated()) {
      release_in_compiler(node_);
    } else {
      release(node_);
    }
  }

  constexpr SharedNode(Op op, int index, Constant value, int mark, const SharedNode& a,
                       const SharedNode& b, const SharedNode& c) {
    for (const FormulaNode* const operand : {a.node_, b.node_, c.node_}) {
      if (operand == nullptr || operand->mark == 0) continue;
      if (mark != 0 && operand->mark != mark) refuse_foreign_row();
      mark = operand->mark;
    }
    node_ = new FormulaNode{
        op, index,  value, {a.share(), b.share(), c.share()}, op == Op::total ? 0 : mark,
        1,  nullptr};
  }

  [[nodiscard]] constexpr const FormulaNode* get() const { return node_; }

 private:
  [[nodiscard]] constexpr FormulaNode* share() const {
    if (node_ == nullptr) return nullptr;
    if (__builtin_is_constant_evaluated()) {
      ++node_->owners;
    } else {
      __atomic_add_fetch(&node_->owners, 1, __ATOMIC_RELAXED);
    }
    return node_;
  }

  static constexpr void release_in_compiler(FormulaNode* node) {
    if (node == nullptr || --node->owners > 0) return;
    for (FormulaNode* const operand : node->operands) release_in_compiler(operand);
    delete node;
  }

  FormulaNode* node_ = nullptr;
};

struct SharingBuilder {
  static constexpr SharedNode variable(int index) {
    return {Op::variable, index, {}, 0, {}, {}, {}};
  }
  static constexpr SharedNode parameter(int index) {
    return {Op::parameter, index, {}, 0, {}, {}, {}};
  }
  static constexpr SharedNode constant(Constant value) {
    return {Op::constant, 0, value, 0, {}, {}, {}};
  }
  static constexpr SharedNode apply(Op op, const SharedNode& a, const SharedNode& b = {},
                                    const SharedNode& c = {}) {
    return {op, 0, {}, 0, a, b, c};
  }
  static int open_rows();
  static constexpr SharedNode data_cell(int column, int mark) {
    return {Op::cell, column, {}, mark, {}, {}, {}};
  }
  static constexpr SharedNode close_rows(const SharedNode& term, int mark) {
    return {Op::total, 0, {}, mark, term, {}, {}};
  }
};

inline SharedNode lower_shared(SharingBuilder& /*builder*/, const SharedNode& root) { return root; }
NodeId lower_shared(Graph& graph, const SharedNode& root);

}  // namespace kiteopt::detail
