#include "coordinator/solve_context.hpp"

#include <algorithm>

#include "coordinator/checkpoint/checkpoint.hpp"
#include "coordinator/thread_pool.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::coordinator {

SolveContext::SolveContext(const Options& options, bool maximize, Limits& given)
    : limits(given), options_(options), maximize_(maximize) {
  limits.watch(options.progress);
}

SolveContext::~SolveContext() { limits.watch({}); }

void SolveContext::measure_overhead(std::size_t counted) {
  const std::size_t growth = limits.growth();
  overhead_ = std::max(overhead_, growth - std::min(growth, counted + set_aside));
}

double SolveContext::memory_share(std::size_t bytes) {
  const auto size = static_cast<double>(bytes + set_aside + overhead_);
  // Asking the system would take as long as a small solve.
  return limits.has_default_memory() && size < megabyte ? 0 : size / limits.memory_limit();
}

std::size_t SolveContext::threads() {
  if (threads_ > 0) return threads_;
  if (options_.threads > 0) return threads_ = static_cast<std::size_t>(options_.threads);
  const std::size_t fair = std::thread::hardware_concurrency() / limits.neighbours;
  return threads_ = std::clamp<std::size_t>(fair, 1, available_cores());
}

std::size_t SolveContext::shares(std::int64_t cost) {
  // About a millisecond, and some ten microseconds.
  constexpr std::int64_t cost_to_start = 4'000'000;
  constexpr std::int64_t least_share = 100'000;
  spent_ = std::min(spent_ + cost, cost_to_start);
  if (spent_ < cost_to_start || cost < 2 * least_share) return 1;
  return std::min(threads(), static_cast<std::size_t>(cost / least_share));
}

void SolveContext::for_each(std::size_t count, const Task& task) {
  if (count > 1 && threads() > 1) {
    if (!thread_pool_) thread_pool_ = std::make_unique<ThreadPool>(threads());
    thread_pool_->for_each(count, task);
  } else {
    for_each(count, 0, task);
  }
}

void SolveContext::for_each(std::size_t count, std::int64_t cost, const Task& task) {
  if (shares(cost) > 1) {
    for_each(count, task);
  } else {
    for (std::size_t k = 0; k < count; ++k) task(k);
  }
}

bool SolveContext::for_each_allowed(std::size_t count, std::int64_t cost, const Task& task) {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> allowed = reason_ == Reason::none;
  for_each(count, cost, [&](std::size_t k) {
    if (allowed) task(k);
    if (allowed && std::this_thread::get_id() == caller && !allows()) allowed = false;
  });
  return allowed;
}

void SolveContext::rest() {
  if (checkpoint == nullptr) return;
  if (reason_ == Reason::none) {
    checkpoint->save_if_due();
  } else {
    checkpoint->close();
  }
}

Progress SolveContext::progress() const {
  Progress progress = describe_();
  if (maximize_) progress.minimum = -progress.minimum;
  progress.seconds = seconds();
  if (checkpoint != nullptr) progress.checkpoint_error = checkpoint->error();
  return progress;
}

void SolveContext::sample(double now) {
  if (options_.trace->wants_sample(now)) options_.trace->sample(progress());
}

void SolveContext::report() {
  limits.report(progress());
  stop(limits.reason());
}

}  // namespace kiteopt::detail::coordinator
