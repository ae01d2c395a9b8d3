// What surrounds a solve must not change it: the caller's floating-point state, other threads, and
// the printing of its bounds.
#include <array>
#include <bit>
#include <cfenv>
#include <cmath>
#include <cstring>
#include <thread>

#include "core/numbers.hpp"
#include "interval/oracle.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "solver/caller.hpp"
#include "solver/planted.hpp"

namespace kiteopt::testing {
namespace {

[[gnu::noinline]] void copy_ends(double* ends) {
  const Interval values[]{0.25, 0.0};
  std::memcpy(ends, values, sizeof values);
}

// cmake/targets.cmake says how a compiler gets this wrong.
TEST_CASE("a caller's constants that end in zeros arrive as they are written") {
  std::array<double, 4> ends{};
  copy_ends(ends.data());
  CHECK(ends == std::array{0.25, 0.25, 0.0, 0.0});
}

// Smooth and bounded, so that it is solved well before any limit.
Problem easy_problem(Random& random) {
  Problem problem;
  const std::vector<Expr> x = variables_of(problem.model.graph, 2);
  Expr f = random_weight(random, x) / 3 + call(Op::exp, x[0].number(tenths(1)));
  for (const Expr variable : x) f = f + square(variable - random_constant(random));
  problem.model.variables = 2;
  problem.model.root = f.id;
  problem.box.assign(2, {tenths(-13), tenths(17)});
  return problem;
}

// Its constants, its bounds and its minimum are subnormal.
Problem tiny_problem() {
  Problem problem;
  const Expr x = variables_of(problem.model.graph, 1)[0];
  problem.model.variables = 1;
  problem.model.root = (x / 3 + x.number(3e-310_d) * 0.1_d).id;
  problem.box = {{1e-312_d, 1e-309}};
  return problem;
}

Result solve(const Problem& problem, const Options& options = {}) {
  return detail::GenericSolver(problem.model, {}).solve(problem.box, options);
}

void check_in_every_state(const Problem& problem) {
  const Result usual = solve(problem);
  check_result(problem, {}, usual);
  for (const CallerState& state : caller_states) {
    INFO(text_of(problem), " with ", state.name);
    CHECK(text_of(call_in(state, [&] { return solve(problem); })) == text_of(usual));
  }
}

TEST_CASE("the caller's floating-point state changes no bit, and is put back") {
  check_in_every_state(tiny_problem());
  for_each_case(20, [](Random& random) { check_in_every_state(easy_problem(random)); });
}

TEST_CASE("the caller's state is put back when an argument is refused") {
  Problem problem = tiny_problem();
  std::swap(problem.box[0].lower, problem.box[0].upper);
  for (const CallerState& state : caller_states) {
    call_in(state, [&] {
      CHECK_THROWS_AS(solve(problem), std::invalid_argument);
      return 0;
    });
  }
}

TEST_CASE("several threads may solve at once, with one solver or with their own") {
  for_each_case(5, [](Random& random) {
    const Problem problem = easy_problem(random);
    const detail::GenericSolver shared(problem.model, {});
    const std::string alone = text_of(solve(problem));
    std::array<std::vector<Result>, caller_states.size()> results;
    {
      std::vector<std::jthread> threads;
      threads.reserve(results.size());
      for (std::size_t k = 0; k < results.size(); ++k) {
        threads.emplace_back([&, k] {
          caller_states[k].install();
          for (int turn = 0; turn < 10; ++turn) {
            results[k].push_back(turn % 2 == 0 ? shared.solve(problem.box, {}) : solve(problem));
          }
        });
      }
    }
    for (const std::vector<Result>& of_thread : results) {
      for (const Result& result : of_thread) CHECK(text_of(result) == alone);
    }
  });
}

// Rounded towards the bound, the text passes it only if it was on the wrong side.
int compare(const std::string& text, double bound, mpfr_rnd_t towards) {
  Real printed(64);
  REQUIRE(mpfr_set_str(printed.get(), text.c_str(), 10, towards) == 0);
  return mpfr_cmp_d(printed.get(), bound);
}

TEST_CASE("printed bounds contain the computed ones, and are within one double of them") {
  for_each_case(20'000, [](Random& random) {
    const double round = std::pow(10.0, random.from(-323, 308)) * random.pick({1, -1});
    const double bound = random.pick({std::bit_cast<double>(random.bits()), round,
                                      std::nextafter(round, 0.0), random.uniform(-10, 10)});
    if (!std::isfinite(bound)) return;
    const auto [lower, upper] = call_in(caller_states[random.bits() % caller_states.size()], [&] {
      return std::pair(detail::print_lower(bound), detail::print_upper(bound));
    });
    INFO(text_of(bound), " is printed as ", lower, " and ", upper);
    REQUIRE(compare(lower, bound, MPFR_RNDU) <= 0);
    REQUIRE(compare(upper, bound, MPFR_RNDD) >= 0);
    REQUIRE(compare(lower, std::nextafter(bound, -INFINITY), MPFR_RNDU) >= 0);
    REQUIRE(compare(upper, std::nextafter(bound, INFINITY), MPFR_RNDD) <= 0);
  });
}

}  // namespace
}  // namespace kiteopt::testing
