// A small dense linear program, by the dual simplex method. It proves nothing: it proposes weights
// for sums of rows, and any weights are valid.
//
// Every variable and every row has two finite bounds, so the corner of least cost is a start.
#pragma once

#include <vector>

#include "constraints/basics.hpp"

namespace kiteopt::detail::constraints {

class DualSimplex {
 public:
  // The caller then fills the rows, the costs and the bounds.
  void reset(int rows, int columns);

  double* row(int j) { return tableau_[j]; }
  double* costs() { return tableau_[rows_]; }
  void bound_variable(int i, double lower, double upper) { bounds_[i] = {lower, upper}; }
  void bound_row(int j, double lower, double upper) { bounds_[columns_ + j] = {lower, upper}; }

  // Returns the line of the tableau that shows the rows to contradict each other, or else that of
  // the costs.
  int solve();
  // Solves the narrow rows for variables, as far as they are independent.
  void eliminate_equations();

  [[nodiscard]] int cost_line() const { return rows_; }
  [[nodiscard]] bool gives_variable(int line) const { return basic_[line] < columns_; }
  // For each row, its weight in the sum that this line stands for. The costs have the weight 1 in
  // theirs.
  void weights_of(int line, std::vector<double>& weights) const;

 private:
  struct Limits {
    double lower, upper;
  };

  [[nodiscard]] double value_of_column(int k) const {
    return at_upper_[k] != 0 ? bounds_[nonbasic_[k]].upper : bounds_[nonbasic_[k]].lower;
  }
  [[nodiscard]] int entering(int line, bool rises) const;
  void pivot(int line, int column);

  int rows_ = 0;
  int columns_ = 0;
  // Each line gives a basic quantity in those that are not. The variables have the first numbers.
  Dense<double> tableau_;
  std::vector<Limits> bounds_;
  std::vector<int> basic_;
  std::vector<int> nonbasic_;
  std::vector<char> at_upper_;
  std::vector<double> corner_;
};

}  // namespace kiteopt::detail::constraints
