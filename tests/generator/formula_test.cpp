// Objectives that are built at run time.
#include "kiteopt/formula.hpp"

#include <doctest/doctest.h>

#include <limits>
#include <vector>

#include "generator/reading.hpp"

namespace kiteopt::testing {
namespace {

TEST_CASE("a formula is built from run-time data") {
  const std::vector<double> data{1, 2, 6};
  Formula added;
  for (const double y : data) added += sqr(x[0] - y);
  const Formula summed = sum(0, data.size(), [&data](int i) { return sqr(x[0] - data[i]); });
  for (const Formula& f : {added, summed}) {
    const Result result = minimize(f, {{-10, 10}});
    CHECK(result.status == Status::solved);
    CHECK(result.minimum.contains(14));
    CHECK(result.minimizers.at(0).box.at(0).contains(3));
    CHECK(maximize(f, {{0, 1}}).minimum.contains(41));
  }
}

TEST_CASE("a formula is an expression, and a value") {
  Formula f = x[0];
  const Formula before = f;
  f *= p[0];
  f -= 1;
  f /= 0.5_d;
  f = max(f, before) + sum(0, 2, [f](int i) { return i * f; }) - before;
  CHECK(detail::same(minimize(f, {{2, 2}}, {.parameters = {3}}).minimum, 18));
  CHECK(detail::same(minimize(before, {{2, 2}}).minimum, 2));
}

TEST_CASE("a formula is solved by the method that is asked for") {
  const Formula f = sin(5 * x[0]) + sqr(x[0]);
  const Result plain = minimize(f, {{-3, 3}}, {}, methods::bisection);
  const Result newton = minimize(f, {{-3, 3}}, {}, methods::gauss_seidel);
  CHECK(newton.stats.hessian > 0);
  CHECK(plain.stats.hessian < newton.stats.hessian);
}

TEST_CASE("a formula may be long, and shares what it uses twice") {
  Formula chain;
  for (int i = 0; i < 300'000; ++i) chain += x[0];
  CHECK(detail::to_model(chain).graph.size() == 300'002);
  Formula doubled = x[0];
  for (int i = 0; i < 100; ++i) doubled += doubled;
  CHECK(detail::same(minimize(doubled, {{1, 2}}).minimum, 0x1p100));
}

TEST_CASE("misuse gives one readable message") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const auto refusal = [](const Formula& f, const Box& box) {
    return refusal_of([&] { minimize(f, box); });
  };
  CHECK(holds(refusal(x[1], {{0, 1}}), "box has 1 side, but the objective has 2 variables"));
  CHECK(holds(refusal(x[0], {{1, 0}}), "box[0] is {1, 0}"));
  CHECK(holds(refusal(x[0], {{0, nan}}), "NaN"));
  CHECK(holds(refusal(x[0] * p[0], {{0, 1}}), "p[0] is missing"));
  CHECK(holds(refusal(x[0] * nan, {{0, 1}}), "NaN"));
  CHECK(holds(refusal(x[-1], {{0, 1}}), "count from 0"));
}

}  // namespace
}  // namespace kiteopt::testing
