// Bounds and narrows a box by the linear bound of graph/relaxation.hpp. For a sum over rows its
// excess is several times less than that of the centred form, most of all on wide boxes.
//
// With constraints, it is off.
#pragma once

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

template <class B>
void bound_by_relaxation(B& batch) {
  using V = typename B::V;
  const auto outputs = batch.template evaluate<Tape::relaxation>();
  const auto slopes = outputs.from(1);
  V negated = outputs[0].negated_lower;
  for (int i = 0; i < batch.size(); ++i) negated += (slopes[i] * batch.box[i]).negated_lower;
  batch.bound_below(batch.at_least(regularity::continuous), -negated);

  // Where f is at most the best value, no term rises by more than this.
  const V slack = batch.best() + negated;
  for (int i = 0; i < batch.size(); ++i) {
    const Intervals<V> allowed{broadcast<V>(infinity),
                               slack - (slopes[i] * batch.box[i]).negated_lower};
    batch.narrow(batch.at_least(regularity::continuous) && slack < infinity, i,
                 narrow_factor(allowed, batch.box[i], slopes[i]));
  }
}

}  // namespace kiteopt::detail
