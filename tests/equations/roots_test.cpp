// `roots` in C++, on planted solutions and on a curve.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <kiteopt/roots.hpp>
#include <set>

#include "graph/cases.hpp"

namespace {

using namespace kiteopt;

constexpr auto circle_and_cubic = equations(sqr(x[0]) + sqr(x[1]) == 1, x[0] - pow(x[1], 3));

bool box_holds(const std::vector<Interval>& box, double first, double second) {
  return box[0].contains(first) && box[1].contains(second);
}

TEST_CASE("a specialized system and the generic version give the same solutions") {
  const Box box(2, {-2, 2});
  const Result compiled = roots<circle_and_cubic>(box);
  const Result generic = roots(circle_and_cubic, box);
  REQUIRE(compiled.minimizers.size() == 2);
  REQUIRE(generic.minimizers.size() == 2);
  CHECK((!compiled.has_objective && compiled.paving.empty()));
  for (std::size_t k = 0; k < 2; ++k) {
    const Minimizer& solution = compiled.minimizers[k];
    CHECK((solution.unique && solution.exists));
    CHECK(std::ranges::equal(solution.box, generic.minimizers[k].box, detail::same));
    // y² is the real root of t³ + t = 1.
    CHECK(std::abs(solution.box[1].lower()) == doctest::Approx(std::sqrt(0.6823278038)));
  }
}

TEST_CASE("a system may be one expression, one constraint or a list") {
  CHECK(roots(sqr(x[0]) - 2, {{-2, 2}}).minimizers.size() == 2);
  CHECK(roots(sqr(x[0]) == 2, {{0, 2}}).minimizers.size() == 1);
  CHECK(roots(Formula(sqr(x[0]) + 2), {{-2, 2}}).status == Status::infeasible);
  const std::vector<Formula> mixed{sin(x[0]), equations(x[0] >= 1)};
  CHECK(roots(mixed, {{-7, 7}}).minimizers.size() == 2);
  CHECK_THROWS_AS(roots(std::vector<Formula>(), {{0, 1}}), std::invalid_argument);
  CHECK(minimize(subject_to(x[0], sqr(x[0]) == 2), {{-2, 2}}).has_objective);
}

// With u = x + y and v = x − y, a product over the planted values of each is 0. A factor that is
// squared makes a multiple root, which need not be proved.
TEST_CASE("planted roots are all listed, and a proved box holds one") {
  int simple = 0;
  int proved = 0;
  const bool enough = testing::for_each_case(60, [&](testing::Random& random) {
    const bool has_multiple = random.one_in(3);
    std::array<std::set<double>, 2> planted;
    std::vector<Formula> system;
    for (std::size_t k = 0; k < 2; ++k) {
      for (int count = random.from(1, 3); count > 0; --count)
        planted[k].insert(random.from(-24, 24) / 8.0);
      const Formula along = x[0] + (k == 0 ? 1 : -1) * x[1];
      Formula product = std::ldexp(1.0, random.from(-20, 20));
      for (const double root : planted[k])
        product *= has_multiple && random.one_in(2) ? Formula(sqr(along - root)) : along - root;
      system.push_back(product);
    }
    const Result result = roots(system, Box(2, {-4, 5}), {.box_limit = 20'000});
    std::vector<int> held(result.minimizers.size());
    for (const double u : planted[0]) {
      for (const double v : planted[1]) {
        const auto box = std::ranges::find_if(result.minimizers, [&](const Minimizer& each) {
          return box_holds(each.box, (u + v) / 2, (u - v) / 2);
        });
        REQUIRE(box != result.minimizers.end());
        ++held[static_cast<std::size_t>(box - result.minimizers.begin())];
      }
    }
    for (std::size_t k = 0; k < held.size(); ++k) {
      const Minimizer& solution = result.minimizers[k];
      CHECK((!solution.exists || held[k] >= 1));
      CHECK((!solution.unique || (held[k] == 1 && solution.exists)));
    }
    simple += static_cast<int>(!has_multiple);
    proved += static_cast<int>(!has_multiple &&
                               std::ranges::all_of(result.minimizers, &Minimizer::unique));
  });
  CHECK((!enough || proved == simple));
}

TEST_CASE("the paving of a curve holds it, and follows it") {
  const Result result = roots(x[1] - sqr(x[0]), Box(2, {-2, 2}));
  for (int k = -90; k <= 90; ++k) {
    const double at = k / 64.0;
    CHECK(std::ranges::any_of(result.paving,
                              [at](const auto& box) { return box_holds(box, at, at * at); }));
  }
  double area = 0;
  for (const std::vector<Interval>& box : result.paving) area += box[0].width() * box[1].width();
  CHECK(area < 0.05);
}

}  // namespace
