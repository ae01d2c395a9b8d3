// Feasibility-based bound tightening on a lifted problem, with a range for each auxiliary.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

class Propagation {
 public:
  // The problem must outlive it.
  explicit Propagation(const Lifted& lifted);

  std::span<Range> ranges() { return std::span(slots_).first(lifted_.auxiliaries.size()); }
  // The range that its operands' ranges implied in the last forward pass.
  [[nodiscard]] Range implied(int k) const { return slots_[lifted_.size() + k]; }

  // Each returns false if no point is left.
  bool start(std::span<const Range> box, Range objective);
  bool pass() { return backward() && forward(); }

  // Evaluates all definitions on the variables' ranges, and ignores the constraints.
  void evaluate();
  // From the present ranges of its operands.
  Range value_of(int k);

  // Of one forward or backward pass, in vector instructions.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  bool forward();
  bool backward();
  bool tighten(int k, Range range);
  bool narrow_operand(int k, Role role);

  const Lifted& lifted_;
  // The ranges, the implied ranges, and one for a result.
  std::vector<Range> slots_;
  algebra::RowPropagator solver_;
  double cost_ = 0;
};

}  // namespace kiteopt::detail::relax
