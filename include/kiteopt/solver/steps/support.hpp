// Componentwise pruning with support functions (Tóth 2008).
//
// It prunes as the kite does (slices.hpp), but evaluates next to nothing: a box inherits the bounds
// on its faces, and the centred form bounds the slice through its centre.
//
// With constraints, it acts where all of a box is feasible, which the level `continuous` says.
#pragma once

#include <utility>

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/slices.hpp"
#include "kiteopt/solver/variable_selection.hpp"

namespace kiteopt::detail {

// A direction for each box, or no_variable, and the share of the box that pruning it removes.
template <class V>
struct SupportPlan {
  V direction = broadcast<V>(no_variable);
  V removed{};
  Slices<V> slices;

  void take(Mask<V> where, int i, V share, const Slices<V>& other) {
    direction = where ? broadcast<V>(i) : direction;
    removed = where ? share : removed;
    slices.side = select(where, other.side, slices.side);
    slices.derivative = select(where, other.derivative, slices.derivative);
    slices.centre = where ? other.centre : slices.centre;
    slices.left = where ? other.left : slices.left;
    slices.middle = where ? other.middle : slices.middle;
    slices.right = where ? other.right : slices.right;
  }
};

// The direction in which pruning removes most, or else the `fallback`. Other steps may have moved a
// side off the centre, or divided the box already.
template <class B>
SupportPlan<typename B::V> plan_support(const B& batch, typename B::V fallback) {
  using V = typename B::V;
  const V negated = negated_centred_form(batch);
  // A wider enclosure of the derivative is as valid, and this one is not zero at either end.
  const typename B::I around_zero{broadcast<V>(0x1p-500), broadcast<V>(0x1p-500)};
  SupportPlan<V> plan;
  for (int i = 0; i < batch.size(); ++i) {
    // The sum was rounded up, so taking one term back leaves at least the sum of the others.
    const Slices<V> slices{.side = batch.box[i],
                           .derivative = hull(batch.gradient[i], around_zero),
                           .centre = batch.centre[i],
                           .left = batch.face_bounds[i].negated_lower,
                           .middle = -(negated - descent(batch, i)),
                           .right = batch.face_bounds[i].upper};
    const V size = width(slices.side);
    const Mask<V> usable = !batch.divided && negated < infinity &&
                           holds_zero(batch.offset_from_centre(i)) && size > 0.0 &&
                           magnitude(slices.derivative) * size < infinity;
    const V highest = larger(larger(slices.left, slices.right), slices.middle);
    V share{};
    if (any(highest > batch.cutoff()))
      share = highest > batch.cutoff() ? 1.0 - slices.pieces(batch.cutoff()).length() / size : V{};
    const Mask<V> is_fallback = plan.removed == 0.0 && fallback == static_cast<double>(i);
    const Mask<V> wins = usable && (share > plan.removed || is_fallback);
    if (any(wins)) plan.take(wins, i, larger(share, V{}), slices);
  }
  return plan;
}

// As Batch::split_off, for a part with these bounds on its two faces.
template <class B>
void split_off_with_faces(B& batch, typename B::M where, int i, typename B::I side,
                          typename B::I faces) {
  const typename B::I whole = std::exchange(batch.box[i], side);
  const typename B::I old_faces = std::exchange(batch.face_bounds[i], faces);
  batch.split_off(where, i, side);
  batch.box[i] = whole;
  batch.face_bounds[i] = old_faces;
}

// The bounds on the faces of a piece. An end that is none of the three slices was made by pruning,
// which stops where the bound has come down to the cut-off.
template <class V>
Intervals<V> faces_of_piece(const Slices<V>& slices, Intervals<V> piece, V best) {
  const auto at = [&](V end) {
    const V inside = end == slices.centre ? slices.middle : best;
    const V not_left = end == slices.side.upper ? slices.right : inside;
    return end == slices.side.lower() ? slices.left : not_left;
  };
  return {at(piece.lower()), at(piece.upper)};
}

// Prunes one direction and divides the box there, so that both parts inherit the slice's bound.
// `fallback` is the direction in which the box would be bisected, or no_variable if it is not to
// be.
template <class B>
void prune_and_divide(B& batch, typename B::V fallback) {
  using V = typename B::V;
  using M = typename B::M;
  SupportPlan<V> plan = plan_support(batch, fallback);
  Slices<V>& slices = plan.slices;
  const M planned = plan.direction >= 0.0;
  // An evaluation is worth trying while the natural extension beats the centred form.
  const M natural =
      planned && plan.removed == 0.0 && batch.range.negated_lower < negated_centred_form(batch);
  if (any(natural)) {
    const V bound = evaluate_slice(batch, plan.direction, slices.centre, natural).lower();
    slices.middle = natural ? larger(bound, slices.middle) : slices.middle;
  }
  batch.bound_below(planned, slices.least());

  const Pieces<V> pieces = slices.pieces(batch.cutoff());
  const V size = width(slices.side);
  // Dividing a direction of a low score doubles the boxes, and improves the bound of neither.
  V most_score{};
  for (int i = 0; i < batch.size(); ++i)
    most_score = larger(magnitude(batch.gradient[i]) * width(batch.box[i]), most_score);
  const M has_gap = pieces.first.upper < pieces.second.lower() && size > starving_width(batch) &&
                    8.0 * magnitude(slices.derivative) * size > most_score;
  const M bisects = plan.direction == fallback && slices.centre == middle(slices.side);
  // A centre near an end would only cut off a sliver.
  const M halves = pieces.both() &&
                   larger(width(pieces.first), width(pieces.second)) < 0.875 * size &&
                   slices.side.lower() < slices.centre && slices.centre < slices.side.upper;
  const M divide = halves && fallback >= 0.0 && (has_gap || bisects);
  const typename B::I rest = select(divide, pieces.first, pieces.joined());
  for (int i = 0; i < batch.size(); ++i) {
    const M here = batch.alive && plan.direction == static_cast<double>(i);
    if (!any(here)) continue;
    split_off_with_faces(batch, here && divide, i, pieces.second,
                         faces_of_piece(slices, pieces.second, batch.cutoff()));
    batch.narrow(here, i, rest);
    if (stores_faces(batch.method))
      batch.face_bounds[i] =
          select(here, faces_of_piece(slices, rest, batch.cutoff()), batch.face_bounds[i]);
  }
}

struct SupportFunctions {
  static constexpr StepInfo info{.name = "support functions",
                                 .flag = {"support", &Method::support},
                                 .regularity = regularity::continuous};

  template <class B>
  class Work {
   public:
    explicit Work(const B& batch) : selection_(batch) {}

    void operator()(B& batch) const {
      const auto choose = [&](auto rules) {
        return selection_.choose(batch, rules, nullptr).first;
      };
      prune_and_divide(batch, with_branching_rules(batch, choose));
    }

   private:
    VariableSelection<B> selection_;
  };
};

}  // namespace kiteopt::detail
