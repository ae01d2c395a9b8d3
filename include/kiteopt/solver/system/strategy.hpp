// Which steps a system gets: a problem with constraints, no objective and no integers. No proof
// rests on the choice.
#pragma once

#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

// Whether the first boxes have neither met nor refuted a small system of inequalities. The search
// then goes on by the forms of its Jacobian, and other steps have to pay their way.
template <class B>
bool seeks_refutation(const B& batch) {
  return may_have<typename B::Code>(Tape::constraint_forms) &&
         batch.can_run(Tape::constraint_forms) && batch.method.taylor_form &&
         batch.state.incumbent.value() == infinity && batch.state.counts.boxes > 64;
}

// The steps for systems keep their boxes in the lanes, and take a small part of the time of a
// linear program. They serve a square system and a refutation alone, but do little with an infinite
// side. Nor do they carry a bound along a chain of many sparse equations. So such a system gets the
// linear programs too, unless its first boxes settle it.
template <class B>
bool needs_linear_programs(const B& batch) {
  if (!batch.layout().is_system || !batch.method.linearization || !batch.method.contraction ||
      (batch.input.goal.keeps != Goal::Keeps::solutions && !seeks_refutation(batch)))
    return true;
  const int n = batch.size();
  if (n > 50 && !batch.has_blocks && batch.functions().nonzeros() <= 4 * n &&
      batch.state.counts.boxes > 256)
    return true;
  typename B::M unbounded{};
  for (int j = 0; j < n; ++j) unbounded = unbounded || magnitude(batch.box[j]) == infinity;
  return any(unbounded && batch.alive);
}

}  // namespace kiteopt::detail
