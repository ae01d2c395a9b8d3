// The inverse of a midpoint matrix, apart from the headers so that users do not compile Eigen.

// GCC 12 sees a fault that is none in its own AVX-512 header, as Eigen uses it.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <Eigen/LU>

#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail {

bool invert_with_pivoting(double* a, int n) {
  constexpr int most = most_preconditioned;
  using Matrix =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign, most, most>;
  using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign, most>;
  const Eigen::Map<const Matrix> given(a, n, n);
  if (!given.allFinite()) return false;
  const Eigen::FullPivLU<Matrix> factors(given);
  if (factors.nonzeroPivots() < n) return false;
  for (int i = 0; i < n; ++i) {
    Vector column = factors.permutationP() * Vector::Unit(n, i);
    factors.matrixLU().triangularView<Eigen::UnitLower>().solveInPlace(column);
    factors.matrixLU().triangularView<Eigen::Upper>().solveInPlace(column);
    Eigen::Map<Vector>(a + i * n, n) = factors.permutationQ() * column;
  }
  return true;
}

}  // namespace kiteopt::detail
