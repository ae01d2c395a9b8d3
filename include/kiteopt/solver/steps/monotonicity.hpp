// The monotonicity test (Hansen 1980), keeping the boundary.
//
// With constraints, it acts where all of a box is feasible, and drops a box only if its
// surroundings are too. src/constraints/monotonicity.hpp has the test for other boxes.
#pragma once

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

template <class B>
void evaluate_gradient(B& batch) {
  const auto gradient = batch.template evaluate<Tape::gradient>();
  for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = gradient[i];
}

// Where f rises strictly in a direction, the box's minimizers lie on its lower face. If f is
// Lipschitz around the box and the search box goes on below, f is lower still beyond that face.
template <class B>
void test_monotonicity(B& batch) {
  using M = typename B::M;
  const M continuous = batch.at_least(regularity::continuous);
  const M lipschitz = batch.at_least(regularity::lipschitz);
  for (int i = 0; i < batch.size(); ++i) {
    const M rising = continuous && batch.gradient[i].negated_lower < 0.0;
    const M falling = continuous && batch.gradient[i].upper < 0.0;
    batch.discard(lipschitz &&
                  ((rising && !batch.touches_lower(i)) || (falling && !batch.touches_upper(i))));
    const M monotone = batch.alive && (rising || falling);
    if (any(monotone))
      batch.narrow(monotone, i, select(rising, batch.lower_face(i), batch.upper_face(i)));
  }
}

}  // namespace kiteopt::detail
