#include "algebra/krawczyk.hpp"

#include <cmath>

#include "algebra/eigen.hpp"

namespace kiteopt::detail::algebra {
namespace {

void normalize_rows(Dense<double>& matrix) {
  for (int r = 0; r < matrix.rows(); ++r) {
    double size = 0;
    for (int c = 0; c < matrix.columns(); ++c) size = std::max(size, std::abs(matrix[r][c]));
    for (int c = 0; c < matrix.columns() && size > 0; ++c) matrix[r][c] /= size;
  }
}

// Its row is −1 if all entries of these rows are negligible.
Pivot greatest_entry(const Dense<double>& matrix, int rows) {
  Pivot best{-1, -1};
  double greatest = 1e-12;
  for (int r = 0; r < rows; ++r) {
    for (int c = 0; c < matrix.columns(); ++c) {
      if (!(std::abs(matrix[r][c]) > greatest)) continue;
      greatest = std::abs(matrix[r][c]);
      best = {r, c};
    }
  }
  return best;
}

}  // namespace

std::vector<Pivot> choose_pivots(Dense<double> matrix, int preferred, LimitCheck& limits) {
  normalize_rows(matrix);
  std::vector<Pivot> pivots;
  for (const int rows : {preferred, matrix.rows()}) {
    for (Pivot next{}; (next = greatest_entry(matrix, rows)).row >= 0 &&
                       (pivots.size() % 16 != 15 || !limits.must_stop());) {
      pivots.push_back(next);
      double* const own = matrix[next.row];
      for (int r = 0; r < matrix.rows(); ++r) {
        const double factor = matrix[r][next.column] / own[next.column];
        if (r == next.row || factor == 0) continue;
        for (int c = 0; c < matrix.columns(); ++c) matrix[r][c] -= factor * own[c];
        matrix[r][next.column] = 0;
      }
      std::fill_n(own, matrix.columns(), 0.0);
    }
  }
  return pivots;
}

std::optional<Dense<double>> approximate_inverse(const Dense<Range>& matrix) {
  const int n = matrix.rows();
  Dense<double> inverse(n, n);
  // Rows of one size keep a badly scaled matrix from passing for singular.
  std::vector<double> sizes(n, smallest_normal);
  for (int r = 0; r < n; ++r) {
    for (int c = 0; c < n; ++c) sizes[r] = std::max(sizes[r], std::abs(estimate(matrix[r][c])));
    for (int c = 0; c < n; ++c) inverse[r][c] = estimate(matrix[r][c]) / sizes[r];
  }
  // Eigen sees the transpose, and the inverse of that is the transpose of the inverse.
  Eigen::Map<Eigen::MatrixXd> numbers(inverse[0], n, n);
  if (n > 0) numbers = Eigen::PartialPivLU<Eigen::MatrixXd>(numbers).inverse();
  for (int r = 0; r < n; ++r) {
    for (int c = 0; c < n; ++c) {
      // An overflow towards −∞ rounds to a finite number.
      if (!(std::abs(inverse[r][c] /= sizes[c]) < largest)) return std::nullopt;
    }
  }
  return inverse;
}

std::vector<Range> krawczyk_image(const Dense<double>& inverse, const Dense<Range>& matrix,
                                  std::span<const Range> residuals, std::span<const Range> offsets,
                                  LimitCheck& limits) {
  const int n = matrix.rows();
  std::vector<Range> image(n, Range{});
  std::vector<Range> column(n);
  for (int c = 0; c < n; ++c) {
    if (c % 16 == 15 && limits.must_stop()) return {column.size(), entire<double>()};
    std::ranges::fill(column, Range{});
    column[c] = exactly(1.0);
    for (int k = 0; k < n; ++k) {
      if (magnitude(matrix[k][c]) == 0) continue;
      for (int r = 0; r < n; ++r) column[r] = column[r] - times(inverse[r][k], matrix[k][c]);
    }
    for (int r = 0; r < n; ++r)
      image[r] = image[r] + column[r] * offsets[c] - times(inverse[r][c], residuals[c]);
  }
  return image;
}

bool is_in_interior(std::span<const Range> inner, std::span<const Range> outer) {
  return std::ranges::equal(inner, outer, [](Range a, Range b) {
    return a.negated_lower < b.negated_lower && a.upper < b.upper && magnitude(b) < infinity;
  });
}

std::vector<Range> inflated(std::span<const Range> image) {
  double greatest = 0;
  for (const Range& side : image) greatest = std::max(greatest, magnitude(side));
  std::vector<Range> offsets;
  for (const Range& side : image)
    offsets.push_back(plus_or_minus(2 * magnitude(side) + 0x1p-30 * greatest + 1e-290));
  return offsets;
}

bool is_positive_definite(Dense<Range> matrix) {
  for (int k = 0; k < matrix.rows(); ++k) {
    const Range pivot = matrix[k][k];
    if (!(pivot.lower() > 0)) return false;
    for (int r = k + 1; r < matrix.rows(); ++r) {
      const Range factor = divide_by_positive(matrix[r][k], pivot);
      for (int c = k + 1; c <= r && magnitude(factor) > 0; ++c)
        matrix[r][c] = matrix[r][c] - factor * matrix[c][k];
    }
  }
  return true;
}

}  // namespace kiteopt::detail::algebra
