// Forward-backward contraction (Benhamou, Goualard, Granvilliers and Puget 1999).
//
// With constraints, they are part of the domain, so the first pass narrows by all of them. The
// second is off.
#pragma once

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

// Keeps the points where f is defined and at most the best value.
template <class B>
void contract(B& batch) {
  using V = typename B::V;
  batch.machine.inputs()[batch.size()] = between(broadcast<V>(-infinity), batch.best());
  const auto outputs = batch.template evaluate<Tape::contraction>();
  batch.discard(outputs[0].upper == regularity::nowhere);
  for (int i = 0; i < batch.size(); ++i) batch.narrow(batch.alive, i, outputs[1 + i]);
}

// Where f is smooth, also keeps only the points where each partial derivative is zero, or pushes
// against a face of the search box. Leaves the gradient of the box as it was before.
template <class B>
void contract_gradient(B& batch) {
  using V = typename B::V;
  const int n = batch.size();
  Intervals<V>* const ranges = batch.machine.inputs() + n;
  ranges[0] = between(broadcast<V>(-infinity), batch.best());
  for (int i = 0; i < n; ++i) {
    ranges[1 + i] = {level_if<V>(batch.touches_upper(i), infinity, 0),
                     level_if<V>(batch.touches_lower(i), infinity, 0)};
  }
  const auto outputs = batch.template evaluate<Tape::gradient_contraction>();
  const Mask<V> smooth = batch.at_least(regularity::smooth);
  batch.discard(smooth && outputs[0].upper == regularity::nowhere);
  for (int i = 0; i < n; ++i) {
    batch.narrow(smooth, i, outputs[1 + i]);
    batch.gradient[i] = outputs[1 + n + i];
  }
}

}  // namespace kiteopt::detail
