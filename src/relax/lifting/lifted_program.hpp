// Bounds and narrows one box by the linear relaxation of the lifted problem.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "relax/lifting/envelopes.hpp"

namespace kiteopt::detail::relax {

class LiftedProgram {
 public:
  // Null if the problem is too large, which the state then notes, or if a limit ends the set-up.
  // The input must outlive it.
  static std::unique_ptr<LiftedProgram> of(const SearchInput& input, State& state);
  LiftedProgram(const Lifted& lifted, const SearchInput& input);

  // Narrows the box and the range of f to the feasible points with such a value. Returns false if
  // there are none.
  bool narrow(std::span<Range> box, Range& objective, const State& state);
  // After that, optimization-based bound tightening: it minimizes and maximizes each variable. In a
  // large problem it takes those with violations, for up to this much work.
  bool tighten(std::span<Range> box, double most_work = infinity);

  // The parts of `narrow`, from which src/relax/mip makes that for a large problem.
  [[nodiscard]] const Lifted& lifted() const { return lifted_; }
  Propagation& propagation() { return propagation_; }
  algebra::LinearSystem& system() { return system_; }
  Envelopes& envelopes() { return envelopes_; }
  // Returns the auxiliaries at the incumbent, or none.
  std::span<const double> update_incumbent(const State& state);
  // Solves the program as it stands, and sets `point`.
  bool minimize();
  void measure_violations();

  // The solution of the linear program, for each auxiliary. The variables come first.
  [[nodiscard]] std::span<const double> point() const { return point_; }
  // Each variable's share in that point's violations of the definitions: weighted by the duals,
  // which estimates what they cost the bound, and relative to the auxiliaries' ranges.
  [[nodiscard]] std::span<const double> weighted_violations() const { return weighted_violations_; }
  [[nodiscard]] std::span<const double> relative_violations() const { return relative_violations_; }
  // The sum of the relative violations and the fractionalities.
  [[nodiscard]] double infeasibility() const;
  // How many variables are candidates for branching.
  [[nodiscard]] int dimension() const { return static_cast<int>(nonlinear_.size()); }

  // So far, in vector instructions.
  double work() { return system_.work() + propagation_.work; }

 private:
  bool propagate();
  void read_point();
  void distribute_violation(int k);
  [[nodiscard]] double reference_width(int k) const;

  const Lifted& lifted_;
  Propagation propagation_;
  // For values at points.
  Propagation evaluation_;
  std::span<Range> ranges_;
  algebra::LinearSystem system_;
  Envelopes envelopes_;
  // The variables that are integers or in a nonlinear operation.
  std::vector<int> nonlinear_;
  // The auxiliaries at the incumbent, and its value.
  std::vector<double> at_incumbent_;
  double incumbent_value_ = infinity;
  // The greatest width that each auxiliary has had.
  std::vector<double> widest_;
  std::vector<double> point_;
  std::vector<double> weighted_violations_;
  std::vector<double> relative_violations_;
};

}  // namespace kiteopt::detail::relax
