#include "algebra/inverse.hpp"

#include "algebra/eigen.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail {
namespace {

// Unaligned, so that a user's program with another build of Eigen shares no allocation with these.
template <int most_rows, int most_columns = most_rows>
using Storage = Eigen::Matrix<double, Eigen::Dynamic, most_columns == 1 ? 1 : Eigen::Dynamic,
                              Eigen::DontAlign, most_rows, most_columns>;

// With at most `most` rows, which may be Eigen::Dynamic.
template <int most>
bool invert(double* a, int n) {
  // Eigen sees the transpose, and the inverse of that is the transpose of the inverse.
  Eigen::Map<Storage<most>> transposed(a, n, n);
  // Equilibrating the rows keeps a badly scaled matrix from passing for singular.
  Storage<most, 1> sizes(n);
  for (int r = 0; r < n; ++r) {
    sizes[r] = smallest_normal;
    for (int c = 0; c < n; ++c) sizes[r] = std::max(sizes[r], std::abs(a[r * n + c]));
    for (int c = 0; c < n; ++c) a[r * n + c] /= sizes[r];
  }
  const Eigen::PartialPivLU<Storage<most>> factors(transposed);
  if constexpr (most == Eigen::Dynamic) {
    transposed = factors.inverse();
  } else {
    for (int r = 0; r < n; ++r) transposed.col(r) = factors.solve(Storage<most, 1>::Unit(n, r));
  }
  for (int r = 0; r < n; ++r) {
    for (int c = 0; c < n; ++c) {
      // An overflow towards −∞ rounds to a finite number.
      if (!(std::abs(a[r * n + c] /= sizes[c]) < largest)) return false;
    }
  }
  return true;
}

}  // namespace

// A small matrix is inverted for each box, so it allocates nothing and needs no blocked solve.
bool invert_with_pivoting(double* a, int n) {
  constexpr int small = 16;
  return n == 0 || (n <= small ? invert<small>(a, n) : invert<Eigen::Dynamic>(a, n));
}

std::optional<algebra::Dense<double>> algebra::midpoint_inverse(const Dense<Range>& matrix) {
  const int n = matrix.rows();
  Dense<double> inverse(n, n);
  std::transform(matrix[0], matrix[n], inverse[0], estimate);
  if (!invert_with_pivoting(inverse[0], n)) return std::nullopt;
  return inverse;
}

}  // namespace kiteopt::detail
