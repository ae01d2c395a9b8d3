// The limits on time and memory of one call from Python, and its Ctrl-C.
//
// The solver's own limits begin with its set-up. These cover what comes before, which is mostly
// the tracing of the function, and the solver gets what is left of them.
#pragma once

#include <functional>
#include <utility>

#include "core/limits.hpp"

namespace kiteopt::detail::python {

class CallLimits final : public LimitCheck {
 public:
  // Starts the clock, and takes the size of the process. Python only handles a signal when it is
  // asked to, so the checks poll `raise_if_interrupted`, whose exception passes through the loops.
  CallLimits(const Options& options, std::function<void()> raise_if_interrupted)
      : limits(options), raise_if_interrupted_(std::move(raise_if_interrupted)) {
    try {
      limits.require(0);
    } catch (const LimitReached& limit) {
      reached_ = limit.reason;
    }
  }

  void require(std::size_t bytes) override {
    poll();
    limits.require(bytes);
  }
  void claim(void* block, std::size_t used, std::size_t bytes) override {
    poll();
    limits.claim(block, used, bytes);
  }
  bool must_stop() override { return limits.must_stop(); }

  // Runs `work` with the limits in force, if they leave room for these many more bytes. Once a
  // limit has been reached, each later call throws LimitReached too: the traced function may have
  // caught the first one.
  template <class Work>
  decltype(auto) enforce(std::size_t bytes, Work work) {
    if (reached_ != Reason::none) throw LimitReached(reached_);
    try {
      const LimitsInForce checked(this);
      require(bytes);
      return work();
    } catch (const LimitReached& limit) {
      reached_ = limit.reason;
      throw;
    }
  }

  [[nodiscard]] Reason reached() const { return reached_; }

  Limits limits;

 private:
  static constexpr double poll_period = 0.02;

  void poll() {
    if (limits.elapsed() < next_poll_) return;
    next_poll_ = limits.elapsed() + poll_period;
    // A signal handler is Python code, which expects rounding to nearest and none of our limits.
    const LimitsInForce handlers_own(nullptr);
    with_nearest_rounding([this] { raise_if_interrupted_(); });
  }

  std::function<void()> raise_if_interrupted_;
  double next_poll_ = poll_period;
  Reason reached_ = Reason::none;
};

}  // namespace kiteopt::detail::python
