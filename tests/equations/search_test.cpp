// The search and the proofs for systems, on planted solutions.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <kiteopt/roots.hpp>
#include <map>
#include <numbers>
#include <string>

#include "graph/cases.hpp"

namespace {

using namespace kiteopt;
using testing::Random;
using Formulas = std::vector<Formula>;

bool encloses(const Minimizer& cluster, const std::vector<double>& point) {
  return std::ranges::equal(cluster.box, point,
                            [](Interval side, double v) { return side.contains(v); });
}

bool lists(const Result& result, const std::vector<double>& point) {
  return std::ranges::any_of(result.minimizers,
                             [&](const Minimizer& each) { return encloses(each, point); });
}

std::ptrdiff_t unique_in(const Result& result) {
  return std::ranges::count_if(result.minimizers, &Minimizer::unique);
}

// A function that is defined everywhere, of up to three variables from `first` on.
using Function = std::function<Formula(const Formulas&)>;
Function random_function(Random& random, int first, int variables, int depth, bool is_smooth) {
  if (depth == 0) {
    const int i = std::min(first + random.from(0, 2), variables - 1);
    const double factor = random.from(1, 8) / (random.one_in(2) ? 4.0 : -4.0);
    return [=](const Formulas& v) -> Formula { return factor * v[i]; };
  }
  const Function a = random_function(random, first, variables, depth - 1, is_smooth);
  const Function b =
      random_function(random, first, variables, random.from(0, depth - 1), is_smooth);
  const int kind = random.from(0, is_smooth ? 8 : 11);
  return [=](const Formulas& v) -> Formula {
    switch (kind) {
      case 0: return a(v) + b(v);
      case 1: return a(v) * b(v);
      case 2: return sqr(a(v)) - b(v);
      case 3: return sin(a(v)) + b(v);
      case 4: return a(v) / (1 + sqr(b(v)));
      case 5: return exp(-sqr(a(v))) - b(v);
      case 6: return sqrt(2 + sqr(a(v))) * b(v);
      case 7: return atan2(a(v), 1 + sqr(b(v)));
      case 8:
        return v[first] *
                   Formulas{3 - 2 * v[first], v[first] - 0.5, 0.25 * v[first] + 1}[depth % 3] +
               a(v);
      case 9: return abs(a(v)) - b(v);
      case 10: return max(a(v), b(v));
      default: return floor(a(v)) + b(v);
    }
  };
}

struct Planted {
  Planted(Random& random, int size) {
    for (int i = 0; i < size; ++i) {
      point.push_back(random.from(-1999, 1999) / 1001.0);
      variables.emplace_back(x[i]);
      values.emplace_back(point.back());
    }
  }
  std::vector<double> point;
  Formulas variables, values;
};

TEST_CASE("no step loses a planted solution of a random system") {
  std::map<std::string, std::uint64_t> acted;
  const bool enough = testing::for_each_case(300, [&](Random& random) {
    const int n = random.one_in(5) ? random.from(17, 40) : random.from(1, 6);
    const Planted planted(random, n);
    // A first row with all variables leaves a large system without affine forms.
    const bool is_banded = random.one_in(2);
    const int rows = std::max(n + (random.one_in(4) ? random.from(-1, 1) : 0), 1);
    Formulas system;
    for (int i = 0; i < rows; ++i) {
      const Function f =
          random_function(random, std::max(i - 1, 0), n, random.from(1, 3), random.one_in(2));
      const auto row = [&](const Formulas& v) {
        Formula sum = f(v) + 3 * v[i == rows - 1 ? n - 1 : std::min(i, n - 1)];
        for (int k = 0; k < n && i == 0 && !is_banded; ++k) sum += v[k];
        return sum;
      };
      system.push_back(row(planted.variables) - row(planted.values));
    }
    const Result result = roots(system, Box(n, {-2, 2}), {.box_limit = 600});
    REQUIRE(lists(result, planted.point));
    for (const StepStats& step : result.stats.steps) acted[step.name] += step.removed + step.shrunk;
  });
  for (const char* const step : {"linearization", "elimination", "row sums", "Newton"})
    CHECK_MESSAGE((acted[step] >= 100 || !enough), step);
}

// g is 0 at the planted point and positive elsewhere, but is written with terms that cancel.
TEST_CASE("an inequality that holds at a single point is not refuted, and with a margin it is") {
  int refuted = 0;
  std::uint64_t by_second_order = 0;
  const bool enough = testing::for_each_case(60, [&](Random& random) {
    const int n = random.from(2, 4);
    Planted planted(random, n);
    Formula g = 0;
    for (int i = 0; i < n; ++i) {
      const bool is_on_bound = random.one_in(3);
      if (is_on_bound) planted.point[i] = -2;
      if (is_on_bound && i > 0) g += random.from(1, 8) / 8.0 * (x[i] + 2);
      if (i == 0) planted.point[0] = random.from(-1999, 1999) / 1001.0;
      g += sqr(x[i] - planted.point[i] + random.from(-4, 4) / 8.0 * (x[0] - planted.point[0]));
    }
    const Formula a = random_function(random, 0, n, 2, true)(planted.variables);
    const Formula b = random_function(random, 1, n, 1, !random.one_in(4))(planted.variables);
    g += a * (b + 2) + sqr(b) - b * (a + b) - 2 * a;
    const Formula other = random_function(random, 0, n, 2, true)(planted.variables);
    const auto system = [&](double margin) {
      return Formulas{equations(g + margin <= 0), equations(sin(other) <= 1.5)};
    };
    REQUIRE(lists(roots(system(0), Box(n, {-2, 2}), {.box_limit = 3000}), planted.point));
    const Result beyond = roots(system(1e-4), Box(n, {-2, 2}), {.box_limit = 20'000});
    refuted += beyond.status == Status::infeasible ? 1 : 0;
    for (const StepStats& step : beyond.stats.steps)
      by_second_order += step.name == std::string("Taylor form") ? step.removed : 0;
  });
  CHECK((!enough || (refuted >= 45 && by_second_order >= 1000)));
}

TEST_CASE("solutions are proved unique in any units") {
  testing::for_each_case(100, [&](Random& random) {
    // Two roots in u = x / scale, whose range may be far wider than they are large.
    const int n = random.from(1, 4);
    std::vector<double> scales;
    Formulas u;
    std::vector<Bounds> sides;
    for (int i = 0; i < n; ++i) {
      scales.push_back(std::ldexp(1.0, random.from(-60, 30)));
      u.emplace_back(x[i] / scales[i]);
      sides.emplace_back(0.0, std::max(8 * scales[i], random.one_in(2) ? 1.0 : 0.0));
    }
    Formulas system{(u[0] - 1) * (u[0] - 3) + (u[n - 1] - u[0])};
    for (int i = 1; i < n; ++i)
      system.emplace_back(u[i] * u[i - 1] - sqr(u[i - 1]) + (u[i] - u[0]));
    for (Formula& row : system) row *= std::ldexp(1.0, random.from(-40, 40));
    const Result result = roots(system, Box(sides), {.box_limit = 100'000});
    INFO(n, " variables, ", result.stats.boxes, " boxes, ", result.minimizers.size(), " clusters");
    REQUIRE((result.minimizers.size() == 2 && unique_in(result) == 2));
    CHECK(lists(result, scales));
    for (double& scale : scales) scale *= 3;
    CHECK(lists(result, scales));
  });
}

TEST_CASE("a root of odd order is proved to exist, and a near miss is not") {
  testing::for_each_case(30, [&](Random& random) {
    const Planted planted(random, 2);
    const Formula u = x[0] - planted.point[0];
    const Formula curve = x[1] - planted.point[1] - random.from(-4, 4) / 8.0 * u;
    const Result triple = roots(Formulas{u - sin(u), curve}, Box(2, {-2, 2}));
    REQUIRE(triple.minimizers.size() == 1);
    CHECK((triple.minimizers[0].exists && !triple.minimizers[0].unique));
    CHECK((triple.status == Status::solved && lists(triple, planted.point)));
    const Result miss = roots(Formulas{1 - cos(u) + 1e-20, curve}, Box(2, {-2, 2}));
    CHECK((miss.best_point.empty() && std::ranges::none_of(miss.minimizers, &Minimizer::exists)));
  });
}

TEST_CASE("a change of sign at a pole or at a jump is no root") {
  for (const Formula& f : Formulas{1 / (x[0] - 0.3), floor(3 * x[0]) - 0.5, tan(2 * x[0] + 0.1)}) {
    const Result result = roots(f, {{0, 1}});
    CHECK(
        (result.best_point.empty() && std::ranges::none_of(result.minimizers, &Minimizer::exists)));
  }
}

TEST_CASE("no box is left at a pole, or where terms overflow or underflow") {
  const double inf = std::numeric_limits<double>::infinity();
  const auto has_only = [](const Result& result, std::ptrdiff_t count) {
    return std::ssize(result.minimizers) == count && unique_in(result) == count;
  };
  const Options options{.box_limit = 100'000};
  CHECK(has_only(roots(exp(3 * x[0]) - exp(2 * x[0]) - 4, {{-inf, inf}}, options), 1));
  CHECK(has_only(roots((x[0] - 1) * exp(-x[0]), {{0, inf}}, options), 1));
  CHECK(has_only(roots(1 / pow(x[0] - 1, 60) - 2 / pow(x[0] - 1, 59), {{0, 3}}, options), 1));
  const Formula cube = pow(sqr(x[0] - 0.5) + sqr(x[1]), 1.5);
  const Formulas field{x[0] - (x[0] - 0.5) / cube, 2 * x[1] - x[1] / cube};
  const Result result = roots(field, Box(2, {-3, 4}), options);
  CHECK((result.minimizers.size() >= 2 && has_only(result, std::ssize(result.minimizers))));
}

TEST_CASE("a solution on a bound is proved, and one just beyond it is not") {
  const Formulas system{exp(x[1]) * sin(x[0]), exp(x[1]) * cos(x[0]) - 3};
  const Result result = roots(system, {{0, 2 * pi}, {-5, 5}});
  CHECK((result.minimizers.size() == 2 && unique_in(result) == 2));
  // That double is a little less than 2π.
  CHECK(unique_in(roots(system, {{0, 2 * std::numbers::pi}, {-5, 5}})) == 1);
}

TEST_CASE("a power whose factor may be 0 has no unique root") {
  const Result result = roots(cos(pi / 2) * sqr(x[0] - 1), {{-2, 2}}, {.box_limit = 2000});
  CHECK((lists(result, {-1.5}) && unique_in(result) == 0));
}

TEST_CASE("a side with hardly a double in it has its solutions, and no others") {
  const Result on_bound = roots(10 * x[0] - 7, {{0.7_d, 0.7000000000000001_d}});
  REQUIRE(on_bound.minimizers.size() == 1);
  CHECK(on_bound.minimizers[0].box[0].contains(Interval(7) / Interval(10)));
  // The root has x = 4/7, which is 1e-17 too much.
  const Box beside{
      {39999999999999993_d / 70000000000000000_d, 399999999999999993_d / 700000000000000000_d},
      {-4, 5}};
  CHECK(roots(Formulas{x[0] + x[1] - 1, 2 * x[0] - x[1] - 5_d / 7}, beside).best_point.empty());
  CHECK(unique_in(roots(sqr(x[0]) + sqr(x[1]) - 1, {{0.1_d, 0.1_d}, {-2, 2}})) == 2);
}

TEST_CASE("a banded system of 1,000 equations takes a few boxes") {
  constexpr int n = 1000;
  const auto at = [](int i) { return i < 0 || i == n ? Formula(0) : Formula(x[i]); };
  Formulas system;
  for (int i = 0; i < n; ++i)
    system.emplace_back(2 * at(i) - at(i - 1) - at(i + 1) + 1e-6 * (exp(at(i)) - 3));
  const Result result = roots(system, Box(n, {-3, 3}), {.box_limit = 200});
  CHECK(
      (result.status == Status::solved && result.minimizers.size() == 1 && unique_in(result) == 1));
}

}  // namespace
