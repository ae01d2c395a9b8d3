// What all searches of one solve share: its limits, progress callback, threads and checkpoint.
// Only the caller's thread may change it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>

#include "core/limits.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::coordinator {

class Checkpoint;
class ThreadPool;

class SolveContext {
 public:
  using Describe = std::function<Progress()>;
  using Task = std::function<void(std::size_t)>;

  // Starts the clock. Call it in the caller's floating-point state, which the callback gets back.
  SolveContext(const Options& options, bool maximize, Limits& given);
  SolveContext(const SolveContext&) = delete;
  SolveContext& operator=(const SolveContext&) = delete;
  ~SolveContext();

  [[nodiscard]] double seconds() const { return clock_.seconds(); }

  // Sets where the callback's Progress comes from, and returns where it came from before.
  Describe follow(Describe describe) { return std::exchange(describe_, std::move(describe)); }

  // Whether the run may go on.
  bool allows() {
    stop(limits.reason());
    if (boxes_left_ == 0) stop(Reason::boxes);
    if (options_.trace != nullptr) sample(seconds());
    if (reason_ == Reason::none && limits.is_report_due()) report();
    return reason_ == Reason::none;
  }

  void stop(Reason why) {
    if (reason_ != Reason::none || why == Reason::none) return;
    reason_ = why;
    stopped_at_ = seconds();
  }
  // Whether the run has had to end for so long that nothing more should be added to its result.
  [[nodiscard]] bool is_overdue() const {
    // A limit on boxes gives the same result on every run, so no clock has a say in it.
    return reason_ != Reason::none && reason_ != Reason::boxes && seconds() > stopped_at_ + 0.05;
  }
  // For work that cannot pause: throws LimitReached, unless the work is needed for a checkpoint.
  void abandon_past_limits() const {
    if (checkpoint == nullptr) limits.check();
  }
  [[nodiscard]] bool has_limit_on_effort() const {
    return options_.time_limit < infinity || options_.box_limit < UINT64_MAX;
  }
  // Why the run has to end, if it has to.
  [[nodiscard]] Reason reason() const { return reason_; }

  // Sets aside what the process has grown by beyond these bytes, and those that are set aside.
  void measure_overhead(std::size_t counted);
  // The share of the memory limit that these bytes take, together with those set aside.
  double memory_share(std::size_t bytes);
  // Memory that is held by something other than the search at hand.
  std::size_t set_aside = 0;
  // Adds to that until the returned object is destroyed.
  [[nodiscard]] auto hold_memory(std::size_t bytes) {
    set_aside += bytes;
    return ScopeExit([this, bytes] { set_aside -= bytes; });
  }

  // Counts the boxes of all searches against Options::box_limit.
  void count_boxes(std::uint64_t boxes) { boxes_left_ -= std::min(boxes, boxes_left_); }
  [[nodiscard]] std::uint64_t boxes_left() const { return boxes_left_; }

  // What all searches have spent in overtime (phases.hpp), in vector instructions.
  double overtime = 0;

  std::size_t threads();
  // A cost that is worth all threads.
  static constexpr std::int64_t ample = 1'000'000'000;
  // Into how many tasks to divide work of this many vector instructions. It is one until the solve
  // has done enough to pay for starting threads.
  std::size_t shares(std::int64_t cost);
  // Runs the tasks, side by side if there are several and there are threads.
  void for_each(std::size_t count, const Task& task);
  // The same if their total cost is worth it.
  void for_each(std::size_t count, std::int64_t cost, const Task& task);
  // This one leaves out the remaining tasks, and returns false, once the run has to end.
  bool for_each_allowed(std::size_t count, std::int64_t cost, const Task& task);

  // For where no task is running: saves the checkpoint if it is due, or if the run has to end.
  void rest();

  // Null without one.
  Checkpoint* checkpoint = nullptr;
  Limits& limits;

 private:
  static constexpr double megabyte = 1e6;

  [[nodiscard]] Progress progress() const;
  void sample(double now);
  void report();

  const Options& options_;
  bool maximize_;
  Describe describe_;
  Stopwatch clock_;
  double stopped_at_ = 0;
  std::uint64_t boxes_left_ = options_.box_limit;
  std::size_t overhead_ = 0;
  Reason reason_ = Reason::none;
  std::size_t threads_ = 0;
  std::int64_t spent_ = 0;
  std::unique_ptr<ThreadPool> thread_pool_;
};

}  // namespace kiteopt::detail::coordinator
