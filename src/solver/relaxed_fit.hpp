// The best fit that the forms of the columns allow, when each row and each column may choose its
// own point of the box. Its residuals are the best u for the bound in column_bound.cpp. This is
// plain floating point, and proves nothing.
#pragma once

#include <vector>

#include "kiteopt/solver/fit/column_bound.hpp"
#include "solver/cone_fit.hpp"

namespace kiteopt::detail {

class RelaxedFit {
 public:
  RelaxedFit(const LinearUnknowns& linear, std::ptrdiff_t length);

  // It starts from the fit of the box before, which is often a neighbour.
  void begin(const ColumnForms& forms, const BoxOfFit& box);
  // Ends early once the bound is sure to be enough, or sure to be far from that.
  void solve(double enough);
  // Solves it roughly with cₖ fixed. Only the residuals stay.
  void solve_at(int k, double value);

  // They are finite.
  [[nodiscard]] const double* residuals() const { return residuals_.data(); }
  [[nodiscard]] double squares() const { return squares_; }
  [[nodiscard]] double unknown(int k) const { return fit_.at.x[k]; }

  // For each cₖ, about how far it can go from the fit before ‖r‖² passes the room.
  void estimate_spreads(double room, double* spreads);
  // For each variable, how much of the squares the fit saves through the widths that it causes.
  void estimate_gains(BoxOfFit& box) const;

 private:
  template <class Test>
  void descend(Test is_done);
  double evaluate();
  void differentiate();
  void multiply_out();
  [[nodiscard]] double* jacobian(int v) { return jacobian_.data() + v * length_; }

  LinearUnknowns linear_;
  std::ptrdiff_t length_;
  ConeFit fit_;
  std::vector<double> residuals_;
  // 1 / |D|, if there are divisors.
  std::vector<double> weights_;
  std::vector<double> jacobian_;
  // Of the forms, without numbers that are vast or tiny.
  std::vector<double> copy_;
  ColumnForms forms_;
  double squares_ = 0;
};

}  // namespace kiteopt::detail
