// The midpoint test and the centred form (Moore 1966; Krawczyk and Nickel 1982).
//
// With constraints, the form acts where all of a box is feasible, and a centre counts only if it
// is.
#pragma once

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

template <class V>
KITEOPT_INLINE V middle(Intervals<V> side) {
  V point = smaller(larger(midpoint(side), side.lower()), side.upper);
  for (const int k : EachLane(width(side) > 0x1p40))
    set_lane(point, k, point_within(lane(side, k), 0.5));
  return point;
}

// The middle of each box. The incumbent serves instead in a box that holds it: expanded around a
// minimizer, the second-order steps finish that box at once.
template <class B>
void choose_centre(B& batch, bool prefer_incumbent) {
  using V = typename B::V;
  const std::span<const double> best = batch.state.incumbent.point();
  Mask<V> holds_best = prefer_incumbent && !best.empty() ? batch.alive : Mask<V>{};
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

// The point of a side at which the centred form falls least (Baumann 1988).
template <class V>
V baumann_point(Intervals<V> side, Intervals<V> derivative, V fallback) {
  const V fall = larger(derivative.negated_lower, V{});
  const V point = side.lower() + fall / (fall + larger(derivative.upper, V{})) * width(side);
  return absolute(point) < infinity ? smaller(point, side.upper) : fallback;
}

// Whether support functions and the Baumann tent share the boxes in this way.
constexpr bool is_combined(const Method& method, Combination way) {
  return method.support && method.combination == way;
}

// The boxes that are to get the Baumann tent have their centres moved to that point.
template <class B>
void move_centre_for_tent(B& batch) {
  using V = typename B::V;
  V spread{};
  Mask<V> central = batch.alive;
  for (int i = 0; i < batch.size(); ++i) {
    const V point = baumann_point(batch.box[i], batch.gradient[i], batch.centre[i]);
    spread += width(batch.gradient[i] * batch.offset_from_centre(i));
    central = central && absolute(point - middle(batch.box[i])) <= 0.25 * width(batch.box[i]);
  }
  Mask<V> chosen = batch.at_least(regularity::continuous);
  if (is_combined(batch.method, Combination::by_form))
    chosen = chosen && spread < width(batch.range);
  if (is_combined(batch.method, Combination::by_centre)) chosen = chosen && central;
  for (int i = 0; i < batch.size(); ++i) {
    const V point = baumann_point(batch.box[i], batch.gradient[i], batch.centre[i]);
    batch.centre[i] = chosen ? point : batch.centre[i];
  }
  batch.centred_for_tent = chosen;
}

template <class B>
void evaluate_centre(B& batch, bool with_gradient) {
  if (with_gradient) {
    const auto outputs = batch.template evaluate_at<Tape::gradient>(batch.centre, batch.alive);
    batch.centre_value = outputs.value();
    for (int i = 0; i < batch.size(); ++i) batch.centre_gradient[i] = outputs.gradient(i);
  } else {
    batch.centre_value = batch.template evaluate_at<Tape::value>(batch.centre, batch.alive).value();
  }
  batch.discard_above_cutoff();
}

// How far the centred form may fall along one direction. Not negative if the side holds the centre.
template <class B>
KITEOPT_INLINE typename B::V descent(const B& batch, int i) {
  return (batch.gradient[i] * batch.offset_from_centre(i)).negated_lower;
}

// The negated lower bound from f(x) ∈ f(c) + Σ Gᵢ · (xᵢ − cᵢ). It is +∞ unless f is continuous.
template <class B>
KITEOPT_INLINE typename B::V negated_centred_form(const B& batch) {
  typename B::V negated = batch.centre_value.negated_lower;
  for (int i = 0; i < batch.size(); ++i) negated += descent(batch, i);
  return batch.at_least(regularity::continuous) ? negated : broadcast<typename B::V>(infinity);
}

template <class B>
void bound_by_centred_form(B& batch) {
  batch.bound_below(batch.alive, -negated_centred_form(batch));
}

// At a jump, or where its domain ends, f may be low on a corner of the box and nowhere near it.
// Tries two opposite corners, and others each time.
template <class B>
[[gnu::noinline]] void try_corners(B& batch) {
  using V = typename B::V;
  const Mask<V> discontinuous = batch.alive && batch.regularity < regularity::continuous;
  for (const bool opposite : {false, true}) {
    std::uint64_t choices = batch.state.counts.boxes;
    for (int i = 0; i < batch.size(); ++i) {
      choices = choices * 0x9e37'79b9'7f4a'7c15 + 1;
      const V end = (choices >> 63U != 0) == opposite ? batch.box[i].lower() : batch.box[i].upper;
      batch.centre[i] = smaller(larger(end, broadcast<V>(-largest)), broadcast<V>(largest));
    }
    batch.template evaluate_at<Tape::value>(batch.centre, discontinuous);
  }
}

// It evaluates the centre in any case, which gives the incumbents and serves the later steps. Its
// switch turns off only the bound.
struct CentredForm {
  static constexpr StepInfo info{.name = "centred form"};

  template <class B>
  static void run(B& batch) {
    const Method& method = batch.method;
    const bool with_gradient =
        batch.known.second_order_follows && any(batch.at_least(regularity::smooth));
    const bool discontinuous = any(batch.alive && batch.regularity < regularity::continuous);
    if (discontinuous) try_corners(batch);
    choose_centre(batch, with_gradient && method.convexity);
    if constexpr (may_use<B>([](const Method& chosen) { return chosen.baumann; })) {
      if (method.baumann) move_centre_for_tent(batch);
    }
    evaluate_centre(batch, with_gradient);
    batch.known.centre_gradient = with_gradient;
    if (method.centred_form) bound_by_centred_form(batch);
  }
};

}  // namespace kiteopt::detail
