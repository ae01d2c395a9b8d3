// Which variable to branch on. Nothing here is part of the proof.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted_program.hpp"
#include "relax/mean_value_form.hpp"

namespace kiteopt::detail::relax {

// A variable's score is the weighted sum of its shares in several kinds of error.
class BranchingScores {
 public:
  // `current` must outlive it.
  BranchingScores(const FunctionTable& table, BoxRelaxations& current);

  // Sets the current box's scores. `gap` is how far the bound has yet to rise, and `lifted` may be
  // null.
  void compute(const MeanValueForm& mean_value, const LiftedProgram* lifted, double gap);

 private:
  [[nodiscard]] double size(int i) const {
    return std::min(width(current_.box[i]), widest_counted);
  }
  [[nodiscard]] double error_of(int nonzero) const;
  void add_linearization_errors(const MeanValueForm& mean_value, double weight, double gap);
  void add_fractionalities(std::span<const double> point);
  void add_widths(bool bounded);
  void add_shares(double weight, double needed = 0);

  FunctionTable table_;
  BoxRelaxations& current_;
  std::vector<double> shares_;
  // The greatest width that each side has had.
  std::vector<double> widest_;
};

}  // namespace kiteopt::detail::relax
