// Which side of a box to cut. Nothing here is part of the proof.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted_step.hpp"
#include "relax/mean_value_step.hpp"

namespace kiteopt::detail::relax {

// A side's merit is the sum of its shares in several kinds of error.
class BranchingScores {
 public:
  // The step must outlive it.
  BranchingScores(const FunctionTable& table, BoxRelaxations& step);

  // Sets the step's merits. `gap` is how far the bound has yet to rise, and `lifted` may be null.
  void weigh(const MeanValueStep& mean_value, const LiftedStep* lifted, double gap);

 private:
  [[nodiscard]] double size(int i) const { return std::min(width(step_.box[i]), widest_counted); }
  [[nodiscard]] double error_of(int slope) const;
  void weigh_slopes(const MeanValueStep& mean_value, double weight, double gap);
  void weigh_fractions(std::span<const double> point);
  void weigh_widths(bool bounded);
  void add_shares(double weight, double needed = 0);

  FunctionTable table_;
  BoxRelaxations& step_;
  std::vector<double> shares_;
  // The greatest width that each side has had.
  std::vector<double> wholes_;
};

}  // namespace kiteopt::detail::relax
