#include "coordinator/stages.hpp"

#include <cmath>

#include "core/solver/sides.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail::coordinator {

std::vector<std::vector<double>> inverse_hessian(Run& run, std::span<const double> point) {
  constexpr double least_pivot = 0x1p-48;
  const Layout& layout = *run.prepared.layout;
  const int n = layout.variables;
  if (n > most_inverted) return {};
  std::vector<Interval> skyline(static_cast<std::size_t>(layout.hessian_entries()));
  if (!run.lead().enclose_hessian(box_at(point, run.input.sides), skyline)) return {};

  const auto is_held = [&](int i) {
    const Interval inner = run.input.sides[i].inner;
    return inner.lower() >= inner.upper();
  };
  const int* const row_end = run.prepared.tables.row_end;
  const auto entry = [&](int i, int j) {
    const int place = row_end[i] - 1 - (i - j);
    if (is_held(i) || is_held(j)) return i == j ? 1.0 : 0.0;
    return place < (i == 0 ? 0 : row_end[i - 1]) ? 0 : estimate(broadcast<double>(skyline[place]));
  };
  std::vector<double> entries(point.size() * point.size());
  const ldlt::DenseRows<double> factors{entries.data(), n};
  for (int i = 0; i < n; ++i) {
    const double pivot = ldlt::factor_row(factors, i, [&](int j) { return entry(i, j); });
    if (!(pivot > least_pivot * std::abs(entry(i, i)) && pivot < infinity)) return {};
    factors.row(i)[i] = 1 / pivot;
  }
  std::vector<std::vector<double>> inverse(point.size(), std::vector<double>(point.size()));
  for (int i = 0; i < n; ++i) {
    inverse[i][i] = is_held(i) ? 0 : 1;
    ldlt::solve(factors, n, inverse[i].data());
    for (int j = 0; j < i; ++j) inverse[i][j] = inverse[j][i];
  }
  return inverse;
}

void estimate_covariance(Run& run, Result& result) {
  if (result.best_point.empty()) return;
  const bool is_constrained = std::ranges::any_of(result.constraints, &Result::Constraint::active);
  if (!is_constrained) result.covariance = inverse_hessian(run, result.best_point);
  if (!result.covariance.empty()) return;
  result.notes.push_back(
      "There are no standard errors. They need a Hessian that is positive definite at the best "
      "point, no constraint that is active there, and at most " +
      std::to_string(most_inverted) + " variables.");
}

}  // namespace kiteopt::detail::coordinator
