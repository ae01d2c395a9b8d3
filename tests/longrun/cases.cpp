#include "longrun/cases.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace kiteopt::testing {
namespace {

bool meet(Interval a, Interval b) { return a.lower() <= b.upper() && b.lower() <= a.upper(); }

// Adds a term in some new variables, which is zero where all are whole numbers and else positive.
void add_wells(Case& problem, int variables, int lowest, int highest) {
  std::vector<Bounds> sides(problem.box.begin(), problem.box.end());
  Formula depth;
  Formula angle;
  for (int k = 0; k < variables; ++k) {
    const auto variable = x[sides.size()];
    depth += sqr(sin(pi * variable));
    angle += (k + 1) * variable;
    sides.push_back({lowest - 0.3, highest + 0.4});
    std::vector<std::vector<Interval>> longer;
    for (int whole = lowest; whole <= highest; ++whole) {
      for (const std::vector<Interval>& point : problem.minimizers)
        longer.emplace_back(point).emplace_back(whole);
    }
    problem.minimizers = longer;
  }
  problem.model += (2 + sin(angle)) * depth;
  problem.box = sides;
}

Case empty_case(const char* name, Method method) { return {name, {}, {}, method, 0, {{}}}; }

}  // namespace

void Case::check_valid(const Result& result, bool value_only) const {
  CHECK(meet(result.minimum, minimum));
  const auto is_lost = [&](const std::vector<Interval>& point) {
    return std::ranges::none_of(result.minimizers, [&](const Minimizer& cluster) {
      return std::ranges::equal(cluster.box, point, meet);
    });
  };
  if (!value_only) CHECK(std::ranges::count_if(minimizers, is_lost) == 0);
}

void Case::check_solved(const Result& result, bool value_only) const {
  check_valid(result, value_only);
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.width() <= 1e-8 * std::max(1.0, -minimum.lower()));
  CHECK(result.minimizers.size() == (value_only ? 0 : minimizers.size()));
  CHECK(result.narrowed);
}

Case grid() {
  Case problem = empty_case("grid", methods::bisection);
  add_wells(problem, 4, -2, 2);
  return problem;
}

Case parts() {
  Method method = methods::bisection;
  method.structure = true;
  Case problem = empty_case("parts", method);
  for (int k = 0; k < 50; ++k) add_wells(problem, 2, k % 7, k % 7);
  add_wells(problem, 5, 0, 1);
  add_wells(problem, 4, 1, 2);
  return problem;
}

// The Egg Holder function, with the solution that problems/hard/reference.json has.
Case chain() {
  Case problem = empty_case("chain", methods::automatic);
  problem.box = Box(7, {-512, 512});
  for (int i = 0; i < 6; ++i) {
    const auto next = x[i + 1] + 47;
    problem.model -= next * sin(sqrt(abs(next + x[i] / 2))) + x[i] * sin(sqrt(abs(x[i] - next)));
  }
  problem.minimum = -5548.977548349457236016_d;
  problem.minimizers = {{483.11679201983847806_d, 438.58759845884412643_d, 453.92791992333748296_d,
                         470.27860882995635368_d, 425.87499444908193355_d, 441.79732641893120622_d,
                         455.98718017458589651_d}};
  return problem;
}

}  // namespace kiteopt::testing
