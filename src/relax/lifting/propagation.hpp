// Forward-backward contraction on the quantities of a lifted problem, which keeps a range for each.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

class Propagation {
 public:
  // The problem must outlive it.
  explicit Propagation(const Lifted& lifted);

  std::span<Range> ranges() { return std::span(slots_).first(lifted_.quantities.size()); }
  // From the ranges of its operands, as the last forward pass found it.
  [[nodiscard]] Range implied(int k) const { return slots_[lifted_.size() + k]; }

  // Each returns false if no point is left.
  bool start(std::span<const Range> box, Range objective);
  bool pass() { return backward() && forward(); }

  // Sets the ranges after the variables' to their values there, whatever is allowed.
  void evaluate();
  // From the present ranges of its operands.
  Range value_of(int k);

  // Of one way, in vector instructions.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  bool forward();
  bool backward();
  bool keep(int k, Range range);
  bool narrow_operand(int k, Role role);

  const Lifted& lifted_;
  // The ranges, the implied ranges, and one for a result.
  std::vector<Range> slots_;
  algebra::TermSolver solver_;
  double cost_ = 0;
};

}  // namespace kiteopt::detail::relax
