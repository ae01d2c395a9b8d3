// The convexity step on the whole search box, which a convex problem needs only once.
//
// With constraints, it acts only if they hold strictly on all of the search box.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/convexity.hpp"

namespace kiteopt::detail {

// Returns whether f is strictly convex. If that also closes the gap, what the step leaves of the
// search box takes the place of all other boxes.
template <class B>
bool close_if_convex(B& batch) {
  using V = typename B::V;
  Hessian<B> hessian(batch);
  for (int i = 0; i < batch.size(); ++i) {
    batch.box[i] = broadcast<V>(batch.input.sides[static_cast<std::size_t>(i)].outer);
    batch.face_bounds[i] = {broadcast<V>(-infinity), broadcast<V>(-infinity)};
  }
  batch.alive = only_lane<V>(0);
  batch.lower_bound = broadcast<V>(-infinity);
  hessian(batch);
  choose_centre(batch, true);
  evaluate_centre(batch, true);
  if (!any(Convexity<B>(batch).bound_and_narrow(batch, hessian))) return false;

  State& state = batch.state;
  if (any(batch.alive && batch.lower_bound >= state.threshold())) {
    state.pool.clear();
    state.pool.push(batch.stored_copy(0));
  }
  return true;
}

struct WholeBoxConvexity {
  static constexpr StepInfo info = ConvexityStep::info;

  template <class B>
  class Work {
   public:
    explicit Work(const B& /*batch*/) {}
    [[nodiscard]] bool is_due(const B& batch) const { return batch.state.counts.boxes >= next_; }

    // It is tried again while f is convex, as the incumbent may not have been good enough.
    [[gnu::noinline]] void operator()(B& batch) {
      const State& state = batch.state;
      const bool convex =
          state.phase == Phase::closing && !state.pool.open().empty() && close_if_convex(batch);
      next_ = convex ? 4 * state.counts.boxes : UINT64_MAX;
    }

   private:
    std::uint64_t next_ = 64;
  };
};

}  // namespace kiteopt::detail
