// The group of the steps for problems without constraints, and the evaluations of f and its
// gradient that they rest on. These discard a box only if f is undefined or above the cut-off on
// it.
#pragma once

#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

// The head of the steps that treat f as a function on all of a box.
struct UnconstrainedSteps {
  static constexpr StepInfo info{};
  static constexpr bool is_set_up_on_first_use = true;
  static double price(const Costs& /*costs*/) { return 0.4; }

  template <class B>
  static Demand demand(const B& batch) {
    // An undecided constraint lowers the regularity to `partial`.
    if (batch.is_constrained())
      return any(batch.at_least(regularity::lipschitz)) ? Demand::yes : Demand::no;
    // A user's step is promised the gradient.
    constexpr bool has_user_step = requires { batch.machine.code().user_step; };
    // Only these steps show that minimizers form a continuum, once there is a sign of one.
    const Counts& counts = batch.state.counts;
    const bool optional = batch.known.fit_bound && !any(batch.alive && !batch.scored) &&
                          counts.near_optimal + counts.flat == 0;
    if (optional && !batch.is_past_first_boxes()) return Demand::no;
    return optional && !has_user_step ? Demand::if_it_pays : Demand::yes;
  }

  template <class B>
  static void run(B& batch) {
    batch.known.first_order = true;
  }
};

// The natural interval extension. The papers' methods try it before they pay for a gradient.
struct NaturalExtension {
  static constexpr StepInfo info{.name = "range"};
  static constexpr bool is_wanted(const Method& method) { return !method.adaptive; }

  template <class B>
  static Demand demand(const B& batch) {
    return batch.known.contracted ? Demand::no : Demand::yes;
  }

  template <class B>
  static void run(B& batch) {
    batch.template evaluate<Tape::value>();
  }
};

// The natural extension of f and of its gradient, unless an earlier step has found both.
struct GradientEvaluation {
  static constexpr StepInfo info{.name = "range"};

  template <class B>
  static Demand demand(const B& batch) {
    return batch.known.gradient ? Demand::no : Demand::yes;
  }

  template <class B>
  static void run(B& batch) {
    const auto outputs = batch.template evaluate<Tape::gradient>();
    for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = outputs.gradient(i);
    batch.known.gradient = true;
  }
};

}  // namespace kiteopt::detail
