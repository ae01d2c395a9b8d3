// The floating-point environment that all interval code on lanes runs in.
#pragma once

#include <cassert>
#include <cstdint>

#include "kiteopt/interval/compiler_flags.hpp"
#include "kiteopt/interval/lanes.hpp"

#if !defined(__SSE2__) && !defined(__aarch64__)
#include <cfenv>
#endif

namespace kiteopt::detail {

class FloatingPointState {
 public:
#if defined(__SSE2__)
  static FloatingPointState current() { return FloatingPointState(_mm_getcsr()); }
  // Upward, all exceptions masked, subnormals neither flushed nor read as zero.
  static void install_upward() { _mm_setcsr(0x5f80); }
  static void install_nearest() { _mm_setcsr(0x1f80); }
  void install() const { _mm_setcsr(saved_); }

 private:
  using Saved = unsigned;
#elif defined(__aarch64__)
  static FloatingPointState current() {
    Saved saved{};
    asm volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(saved.control), "=r"(saved.status));
    return FloatingPointState(saved);
  }
  static void install_upward() { FloatingPointState({1U << 22U, 0}).install(); }
  static void install_nearest() { FloatingPointState({0, 0}).install(); }
  void install() const {
    asm volatile("msr fpcr, %0\n\tmsr fpsr, %1" ::"r"(saved_.control), "r"(saved_.status)
                 : "memory");
  }

 private:
  struct Saved {
    std::uint64_t control, status;
  };
#else
  static FloatingPointState current() {
    Saved saved{};
    std::fegetenv(&saved);
    return FloatingPointState(saved);
  }
  static void install_upward() {
    install_nearest();
    std::fesetround(FE_UPWARD);
  }
  static void install_nearest() { std::fesetenv(FE_DFL_ENV); }
  void install() const { std::fesetenv(&saved_); }

 private:
  using Saved = std::fenv_t;
#endif
  explicit FloatingPointState(Saved saved) : saved_(saved) {}
  Saved saved_;
};

// Interval arithmetic on lanes is wrong in any other mode. The code that begins such work calls
// this, which checks the mode unless NDEBUG is defined.
KITEOPT_INLINE void assert_upward_rounding() {
#ifndef NDEBUG
  const volatile double one = 1;
  const volatile double tiny = 0x1p-80;
  assert(one + tiny > one && "interval arithmetic needs with_upward_rounding");
#endif
}

// Calls `undo` when it goes out of scope, also when an exception passes.
template <class Undo>
class ScopeExit {
 public:
  explicit ScopeExit(Undo undo) : undo_(undo) {}
  ScopeExit(const ScopeExit&) = delete;
  ScopeExit& operator=(const ScopeExit&) = delete;
  ~ScopeExit() { undo_(); }

 private:
  Undo undo_;
};

// Puts the present state back at the end of the scope.
[[nodiscard]] inline auto restore_on_exit() {
  return ScopeExit([state = FloatingPointState::current()] { state.install(); });
}

// Compilers move arithmetic across a change of mode, even with -frounding-math. They cannot move
// it out of a call whose target they do not know.
template <class Work>
decltype(auto) call_opaquely(Work& work) {
  auto* volatile opaque = +[](Work& w) -> decltype(auto) { return w(); };
  return opaque(work);
}

template <class Work>
decltype(auto) with_upward_rounding(Work work) {
  const auto restore = restore_on_exit();
  FloatingPointState::install_upward();
  return call_opaquely(work);
}

template <class Work>
decltype(auto) with_nearest_rounding(Work work) {
  const auto restore = restore_on_exit();
  FloatingPointState::install_nearest();
  return call_opaquely(work);
}

template <class Work>
decltype(auto) with_state(const FloatingPointState& state, Work work) {
  const auto restore = restore_on_exit();
  state.install();
  return call_opaquely(work);
}

}  // namespace kiteopt::detail
