#include "kiteopt/expression/shared_node.hpp"

#include <atomic>
#include <utility>

#include "kiteopt/expression/importer.hpp"

namespace kiteopt::detail {

// A long sum would overflow the stack if this recursed.
void release(FormulaNode* node) noexcept {
  FormulaNode* waiting = nullptr;
  const auto disown = [&waiting](FormulaNode* each) {
    if (each != nullptr && __atomic_sub_fetch(&each->owners, 1, __ATOMIC_ACQ_REL) == 0)
      each->next = std::exchange(waiting, each);
  };
  disown(node);
  while (waiting != nullptr) {
    FormulaNode* const dead = std::exchange(waiting, waiting->next);
    for (FormulaNode* const operand : dead->operands) disown(operand);
    delete dead;
  }
}

int SharingBuilder::open_rows() {
  static std::atomic<unsigned> opened = 0;
  return 1 + static_cast<int>(opened++ % (1U << 30U));
}

NodeId lower_shared(Graph& graph, const SharedNode& root) {
  if (root.get()->mark != 0) refuse_foreign_row();
  return Importer(graph).image_of(root);
}

}  // namespace kiteopt::detail
