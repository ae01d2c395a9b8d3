// The limits on time and memory of one solve, from before its model is read.
//
// Boxes and cells are counted, so that runs repeat. What a large model takes to read and to
// differentiate is measured, as the growth of the process.
#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <thread>
#include <utility>

#include "kiteopt/box.hpp"
#include "kiteopt/interval/limit_check.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"
#include "kiteopt/solver/stopwatch.hpp"

namespace kiteopt::detail {

struct LimitReached : std::exception {
  explicit LimitReached(Reason why) : reason(why) {}
  [[nodiscard]] const char* what() const noexcept override {
    return "kiteopt: a limit was reached";
  }
  Reason reason;
};

class Limits final : public LimitCheck {
 public:
  // Starts the clock. An invalid limit stands for none, until the solve refuses it by name.
  explicit Limits(const Options& options)
      : seconds_(options.time_limit >= 0 ? options.time_limit : infinity),
        bytes_(options.memory_limit > 0 ? options.memory_limit * 1e6 : 0) {
    watch(options.progress);
  }

  [[nodiscard]] double elapsed() const { return clock_.seconds(); }
  // Negative once the time limit has passed.
  [[nodiscard]] double seconds_left() const { return seconds_ - elapsed(); }
  // For a solve that starts limits of its own: lowers those of `options` to what is left of these.
  void leave_rest_to(Options& options);

  // The callback is how a caller interrupts a solve. So work that goes on for long without a pause
  // calls it from the checks below, in this thread, with the latest figures. It must outlive those
  // checks, unless it is empty.
  void watch(const std::function<bool(const Progress&)>& callback);
  [[nodiscard]] bool is_report_due() const {
    return callback_ != nullptr && elapsed() >= next_report_;
  }
  // Calls it with new figures.
  void report(Progress progress);

  void require(std::size_t bytes) override;
  void claim(void* block, std::size_t used, std::size_t bytes) override;
  bool must_stop() override;
  // Throws LimitReached. Unlike `require`, it does not begin to measure the memory.
  void check();

  // Why the search should end at its next pause, if it should. It throws what the callback has
  // thrown within a check.
  Reason reason();

  // Ends the search earlier by the time that its result will take.
  void reserve_for_report(double seconds) { report_seconds_ = seconds; }
  void reserve_for_boxes(double seconds) { box_seconds_ = seconds; }

  // In bytes.
  double memory_limit();
  [[nodiscard]] bool has_default_memory() const { return default_memory_; }
  // How much the process has grown since the first `require`.
  std::size_t growth();

  // The processes that share this machine's cores and memory by default.
  std::size_t neighbours = 1;

 private:
  Reason exceeded(double grace, std::size_t bytes);
  void report_if_overdue();

  Stopwatch clock_;
  double seconds_;
  std::atomic<double> bytes_;
  bool default_memory_ = bytes_ <= 0;
  double report_seconds_ = 0;
  std::atomic<double> box_seconds_ = 0;
  // Resident bytes. The first is 0 until the memory is measured.
  std::atomic<std::size_t> baseline_ = 0;
  std::atomic<std::size_t> resident_ = 0;
  std::atomic<double> measured_at_ = 0;
  std::atomic<Reason> stopped_ = Reason::none;
  std::atomic<double> interrupted_at_ = infinity;

  // Only the caller's thread uses these.
  const std::function<bool(const Progress&)>* callback_ = nullptr;
  std::thread::id caller_;
  FloatingPointState callers_state_ = FloatingPointState::current();
  Progress latest_{.minimum = Interval::entire()};
  double reported_at_ = 0;
  double next_report_ = 0;
  std::exception_ptr callbacks_failure_;
};

// What is known of a problem before its search has begun.
Result unsearched(const Box& box, const Options& options, bool maximize, Reason why);

// Runs `solve(limits)`, which prepares a problem and searches it.
template <class Solve>
Result within_limits(const Box& box, const Options& options, bool maximize, Solve solve) {
  Limits limits(options);
  const LimitsInForce checked(&limits);
  try {
    return solve(limits);
  } catch (const LimitReached& reached) {
    limits.reason();
    return unsearched(box, options, maximize, reached.reason);
  }
}

}  // namespace kiteopt::detail
