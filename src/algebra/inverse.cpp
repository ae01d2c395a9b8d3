#include "algebra/inverse.hpp"

#include "algebra/eigen.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail {

bool invert_with_pivoting(double* a, int n) {
  // Unaligned, so that a user's program with another build of Eigen shares no allocation with this.
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
  using Array = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::DontAlign>;
  if (n == 0) return true;
  // Eigen sees the transpose, and the inverse of that is the transpose of the inverse.
  Eigen::Map<Matrix> transposed(a, n, n);
  // Equilibrating the rows keeps a badly scaled matrix from passing for singular.
  const Array sizes = transposed.array().abs().colwise().maxCoeff().max(smallest_normal);
  transposed.array().rowwise() /= sizes.transpose();
  transposed = Eigen::PartialPivLU<Matrix>(transposed).inverse();
  transposed.array().colwise() /= sizes;
  // An overflow towards −∞ rounds to a finite number.
  return (transposed.array().abs() < largest).all();
}

std::optional<algebra::Dense<double>> algebra::midpoint_inverse(const Dense<Range>& matrix) {
  const int n = matrix.rows();
  Dense<double> inverse(n, n);
  std::transform(matrix[0], matrix[n], inverse[0], estimate);
  if (!invert_with_pivoting(inverse[0], n)) return std::nullopt;
  return inverse;
}

}  // namespace kiteopt::detail
