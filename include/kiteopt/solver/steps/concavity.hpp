// The concavity test (Hansen 1980). Where a second derivative ∂²f/∂xᵢ² is negative, f falls to one
// side or the other, so a minimizer can only lie on a face of the search box in that direction.
//
// With constraints, it acts only at the level `smooth`, where none is active on the box or around
// it.
#pragma once

#include "kiteopt/solver/steps/hessian.hpp"

namespace kiteopt::detail {

struct ConcavityTest {
  static constexpr StepInfo info{.name = "concavity",
                                 .flag = {"concavity", &Method::concavity},
                                 .tape = Tape::hessian,
                                 .regularity = regularity::smooth,
                                 .uses_optimality = true};

  template <class B>
  static void run(B& batch, const Hessian<B>& hessian) {
    using M = typename B::M;
    for (int i = 0; i < batch.size(); ++i) {
      const M concave = batch.at_least(regularity::smooth) && hessian.row(i)[i].upper < 0.0;
      if (!any(concave)) continue;
      if (batch.must_stop()) return;
      const M lower = batch.touches_lower(i);
      const M upper = batch.touches_upper(i);
      const auto first = batch.lower_face(i);
      const auto last = batch.upper_face(i);
      const M apart = first.upper < last.lower();
      batch.discard(concave && !lower && !upper);
      batch.split_off(concave && lower && upper && apart, i, last);
      batch.narrow(concave && apart, i, select(lower, first, last));
    }
  }
};

}  // namespace kiteopt::detail
