// A step of the user's own. One type of step serves all cases, since each type is a solver to
// compile.
#include "kiteopt/user_step.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <cfenv>
#include <functional>
#include <stdexcept>

#include "kiteopt/expression.hpp"

namespace kiteopt {
namespace {

using AnyStep = std::function<void(BoxView)>;

static_assert(Step<AnyStep> && !Step<void (*)(int)>);

// The greatest value is 5, at (−1, 2) and (1, 2). Maximizing turns every sign that a step sees.
constexpr auto hills = 5 - sqr(sqr(x[0]) - 1) - x[1] * x[1] + 4 * x[1] - 4;

Result solve(const AnyStep& step, const Options& options = {}) {
  return maximize<hills, methods::bisection>({{-3, 4}, {0, 5}}, options, step);
}

void check_solved(const Result& result, std::size_t maximizers) {
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.contains(5.0));
  REQUIRE(result.minimizers.size() == maximizers);
  for (const Minimizer& each : result.minimizers) CHECK(each.box[1].contains(2.0));
}

TEST_CASE("a step sees f as it was written, in the caller's rounding mode") {
  int calls = 0;
  std::fesetround(FE_DOWNWARD);
  const Result result = solve([&](BoxView box) {
    ++calls;
    REQUIRE(std::fegetround() == FE_DOWNWARD);
    REQUIRE(box.size() == 2);
    REQUIRE(box.best() <= 5);
    REQUIRE(box.gradient(1).contains(4 - 2 * box[1].lower()));
  });
  std::fesetround(FE_TONEAREST);
  check_solved(result, 2);
  CHECK(calls > 10);
}

TEST_CASE("what a step says is used") {
  const std::uint64_t plain = solve([](BoxView) {}).stats.boxes;
  const Result narrowed = solve([](BoxView box) { box.narrow(1, 2.0); });
  check_solved(narrowed, 2);
  CHECK(narrowed.stats.boxes < plain);
  CHECK(narrowed.minimizers[0].box[1].width() == 0);

  const Result enclosed = solve([](BoxView box) { box.enclose({-1000, 5}); }, {.value_only = true});
  CHECK(enclosed.minimum.upper() == 5);
  CHECK(solve([](BoxView) {}, {.value_only = true}).minimum.upper() > 5);

  check_solved(solve([](BoxView box) {
                 if (box[0].upper() < 0) box.discard();
               }),
               1);
}

TEST_CASE("a step that contradicts the known minimizers is named at once") {
  const detail::KnownMinimizers known{{{-1.0, 2.0}, {1.0, 2.0}}, -5.0};
  check_solved(solve([](BoxView) {}, {.known_minimizers = &known}), 2);
  for (const AnyStep& faulty : {AnyStep([](BoxView box) { box.narrow(0, {0, 9}); }),
                                AnyStep([](BoxView box) { box.enclose({-1000, 4.9}); })}) {
    CHECK_THROWS_WITH_AS(solve(faulty, {.known_minimizers = &known}),
                         doctest::Contains("the step \"user\" has lost known minimizer 0"),
                         detail::LostMinimizer);
  }
  const detail::KnownMinimizers too_high{{}, -4.0};
  CHECK_THROWS_WITH(solve([](BoxView) {}, {.known_minimizers = &too_high}),
                    doctest::Contains("\"centred form\" has a value below the minimum"));
}

TEST_CASE("a NaN says nothing") {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  check_solved(solve([](BoxView box) {
                 box.narrow(0, {nan, nan});
                 box.enclose({nan, nan});
               }),
               2);
}

TEST_CASE("a step's exception reaches the caller") {
  CHECK_THROWS_AS(solve([](BoxView box) { box.narrow(2, 0.0); }), std::out_of_range);
  CHECK(std::fegetround() == FE_TONEAREST);
  std::atomic<int> calls = 0;
  const auto late = [&](BoxView) {
    if (++calls > 50) throw std::domain_error("enough");
  };
  CHECK_THROWS_AS(solve(late, {.threads = 2}), std::domain_error);
}

}  // namespace
}  // namespace kiteopt
