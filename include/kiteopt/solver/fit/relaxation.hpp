// Bounds and narrows a box by the linear bound of graph/relaxation.hpp. For a sum over rows its
// overestimate is several times less than that of the centred form, most of all on wide boxes.
//
// With constraints, it is off.
#pragma once

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

struct LossRelaxation {
  static constexpr StepInfo info{
      .name = "relaxation", .flag = {"relaxation", &Method::relaxation}, .tape = Tape::relaxation};
  static double price(const Costs& costs) {
    return 0.1 * costs.relative(costs.of(Tape::relaxation));
  }

  template <class B>
  static void run(B& batch) {
    using V = typename B::V;
    const auto outputs = batch.template evaluate<Tape::relaxation>();
    V negated = outputs.intercept().negated_lower;
    for (int i = 0; i < batch.size(); ++i)
      negated += (outputs.coefficient(i) * batch.box[i]).negated_lower;
    batch.bound_below(batch.at_least(regularity::continuous), -negated);

    // Where f is at most the cut-off, no term rises by more than this.
    const V slack = batch.cutoff() + negated;
    for (int i = 0; i < batch.size(); ++i) {
      const Intervals<V> allowed{broadcast<V>(infinity),
                                 slack - (outputs.coefficient(i) * batch.box[i]).negated_lower};
      batch.narrow(batch.at_least(regularity::continuous) && slack < infinity, i,
                   narrow_factor(allowed, batch.box[i], outputs.coefficient(i)));
    }
  }
};

}  // namespace kiteopt::detail
