// Traced and Formula as the scalars of Eigen 3.4's matrices, also beside double.
// It includes Eigen/Dense, and has to come before any matrix of those scalars is used.
#pragma once

#include "kiteopt/kernel/eigen_core.hpp"
#include "kiteopt/trace.hpp"

#if __has_include(<Eigen/Dense>)
#include <Eigen/Dense>
#else
#include <eigen3/Eigen/Dense>
#endif

namespace kiteopt::detail {

template <class T>
concept EigenScalar = std::same_as<T, Traced> || std::same_as<T, Formula>;

template <class Matrix>
concept OfEigenScalars =
    EigenScalar<std::remove_const_t<typename Eigen::internal::traits<Matrix>::Scalar>>;

// A zero vector stays as it is, as in Eigen.
template <class Vector>
Vector normalized_without_branch(const Vector& vector) {
  using Scalar = typename Vector::Scalar;
  const Scalar square = vector.squaredNorm();
  return vector.unaryExpr([&](const Scalar& entry) -> Scalar {
    return kiteopt::chi(square, entry, entry / kiteopt::sqrt(square));
  });
}

template <class Matrix>
struct IteratesUntilConvergence {
  static_assert(
      never<Matrix>,
      "kiteopt: this decomposition iterates until it converges, so it has no formula. To "
      "solve a system, write inverse(), llt() or partialPivLu(). For the eigenvalues of a "
      "symmetric 2 x 2 or 3 x 3 matrix, write computeDirect(). Otherwise make the "
      "decomposition's results variables, and their equations constraints.");
};

}  // namespace kiteopt::detail

namespace Eigen {

// These are partial, so a program's own specializations take precedence.
template <kiteopt::detail::EigenScalar T>
struct NumTraits<T> : GenericNumTraits<T> {
  static T dummy_precision() { return NumTraits<double>::dummy_precision(); }
};

template <kiteopt::detail::EigenScalar T, class Operation>
struct ScalarBinaryOpTraits<T, double, Operation> {
  using ReturnType = T;
};

template <kiteopt::detail::EigenScalar T, class Operation>
struct ScalarBinaryOpTraits<double, T, Operation> {
  using ReturnType = T;
};

namespace internal {

// Each entry of a product is a plain sum. The blocked kernels for large matrices take neither two
// types of scalars nor one that cannot be compared.
template <class Lhs, class Rhs>
  requires(kiteopt::detail::OfEigenScalars<std::remove_cvref_t<Lhs>> ||
           kiteopt::detail::OfEigenScalars<std::remove_cvref_t<Rhs>>)
struct product_type<Lhs, Rhs> {
  static constexpr bool is_inner = traits<std::remove_cvref_t<Lhs>>::RowsAtCompileTime == 1 &&
                                   traits<std::remove_cvref_t<Rhs>>::ColsAtCompileTime == 1;
  enum { value = is_inner ? InnerProduct : CoeffBasedProductMode, ret = value };
};

template <kiteopt::detail::EigenScalar T>
struct assign_op<double, T> {
  void assignCoeff(double& /*target*/, const T& /*source*/) const {
    static_assert(kiteopt::detail::never<T>,
                  "kiteopt: a matrix of doubles cannot hold what depends on the variables. Declare "
                  "it with the scalar T. Before a quaternion, a rotation, a transform or a "
                  "decomposition of doubles acts on such values, write .cast<T>() on it or on its "
                  "matrix.");
  }
};

// SelfAdjointEigenSolver::compute begins with this.
template <kiteopt::detail::OfEigenScalars Matrix, int size, bool is_complex>
  requires(size != 1 && size != 3)
struct tridiagonalization_inplace_selector<Matrix, size, is_complex>
    : kiteopt::detail::IteratesUntilConvergence<Matrix> {};
template <kiteopt::detail::OfEigenScalars Matrix>
struct tridiagonalization_inplace_selector<Matrix, 3, false>
    : kiteopt::detail::IteratesUntilConvergence<Matrix> {};

}  // namespace internal

template <kiteopt::detail::OfEigenScalars Matrix, int preconditioner>
class JacobiSVD<Matrix, preconditioner> : kiteopt::detail::IteratesUntilConvergence<Matrix> {};

template <kiteopt::detail::OfEigenScalars Matrix>
class BDCSVD<Matrix> : kiteopt::detail::IteratesUntilConvergence<Matrix> {};

template <kiteopt::detail::OfEigenScalars Matrix>
class RealSchur<Matrix> : kiteopt::detail::IteratesUntilConvergence<Matrix> {};

// Eigen's own versions branch on the norm, which a Formula cannot, and which doubles the paths of a
// trace. C++ can replace them only for one type at a time. NOLINTBEGIN(bugprone-macro-parentheses)
#define KITEOPT_NORMALIZE(T, size)                                                                 \
  template <>                                                                                      \
  inline const Vector<kiteopt::T, size> MatrixBase<Vector<kiteopt::T, size>>::normalized() const { \
    return kiteopt::detail::normalized_without_branch(derived());                                  \
  }                                                                                                \
  template <>                                                                                      \
  inline void MatrixBase<Vector<kiteopt::T, size>>::normalize() {                                  \
    derived() = normalized();                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)
KITEOPT_NORMALIZE(Traced, 2)
KITEOPT_NORMALIZE(Traced, 3)
KITEOPT_NORMALIZE(Traced, 4)
KITEOPT_NORMALIZE(Traced, Dynamic)
KITEOPT_NORMALIZE(Formula, 2)
KITEOPT_NORMALIZE(Formula, 3)
KITEOPT_NORMALIZE(Formula, 4)
KITEOPT_NORMALIZE(Formula, Dynamic)
#undef KITEOPT_NORMALIZE

}  // namespace Eigen
