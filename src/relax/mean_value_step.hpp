// Bounds and narrows a box by the mean value forms of the objective and the constraints.
//
// A function that is continuous on the box has cⱼ(x) ∈ cⱼ(m) + Σᵢ Sⱼᵢ (xᵢ − mᵢ), with its slopes S
// and the centre m. That is a row of a LinearSystem in the xᵢ − mᵢ and cⱼ(x). At a minimizer, each
// cⱼ(x) is in the range that its constraint allows, and f(x) is at most the best value. The
// program's multipliers make the slopes cancel as those of the Lagrangian do, and its basis gives a
// Newton step. Nothing here assumes a stationary point, or multipliers that exist.
#pragma once

#include <vector>

#include "algebra/lp/linear_system.hpp"
#include "kiteopt/solver/box_relaxations.hpp"

namespace kiteopt::detail::relax {

class MeanValueStep {
 public:
  // The input and the box must outlive it.
  MeanValueStep(const FunctionTable& table, const SearchInput& input, BoxRelaxations& step);

  // Narrows the step's box, and the range of f. Returns false if the box has no minimizer.
  bool narrow(Range& objective);

  [[nodiscard]] bool has_slopes(int j) const {
    return step_.on_box.levels[j] >= regularity::continuous;
  }
  // The constraints that may fail on the box, and then the objective.
  [[nodiscard]] const std::vector<int>& undecided() const { return undecided_; }
  [[nodiscard]] double multiplier(int j) const { return multipliers_[j]; }
  // Where the program was least.
  [[nodiscard]] std::span<const double> point() const { return point_; }

  // So far, in vector instructions.
  double work() { return system_.work(); }

 private:
  Range& range_of(int j) { return unknowns_[table_.variables() + j]; }
  bool start(Range objective);
  void add_terms(int j);
  bool solve();

  FunctionTable table_;
  const SearchInput& input_;
  BoxRelaxations& step_;
  // The offsets from the centre, and then the values of the functions.
  std::vector<Range> unknowns_;
  std::vector<int> offsets_;
  std::vector<int> undecided_;
  std::vector<int> rows_;
  std::vector<double> multipliers_;
  std::vector<double> point_;
  algebra::LinearSystem system_;
};

}  // namespace kiteopt::detail::relax
