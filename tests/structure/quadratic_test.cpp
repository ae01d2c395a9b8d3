// Dense quadratics, with a minimizer planted inside the box, on its faces and on decimal bounds.
#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "graph/expressions.hpp"
#include "kiteopt/formula.hpp"

namespace kiteopt::testing {
namespace {

// f is 0 at the point. It is nowhere less, unless it is not convex.
struct PlantedQuadratic {
  Formula f;
  std::vector<Bounds> box;
  std::vector<Interval> point;
  std::vector<Formula> offsets;

  // A slope presses the point against its face.
  void add_variable(Random& random, bool bounded) {
    const Constant at = tenths(random.from(-30, 30));
    const Formula offset = offsets.emplace_back(x[box.size()] - at);
    const double far = !bounded && random.one_in(5) ? detail::infinity : 4 + random.below(90);
    Bounds side{-far, far};
    const int face = random.below(8);
    if (face == 0 || face == 2) side.lower = at;
    if (face == 1 || face == 2) side.upper = at;
    if (face < 3) f += (face == 1 ? -1 : 1) * random.below(3) * offset;
    box.push_back(side);
    point.push_back(at);
  }

  Formula random_row(Random& random) const {
    Formula row;
    for (const Formula& offset : offsets) row += tenths(random.from(-20, 20)) * offset;
    return row;
  }

  PlantedQuadratic(Random& random, int n, int rows) {
    for (int i = 0; i < n; ++i) add_variable(random, rows < n);
    for (int k = 0; k < rows; ++k) {
      const Formula row = random_row(random);
      f += rows >= n && random.one_in(3) ? row * (2 * row) / 3 : Formula(sqr(row));
    }
  }

  [[nodiscard]] bool is_listed(const Result& result) const {
    const auto meet = [](Interval a, Interval b) {
      return a.lower() <= b.upper() && b.lower() <= a.upper();
    };
    return std::ranges::any_of(result.minimizers, [&](const Minimizer& cluster) {
      return std::ranges::equal(cluster.box, point, meet);
    });
  }
};

// So the ordinary search, which goes first, cannot solve them.
constexpr Method structure_alone = [] {
  Method method = methods::bisection;
  method.structure = true;
  return method;
}();

TEST_CASE("a convex quadratic is solved at once, and keeps its minimizer") {
  for_each_case(150, [](Random& random) {
    const int n = random.from(16, 40);
    const bool singular = random.one_in(4);
    const PlantedQuadratic planted(random, n, singular ? n - 3 : n + 5);
    const Result result = minimize(planted.f, planted.box, {.time_limit = 5}, structure_alone);
    CHECK(result.status == Status::solved);
    CHECK(result.minimum.contains(0.0));
    CHECK(planted.is_listed(result));
    CHECK(result.structure.starts_with(singular ? "a convex quadratic" : "a strictly convex"));
    CHECK(result.minimizers.at(0).unique == !singular);
    CHECK((singular || result.narrowed));
  });
}

TEST_CASE("a quadratic that is not convex, if only just, is not taken for one") {
  for_each_case(20, [](Random& random) {
    const int n = random.from(16, 30);
    // It is flat along the diagonal but for the last term, and least in a corner.
    Formula f;
    Formula total;
    for (int i = 0; i < n; ++i) {
      total += x[i];
      for (int j = 0; j < i; ++j) f += tenths(random.from(1, 20)) * sqr(x[i] - x[j]);
    }
    const double bend = random.pick({1.0, 1e-6, 1e-12, 1e-17});
    const Result result =
        minimize(f - bend * sqr(total), Box(n, {-1e6, 1e6}), {.box_limit = 200}, structure_alone);
    CHECK(result.structure.empty());
    CHECK(result.minimum.lower() <= -bend * 1e12 * n * n);
  });
}

TEST_CASE("quadratics that are too large for a Hessian of nodes") {
  Formula prefixes;
  Formula prefix;
  for (int i = 0; i < 1000; ++i) prefixes += sqr(prefix += x[i] - 1);
  Formula dense;
  for (int i = 0; i < 150; ++i) {
    Formula row;
    for (int j = 0; j < 150; ++j) row += (x[j] - 1) / (1 + std::abs(i - j));
    dense += (x[i] - 1) * row;
  }
  for (const auto& [f, n] : {std::pair(prefixes, 1000), {dense, 150}, {sqrt(1 + dense) - 1, 150}}) {
    const Result result = minimize(f, Box(n, {-100, 90}), {.time_limit = 100});
    CHECK(result.status == Status::solved);
    CHECK(result.minimum.contains(0.0));
    REQUIRE(result.minimizers.size() == 1);
    CHECK(result.minimizers[0].unique);
    CHECK(std::ranges::all_of(result.minimizers[0].box, [](Interval side) {
      return side.contains(1.0) && side.width() < 1e-6;
    }));
  }
}

}  // namespace
}  // namespace kiteopt::testing
