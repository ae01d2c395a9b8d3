// The midpoint test and the centred form (Moore 1966; Krawczyk and Nickel 1982).
//
// With constraints, the form acts where all of a box is feasible, and a centre counts only if it
// is.
#pragma once

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

template <class V>
KITEOPT_INLINE V middle(Intervals<V> side) {
  V point = smaller(larger(midpoint(side), side.lower()), side.upper);
  for (const int k : EachLane(width(side) > 0x1p40))
    set_lane(point, k, point_within(lane(side, k), 0.5));
  return point;
}

// The middle of each box. The best point serves instead in a box that holds it: expanded around a
// minimizer, the second-order steps finish that box at once.
template <class B>
void choose_centre(B& batch, bool prefer_best_point) {
  using V = typename B::V;
  const std::vector<double>& best = batch.state.best_point;
  Mask<V> holds_best = prefer_best_point && !best.empty() ? batch.alive : Mask<V>{};
  for (int i = 0; i < batch.size() && any(holds_best); ++i) {
    holds_best = holds_best && holds_zero(batch.box[i] -
                                          exactly(broadcast<V>(best[static_cast<std::size_t>(i)])));
  }
  for (int i = 0; i < batch.size(); ++i) batch.centre[i] = middle(batch.box[i]);
  for (int i = 0; i < batch.size() && any(holds_best); ++i) {
    batch.centre[i] =
        holds_best ? broadcast<V>(best[static_cast<std::size_t>(i)]) : batch.centre[i];
  }
}

template <class B>
void evaluate_centre(B& batch, bool with_gradient) {
  if (with_gradient) {
    const auto outputs =
        batch.template evaluate_at<Tape::gradient>(batch.centre.data(), batch.alive);
    batch.centre_value = outputs[1];
    for (int i = 0; i < batch.size(); ++i) batch.centre_gradient[i] = outputs[2 + i];
  } else {
    batch.centre_value =
        batch.template evaluate_at<Tape::value>(batch.centre.data(), batch.alive)[1];
  }
  batch.discard(batch.lower_bound > batch.best());
}

// How far the centred form may fall along one direction. Not negative if the side holds the centre.
template <class B>
KITEOPT_INLINE typename B::V descent(const B& batch, int i) {
  return (batch.gradient[i] * batch.offset(i)).negated_lower;
}

// f(x) ∈ f(c) + Σ Gᵢ · (xᵢ − cᵢ), where f is continuous.
template <class B>
void bound_by_centred_form(B& batch) {
  typename B::V negated = batch.centre_value.negated_lower;
  for (int i = 0; i < batch.size(); ++i) negated += descent(batch, i);
  batch.bound_below(batch.at_least(regularity::continuous), -negated);
}

// At a jump, or where its domain ends, f may be low on a corner of the box and nowhere near it.
// Tries two opposite corners, and others each time.
template <class B>
[[gnu::noinline]] void try_corners(B& batch) {
  using V = typename B::V;
  const Mask<V> rough = batch.alive && batch.regularity < regularity::continuous;
  for (const bool opposite : {false, true}) {
    std::uint64_t choices = batch.state.counts.boxes;
    for (int i = 0; i < batch.size(); ++i) {
      choices = choices * 0x9e37'79b9'7f4a'7c15 + 1;
      const V end = (choices >> 63U != 0) == opposite ? batch.box[i].lower() : batch.box[i].upper;
      batch.centre[i] = smaller(larger(end, broadcast<V>(-largest)), broadcast<V>(largest));
    }
    batch.template evaluate_at<Tape::value>(batch.centre.data(), rough);
  }
}

}  // namespace kiteopt::detail
