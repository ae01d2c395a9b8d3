// A problem as the interior-point method sees it: scaled, without its fixed variables, and without
// the constraints that hold on all of its box. Integers count as continuous.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "points/local/derivatives.hpp"

namespace kiteopt::detail::points {

class NonlinearProgram {
 public:
  // The constraint is c = scale · (sign · function − target) = 0, or c ≤ 0.
  struct Row {
    int function;
    bool is_equation;
    double sign, target;
    double scale = 1;
  };

  // A variable whose bounds are one point is fixed. The `given` start is within them. The first two
  // must outlive it.
  NonlinearProgram(const relax::Lifted& functions, const FunctionTable& table,
                   const Tolerance& tolerance, std::span<const Interval> bounds,
                   std::span<const double> given);

  [[nodiscard]] int size() const { return static_cast<int>(variables_.size()); }
  // The free variables at the start, their bounds, and the lengths that are natural for them.
  std::vector<double> start, lower, upper, units;
  std::vector<Row> rows;
  double objective_scale = 1;

  // Sets the two below. Returns false where a function is undefined.
  bool evaluate(std::span<const double> x);
  double objective = 0;
  std::vector<double> constraints;
  // Of the constraints as they were written.
  [[nodiscard]] double violation() const;

  // After that, it sets the gradient of the objective and the rows of the Jacobian.
  void differentiate();
  std::vector<double> gradient;
  template <class Visit>
  void for_each_derivative(int row, Visit visit) const {
    const int k = functions_.functions[rows[row].function];
    const double factor = rows[row].scale * rows[row].sign;
    const double* derivative = derivatives_->gradient(k).data();
    for (const int i : derivatives_->pattern(k)) visit(i, factor * *derivative++);
  }
  // After both, so that the functions change by about 1 over the units.
  void choose_scales();

  // The matrix [H Jᵀ; J 0], where H is the Hessian of the Lagrangian, or 0 if `multipliers` is
  // null.
  std::vector<algebra::SymmetricPlace> kkt_places();
  void kkt_values(const std::vector<double>* multipliers, std::vector<double>& values);

  // All variables of the problem, and a multiplier for each of its functions.
  std::vector<double> whole_point(std::span<const double> x);
  [[nodiscard]] std::vector<double> whole_multipliers(std::span<const double> multipliers) const;

  // Of all the derivatives, in vector instructions.
  [[nodiscard]] double cost() const { return derivatives_->cost(); }

 private:
  void choose_rows(const FunctionTable& table, const Tolerance& tolerance,
                   std::span<const Interval> bounds, std::span<const int> columns);

  const relax::Lifted& functions_;
  std::vector<int> variables_;
  std::vector<double> point_;
  std::optional<LiftedDerivatives<double>> derivatives_;
  std::size_t hessian_size_ = 0;
  std::vector<double> weights_;
};

}  // namespace kiteopt::detail::points
