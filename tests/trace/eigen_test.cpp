// With eigen.hpp, an Eigen expression on Traced or on Formula means what it does on doubles.
#include "kiteopt/eigen.hpp"

#include <doctest/doctest.h>

#include "trace/at_point.hpp"

namespace {

using namespace kiteopt;
using Eigen::Matrix3, Eigen::Matrix3d, Eigen::MatrixX, Eigen::Vector3, Eigen::Vector3d,
    Eigen::VectorX;

template <class T>
Matrix3<T> square_of(const Vector3<T>& v) {
  Matrix3<T> m;
  m << v[0], 2, v[1], -1, v[2], 0.5, v[1] * v[2], 3, -v[0];
  return m;
}

// Unequal weights, so that an entry in the wrong place shows.
template <class Derived>
typename Derived::Scalar weighted(const Eigen::DenseBase<Derived>& expression) {
  const auto& entries = expression.eval();
  typename Derived::Scalar total(0);
  for (Eigen::Index k = 0; k < entries.size(); ++k)
    total += entries(k % entries.rows(), k / entries.rows()) * static_cast<double>(1 + k);
  return total;
}

template <class Function>
void compare(const char* text, const Formula& f, Function function) {
  for (const Vector3d& point :
       {Vector3d(-0.75, 0.5, -1.25), Vector3d(0.25, -2, 1.5), Vector3d(-3, -0.125, -0.5)}) {
    const Interval found = test::value_at(f, std::span(point.data(), 3));
    INFO(doctest::String(text), " is ", function(point), ", not ", found.lower());
    CHECK(test::is_near(found, function(point)));
  }
}

template <class Function>
void on_traced(const char* text, Function function) {
  compare(text,
          trace(3, [&](std::span<const Traced> v) { return function(Vector3<Traced>(v.data())); }),
          function);
}

template <class Function>
void on_both(const char* text, Function function) {
  on_traced(text, function);
  compare(text, function(Vector3<Formula>(x[0], x[1], x[2])) + 0 * x[2], function);
}

}  // namespace

// In terms of the vector v, the matrices m and, positive definite, s, and d and u of doubles.
#define FUNCTION(...)                                                               \
  #__VA_ARGS__, []<class T>(const Vector3<T>& v) -> T {                             \
    [[maybe_unused]] const Matrix3<T> m = square_of(v);                             \
    [[maybe_unused]] const Matrix3<T> s = m * m.transpose() + Matrix3d::Identity(); \
    [[maybe_unused]] const Vector3d u(1, -2, 0.5);                                  \
    [[maybe_unused]] const Matrix3d d = square_of(u);                               \
    return __VA_ARGS__;                                                             \
  }

TEST_CASE("beside doubles, in fixed and dynamic sizes") {
  on_both(FUNCTION(weighted(d * v - u + 2 * v / 3.0) + u.dot(v) + v.dot(u)));
  on_both(FUNCTION(weighted(m * d + d * m + u * v[0] * u.transpose())));
  on_both(
      FUNCTION(weighted(v.cwiseProduct(u) + u.asDiagonal() * v) + (u.transpose() * m * u).value()));
  on_both(FUNCTION(weighted(Eigen::MatrixXd(d.replicate(4, 4)) * VectorX<T>(v.replicate(4, 1)))));
  on_both(FUNCTION(weighted(MatrixX<T>(m.replicate(4, 4)) * MatrixX<T>(s.replicate(4, 4)))));
  on_both(FUNCTION(weighted((v.array() - u.array()).square().exp() / 1e9 + 1)));
  on_both(FUNCTION(weighted(v.normalized()) + weighted(VectorX<T>(v).normalized())));
}

TEST_CASE("what branches") {
  on_traced(FUNCTION(weighted((v - u).normalized()) + v.stableNorm() + v.hypotNorm()));
  on_traced(FUNCTION(weighted((v.array() < 0).select(v, 2 * v)) + T((v.array() > 0.3).count())));
  on_traced(FUNCTION(weighted(v.array().sign() + v.array().round() + v.array().max(0.0))));
  on_traced(FUNCTION(v.isZero() || v.hasNaN() || v.isApprox(2 * v)
                         ? v[0]
                         : v.maxCoeff() + v.template lpNorm<1>()));
  on_traced(FUNCTION(weighted(v.unitOrthogonal())));
}

TEST_CASE("small solves") {
  on_traced(FUNCTION(weighted(m.inverse() * u) + m.determinant()));
  on_traced(FUNCTION(weighted(s.llt().solve(v))));
  on_traced(FUNCTION(weighted(s.ldlt().solve(v))));
  on_traced(FUNCTION(weighted(m.partialPivLu().solve(v))));
  on_traced(FUNCTION(weighted(MatrixX<T>(m).inverse() * v)));
  on_traced(FUNCTION(weighted(
      m.template topLeftCorner<2, 2>().colPivHouseholderQr().solve(v.template head<2>()))));
  on_traced(
      FUNCTION(weighted(Eigen::SelfAdjointEigenSolver<Eigen::Matrix2<T>>()
                            .computeDirect(s.template topLeftCorner<2, 2>(), Eigen::EigenvaluesOnly)
                            .eigenvalues())));
}

TEST_CASE("geometry") {
  using Eigen::AngleAxis, Eigen::Quaternion;
  on_traced(FUNCTION(weighted(AngleAxis<T>(v.norm(), v.normalized()) * u.cast<T>())));
  on_traced(FUNCTION(weighted(Quaternion<T>(T(1), v[0], v[1], v[2]).normalized() * v)));
  on_traced(
      FUNCTION(weighted(Quaternion<T>(AngleAxis<T>(v[0], Vector3<T>::UnitX()).matrix()).coeffs())));
  on_traced(FUNCTION(AngleAxis<T>(Quaternion<T>(T(1), v[0], v[1], v[2]).normalized()).angle()));
  on_traced(FUNCTION(weighted(Eigen::Quaterniond(0.5, 0.5, 0.5, 0.5)
                                  .cast<T>()
                                  .slerp(v[1], Quaternion<T>::Identity())
                                  .coeffs())));
  on_traced(FUNCTION(weighted(Eigen::Isometry3d(Eigen::Translation3d(u)).cast<T>() * v)));
  on_traced(FUNCTION(weighted(Eigen::Affine3d(Eigen::Translation3d(u) * d) * v)));
  on_traced(FUNCTION(weighted(u.cast<T>().cross(v) + v.cross(u))));
}

TEST_CASE("a direction is bounded around the origin") {
  const Formula f = trace(3, [](std::span<const Traced> given) {
    const Vector3<Traced> v(given.data());
    return (v.normalized() * v.norm() - Vector3d(1, 1, 0)).squaredNorm();
  });
  CHECK(minimize(f, Box(3, {-2, 2}), {.box_limit = 100'000}).status == Status::solved);
}

TEST_CASE("a matrix gives a formula for each entry") {
  const std::vector<Formula> entries =
      trace(3, [](std::span<const Traced> v) { return square_of(Vector3<Traced>(v.data())); });
  REQUIRE(entries.size() == 9);
  CHECK(test::is_near(test::value_at(entries[2], std::array{1.0, 2.0, 3.0}), 6));
}
