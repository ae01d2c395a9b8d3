// Bounds and narrows a box by the mean value forms of the objective and the constraints.
//
// A function that is continuous on the box has cⱼ(x) ∈ cⱼ(m) + Σᵢ Sⱼᵢ (xᵢ − mᵢ), where S encloses
// its derivatives and m is the centre. That is a row of a linear program in the xᵢ − mᵢ and cⱼ(x).
// At a minimizer, each cⱼ(x) is in the range that its constraint allows, and f(x) is at most the
// cut-off. The program's duals make the derivatives cancel as in the Lagrangian, and its basis
// gives a Newton step. Nothing here assumes a stationary point, or that Lagrange multipliers exist.
#pragma once

#include <vector>

#include "algebra/lp/linear_system.hpp"
#include "kiteopt/solver/box_relaxations.hpp"

namespace kiteopt::detail::relax {

class MeanValueForm {
 public:
  // The input and `current` must outlive it.
  MeanValueForm(const FunctionTable& table, const SearchInput& input, BoxRelaxations& current);

  // Narrows the current box, and the range of f. Returns false if the box has no minimizer.
  // Without its linear program, only the ranges of the functions and their monotonicity count.
  bool narrow(Range& objective, bool has_program);
  [[nodiscard]] bool has_only_fixed_integers() const;

  [[nodiscard]] bool has_derivatives(int j) const {
    return current_.on_box.levels[j] >= regularity::continuous;
  }
  // The constraints that may fail on the box, and then the objective.
  [[nodiscard]] const std::vector<int>& undecided() const { return undecided_; }
  [[nodiscard]] double multiplier(int j) const { return multipliers_[j]; }
  // The solution of the linear program.
  [[nodiscard]] std::span<const double> point() const { return point_; }

  // So far, in vector instructions.
  double work() { return system_.work(); }

 private:
  Range& range_of(int j) { return unknowns_[table_.variables() + j]; }
  bool start(Range objective);
  bool solve();

  FunctionTable table_;
  const SearchInput& input_;
  BoxRelaxations& current_;
  // The offsets from the centre, and then the values of the functions.
  std::vector<Range> unknowns_;
  // The unknowns that are the program's columns: the offsets.
  std::vector<int> columns_;
  std::vector<int> undecided_;
  std::vector<int> rows_;
  std::vector<double> multipliers_;
  std::vector<double> point_;
  algebra::LinearSystem system_;
};

}  // namespace kiteopt::detail::relax
