// Tells a SearchTrace what becomes of the boxes of a batch. No proof depends on this.
#pragma once

#include <array>

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

// In place of a step, for a box that all the steps have left.
inline constexpr int no_step = step_names.size();

std::array<int, 2> drawn_variables(const SearchTrace& trace);
// The step took all or a part of a box with these two sides. What it left is drawn later.
void draw(SearchTrace& trace, int step, const std::array<Interval, 2>& sides);

template <class B>
class Tracer {
 public:
  // Before the first step.
  KITEOPT_INLINE void begin(const B& batch) {
    if (batch.input.trace == nullptr) return;
    alive_ = typename B::M{};
    compare(batch, no_step);
  }

  KITEOPT_INLINE void after(const B& batch, int step) {
    if (batch.input.trace != nullptr) compare(batch, step);
  }

 private:
  [[gnu::cold, gnu::noinline]] void compare(const B& batch, int step) {
    SearchTrace& trace = *batch.input.trace;
    const auto [across, up] = drawn_variables(trace);
    const typename B::M same = batch.alive && width(batch.box[across]) == width(sides_[0]) &&
                               width(batch.box[up]) == width(sides_[1]);
    for (const int k : EachLane(step == no_step ? alive_ : alive_ && !same))
      draw(trace, step, {lane(sides_[0], k), lane(sides_[1], k)});
    alive_ = batch.alive;
    sides_ = {batch.box[across], batch.box[up]};
  }

  typename B::M alive_{};
  std::array<typename B::I, 2> sides_{};
};

}  // namespace kiteopt::detail
