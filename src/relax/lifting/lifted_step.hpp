// Bounds and narrows one box by the linear relaxation of the lifted problem.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "relax/lifting/envelopes.hpp"

namespace kiteopt::detail::relax {

class LiftedStep {
 public:
  // Null if the problem is too large, which the state then notes, or if a limit ends the set-up.
  // The input must outlive it.
  static std::unique_ptr<LiftedStep> of(const SearchInput& input, State& state);
  LiftedStep(Lifted lifted, const SearchInput& input);

  // Narrows the box and the range of f to the feasible points with such a value. Returns false if
  // there are none.
  bool narrow(std::span<Range> box, Range& objective, const State& state);
  // After that, minimizes and maximizes each variable over the relaxation.
  bool tighten(std::span<Range> box);

  // Where the relaxation was least, for each quantity. The variables come first.
  [[nodiscard]] std::span<const double> point() const { return point_; }
  // How far that point is from meeting the definitions, as the part that each variable has in it:
  // in what the bound loses by that, and relative to the quantities' ranges.
  [[nodiscard]] std::span<const double> losses() const { return losses_; }
  [[nodiscard]] std::span<const double> misses() const { return misses_; }
  // All of that, with what the integers miss.
  [[nodiscard]] double miss() const;
  // How many variables may have to be cut.
  [[nodiscard]] int dimension() const { return static_cast<int>(nonlinear_.size()); }

  // So far, in vector instructions.
  double work() { return system_.work(); }

 private:
  void follow(const State& state);
  bool propagate();
  void read_point();
  void assign_blame();
  void pass_blame(int k);
  [[nodiscard]] double whole(int k) const;

  Lifted lifted_;
  const SearchInput& input_;
  Propagation propagation_;
  // For values at points.
  Propagation evaluation_;
  std::span<Range> ranges_;
  algebra::LinearSystem system_;
  Envelopes envelopes_;
  // The variables that are integers or in some operation.
  std::vector<int> nonlinear_;
  // The quantities at the best point, and its value.
  std::vector<double> favourite_;
  double favourite_value_ = infinity;
  std::vector<double> whole_widths_;
  std::vector<double> point_;
  std::vector<double> losses_;
  std::vector<double> misses_;
};

}  // namespace kiteopt::detail::relax
