// The concavity test (Hansen 1980), keeping the boundary.
//
// With constraints, it acts only at the level `smooth`, where none is active on the box or around
// it.
#pragma once

#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail {

// The box must hold the centre, so that the Hessian holds on the way from it to any point.
template <class B>
void evaluate_hessian(B& batch, SkylineMatrix<typename B::I>& hessian) {
  const auto outputs = batch.template evaluate<Tape::hessian>();
  for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = outputs[i];
  hessian.assign(outputs.from(batch.size()), batch.layout().hessian_entries());
}

// Where f is strictly concave in a direction, a minimizer lies on a face of the search box.
template <class B>
void test_concavity(B& batch, const SkylineMatrix<typename B::I>& hessian) {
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
    batch.spawn(concave && lower && upper && apart, i, last);
    batch.narrow(concave && apart, i, select(lower, first, last));
  }
}

}  // namespace kiteopt::detail
