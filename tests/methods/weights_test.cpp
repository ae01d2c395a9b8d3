// What the steps leave to floating point. A fault here costs boxes and no proof, so nothing else
// would show it.
#include <array>

#include "kiteopt/solver/steps/baumann.hpp"
#include "kiteopt/solver/steps/kite.hpp"
#include "kiteopt/solver/steps/preconditioner.hpp"
#include "solver/methods.hpp"

namespace kiteopt::detail {
namespace {

using doctest::Approx;

TEST_CASE("the inverse needs no diagonal, and a singular matrix has none") {
  std::array<double, 9> a{0, 2, 0, 0, 0, 4, 1, 0, 1};
  REQUIRE(invert_with_pivoting(a.data(), 3));
  CHECK(a == std::array<double, 9>{0, -0.25, 1, 0.5, 0, 0, 0, 0.25, 0});
  std::array<double, 4> singular{1, 2, 2, 4};
  CHECK(!invert_with_pivoting(singular.data(), 2));
}

TEST_CASE("optimal weights" *
          doctest::skip(testing::optimal_if_built() != Preconditioner::optimal)) {
  const std::array radii{1.0, 1.0};
  std::array<double, 2> weights{};
  const auto find = [&](const std::array<Interval, 4>& rows) {
    return find_optimal_weights(rows.data(), radii.data(), 2, 0, weights.data());
  };
  SUBCASE("are the inverse's for a matrix of points, at any scale") {
    for (const double scale : {1.0, 1e-200, 1e200}) {
      REQUIRE(find({2 * scale, scale, scale, 3 * scale}));
      CHECK(weights[0] * scale == Approx(0.6));
      CHECK(weights[1] * scale == Approx(-0.2));
    }
  }
  SUBCASE("pass over a row that is wide or unbounded") {
    for (const double far : {50.0, infinity}) {
      REQUIRE(find({Interval(2, 3), 1.0, 1.0, Interval(-far, far)}));
      CHECK(weights[0] == Approx(0.5));
      CHECK(weights[1] == Approx(0));
    }
  }
  SUBCASE("do not exist if the whole column holds zero") {
    CHECK(!find({Interval(-1, 3), 1.0, Interval(0, 1), 3.0}));
  }
}

TEST_CASE("the hole under a tent") {
  std::array falls{4.0, 4.0};
  const Hole square = best_hole(falls.data(), 2, 2);
  CHECK(square.fall == 1);
  CHECK(square.pruning_index == 1.0 / 16 / 4);
  // The gentle direction is spanned, and passes on what it does not need.
  falls = {4, 0.5};
  const Hole slab = best_hole(falls.data(), 2, 2);
  CHECK(slab.spanned == 0.5);
  CHECK(slab.fall == 1.5);
  CHECK(slab.pruning_index == 1.5 / 4 / 2);
}

TEST_CASE("the centres") {
  CHECK(baumann_point(between(0.0, 4.0), between(-1.0, 3.0), 2.0) == 1);
  CHECK(baumann_point(between(0.0, 4.0), between(-2.0, -1.0), 2.0) == 4);
  CHECK(baumann_point(between(0.0, 4.0), between(0.0, 0.0), 2.0) == 2);

  Slices<double> slices{
      .side = between(0.0, 4.0), .derivative = between(-2.0, 3.0), .left = 1, .right = 3};
  const auto least_at = [&](double centre) {
    slices.centre = centre;
    slices.middle = 1 + centre / 2;
    return slices.least();
  };
  const double best = kite_centre(slices);
  CHECK(least_at(best) > least_at(best - 1e-3));
  CHECK(least_at(best) > least_at(best + 1e-3));
}

}  // namespace
}  // namespace kiteopt::detail
