// The block triangular form of a system's Jacobian (Dulmage and Mendelsohn 1958). No proof rests
// on it. A search that finishes one block before it branches in the next takes the sum of their
// times, where one that takes turns among them takes the product.
#pragma once

#include <vector>

#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

// The variables of each block. Its equations have only those, and variables of earlier blocks.
// Empty if there is one block, or if the equations cannot determine all variables.
std::vector<std::vector<int>> triangular_blocks(const FunctionTable& table);

// Keeps the branching to the first block that is not narrow yet. It changes no box, and so has no
// name in the statistics.
template <class B>
class BlockOrder {
 public:
  explicit BlockOrder(B& batch) : blocks_(triangular_blocks(batch.functions())) {
    batch.has_blocks = !blocks_.empty();
  }

  void operator()(B& batch) const {
    using V = typename B::V;
    typename B::M is_later{};
    for (const std::vector<int>& block : blocks_) {
      typename B::M is_wide{};
      for (const int i : block) {
        batch.scores[i] *= is_later ? broadcast<V>(0x1p-20) : broadcast<V>(1);
        is_wide =
            is_wide || width(batch.box[i]) > batch.input.width(i) + 1e-3 * magnitude(batch.box[i]);
      }
      is_later = is_later || is_wide;
    }
  }

 private:
  std::vector<std::vector<int>> blocks_;
};

struct BlockOrderStep {
  static constexpr StepInfo info{.problems = Problems::constrained};
  static constexpr bool suits(const Layout& layout) { return layout.is_system; }
  static constexpr bool is_set_up_on_first_use = true;

  template <class B>
  static Demand demand(const B& batch) {
    return batch.input.goal.keeps == Goal::Keeps::solutions ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = BlockOrder<B>;
};

}  // namespace kiteopt::detail
