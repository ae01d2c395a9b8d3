// The floating-point states that a caller may be in.
#pragma once

#include <doctest/doctest.h>

#include <array>
#include <cfenv>
#include <cstdint>

#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::testing {

#if defined(__SSE2__)
// Flush to zero, and read subnormals as zero.
inline constexpr std::uint64_t flush_bits = 0x8040;
inline std::uint64_t control_bits() { return _mm_getcsr() & ~0x3fU; }
inline void set_control_bits(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
inline constexpr std::uint64_t flush_bits = 1U << 24U;
inline std::uint64_t control_bits() {
  std::uint64_t bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
inline void set_control_bits(std::uint64_t bits) { asm volatile("msr fpcr, %0" ::"r"(bits)); }
#else
inline constexpr std::uint64_t flush_bits = 0;
inline std::uint64_t control_bits() { return static_cast<std::uint64_t>(std::fegetround()); }
inline void set_control_bits(std::uint64_t /*bits*/) {}
#endif

struct CallerState {
  const char* name;
  int rounding;
  bool flush;

  void install() const {
    std::fesetround(rounding);
    if (flush) set_control_bits(control_bits() | flush_bits);
  }
};

inline constexpr std::array<CallerState, 5> caller_states{{
    {"rounding down", FE_DOWNWARD, false},
    {"rounding up", FE_UPWARD, false},
    {"rounding towards zero", FE_TOWARDZERO, false},
    {"flush-to-zero", FE_TONEAREST, true},
    {"rounding down and flush-to-zero", FE_DOWNWARD, true},
}};

// Checks that the work leaves the state as it found it.
template <class Work>
auto call_in(const CallerState& state, Work work) {
  const auto restore = detail::restore_on_exit();
  state.install();
  const std::uint64_t before = control_bits();
  auto result = detail::call_opaquely(work);
  CHECK(control_bits() == before);
  std::fesetround(FE_TONEAREST);
  return result;
}

}  // namespace kiteopt::testing
