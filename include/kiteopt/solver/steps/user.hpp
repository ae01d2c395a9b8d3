// Runs a user's step on the boxes, one lane at a time.
//
// With constraints, it sees every box, and its statements are about the feasible points.
#pragma once

#include "kiteopt/box_view.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

// The step travels with the code, which is all that the coordinator hands to each worker. Every
// worker has its own copy of this.
template <Code C, Step S, bool maximize>
struct CodeWithStep : C {
  static constexpr bool negated = maximize;
  const S* user_step;
  FloatingPointState caller;
  mutable ViewedBox viewed;
};

struct UserStep {
  static constexpr StepInfo info{.name = "user", .uses_optimality = true};
  template <class B>
  static constexpr bool is_compiled_for =
      requires(const typename B::Code& code) { code.user_step; };

  template <class B>
  static void run(B& batch) {
    using V = typename B::V;
    const auto& code = batch.machine.code();
    const auto turned = [&](Interval values) { return code.negated ? -values : values; };
    ViewedBox& box = code.viewed;
    box.sides.resize(static_cast<std::size_t>(batch.size()));
    box.gradient.resize(box.sides.size());
    box.best = turned(batch.state.incumbent.value()).upper();
    for (const int k : EachLane(batch.alive)) {
      const bool continuous = lane(batch.regularity, k) >= regularity::continuous;
      for (std::size_t i = 0; i < box.sides.size(); ++i) {
        box.sides[i] = lane(batch.box[i], k);
        box.gradient[i] = continuous ? turned(lane(batch.gradient[i], k)) : Interval::entire();
      }
      box.range = Interval::entire();
      with_state(code.caller, [&] { (*code.user_step)(BoxView(box)); });

      const Mask<V> here = only_lane<V>(k);
      if (box.range.is_empty()) batch.discard(here);
      batch.bound_below(here && batch.alive, broadcast<V>(turned(box.range).lower()));
      for (int i = 0; i < batch.size(); ++i)
        batch.narrow(here, i, broadcast<V>(box.sides[static_cast<std::size_t>(i)]));
    }
  }
};

// For a batch that the first-order steps have passed over.
struct UserStepUnderConstraints : UserStep {
  template <class B>
  static Demand demand(const B& batch) {
    return batch.known.first_order ? Demand::no : Demand::yes;
  }
};

}  // namespace kiteopt::detail
