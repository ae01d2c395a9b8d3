// An Eigen expression on Formula means what it does on doubles. Eigen comes before kiteopt here.
#include <doctest/doctest.h>

#include <Eigen/Dense>
#include <Eigen/SparseCore>
#include <unsupported/Eigen/SpecialFunctions>

#include <cmath>
#include <vector>

#include "kiteopt/kiteopt.hpp"

namespace {

using kiteopt::Box;
using kiteopt::Formula;

template <class T>
using Vector = Eigen::Matrix<T, 3, 1>;
template <class T>
using Square = Eigen::Matrix<T, 3, 3>;
template <class T>
using Dynamic = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;

template <class T>
Square<T> square_of(const Vector<T>& v) {
  Square<T> m;
  m << v[0], T(2), v[1], T(-1), v[2], T(0.5), v[1] * v[2], T(3), -v[0];
  return m;
}

// Its size is dynamic, so Eigen runs loops where it would else unroll.
template <class T>
Dynamic<T> large_of(const Vector<T>& v) {
  return square_of(v).replicate(4, 4) + Dynamic<T>::Identity(12, 12);
}

// Unequal weights, so that an entry in the wrong place shows.
template <class Derived>
typename Derived::Scalar weighted(const Eigen::DenseBase<Derived>& expression) {
  using T = typename Derived::Scalar;
  const auto& entries = expression.eval();
  T total(0);
  for (Eigen::Index i = 0; i < entries.rows(); ++i) {
    for (Eigen::Index j = 0; j < entries.cols(); ++j) total += entries(i, j) * T(1 + i + 3 * j);
  }
  return total;
}

// `function` maps a Vector<T> to a T.
template <class Function>
void compare(const char* text, Function function) {
  using kiteopt::x;
  const Formula symbolic = function(Vector<Formula>(x[0], x[1], x[2])) + 0 * x[2];
  for (const Vector<double>& point :
       {Vector<double>(-0.75, 0.5, -1.25), Vector<double>(0.25, -2, 1.5),
        Vector<double>(-3, -0.125, -0.5)}) {
    const double expected = function(point);
    const Box box{{point[0], point[0]}, {point[1], point[1]}, {point[2], point[2]}};
    const kiteopt::Interval found = minimize(symbolic, box).minimum;
    INFO(doctest::String(text), " is ", expected, ", not ", found.lower());
    CHECK(std::abs(found.lower() - expected) <= 1e-11 * (1 + std::abs(expected)));
    CHECK(std::abs(found.upper() - expected) <= 1e-11 * (1 + std::abs(expected)));
  }
}

}  // namespace

// In terms of the vector v, the same as the array a, and the matrix m.
#define SAME(...)                                              \
  compare(#__VA_ARGS__, []<class T>(const Vector<T>& v) -> T { \
    [[maybe_unused]] const auto a = v.array();                 \
    [[maybe_unused]] const Square<T> m = square_of(v);         \
    return __VA_ARGS__;                                        \
  })

TEST_CASE("the least norm is 0") {
  const Eigen::Matrix<Formula, 2, 1> v{Formula(kiteopt::x[0]), Formula(kiteopt::x[1])};
  for (const Formula& norm : {v.cwiseAbs().sum(), v.lpNorm<1>(), v.lpNorm<Eigen::Infinity>()})
    CHECK(minimize(norm, Box(2, {-2, 1})).minimum.contains(0));
}

TEST_CASE("norms and reductions") {
  SAME(v.template lpNorm<1>());
  SAME(v.template lpNorm<3>());
  SAME(v.template lpNorm<Eigen::Infinity>());
  SAME(v.norm() + 2 * m.squaredNorm());
  SAME(v.sum() + 2 * v.prod() + 3 * v.mean() + 4 * m.trace());
  SAME(v.minCoeff() + 2 * v.maxCoeff());
  SAME(m.cwiseAbs().colwise().sum().maxCoeff());
  SAME(weighted(m.rowwise().template lpNorm<1>()));
  SAME(weighted(m.colwise().norm() + m.colwise().mean() + m.colwise().minCoeff()));
  SAME(large_of(v).template lpNorm<1>());
  SAME(v[0] + Dynamic<T>().sum() + 2 * Dynamic<T>().prod());
}

TEST_CASE("functions of each entry") {
  SAME(weighted(a.abs() + a.abs2() + a.cube() + a.inverse()));
  SAME(weighted(a.abs().sqrt() + a.abs().rsqrt() + a.abs().log() + a.abs().log10()));
  SAME(weighted(a.exp() + a.expm1() + a.abs().log1p() + a.logistic()));
  SAME(weighted(a.sin() + a.cos() + a.tan() + a.atan() + (a / 4).asin() * (a / 4).acos()));
  SAME(weighted(a.sinh() + a.cosh() + a.tanh() + a.asinh() + (a / 4).atanh() + (a + 5).acosh()));
  SAME(weighted(a.floor() + 2 * a.ceil()));
  SAME(weighted(a.pow(3) + a.pow(-2) + a.abs().pow(1.5) + a.abs().pow(a) + Eigen::pow(T(2), a)));
  SAME(weighted(a.min(a.reverse()) + 2 * a.max(T(0))));
  SAME(weighted(a.real() + a.imag() + a.conjugate()));
  SAME(weighted(a.erf()));
}

TEST_CASE("integers do not make a division whole") {
  SAME(weighted(v + Eigen::Vector3i(1, -3, 5).cast<T>() / 2));
  SAME(v[0] + Vector<T>(1, 2, 4).mean());
}

TEST_CASE("products, determinants and inverses") {
  SAME(v.dot(m * v) + weighted(v.cross(m.col(0))));
  SAME(weighted(m * m.transpose() - v * v.transpose() + v.asDiagonal() * m));
  SAME(weighted(large_of(v).lazyProduct(large_of(v).transpose())));
  SAME(weighted(Square<T>(m.template triangularView<Eigen::Lower>())));
  SAME(weighted(m.template triangularView<Eigen::Upper>().solve(v)));
  SAME(weighted(m.template selfadjointView<Eigen::Upper>() * v));
  SAME(m.determinant() + weighted(m.inverse()));
  SAME(weighted(Eigen::Matrix<T, 4, 4>(large_of(v).topLeftCorner(4, 4)).inverse()));
}

TEST_CASE("geometry") {
  SAME(weighted(Eigen::AngleAxis<T>(v[0], Vector<T>::UnitY()) * v));
  SAME(weighted(Eigen::Rotation2D<T>(v[2]) * v.template head<2>()));
  SAME(weighted(Eigen::Quaternion<T>(T(1), v[0], v[1], v[2]).toRotationMatrix()));
  SAME(weighted((Eigen::Translation<T, 3>(v) * Eigen::Scaling(v)).inverse() * m.col(1)));
  SAME(weighted(v.hnormalized()) + weighted(v.homogeneous()));
  SAME(Eigen::Hyperplane<T, 3>(Vector<T>::UnitX(), v[1]).absDistance(v));
  // An empty box starts from the highest and the lowest number.
  SAME(weighted(Eigen::AlignedBox<T, 3>().extend(v).extend(Vector<T>(2 * v)).sizes()));
}

TEST_CASE("storage that is resized, swapped or sparse keeps its entries") {
  compare("resized", []<class T>(const Vector<T>& v) -> T {
    Dynamic<T> grown = square_of(v);
    grown.conservativeResizeLike(Dynamic<T>::Ones(3, 50));
    grown.col(0).swap(grown.col(40));
    grown.transposeInPlace();
    return weighted(grown);
  });
  compare("sparse", []<class T>(const Vector<T>& v) -> T {
    const std::vector<Eigen::Triplet<T>> entries{{0, 1, v[0]}, {2, 0, v[1]}, {0, 1, v[2]}};
    Eigen::SparseMatrix<T> sparse(3, 3);
    sparse.setFromTriplets(entries.begin(), entries.end());
    sparse.coeffRef(1, 1) += v[2];
    return weighted(sparse * v) + sparse.cwiseAbs().sum() + weighted(Dynamic<T>(sparse * sparse));
  });
}

TEST_CASE("Eigen's limits are those of double") {
  SAME(v[0] + Eigen::NumTraits<T>::epsilon() * 1e16);
  SAME(v[0] + Eigen::NumTraits<T>::highest() / 1e308 + Eigen::NumTraits<T>::lowest() / 1e307);
  SAME(v[0] + Eigen::NumTraits<T>::digits10() + Eigen::NumTraits<T>::digits());
}
