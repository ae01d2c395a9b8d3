// The rules for the variable to branch on (Csendes and Ratz 1997).
#pragma once

#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

// A variable's branching score, divided by its width.
template <class B>
KITEOPT_INLINE typename B::V rule_weight(const B& batch, int i) {
  using V = typename B::V;
  switch (batch.method.rule) {
    case Rule::a: return broadcast<V>(1);
    case Rule::b: return width(batch.gradient[i]);
    case Rule::c: return magnitude(batch.gradient[i]);
    default: return holds_zero(batch.box[i]) ? broadcast<V>(1) : 1.0 / mignitude(batch.box[i]);
  }
}

// Whether a step may bisect at the centre without removing anything, and still come to an end: f
// depends on the variable, the side is wider than the result needs, and neither part is a sliver.
template <class B>
typename B::M may_bisect(const B& batch, int i) {
  const typename B::V size = width(batch.box[i]);
  return magnitude(batch.gradient[i]) > 0.0 && size > batch.input.width(i) &&
         magnitude(batch.offset_from_centre(i)) <= 0.75 * size;
}

// The rule's choice for the box of lane k, once one of its sides is half as wide.
template <class B>
int direction_after_halving(const B& batch, int halved, int k) {
  int direction = no_variable;
  double most = 0;
  for (int i = 0; i < batch.size(); ++i) {
    const double score =
        lane(rule_weight(batch, i) * width(batch.box[i]), k) / (i == halved ? 2 : 1);
    if (score > most && any(may_bisect(batch, i) && only_lane<typename B::V>(k))) {
      direction = i;
      most = score;
    }
  }
  return direction;
}

// A step that can prune one direction again and again would starve the others, as the parts that it
// makes are not bisected. So it divides no side that is this narrow: a millionth of the widest.
template <class B>
typename B::V starving_width(const B& batch) {
  typename B::V widest{};
  for (int i = 0; i < batch.size(); ++i)
    widest = magnitude(batch.gradient[i]) > 0.0 ? larger(width(batch.box[i]), widest) : widest;
  return 0x1p-20 * widest;
}

}  // namespace kiteopt::detail
