// Constraints in C++: the specialized solver and the generic version run the same search.
#include <doctest/doctest.h>

#include <kiteopt/kiteopt.hpp>

namespace {

using namespace kiteopt;

constexpr auto can =
    subject_to(2 * pi * x[0] * (x[0] + x[1]) + x[2], pi* sqr(x[0]) * x[1] >= 330, x[1] == 3 * x[0],
               integer(x[2]), for_all(0, 2, [](int i) { return x[i] <= x[2]; }));

TEST_CASE("both versions give the same bits") {
  const Box box{{0, 10}, {0, 20}, {1, 20}};
  for (const double tolerance : {0.0, 1e-3}) {
    const Result compiled = minimize<can>(box, {.equality_tol = tolerance});
    const Result generic = minimize(can, box, {.equality_tol = tolerance});
    REQUIRE(compiled.status == Status::solved);
    CHECK(detail::same(compiled.minimum, generic.minimum));
    CHECK(std::ranges::equal(compiled.best_box, generic.best_box, detail::same));
    CHECK(compiled.stats.boxes == generic.stats.boxes);
    CHECK(compiled.equality_tol == tolerance);
    // 8π (110 / π)^(2/3) + 10.
    CHECK(Interval(278.9, 279.1).contains(compiled.minimum));
    REQUIRE(compiled.minimizers.size() == 1);
    CHECK((compiled.minimizers[0].unique && detail::same(compiled.minimizers[0].box[2], 10)));
    REQUIRE(compiled.constraints.size() == 5);
    CHECK((compiled.constraints[0].active && compiled.constraints[1].active &&
           !compiled.constraints[4].active));
  }
}

// NOLINTNEXTLINE(cert-err58-cpp): the library's own variables may not have their values yet.
const Result before_main = minimize(Formula(can), {{0, 10}, {0, 20}, {1, 20}});

TEST_CASE("a solve may run before main") {
  CHECK(Interval(278.9, 279.1).contains(before_main.minimum));
}

TEST_CASE("a Formula takes constraints one by one, and keeps them in a larger formula") {
  Formula f = x[0] + x[1];
  for (int i = 0; i < 2; ++i) f = subject_to(f, sqr(x[i]) <= i + 1);
  f += 1;
  CHECK(maximize(f, Box(2, {-5, 5})).minimum.contains(3.41421356237309504_d));
  const Result none = minimize(subject_to(f, x[0] >= 2), Box(2, {-5, 5}));
  CHECK((none.status == Status::infeasible && none.minimum.is_empty() && none.best_box.empty()));
}

TEST_CASE("a constraint may sum over the data, and not lie within a row") {
  const Formula misfit = sum_over_rows([](auto row) { return sqr(row[0] - x[0]); });
  const Options options{.data = {{1}, {3}}};
  CHECK(minimize(subject_to(x[0], misfit <= 10), {{-5, 5}}, options).minimum.contains(0.0));
  const auto within = sum_over_rows([](auto row) { return subject_to(x[0], x[0] >= row[0]); });
  CHECK_THROWS_AS(minimize(within, {{-5, 5}}, options), std::invalid_argument);
}

}  // namespace
