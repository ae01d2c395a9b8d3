// The linear system of a Newton step on a nonlinear program, and the work that it has taken.
#pragma once

#include <span>
#include <vector>

#include "points/local/nonlinear_program.hpp"

namespace kiteopt::detail::points {

class KktSystem {
 public:
  // The first two must outlive it.
  KktSystem(NonlinearProgram& program, LimitCheck& limits, double most_work)
      : diagonal(program.size() + program.rows.size()),
        program_(program),
        limits_(limits),
        most_work_(most_work),
        factors_(static_cast<int>(diagonal.size()), program.kkt_places()) {
    work = 5 * program.cost() + 2000.0 * static_cast<double>(diagonal.size());
  }

  // It is added to the program's matrix: for the variables, and then for the rows.
  std::vector<double> diagonal;

  [[nodiscard]] bool may_go_on() const {
    return work + factors_.factor_cost() < most_work_ && !limits_.must_stop();
  }
  [[nodiscard]] double factor_cost() const { return factors_.factor_cost(); }

  bool evaluate(std::span<const double> x) {
    work += 0.4 * program_.cost() + 80.0 * static_cast<double>(diagonal.size());
    return program_.evaluate(x);
  }
  // Takes the matrix at the point that was last evaluated.
  void linearize(const std::vector<double>* multipliers) {
    program_.kkt_values(multipliers, values_);
    work += program_.cost() + 200.0 * static_cast<double>(diagonal.size());
  }
  // Returns false unless the Hessian is positive definite along the constraints.
  bool factor() {
    work += factors_.factor_cost();
    return factors_.factor(values_, diagonal, static_cast<int>(program_.rows.size()), limits_);
  }
  // Returns the relative residual.
  double solve(std::span<double> x) {
    work += 2 * factors_.solve_cost();
    return factors_.solve(x);
  }

  // In vector instructions.
  double work = 0;

 private:
  NonlinearProgram& program_;
  LimitCheck& limits_;
  double most_work_;
  algebra::SparseLdlt factors_;
  std::vector<double> values_;
};

// restoration.cpp: Levenberg-Marquardt steps on the squares of the constraints' violations, which
// stay within the bounds. They end once their norm has fallen to this `share` or the violation to
// `enough`, and leave the program evaluated at x. Returns the share that is left.
double restore_feasibility(NonlinearProgram& program, KktSystem& system, std::vector<double>& x,
                           double share, double enough);

}  // namespace kiteopt::detail::points
