// The centred form around Baumann's point (Baumann 1988), for a kink with a flat side.
//
// There each partial derivative is 0 on one side of the kink, and so keeps its sign on the box. The
// point is then a corner, and the form loses nothing: the two sides of max(x, y) − x cancel.
//
// With constraints, it acts where all of a box is feasible, which the level `continuous` says.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::detail {

template <class B>
KITEOPT_INLINE typename B::M at_a_kink(const B& batch) {
  return batch.at_least(regularity::continuous) && batch.regularity < regularity::smooth;
}

struct FlatKinks {
  static constexpr StepInfo info{
      .name = "flat kinks", .flag = {"flat_kinks"}, .regularity = regularity::continuous};
  static constexpr bool is_wanted(const Method& method) {
    return method.centred_form && method.adaptive;
  }

  template <class B>
  static Demand demand(const B& batch) {
    return any(at_a_kink(batch)) ? Demand::yes : Demand::no;
  }

  // It moves the centres, so no step that needs them may follow.
  template <class B>
  [[gnu::noinline]] static void run(B& batch) {
    using V = typename B::V;
    V usual{};
    V fall{};
    for (int i = 0; i < batch.size(); ++i) {
      usual += magnitude(batch.gradient[i]) * width(batch.box[i]);
      batch.centre[i] = baumann_point(batch.box[i], batch.gradient[i], middle(batch.box[i]));
      fall += descent(batch, i);
    }
    const Mask<V> wanted =
        at_a_kink(batch) && 64.0 * fall < usual && batch.lower_bound < batch.state.threshold();
    if (!any(wanted)) return;
    const Intervals<V> value =
        batch.template evaluate_at<Tape::value>(batch.centre, wanted).value();
    batch.bound_below(wanted, -(value.negated_lower + fall));
  }
};

}  // namespace kiteopt::detail
