#include "call_limits.hpp"

#include <algorithm>
#include <utility>

#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::python {
namespace {

constexpr std::chrono::milliseconds poll_period(20);

// The solver refuses an invalid limit by name. Until then it stands for no limit.
Options valid_limits(const Options& options) {
  Options valid;
  if (options.time_limit >= 0) valid.time_limit = options.time_limit;
  if (options.memory_limit >= 0) valid.memory_limit = options.memory_limit;
  return valid;
}

}  // namespace

Interruptible::Interruptible(LimitCheck& limits, std::function<void()> raise_if_interrupted)
    : limits_(limits),
      raise_if_interrupted_(std::move(raise_if_interrupted)),
      next_poll_(std::chrono::steady_clock::now() + poll_period) {}

void Interruptible::require(std::size_t bytes) {
  poll();
  limits_.require(bytes);
}

void Interruptible::claim(void* block, std::size_t used, std::size_t bytes) {
  poll();
  limits_.claim(block, used, bytes);
}

void Interruptible::poll() {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_poll_) return;
  next_poll_ = now + poll_period;
  // A signal handler is Python code, which expects rounding to nearest and none of our limits.
  const LimitsInForce handlers_own(nullptr);
  with_nearest_rounding([this] { raise_if_interrupted_(); });
}

CallLimits::CallLimits(const Options& options, std::function<void()> raise_if_interrupted)
    : seconds_(valid_limits(options).time_limit),
      limits_(valid_limits(options)),
      check_(limits_, std::move(raise_if_interrupted)) {
  try {
    limits_.require(0);
  } catch (const LimitReached& limit) {
    reached_ = limit.reason;
  }
}

double CallLimits::seconds_left() const {
  return seconds_ -
         std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void CallLimits::leave_rest_to(Options& options) {
  if (options.time_limit >= 0) options.time_limit = std::max(seconds_left(), 0.0);
  // A small growth is left out, so that a search that fills its memory repeats exactly. What
  // remains stays above 0, which would mean the default.
  const auto used = static_cast<double>(limits_.growth());
  const double limit = limits_.memory_limit();
  if (options.memory_limit >= 0 && used > std::max(4e6, 0.02 * limit))
    options.memory_limit = std::max(limit - used, 1.0) / 1e6;
}

}  // namespace kiteopt::detail::python
