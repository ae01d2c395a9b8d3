#include <doctest/doctest.h>

#include <atomic>
#include <cfenv>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <thread>
#include <utility>

#include "coordinator/thread_pool.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "longrun/cases.hpp"

namespace {

// While this is set, no other thread gets memory.
std::atomic<std::thread::id> only_thread_with_memory;
// A std::thread deletes its function as it ends, so this counts every thread that has run.
std::atomic<std::size_t> deleting_threads;

void release(void* memory) {
  thread_local bool counted = false;
  if (!std::exchange(counted, true)) ++deleting_threads;
  std::free(memory);
}

}  // namespace

// Out of line, so that the compiler does not see `free` meet `new`.
[[gnu::noinline]] void* operator new(std::size_t size) {
  const std::thread::id only = only_thread_with_memory;
  const bool refused = only != std::thread::id() && only != std::this_thread::get_id();
  if (void* const memory = refused ? nullptr : std::malloc(size + 1)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { release(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  release(memory);
}

namespace kiteopt::testing {
namespace {

// Its minimizers form a surface, which bisection cannot bound in any time.
Result solve_endless(const Options& options) {
  const Formula radius = sqr(x[0]) + sqr(x[1]) + sqr(x[2]) + sqr(x[3]);
  return minimize(radius * radius - 2 * radius, Box(4, {-2, 2}), options, methods::bisection);
}

TEST_CASE("one to four threads enclose every minimizer") {
  for (const Case& problem : all_cases()) {
    for (int threads = 1; threads <= 4; ++threads) {
      INFO(problem.name, " on ", threads);
      problem.check_solved(problem.solve({.threads = threads}));
    }
    problem.check_solved(problem.solve({.value_only = true, .threads = 3}), true);
  }
}

TEST_CASE("one thread repeats exactly") {
  for (const Case& problem : all_cases()) {
    const Result first = problem.solve({});
    const Result second = problem.solve({.progress = [](const Progress&) { return true; }});
    CHECK(first.stats.boxes == second.stats.boxes);
    CHECK(first.stats.gradient == second.stats.gradient);
    CHECK(first.best_point == second.best_point);
  }
}

TEST_CASE("the tasks of a team run once each, side by side, and round upward") {
  constexpr std::size_t count = 4;
  detail::coordinator::ThreadPool threads(count);
  std::atomic<std::size_t> begun = 0;
  std::vector<int> upward(count);
  detail::with_upward_rounding([&] {
    threads.for_each(count, [&](std::size_t k) {
      for (++begun; begun < count;) std::this_thread::yield();
      const volatile double tiny = 0x1p-1074;
      upward[k] += 1 + tiny > 1 ? 1 : 0;
    });
  });
  CHECK(upward == std::vector<int>(count, 1));
}

TEST_CASE("only a long solve starts threads") {
  const auto starts_threads = [](auto solve) {
    const std::size_t before = deleting_threads;
    solve();
    return deleting_threads > before;
  };
  CHECK(!starts_threads([] { minimize(sin(5 * x[0]) * x[1], Box(2, {-3, 3}), {.threads = 3}); }));
  CHECK(!starts_threads([] { grid().solve({.threads = 1}); }));
  CHECK(starts_threads([] { grid().solve({.threads = 3}); }));
}

TEST_CASE("the callback runs in the caller's thread and state, and can cancel") {
  const std::thread::id caller = std::this_thread::get_id();
  Progress last{.minimum = Interval::entire()};
  const auto context = [&](const Progress& progress) {
    CHECK(std::this_thread::get_id() == caller);
    const volatile double tiny = 0x1p-80;
    CHECK(1 + tiny == 1);
    CHECK(last.minimum.contains(progress.minimum));
    CHECK(progress.minimum.contains(-1.0));
    CHECK(progress.boxes > last.boxes);
    CHECK(progress.open_boxes > 0);
    last = progress;
    return progress.boxes < 50'000;
  };
  const Result result = solve_endless({.threads = 4, .progress = context});
  CHECK(result.status == Status::limit);
  CHECK(result.reason == Reason::interrupt);
  CHECK(last.minimum.contains(result.minimum));
  CHECK(result.minimum.contains(-1.0));
}

TEST_CASE("a run that is cut short on several threads has lost nothing") {
  for (const Case& problem : all_cases()) {
    for (const double seconds : {0.0, 0.003, 0.01, 0.03}) {
      INFO(problem.name, " after ", seconds);
      problem.check_valid(problem.solve({.threads = 3, .time_limit = seconds}));
    }
  }
}

TEST_CASE("an exception from the callback reaches the caller") {
  const auto fail = [](const Progress& progress) {
    return progress.boxes < 20'000 ? true : throw std::domain_error("enough");
  };
  CHECK_THROWS_AS(solve_endless({.threads = 4, .progress = fail}), std::domain_error);
  CHECK(std::fegetround() == FE_TONEAREST);
}

TEST_CASE("want of memory in another thread reaches the caller") {
  only_thread_with_memory = std::this_thread::get_id();
  CHECK_THROWS_AS(solve_endless({.threads = 4, .time_limit = 60}), std::bad_alloc);
  only_thread_with_memory = std::thread::id();
}

TEST_CASE("near the memory limit the search turns to depth first, and goes on") {
  // Loose lower bounds keep many boxes waiting.
  const Formula radius = sqr(x[0]) + sqr(x[1]) + sqr(x[2]);
  const auto solve = [&](int threads, double megabytes) {
    const Options options{.value_only = true, .threads = threads, .memory_limit = megabytes};
    return minimize(radius * (radius - 2) + x[0] / 1024, Box(3, {-2, 2}), options,
                    methods::bisection);
  };
  const Result unlimited = solve(1, 0);
  // A box takes about 100 bytes.
  const double half = 50e-6 * static_cast<double>(unlimited.stats.max_list);
  for (const int threads : {1, 2}) {
    const Result limited = solve(threads, half);
    CHECK(limited.status == Status::solved);
    CHECK(2 * limited.stats.max_list < unlimited.stats.max_list);
    CHECK(limited.minimum.lower() <= unlimited.minimum.upper());
    CHECK(unlimited.minimum.lower() <= limited.minimum.upper());
  }
}

TEST_CASE("where depth first does not help, the memory limit ends the run with valid bounds") {
  const Case problem = grid();
  for (const int threads : {1, 3}) {
    const Result result = problem.solve({.threads = threads, .memory_limit = 0.04});
    CHECK(result.reason == Reason::memory);
    problem.check_valid(result);
  }
}

}  // namespace
}  // namespace kiteopt::testing
