// Each classic problem in C++ against its twin in Minibex.

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "classic.hpp"
#include "kiteopt/solver/generic.hpp"
#include "problems/references.hpp"

namespace kiteopt::testing {
namespace {

struct Lowered {
  std::string name;
  detail::Model model;
  Box box;
  Interval minimum;
};

std::vector<Lowered> lower_all() {
  std::vector<Lowered> all;
  problems::for_each_classic([&](const auto& problem) {
    all.push_back({problem.name, detail::to_model(problem), problem.box(), problem.minimum});
  });
  return all;
}

Box random_point(const Box& box, std::mt19937_64& random) {
  Box point = box;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double at =
        std::uniform_real_distribution(box[i].lower.upper(), box[i].upper.lower())(random);
    point[i] = {at, at};
  }
  return point;
}

TEST_CASE("each problem has its twin's box and values") {
  std::mt19937_64 random(1);
  for (const Lowered& problem : lower_all()) {
    CAPTURE(problem.name);
    const auto twin = read_problem("classic", problem.name);
    REQUIRE(problem.model.variables == twin.model.variables);
    REQUIRE(std::ranges::equal(problem.box, twin.box, [](const Bounds& a, const Bounds& b) {
      return detail::same(a.lower, b.lower) && detail::same(a.upper, b.upper);
    }));
    const detail::GenericSolver ours(problem.model, methods::bisection);
    const detail::GenericSolver theirs(twin.model, methods::bisection);
    for (int k = 0; k < 20; ++k) {
      const Box point = random_point(problem.box, random);
      const Interval a = ours.solve(point, {.value_only = true}).minimum;
      const Interval b = theirs.solve(point, {.value_only = true}).minimum;
      CHECK(meet(a, b));
      CHECK(a.width() + b.width() <= 1e-10 * (1 + std::abs(a.upper())));
    }
  }
}

TEST_CASE("each reference has a problem in C++ with its minimum") {
  const std::vector<Lowered> all = lower_all();
  for (const Reference& reference : read_references("classic")) {
    CAPTURE(reference.name);
    const auto problem = std::ranges::find(all, reference.name, &Lowered::name);
    REQUIRE(problem != all.end());
    CHECK(detail::same(problem->minimum, reference.minimum.value_or(Interval::empty())));
  }
}

}  // namespace
}  // namespace kiteopt::testing
