#include "algebra/basis.hpp"

#include <cmath>

namespace kiteopt::detail::algebra {
namespace {

// The weighted midpoint, with each row scaled to a greatest entry of 1.
Dense<double> equilibrated(const Dense<Range>& jacobian, std::span<const double> weights) {
  Dense<double> matrix(jacobian.rows(), jacobian.columns());
  for (int r = 0; r < matrix.rows(); ++r) {
    double size = 0;
    for (int c = 0; c < matrix.columns(); ++c) {
      matrix[r][c] = weights[c] * estimate(jacobian[r][c]);
      size = std::max(size, std::abs(matrix[r][c]));
    }
    for (int c = 0; c < matrix.columns() && size > 0; ++c) matrix[r][c] /= size;
  }
  return matrix;
}

// Pivots on the greatest entry of the first `rows` rows. Returns false if all are negligible.
bool eliminate(Dense<double>& matrix, int rows, Basis& basis) {
  const double* greatest = nullptr;
  double size = 1e-12;
  for (const double& entry : std::span(matrix[0], matrix[rows])) {
    if (!(std::abs(entry) > size)) continue;
    size = std::abs(entry);
    greatest = &entry;
  }
  if (greatest == nullptr) return false;
  const auto index = static_cast<int>(greatest - matrix[0]);
  const int row = basis.rows.emplace_back(index / matrix.columns());
  const int column = basis.columns.emplace_back(index % matrix.columns());
  for (int r = 0; r < matrix.rows(); ++r) {
    const double factor = matrix[r][column] / *greatest;
    if (r == row || factor == 0) continue;
    for (int c = 0; c < matrix.columns(); ++c) matrix[r][c] -= factor * matrix[row][c];
    matrix[r][column] = 0;
  }
  std::fill_n(matrix[row], matrix.columns(), 0.0);
  return true;
}

}  // namespace

Basis choose_basis(const Dense<Range>& jacobian, std::span<const double> weights, int preferred,
                   LimitCheck& limits) {
  Dense<double> matrix = equilibrated(jacobian, weights);
  Basis basis;
  for (const int rows : {preferred, matrix.rows()}) {
    while (eliminate(matrix, rows, basis)) {
      if (basis.size() % 16 == 15 && limits.must_stop()) return basis;
    }
  }
  return basis;
}

Dense<Range> Basis::submatrix(const Dense<Range>& jacobian) const {
  Dense<Range> square(size(), size());
  for (int r = 0; r < size(); ++r) {
    for (int c = 0; c < size(); ++c) square[r][c] = jacobian[rows[r]][columns[c]];
  }
  return square;
}

}  // namespace kiteopt::detail::algebra
