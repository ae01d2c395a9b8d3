// Writes shared nodes into a graph, each of them once.
#pragma once

#include <cstdint>

#include "kiteopt/expression/shared_node.hpp"

namespace kiteopt::detail {

class Importer {
 public:
  constexpr explicit Importer(Graph& graph) : graph_(graph) {}

  // A cell of the data loses its mark.
  constexpr NodeId image_of(const SharedNode& root) {
    if (const NodeId known = entry_for(root.get()).image; known != no_node) return known;
    roots_.push(root);
    Array<const FormulaNode*> stack(1, root.get());
    const auto waits_for = [&](const FormulaNode* operand) {
      if (operand == nullptr || entry_for(operand).image != no_node) return false;
      stack.push(operand);
      return true;
    };
    while (!stack.empty()) {
      const FormulaNode* const* const operands = stack.back()->operands;
      if (waits_for(operands[0]) || waits_for(operands[1]) || waits_for(operands[2])) continue;
      const FormulaNode* const node = stack.pop();
      remember({node, write(*node)});
    }
    return entry_for(root.get()).image;
  }

 private:
  struct Entry {
    const FormulaNode* node = nullptr;
    NodeId image = no_node;
  };

  constexpr NodeId write(const FormulaNode& node) {
    const auto operand = [&](int k) { return entry_for(node.operands[k]).image; };
    switch (node.op) {
      case Op::variable: return graph_.variable(node.index);
      case Op::parameter: return graph_.parameter(node.index);
      case Op::constant: return graph_.constant(node.value);
      case Op::cell: return graph_.data_cell(node.index, 0);
      case Op::total: return graph_.close_rows(operand(0), graph_.open_rows());
      default: return graph_.apply(node.op, operand(0), operand(1), operand(2));
    }
  }

  // Open addressing. The compiler cannot hash an address, and has few nodes to look through.
  constexpr Entry& entry_for(const FormulaNode* node) {
    const auto last = static_cast<std::uint64_t>(entries_.size() - 1);
    std::uint64_t place = 0;
    if (!__builtin_is_constant_evaluated())
      place = reinterpret_cast<std::uintptr_t>(node) * 0x9e37'79b9'7f4a'7c15 >> 32U;
    for (;; ++place) {
      Entry& entry = entries_[static_cast<int>(place & last)];
      if (entry.node == node || entry.node == nullptr) return entry;
    }
  }

  constexpr void remember(Entry added) {
    entry_for(added.node) = added;
    if (2 * ++count_ < entries_.size()) return;
    check_limits(2 * sizeof(Entry) * static_cast<unsigned>(entries_.size()));
    const Array<Entry> old = static_cast<Array<Entry>&&>(entries_);
    entries_ = Array<Entry>(2 * old.size(), {});
    for (const Entry& entry : old) {
      if (entry.node != nullptr) entry_for(entry.node) = entry;
    }
  }

  Graph& graph_;
  Array<Entry> entries_{16, {}};
  int count_ = 0;
  // They keep the nodes alive, so that no other node gets one of their addresses.
  Array<SharedNode> roots_;
};

}  // namespace kiteopt::detail
