// Kernels, derivative, enclose and printing.
#include "kiteopt/kernels.hpp"

#include <doctest/doctest.h>

#include <iomanip>
#include <sstream>

#include "trace/at_point.hpp"

namespace {

using namespace kiteopt;

constexpr auto smooth_part = p[0] * pow(x[0], 3) * x[1] + x[2] * log(x[2]) + hypot(x[0], x[2]);
constexpr auto slope = derivative(smooth_part, 2);
constexpr auto stepped =
    floor(x[0]) + abs(x[1]) + sum_over_rows([](auto row) { return sqr(x[1] - row[0]); });

template <class T>
std::string printed(const T& value, int digits = 6) {
  std::ostringstream out;
  out << std::setprecision(digits) << value;
  return out.str();
}

}  // namespace

TEST_CASE("kernels at a point and on a box") {
  Kernels<smooth_part> kernels({2});
  const Eigen::Vector3d point(3, 0.5, 4);
  const Eigen::Vector3d gradient(27.6, 54, std::log(4) + 1.8);
  Eigen::Matrix3d hessian;
  hessian << 18.128, 54, -0.096, 54, 0, 0, -0.096, 0, 0.322;
  CHECK(kernels.value(point) == doctest::Approx(32 + 4 * std::log(4)));
  CHECK(kernels.gradient(point).isApprox(gradient));
  CHECK(kernels.hessian(point).isApprox(hessian));
  const Box box{{2.99, 3.01}, {0.49, 0.51}, {3.99, 4.01}};
  CHECK(kernels.value(box).contains(kernels.value(point)));
  for (int i = 0; i < 3; ++i) {
    CHECK(kernels.gradient(box)[i].contains(gradient[i]));
    CHECK(kernels.gradient(box)[i].width() < 2);
    for (int j = 0; j < 3; ++j) CHECK(kernels.hessian(box)(i, j).contains(hessian(i, j)));
    CHECK(test::is_near(
        minimize(derivative(smooth_part, i), {{3, 3}, {0.5, 0.5}, {4, 4}}, {.parameters = {2}})
            .minimum,
        gradient[i]));
  }
  CHECK(Kernels<slope>({2}).gradient(point).isApprox(hessian.col(2)));
  CHECK(kernels.value(Box(3, {-2, -1})).is_empty());
  CHECK(std::isnan(kernels.value(-point)));
  CHECK_THROWS_AS(kernels.value(Box(2, {0, 1})), std::invalid_argument);
  CHECK_THROWS_AS(kernels.value(Box(3, {1, 0})), std::invalid_argument);
  CHECK_THROWS_AS(Kernels<smooth_part>(), std::invalid_argument);
}

TEST_CASE("an enclosure of a derivative claims nothing across a jump or a kink") {
  Kernels<stepped> kernels({}, {{1}, {2}});
  CHECK(std::isinf(kernels.gradient(Box{{0.5, 1.5}, {1, 2}})[0].width()));
  const Box kinked{{0.25, 0.5}, {-0.25, 0.25}};
  CHECK(kernels.gradient(kinked)[1].contains({-8, -4}));
  CHECK(kernels.gradient(kinked)[1].width() < 5);
  CHECK(std::isinf(kernels.hessian(kinked)(1, 1).width()));
  CHECK(kernels.hessian(Box{{0.25, 0.5}, {1, 2}})(1, 1).contains(4));
}

TEST_CASE("a derivative has the domain of its function, and jumps at its kinks") {
  CHECK(minimize(derivative(chi(x[0] - 1, sqr(x[0]), sqrt(x[0])), 0), {{-2, 2}})
            .minimum.contains(-4));
  CHECK(minimize(derivative(pow(x[0], 2 + 0 * x[0]), 0), {{-2, 2}}).minimum.lower() > -1);
  CHECK(minimize(derivative(log(x[0]), 0), {{-2, -1}}).status == Status::undefined);
  CHECK(minimize(derivative(abs(x[0]) + sqr(x[0]) / 8, 0) - x[0] / 2, {{-1, 1}})
            .minimum.contains(-1));
  CHECK(test::is_near(
      test::value_at(derivative(derivative(max(x[0], sqr(x[0])), 0), 0), std::array{3.0}), 2));
  CHECK(
      minimize(derivative(stepped, 1), Box(2, {1, 2}), {.data = {{1}, {2}}}).minimum.contains(-1));
}

TEST_CASE("enclose") {
  CHECK(enclose(sin(pi / 6)).contains(0.5));
  CHECK(enclose(sin(pi / 6)).width() < 1e-15);
  CHECK(enclose(log(Constant(-1))).is_empty());
  CHECK_THROWS_AS(enclose(x[0] + 1), std::invalid_argument);
}

TEST_CASE("printing") {
  CHECK(printed(pi, 4) == "[3.141, 3.142]");
  CHECK(printed(Interval::empty()) == "empty");
  CHECK(printed(sqr(x[0] - 1) * p[2]) == "(x[0] - 1)^2*p[2]");
  CHECK(printed(Eigen::Matrix<Interval, 2, 1>(Interval(1, 2), Interval(3, 4))) == "[1, 2]\n[3, 4]");
  const std::string report = printed(minimize(sqr(x[0] - 1), {{0, 3}}));
  CHECK(report.starts_with("status      solved"));
  CHECK(report.find("x[0] in [") != std::string::npos);
  CHECK(printed(minimize(subject_to(x[0], x[0] >= 5), {{0, 3}}))
            .starts_with("status      infeasible"));
}
