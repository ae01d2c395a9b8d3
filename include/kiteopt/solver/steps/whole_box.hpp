// The convexity step on the whole search box, which a convex problem needs only once.
//
// With constraints, it acts only if they hold strictly on all of the search box.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/concavity.hpp"
#include "kiteopt/solver/steps/convexity.hpp"

namespace kiteopt::detail {

// Returns whether f is strictly convex. If that also closes the gap, what the step leaves of the
// search box takes the place of all other boxes.
template <class B>
bool close_if_convex(B& batch, SkylineMatrix<typename B::I>& hessian, Convexity<B>& convexity) {
  using V = typename B::V;
  for (int i = 0; i < batch.size(); ++i) {
    batch.box[i] = broadcast<V>(batch.input.sides[static_cast<std::size_t>(i)].outer);
    batch.faces[i] = {broadcast<V>(-infinity), broadcast<V>(-infinity)};
  }
  V first_lane{};
  set_lane(first_lane, 0, 1);
  batch.alive = first_lane > 0.0;
  batch.lower_bound = broadcast<V>(-infinity);
  evaluate_hessian(batch, hessian);
  choose_centre(batch, true);
  evaluate_centre(batch, true);
  if (!any(convexity(batch, hessian))) return false;

  State& state = batch.state;
  if (any(batch.alive && batch.lower_bound >= batch.input.tolerance.threshold(state.best))) {
    state.pool.clear();
    state.pool.push(batch.record_of(0));
  }
  return true;
}

}  // namespace kiteopt::detail
