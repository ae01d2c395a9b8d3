// Solver and solve_each, as a user calls them.
#include <doctest/doctest.h>

#include <array>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <list>
#include <new>
#include <span>

#include "kiteopt/solver.hpp"
#include "solver/judge.hpp"

namespace {
std::atomic<long> allocations = 0;
}

// NOLINTBEGIN(cppcoreguidelines-no-malloc)
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* const block = std::malloc(bytes + 1)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  std::free(block);
}
// NOLINTEND(cppcoreguidelines-no-malloc)

namespace kiteopt::testing {
namespace {

using Points = std::vector<std::array<double, 2>>;

// It takes both kinds of input, so that one compilation serves all cases.
constexpr auto misfit = sum_over_rows(
    [](auto row) { return sqr(row[1] - (x[0] * exp(-x[1] * row[0]) + p[0] + p[1] * row[0])); });
const Box region{{0, 5}, {0, 3}};

Points decay(int seed, int rows = 12) {
  Points points;
  points.reserve(static_cast<std::size_t>(rows));
  for (int j = 0; j < rows; ++j)
    points.push_back({j / 3.0, (1 + seed % 3) * std::exp(-(0.1 + 0.05 * (seed % 7)) * j) +
                                   0.03 * std::sin(seed + j * j)});
  return points;
}

void check_same(const Result& result, const Result& expected) {
  CHECK(result.status == Status::solved);
  CHECK(text_of(result) == text_of(expected));
  CHECK(result.stats.boxes == expected.stats.boxes);
}

TEST_CASE("each solve gives what minimize gives, whatever came before") {
  Solver<misfit> solver(region, {.parameters = {0, 0}, .data = decay(0)});
  check_same(solver.solve(), minimize<misfit>(region, {.parameters = {0, 0}, .data = decay(0)}));
  for (const int rows : {40, 3, 12}) {
    const Points points = decay(rows, rows);
    check_same(solver.solve(points),
               minimize<misfit>(region, {.parameters = {0, 0}, .data = points}));
  }
  const Options shifted{.parameters = {0.25, 0}, .data = decay(12)};
  const Result expected = minimize<misfit>(region, shifted);
  const std::array values{0.25, 0.0};
  check_same(solver.solve({0.25, 0}), expected);
  check_same(solver.solve(values), expected);
  check_same(solver.solve(std::span(values)), expected);
  check_same(solver.solve(solver.options().parameters), expected);
  check_same(solver.solve(std::list<Interval>{0.25, 0.0}, decay(12)), expected);

  const Box narrow{{2, 5}, {1, 3}};
  check_same(solver.solve(narrow), minimize<misfit>(narrow, shifted));
  Solver<misfit> copy = solver;
  copy.box() = region;
  check_same(copy.solve(), expected);
  check_same(solver.solve(), minimize<misfit>(narrow, shifted));
}

TEST_CASE("a refused solve leaves the earlier result, and the solver can go on") {
  Solver<misfit> solver(region, {.data = decay(1)});
  const Result& result = solver.solve({0, 0});
  const Result first = result;
  CHECK_THROWS_WITH_AS(solver.solve({1}), doctest::Contains("p[1] is missing"),
                       std::invalid_argument);
  check_same(result, first);
  check_same(solver.solve({0, 0}), first);
}

TEST_CASE("once warm, a solver allocates nothing") {
  std::vector<Points> sets;
  sets.reserve(20);
  for (int seed = 0; seed < 20; ++seed) sets.push_back(decay(seed));
  for (const bool value_only : {true, false}) {
    Solver<misfit> solver(region, {.value_only = value_only, .parameters = {0, 0}});
    const auto allocations_in_a_round = [&] {
      const long before = allocations;
      for (const Points& points : sets) solver.solve(points);
      return allocations - before;
    };
    CHECK(allocations_in_a_round() > 0);
    allocations_in_a_round();
    CHECK(allocations_in_a_round() == 0);
  }
}

TEST_CASE("solve_each gives the results in order, on any number of threads") {
  std::list<Points> sets;
  for (int seed = 0; seed < 30; ++seed) sets.push_back(decay(seed));
  for (const int threads : {1, 3, 0}) {
    const std::vector<Result> results =
        solve_each<misfit>(region, sets, {.parameters = {0, 0}, .threads = threads});
    REQUIRE(results.size() == sets.size());
    for (std::size_t k = 0; const Points& points : sets)
      check_same(results[k++], minimize<misfit>(region, {.parameters = {0, 0}, .data = points}));
  }
  const Solver<misfit> solver(region, {.threads = 2, .data = decay(2)});
  std::vector<std::vector<double>> values(20, {0.125, 0});
  check_same(solver.solve_each(values).back(),
             minimize<misfit>(region, {.parameters = {0.125, 0}, .data = decay(2)}));
  CHECK(solver.solve_each(std::vector<Points>()).empty());
  values[7][1] = values[9][0] = std::nan("");
  CHECK_THROWS_WITH_AS(void(solver.solve_each(values)), doctest::Contains("in set 7 "),
                       std::invalid_argument);
  CHECK_THROWS_WITH_AS(solve_each<misfit>(region, sets, {.checkpoint = "file"}),
                       doctest::Contains("no checkpoint"), std::invalid_argument);
}

constexpr auto hill = p[0] - sqr(x[0] - 1);

TEST_CASE("a solver can maximize") {
  MaximizingSolver<hill, methods::bisection> solver({{-2, 3}});
  const Result& result = solver.solve({4});
  CHECK((result.maximized && result.minimum.contains(4.0) && result.minimum.width() < 1e-7));
}

}  // namespace
}  // namespace kiteopt::testing
