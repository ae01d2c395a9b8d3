// The symbols of affine arithmetic for the boxes of a batch: xⱼ = centreⱼ + radiusⱼ · tⱼ.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::detail {

// Sets the centres and the radii, and gives an affine machine its inputs.
template <class B, class Form>
void set_symbols(B& batch, Form* inputs) {
  for (int j = 0; j < batch.size(); ++j) {
    batch.centre[j] = middle(batch.box[j]);
    batch.radius[j] = magnitude(batch.offset_from_centre(j));
    affine::set_variable(inputs[j], j % most_symbols, batch.box[j], batch.centre[j],
                         batch.radius[j]);
  }
  batch.centre_value = broadcast<typename B::V>(Interval::empty());
  batch.state.counts.gradient += count(batch.alive);
}

// Narrows side j to the points whose symbol is in `allowed`, which may be crossed.
template <class B>
KITEOPT_INLINE void narrow_by_symbol(B& batch, typename B::M where, int j, typename B::I allowed) {
  batch.discard(where && is_crossed(allowed));
  batch.narrow(where && batch.alive && batch.radius[j] < infinity, j,
               exactly(batch.centre[j]) + scale(batch.radius[j], allowed));
}

}  // namespace kiteopt::detail
