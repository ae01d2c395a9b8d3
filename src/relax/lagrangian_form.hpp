// Bounds and narrows a box by the Taylor form of an augmented Lagrangian.
//
// For any numbers λⱼ and ρⱼ ≥ 0, f = L + Σ ρⱼ cⱼ² − Σ (λⱼ cⱼ + ρⱼ cⱼ²), with L = f + Σ λⱼ cⱼ. The
// last sum is bounded on the values that the constraints allow. The rest is at least a quadratic in
// d = x − m, which is convex near a regular minimizer: L along the constraints, and the squares
// across them. Its error is of third order, and none if m is the minimizer, so no cluster of boxes
// forms there. The multipliers need not be right, or exist.
#pragma once

#include <span>
#include <vector>

#include "algebra/lp/linear_system.hpp"
#include "algebra/quadratic.hpp"
#include "kiteopt/solver/box_relaxations.hpp"

namespace kiteopt::detail::relax {

// Its quadratic is dense, so it takes no more variables than this.
inline constexpr int most_expanded = 200;

class LagrangianForm {
 public:
  // All must outlive it. The worker has Tape::lagrangian.
  LagrangianForm(const FunctionTable& table, const Layout& layout, const SearchInput& input,
                 Worker& worker, BoxRelaxations& current);

  // Whether all functions are smooth on the current box, and that is bounded.
  [[nodiscard]] bool applies() const;
  [[nodiscard]] bool is_near_incumbent() const;
  // Narrows that box, and the range of f. Returns false if no feasible point has such a value.
  // It expands around the incumbent if that is near, and else around the midpoint.
  bool narrow(Range& objective, bool near_incumbent);

  // So far, in vector instructions.
  double work() { return system_.work() + quadratic_.work; }

 private:
  [[nodiscard]] Range allowed(int j) const {
    return allowed_range(table_.kind(j), input_.tolerance);
  }
  void expand(bool near_incumbent);
  void choose_multipliers();
  double add_curvature();
  void add_constraint(int j, double curvature);
  void add_gradient();

  FunctionTable table_;
  const SearchInput& input_;
  Worker& worker_;
  BoxRelaxations& current_;
  int n_;
  double kernel_cost_;
  // The point m, and the functions there.
  std::vector<Interval> point_;
  Linearization at_point_;
  // The ranges of d, and then the constant 1, which makes the quadratic homogeneous.
  std::vector<Range> offsets_;
  std::vector<Interval> multipliers_;
  std::vector<Interval> hessian_;
  std::vector<algebra::LinearTerm> terms_;
  algebra::LinearSystem system_;
  algebra::Quadratic quadratic_;
};

}  // namespace kiteopt::detail::relax
