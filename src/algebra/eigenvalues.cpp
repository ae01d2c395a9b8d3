#include "algebra/eigenvalues.hpp"

#include "algebra/eigen.hpp"

namespace kiteopt::detail::algebra {

Eigenvalues eigenvalues_of(const Dense<Range>& matrix) {
  const int n = matrix.rows();
  Eigen::MatrixXd middle(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) middle(i, j) = midpoint(matrix[i][j]);
  }
  if (n == 0 || !(middle.cwiseAbs().sum() < 1e100)) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(middle);
  if (solver.info() != Eigen::Success) return {};
  Eigenvalues found{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, {n, n}};
  for (int k = 0; k < n; ++k) {
    for (int i = 0; i < n; ++i) found.vectors[k][i] = solver.eigenvectors()(i, k);
  }
  return found;
}

}  // namespace kiteopt::detail::algebra
