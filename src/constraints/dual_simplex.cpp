#include "constraints/dual_simplex.hpp"

#include <cmath>
#include <numeric>

namespace kiteopt::detail::constraints {
namespace {

// Rows and variables are scaled to a size near 1.
constexpr double least_pivot = 1e-10;
constexpr double least_violation = 1e-12;

}  // namespace

void DualSimplex::reset(int rows, int columns) {
  rows_ = rows;
  columns_ = columns;
  tableau_.assign(rows + 1, columns);
  basic_.resize(rows);
  nonbasic_.resize(columns);
  bounds_.resize(basic_.size() + nonbasic_.size());
  at_upper_.resize(columns);
  corner_.resize(columns);
  std::iota(basic_.begin(), basic_.end(), columns);
  std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
}

// Among the columns that can move the line the right way, the one whose cost ends first. Of those
// that nearly tie, the greatest pivot (Harris 1973).
int DualSimplex::entering(int line, bool rises) const {
  const double* const entries = tableau_[line];
  const double* const cost = tableau_[rows_];
  const auto helps = [&](int k) {
    const Limits limits = bounds_[nonbasic_[k]];
    return std::abs(entries[k]) > least_pivot && limits.lower < limits.upper &&
           (entries[k] > 0) == (rises == (at_upper_[k] == 0));
  };
  double most = infinity;
  for (int k = 0; k < columns_; ++k) {
    if (helps(k))
      most = std::min(most, (std::abs(cost[k]) + least_violation) / std::abs(entries[k]));
  }
  int chosen = -1;
  for (int k = 0; k < columns_; ++k) {
    if (helps(k) && std::abs(cost[k]) <= most * std::abs(entries[k]) &&
        (chosen < 0 || std::abs(entries[k]) > std::abs(entries[chosen])))
      chosen = k;
  }
  return chosen;
}

void DualSimplex::pivot(int line, int column) {
  double* const own = tableau_[line];
  const double inverse = 1 / own[column];
  for (int k = 0; k < columns_; ++k) own[k] *= -inverse;
  own[column] = inverse;
  for (int other = 0; other <= rows_; ++other) {
    double* const entries = tableau_[other];
    const double factor = entries[column];
    if (other == line || factor == 0) continue;
    entries[column] = 0;
    for (int k = 0; k < columns_; ++k) entries[k] += factor * own[k];
  }
  std::swap(basic_[line], nonbasic_[column]);
}

int DualSimplex::solve() {
  for (int k = 0; k < columns_; ++k) at_upper_[k] = costs()[k] < 0 ? 1 : 0;
  for (int left = 20 + 2 * (rows_ + columns_); left > 0; --left) {
    for (int k = 0; k < columns_; ++k) corner_[k] = value_of_column(k);
    int worst = -1;
    bool rises = false;
    double violation = least_violation;
    for (int line = 0; line < rows_; ++line) {
      const double value = std::inner_product(corner_.begin(), corner_.end(), tableau_[line], 0.0);
      const auto [lower, upper] = bounds_[basic_[line]];
      if (!(std::max(lower - value, value - upper) > violation)) continue;
      violation = std::max(lower - value, value - upper);
      worst = line;
      rises = value < lower;
    }
    if (worst < 0) break;
    const int column = entering(worst, rises);
    if (column < 0) return worst;
    pivot(worst, column);
    at_upper_[column] = rises ? 0 : 1;
  }
  return cost_line();
}

void DualSimplex::eliminate_equations() {
  for (int line = 0; line < rows_; ++line) {
    const auto [lower, upper] = bounds_[basic_[line]];
    if (gives_variable(line) || upper - lower > 0.25) continue;
    int chosen = -1;
    double greatest = 1e-6;
    for (int k = 0; k < columns_; ++k) {
      if (nonbasic_[k] >= columns_ || std::abs(tableau_[line][k]) <= greatest) continue;
      greatest = std::abs(tableau_[line][k]);
      chosen = k;
    }
    if (chosen >= 0) pivot(line, chosen);
  }
}

void DualSimplex::weights_of(int line, std::vector<double>& weights) const {
  weights.assign(rows_, 0);
  if (line != cost_line() && !gives_variable(line)) weights[basic_[line] - columns_] = 1;
  for (int k = 0; k < columns_; ++k) {
    if (nonbasic_[k] >= columns_) weights[nonbasic_[k] - columns_] = -tableau_[line][k];
  }
}

}  // namespace kiteopt::detail::constraints
