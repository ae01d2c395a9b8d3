// The limits on time and memory of one call from Python, and its Ctrl-C.
//
// The solver's own limits begin with its set-up. These cover what comes before, which is mostly
// the tracing of the function, and the solver gets what is left of them.
#pragma once

#include <chrono>
#include <functional>

#include "core/limits.hpp"

namespace kiteopt::detail::python {

// Makes the loops that check `limits` notice an interrupt too. Python only handles a signal when
// it is asked to, so this polls `raise_if_interrupted`, whose exception passes through the loops.
class Interruptible final : public LimitCheck {
 public:
  Interruptible(LimitCheck& limits, std::function<void()> raise_if_interrupted);

  void require(std::size_t bytes) override;
  void claim(void* block, std::size_t used, std::size_t bytes) override;
  bool must_stop() override { return limits_.must_stop(); }

 private:
  void poll();

  LimitCheck& limits_;
  std::function<void()> raise_if_interrupted_;
  std::chrono::steady_clock::time_point next_poll_;
};

class CallLimits {
 public:
  // Starts the clock, and takes the size of the process.
  CallLimits(const Options& options, std::function<void()> raise_if_interrupted);

  // Runs `work` with the limits in force, if they leave room for these many more bytes. Once a
  // limit has been reached, each later call throws LimitReached too: the traced function may have
  // caught the first one.
  template <class Work>
  decltype(auto) enforce(std::size_t bytes, Work work) {
    if (reached_ != Reason::none) throw LimitReached(reached_);
    try {
      const LimitsInForce checked(&check_);
      check_.require(bytes);
      return work();
    } catch (const LimitReached& limit) {
      reached_ = limit.reason;
      throw;
    }
  }

  [[nodiscard]] Reason reached() const { return reached_; }
  // Negative once the time limit has passed.
  [[nodiscard]] double seconds_left() const;
  // Lowers the limits of `options` to what has not been used.
  void leave_rest_to(Options& options);

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double seconds_;
  Limits limits_;
  Interruptible check_;
  Reason reached_ = Reason::none;
};

}  // namespace kiteopt::detail::python
