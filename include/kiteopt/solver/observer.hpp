// Watches what each step does to the boxes of a batch: for the picture of --report, and for tests
// that know the minimizers. Without either it does nothing.
#pragma once

#include <array>

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/known_minimizers.hpp"

namespace kiteopt::detail {

// In place of a step's number, for a box that all the steps have left.
inline constexpr int no_step = most_step_names;

std::array<int, 2> drawn_variables(const SearchTrace& trace);
// The step took all or a part of a box with these two sides. What it left is drawn later.
void draw(SearchTrace& trace, int step, const std::array<Interval, 2>& sides);

template <class B>
class Observer {
  using V = typename B::V;
  using M = typename B::M;

 public:
  KITEOPT_INLINE void before_step(const B& batch) {
    if (batch.is_observed) remember(batch);
  }

  KITEOPT_INLINE void after_step(const B& batch, int step) {
    if (batch.is_observed) compare(batch, step);
  }

  KITEOPT_INLINE void after_all_steps(const B& batch) {
    before_step(batch);
    after_step(batch, no_step);
  }

 private:
  [[gnu::cold, gnu::noinline]] void remember(const B& batch) {
    alive_ = batch.alive;
    if (batch.input.trace != nullptr) {
      const auto [across, up] = drawn_variables(*batch.input.trace);
      drawn_sides_ = {batch.box[across], batch.box[up]};
    }
    if (batch.input.known_minimizers != nullptr) audit_.before_step(boxes_of(batch));
  }

  [[gnu::cold, gnu::noinline]] void compare(const B& batch, int step) {
    if (SearchTrace* const trace = batch.input.trace) {
      const auto [across, up] = drawn_variables(*trace);
      const M same = batch.alive && width(batch.box[across]) == width(drawn_sides_[0]) &&
                     width(batch.box[up]) == width(drawn_sides_[1]);
      for (const int k : EachLane(step == no_step ? alive_ : alive_ && !same))
        draw(*trace, step, {lane(drawn_sides_[0], k), lane(drawn_sides_[1], k)});
    }
    if (batch.input.known_minimizers != nullptr && step != no_step)
      audit_.after_step(boxes_of(batch), batch.state, step);
  }

  // One box after the other: its sides, and then its lower bound.
  static std::vector<Interval> boxes_of(const B& batch) {
    std::vector<Interval> boxes;
    for (const int k : EachLane(batch.alive)) {
      for (int i = 0; i < batch.size(); ++i) boxes.push_back(lane(batch.box[i], k));
      boxes.emplace_back(lane(batch.lower_bound, k));
    }
    return boxes;
  }

  M alive_{};
  std::array<typename B::I, 2> drawn_sides_{};
  MinimizerAudit audit_;
};

}  // namespace kiteopt::detail
