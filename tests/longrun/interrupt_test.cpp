// An interrupt is noticed within work that never pauses, such as the local search of a large model.
#include <doctest/doctest.h>

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "coordinator/thread_pool.hpp"
#include "core/limits.hpp"

namespace kiteopt::testing {
namespace {

using detail::Limits;

// The bound on the turns only keeps a fault from hanging the suite.
bool works_until_stopped(Limits& limits) {
  for (int turn = 0; turn < 20'000; ++turn) {
    if (limits.must_stop()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

TEST_CASE("a check within long work asks the callback") {
  int calls = 0;
  const Options options{.progress = [&](const Progress& progress) {
    CHECK(progress.minimum.contains(Interval::entire()));
    return ++calls < 2;
  }};
  Limits limits(options);
  CHECK(works_until_stopped(limits));
  CHECK(limits.reason() == Reason::interrupt);
  CHECK_THROWS_AS(limits.require(0), detail::LimitReached);
  CHECK(calls == 2);
}

TEST_CASE("so does the calling thread while it waits for another") {
  const std::thread::id caller = std::this_thread::get_id();
  const Options options{.progress = [&](const Progress& /*progress*/) {
    CHECK(std::this_thread::get_id() == caller);
    return false;
  }};
  Limits limits(options);
  const detail::LimitsInForce checked(&limits);
  std::atomic<bool> helper_works = false;
  std::atomic<bool> stopped = false;
  detail::coordinator::ThreadPool(2).for_each(2, [&](std::size_t /*task*/) {
    if (std::this_thread::get_id() == caller) {
      while (!helper_works) std::this_thread::yield();
    } else {
      helper_works = true;
      stopped = works_until_stopped(limits);
    }
  });
  CHECK(stopped.load());
}

TEST_CASE("what the callback throws within a check is thrown at the next pause") {
  const Options options{
      .progress = [](const Progress& /*progress*/) -> bool { throw std::range_error("mine"); }};
  Limits limits(options);
  CHECK(works_until_stopped(limits));
  CHECK_THROWS_AS(limits.reason(), std::range_error);
}

}  // namespace
}  // namespace kiteopt::testing
