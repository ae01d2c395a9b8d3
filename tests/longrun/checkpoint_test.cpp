#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>
#include <stdexcept>

#include "coordinator/checkpoint/fingerprint.hpp"
#include "longrun/cases.hpp"

namespace kiteopt::testing {
namespace {

// A name for a checkpoint that does not exist yet.
struct Scratch {
  std::string path =
      std::filesystem::temp_directory_path() / ("kiteopt checkpoint " + std::to_string(getpid()));

  Scratch() { std::filesystem::remove(path); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove(path); }

  [[nodiscard]] std::string bytes() const {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }
  void write(const std::string& bytes) const { std::ofstream(path, std::ios::binary) << bytes; }
};

TEST_CASE("a run that is stopped again and again, on changing threads, comes to the right end") {
  for (const Case& problem : all_cases()) {
    const Scratch file;
    Options options{.time_limit = 0, .checkpoint = file.path};
    Result result = problem.solve(options);
    REQUIRE(result.status == Status::limit);
    for (int run = 0; result.status == Status::limit; ++run) {
      INFO(problem.name, " in run ", run);
      const Interval before = result.minimum;
      options.threads = 1 + run % 4;
      options.time_limit = 0.002 + 1.3 * options.time_limit;
      result = problem.solve(options);
      problem.check_valid(result);
      CHECK(result.checkpoint_error.empty());
      if (problem.name != "parts") CHECK(before.contains(result.minimum));
    }
    problem.check_solved(result);
  }
}

TEST_CASE("a finished checkpoint gives the result again with a fraction of the work") {
  for (const Case& problem : all_cases()) {
    for (const bool value_only : {false, true}) {
      INFO(problem.name, ", value only: ", value_only);
      const Scratch file;
      const Options options{.value_only = value_only, .checkpoint = file.path};
      const Result first = problem.solve(options);
      const Result again = problem.solve(options);
      problem.check_solved(again, value_only);
      CHECK(first.stats.boxes == problem.solve({.value_only = value_only}).stats.boxes);
      CHECK(4 * again.stats.boxes < first.stats.boxes);
    }
  }
}

TEST_CASE("the boxes that a run for the value alone has dropped are not missed later") {
  for (const Case& problem : all_cases()) {
    for (const double seconds : {0.01, 60.0}) {
      for (const bool value_only : {false, true}) {
        INFO(problem.name, " after ", seconds, ", value only: ", value_only);
        const Scratch file;
        problem.solve({.abs_tol = 0.05,
                       .rel_tol = 0.01,
                       .value_only = true,
                       .time_limit = seconds,
                       .checkpoint = file.path});
        problem.check_solved(problem.solve({.value_only = value_only, .checkpoint = file.path}),
                             value_only);
      }
    }
  }
}

TEST_CASE("a stop in a part leaves the result of an equal part as it is") {
  // Each stands under its own outer function, so they are parts of different parts.
  const auto wells = [](int first) {
    Formula depth;
    Formula angle;
    for (int k = 0; k < 3; ++k) {
      depth += sqr(sin(pi * x[first + k]));
      angle += (k + 1) * x[first + k];
    }
    return (2 + sin(angle)) * depth + sqr(x[first + 3]);
  };
  const Formula f = exp(wells(0)) + sinh(wells(4));
  const Box box(8, {-2.3, 2.4});
  Method method = methods::bisection;
  method.structure = true;
  const std::uint64_t all = minimize(f, box, {}, method).stats.boxes;
  const Scratch file;
  const auto in_the_second = [all](const Progress& progress) {
    return 3 * progress.boxes < 2 * all;
  };
  const Result first =
      minimize(f, box, {.checkpoint = file.path, .progress = in_the_second}, method);
  const Result rest = minimize(f, box, {.checkpoint = file.path}, method);
  CHECK(rest.status == Status::solved);
  CHECK(rest.minimum.contains(1.0));
  CHECK(2 * rest.stats.boxes < all);
  CHECK(first.minimum.contains(1.0));
}

TEST_CASE("another method resumes it") {
  Case problem = grid();
  const Scratch file;
  for (const Method& method : {methods::support, methods::kite, methods::automatic}) {
    problem.method = method;
    problem.check_valid(problem.solve({.time_limit = 0.004, .checkpoint = file.path}));
  }
  problem.method = methods::support;
  problem.check_solved(problem.solve({.checkpoint = file.path}));
}

TEST_CASE("a result that is not a solution is resumed as what it is") {
  const Box box{{-1, 2}};
  for (const Formula& f : {Formula(sqrt(-1 - sqr(x[0]))), Formula(1 / (x[0] - 0.1_d))}) {
    for (const bool value_only : {false, true}) {
      const Scratch file;
      const Options options{.value_only = value_only, .checkpoint = file.path};
      const Result first = maximize(f, box, options);
      const Result again = maximize(f, box, options);
      CHECK(first.status != Status::solved);
      CHECK(again.status == first.status);
      CHECK(again.minimum.upper() == first.minimum.upper());
    }
  }
}

TEST_CASE("a foreign or damaged file is refused, and left as it is") {
  const Scratch file;
  const Formula f = sin(p[0] * x[0]);
  const Box box{{0, 9}};
  const Options options{.parameters = {2.0}, .checkpoint = file.path};
  minimize(f, box, options);
  const std::string good = file.bytes();
  const auto check_refused = [&](const char* why, auto solve) {
    const std::string before = file.bytes();
    CHECK_THROWS_WITH_AS(solve(), doctest::Contains(why), std::invalid_argument);
    CHECK(file.bytes() == before);
  };
  check_refused("another", [&] { minimize(f + 1e-300, box, options); });
  check_refused("another", [&] { maximize(f, box, options); });
  check_refused("another", [&] { minimize(f, {{0, 9.5}}, options); });
  check_refused("another",
                [&] { minimize(f, box, {.parameters = {3.0}, .checkpoint = file.path}); });
  for (std::size_t k = 0; k < good.size(); k += 3) {
    std::string flipped = good;
    flipped[k] = static_cast<char>(flipped[k] ^ 1 << k % 8);
    for (const std::string& bad : {flipped, good.substr(0, k), good + good.substr(k)}) {
      file.write(bad);
      check_refused("It is left as it is", [&] { minimize(f, box, options); });
    }
  }
}

template <class T>
std::uint64_t print_of(const T& f) {
  return detail::coordinator::fingerprint(detail::to_model(f),
                                          detail::coordinator::Hashing::written);
}

TEST_CASE("the place of a sign is no part of a fingerprint") {
  CHECK(print_of(-(2 * x[0]) - sqr(x[1])) == print_of(-2 * x[0] + -pow(x[1], 2)));
}

TEST_CASE("objectives that differ, if only in their domains, differ in their fingerprints") {
  const auto u = x[0];
  const auto v = x[1];
  const Formula c = Interval(1, 2);
  const std::vector<Formula> all{0,
                                 u,
                                 v,
                                 p[0],
                                 -u,
                                 u + v,
                                 u - v,
                                 v - u,
                                 u * v,
                                 u / v,
                                 v / u,
                                 -(u / v),
                                 u / u,  // NOLINT(misc-redundant-expression)
                                 1,
                                 -1,
                                 0.1,
                                 0.1_d,
                                 0 * sqrt(u),
                                 sqrt(u) - sqrt(u),
                                 sin(u),
                                 sin(-u),
                                 cos(u),
                                 pow(u, v),
                                 pow(u, 2),
                                 pow(u, 0 * v + 2),
                                 pow(-u, v),
                                 pow(v, u),
                                 atan2(u, v),
                                 min(u, v),
                                 max(u, v),
                                 chi(u, v, 1),
                                 chi(u, 1, v),
                                 pow(u, 0 * p[0] + 3),
                                 pow(u, 3),
                                 0.099999999999999999_d,
                                 c * u - c * v,
                                 c * u - Interval(1, 2) * v,
                                 u + Interval(-1, 1),
                                 u + Interval(-2, 2)};
  std::set<std::uint64_t> prints;
  for (const Formula& f : all) prints.insert(print_of(f));
  CHECK(prints.size() == all.size());
}

}  // namespace
}  // namespace kiteopt::testing
