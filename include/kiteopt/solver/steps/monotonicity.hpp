// The monotonicity test (Hansen 1980). It keeps minimizers on the faces of the search box.
//
// Where f rises strictly in a direction, the box's minimizers lie on its lower face. If f is
// Lipschitz around the box and the search box goes on below, f is lower still beyond that face.
//
// With constraints, it acts where all of a box is feasible, and drops a box only if its
// surroundings are too. src/relax/monotonicity.hpp has the test for other boxes.
#pragma once

#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

struct MonotonicityTest {
  static constexpr StepInfo info{.name = "monotonicity",
                                 .flag = {"monotonicity", &Method::monotonicity},
                                 .regularity = regularity::continuous,
                                 .uses_optimality = true};

  template <class B>
  static void run(B& batch) {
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
};

// The Taylor form tightens the gradient, so the test is worth repeating.
struct MonotonicityAfterTaylorForm : MonotonicityTest {
  static constexpr bool is_wanted(const Method& method) { return method.taylor_form; }
};

}  // namespace kiteopt::detail
