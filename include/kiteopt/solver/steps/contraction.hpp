// Forward-backward contraction, or HC4-revise (Benhamou, Goualard, Granvilliers and Puget 1999). It
// keeps the points where f is defined and at most the cut-off. Constraints are part of the domain
// of f, so it narrows by all of them too.
#pragma once

#include <utility>

#include "kiteopt/solver/system/strategy.hpp"

namespace kiteopt::detail {

// The input of both tapes of contraction that follows the variables.
template <class B>
KITEOPT_INLINE void allow_values_up_to_cutoff(B& batch) {
  batch.machine.inputs()[batch.size()] =
      between(broadcast<typename B::V>(-infinity), batch.cutoff());
}

template <class B>
void contract(B& batch) {
  allow_values_up_to_cutoff(batch);
  const auto outputs = batch.template evaluate<Tape::contraction>();
  batch.discard(outputs.is_emptied());
  for (int i = 0; i < batch.size(); ++i) batch.narrow(batch.alive, i, outputs.narrowed(i));
}

struct ContractionStep {
  static constexpr StepInfo info{.name = "contraction",
                                 .flag = {"contraction", &Method::contraction},
                                 .tape = Tape::contraction};
  static double price(const Costs& costs) {
    return 0.25 * costs.relative(costs.of(Tape::contraction));
  }

  template <class B>
  static void run(B& batch) {
    contract(batch);
    batch.known.contracted = true;
  }
};

// Where the domain of f ends, or f is steep, no other step may narrow the box. So contraction runs
// there even while its throttle has it paused.
struct ContractionAtDomainEdge {
  static constexpr StepInfo info = ContractionStep::info;

  template <class B>
  static Demand demand(const B& batch) {
    const bool irregular = any(batch.alive && batch.regularity < regularity::lipschitz);
    return irregular && !batch.known.contracted ? Demand::yes : Demand::no;
  }

  template <class B>
  static void run(B& batch) {
    // The gradient is that of the box as it is now, and so must its regularity be.
    const typename B::V level = batch.regularity;
    contract(batch);
    batch.regularity = level;
  }
};

// With constraints it is repeated while it removes much of the volume of some box.
struct ConstraintPropagation {
  static constexpr StepInfo info{.name = "contraction",
                                 .flag = ContractionStep::info.flag,
                                 .problems = Problems::constrained,
                                 .tape = Tape::contraction};
  static double price(const Costs& /*costs*/) { return 0.1; }

  template <class B>
  static Demand demand(const B& batch) {
    return seeks_refutation(batch) ? Demand::if_it_pays : Demand::yes;
  }

  template <class B>
  static void run(B& batch) {
    using V = typename B::V;
    // The lifted problem of a large one is propagated by a queue, which passes over what is at
    // rest.
    const int most_rounds = batch.is_large() ? 1 : 30;
    const double most_kept = needs_linear_programs(batch) ? 0.25 : 0.1;
    bool gains = true;
    for (int round = 0; round < most_rounds && gains && !batch.must_stop(); ++round) {
      const V before = std::exchange(batch.volume_kept, broadcast<V>(1));
      contract(batch);
      gains = any(batch.alive && batch.volume_kept < (round < 3 ? 3 : 1) * most_kept);
      batch.volume_kept *= before;
    }
  }
};

// Where f is smooth, it also keeps only the points where each partial derivative is zero, or has
// the sign that an active bound allows. A problem with constraints has no such tape.
struct GradientContraction {
  static constexpr StepInfo info{.name = "gradient contraction",
                                 .flag = {"gradient_contraction", &Method::gradient_contraction},
                                 .tape = Tape::gradient_contraction,
                                 .uses_optimality = true};
  // It spares the gradient's tape.
  static double price(const Costs& costs) {
    return 0.4 * costs.relative(costs.of(Tape::gradient_contraction) - costs.of(Tape::gradient));
  }

  template <class B>
  static Demand demand(const B& batch) {
    return batch.known.fit_bound && batch.method.adaptive ? Demand::no : Demand::if_it_pays;
  }

  // Leaves the gradient of the box as it was before.
  template <class B>
  static void run(B& batch) {
    using V = typename B::V;
    const int n = batch.size();
    allow_values_up_to_cutoff(batch);
    Intervals<V>* const allowed_gradient = batch.machine.inputs() + n + 1;
    for (int i = 0; i < n; ++i) {
      allowed_gradient[i] = {level_if<V>(batch.touches_upper(i), infinity, 0),
                             level_if<V>(batch.touches_lower(i), infinity, 0)};
    }
    const auto outputs = batch.template evaluate<Tape::gradient_contraction>();
    const Mask<V> smooth = batch.at_least(regularity::smooth);
    batch.discard(smooth && outputs.is_emptied());
    for (int i = 0; i < n; ++i) {
      batch.narrow(smooth, i, outputs.narrowed(i));
      batch.gradient[i] = outputs.gradient(i);
    }
    batch.known.gradient = true;
  }
};

}  // namespace kiteopt::detail
