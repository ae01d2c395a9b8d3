// How the long loops that prepare a solve keep its limits on time and memory.
#pragma once

#include <cstddef>

namespace kiteopt::detail {

class LimitCheck {
 public:
  // Throws LimitReached if the time is up, or if these many more bytes would not fit.
  virtual void require(std::size_t bytes) = 0;
  // Makes a block resident past its `used` bytes, so that later checks see what it takes. It throws
  // as `require` does.
  virtual void claim(void* block, std::size_t used, std::size_t bytes) = 0;
  // Whether the run has to end now. Once it is true it stays so. Any thread may ask.
  virtual bool must_stop() = 0;

 protected:
  ~LimitCheck() = default;
};

// Null unless this thread is within a solve.
inline thread_local LimitCheck* limits_in_force = nullptr;

// While it lives, the long loops of this thread check these limits.
class LimitsInForce {
 public:
  explicit LimitsInForce(LimitCheck* limits) { limits_in_force = limits; }
  LimitsInForce(const LimitsInForce&) = delete;
  LimitsInForce& operator=(const LimitsInForce&) = delete;
  ~LimitsInForce() { limits_in_force = outer_; }

 private:
  LimitCheck* outer_ = limits_in_force;
};

constexpr void check_limits(std::size_t bytes = 0) {
  if (!__builtin_is_constant_evaluated() && limits_in_force != nullptr)
    limits_in_force->require(bytes);
}

// Only a loop or an array of this length is worth a check, so small problems never meet one.
inline constexpr int checked_length = 1 << 13;

// For each turn of a loop whose turns are short.
constexpr void check_limits_at(int turn) {
  if (turn % checked_length == checked_length - 1) check_limits();
}

// The same for a loop that keeps no count.
inline void check_limits_now_and_then() {
  thread_local int turns = 0;
  check_limits_at(turns = (turns + 1) % checked_length);
}

inline void claim_memory(void* block, std::size_t used, std::size_t bytes) {
  if (limits_in_force != nullptr) limits_in_force->claim(block, used, bytes);
}

}  // namespace kiteopt::detail
