#include "algebra/basis.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::algebra {

Basis::Basis(const SparseJacobian& jacobian, std::span<const double> sizes,
             std::span<const double> weights, int preferred)
    : sizes_(sizes.begin(), sizes.end()), row_scales_(jacobian.size()) {
  SparseLines scaled;
  for (int r = 0; r < jacobian.size(); ++r) {
    double greatest = 1e-200;
    for (const auto& [c, derivative] : jacobian[r]) {
      if (weights[c] > 0) greatest = std::max(greatest, std::abs(estimate(derivative) * sizes[c]));
    }
    row_scales_[r] = 1 / greatest;
    for (const auto& [c, derivative] : jacobian[r]) {
      const double entry = estimate(derivative) * sizes[c] * row_scales_[r];
      if (weights[c] > 0 && entry != 0) scaled.add({c, entry});
    }
    scaled.end_line();
  }
  factors_.factor(scaled, std::vector<char>(sizes.size()),
                  {.threshold = 0.3,
                   .least_pivot = 1e-12,
                   .weights = weights,
                   .first_late = preferred,
                   .most_work = 2e9});
  for (int r = 0; r < jacobian.size(); ++r) {
    if (factors_.pivot_row(r) < 0) continue;
    rows.push_back(r);
    columns.push_back(factors_.pivot_row(r));
  }
}

std::vector<double> Basis::newton_step(std::span<const double> residuals) {
  std::vector<double> all(sizes_.size());
  for (int k = 0; k < size(); ++k) all[columns[k]] = -residuals[k] * row_scales_[rows[k]];
  factors_.solve_transposed(all.data());
  std::vector<double> step(size());
  for (int k = 0; k < size(); ++k) step[k] = all[columns[k]] * sizes_[columns[k]];
  return step;
}

std::vector<Range> Basis::krawczyk_image(const SparseJacobian& jacobian,
                                         std::span<const Range> residuals,
                                         std::span<const Range> offsets, LimitCheck& limits) {
  assert_upward_rounding();
  std::vector<Range> image(size(), entire<double>());
  std::vector<double> solved(sizes_.size());
  // One row of I − Y M, for all unknowns. Only the basic ones are read.
  std::vector<Range> rest(sizes_.size());
  for (int c = 0; c < size() && !(c % 16 == 15 && limits.must_stop()); ++c) {
    std::ranges::fill(solved, 0.0);
    solved[columns[c]] = 1;
    factors_.solve(solved.data());
    for (const int column : columns) rest[column] = Range{};
    rest[columns[c]] = exactly(1.0);
    Range sum{};
    for (int k = 0; k < size(); ++k) {
      const double y = solved[columns[k]] * (sizes_[columns[c]] * row_scales_[rows[k]]);
      if (y == 0 || !(std::abs(y) < infinity)) continue;
      sum = sum - times(y, residuals[k]);
      for (const auto& [unknown, derivative] : jacobian[rows[k]])
        rest[unknown] = rest[unknown] - times(y, derivative);
      factors_.work += 15.0 * static_cast<double>(jacobian[rows[k]].size() + 1);
    }
    for (int k = 0; k < size(); ++k) {
      if (magnitude(rest[columns[k]]) > 0) sum = sum + rest[columns[k]] * offsets[k];
    }
    factors_.work += 15.0 * size();
    image[c] = sum;
  }
  return image;
}

}  // namespace kiteopt::detail::algebra
