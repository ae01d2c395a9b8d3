// Pruning and dividing by the Baumann tent, alone or with support functions (Tóth 2008).
//
// If f(c) is above the cut-off, the centred form stays above it on a box around c, the hole,
// as long as its falls in all directions add up to less than that excess. Up to 2n boxes remain.
//
// With constraints, it acts where all of a box is feasible, which the level `continuous` says.
#pragma once

#include <algorithm>

#include "kiteopt/solver/steps/support.hpp"

namespace kiteopt::detail {

struct Hole {
  // It spans the directions that fall by `spanned` at most, and falls by `fall` in each other one.
  double spanned = 0;
  double fall = 0;
  // The share of the volume that it removes for each box that it leaves.
  double pruning_index = 0;
};

// The hole of the greatest index, given how far the centred form falls in each direction. Sorts the
// falls.
Hole best_hole(double* falls, int n, double excess);

// Bisection is better than a hole with a lower index.
inline constexpr double least_pruning_index = 0.05;

template <class B>
class BaumannTent {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit BaumannTent(const B& batch) : falls_(batch.size()), hole_(batch.size()) {}

  void operator()(B& batch) {
    const V excess = -(batch.cutoff() + batch.centre_value.negated_lower);
    M wanted = batch.centred_for_tent && !batch.divided && excess > 0.0 &&
               negated_centred_form(batch) < infinity;
    for (int i = 0; i < batch.size(); ++i)
      wanted = wanted && holds_zero(batch.offset_from_centre(i));
    if (!any(wanted)) return;
    V least_index = broadcast<V>(least_pruning_index);
    // Support functions leave two boxes.
    if (is_combined(batch.method, Combination::by_volume))
      least_index =
          larger(0.5 * plan_support(batch, broadcast<V>(no_variable)).removed, least_index);

    V spanned{};
    V fall{};
    for (const int k : EachLane(wanted)) {
      for (int i = 0; i < batch.size(); ++i) falls_[i] = lane(descent(batch, i), k);
      // The margin allows for the rounding of the hole's ends.
      const Hole hole = best_hole(falls_.data(), batch.size(), (1 - 0x1p-16) * lane(excess, k));
      set_lane(spanned, k, hole.spanned);
      set_lane(fall, k, hole.pruning_index > lane(least_index, k) ? hole.fall : 0);
    }
    const V narrow = starving_width(batch);
    wanted = M{};
    for (int i = 0; i < batch.size(); ++i)
      wanted =
          wanted || (fall > 0.0 && descent(batch, i) > spanned && width(batch.box[i]) > narrow);
    if (any(wanted)) remove_hole(batch, wanted && prove_hole(batch, spanned, fall));
  }

 private:
  // The proof is the centred form on the hole, however its ends were chosen.
  M prove_hole(const B& batch, V spanned, V fall) {
    V negated = batch.centre_value.negated_lower;
    for (int i = 0; i < batch.size(); ++i) {
      const I derivative = batch.gradient[i];
      const V c = batch.centre[i];
      const I extent = between(c + -fall / absolute(larger(derivative.upper, V{})),
                               -(-fall / absolute(larger(derivative.negated_lower, V{})) - c));
      hole_[i] =
          select(descent(batch, i) <= spanned, batch.box[i], intersect(batch.box[i], extent));
      negated += (derivative * (hole_[i] - exactly(c))).negated_lower;
    }
    return -negated > batch.cutoff();
  }

  // Peels the box down to the hole, the steepest direction first, as its parts are the largest.
  // The last part takes the hole's place in the lane.
  void remove_hole(B& batch, M proved) {
    for (const int k : EachLane(proved)) {
      int parts = 0;
      for (int i = 0; i < batch.size(); ++i) {
        falls_[i] = lane(descent(batch, i), k);
        parts += static_cast<int>(sticks_out(batch, i, k, false)) +
                 static_cast<int>(sticks_out(batch, i, k, true));
      }
      if (parts == 0) batch.discard(only_lane<V>(k));
      while (parts > 0 && !batch.must_stop()) {
        double* const steepest = std::max_element(falls_.data(), falls_.data() + batch.size());
        *steepest = -infinity;
        const auto i = static_cast<int>(steepest - falls_.data());
        for (const bool above : {false, true}) {
          if (parts > 0 && sticks_out(batch, i, k, above)) peel(batch, i, k, above, --parts == 0);
        }
      }
    }
  }

  [[nodiscard]] bool sticks_out(const B& batch, int i, int k, bool above) const {
    const Interval side = lane(batch.box[i], k);
    const Interval hole = lane(hole_[i], k);
    return above ? hole.upper() < side.upper() : side.lower() < hole.lower();
  }

  void peel(B& batch, int i, int k, bool above, bool last) {
    const M here = only_lane<V>(k);
    const I side = batch.box[i];
    const V edge = above ? hole_[i].upper : hole_[i].lower();
    const I part = above ? between(edge, side.upper) : between(side.lower(), edge);
    // The centred form bounds the new face.
    V negated = batch.centre_value.negated_lower +
                (batch.gradient[i] * (exactly(edge) - exactly(batch.centre[i]))).negated_lower;
    for (int j = 0; j < batch.size(); ++j) negated += j == i ? V{} : descent(batch, j);
    const I faces = above ? I{-negated, batch.face_bounds[i].upper}
                          : I{batch.face_bounds[i].negated_lower, -negated};
    if (last) {
      batch.narrow(here, i, part);
      if (stores_faces(batch.method))
        batch.face_bounds[i] = select(here, faces, batch.face_bounds[i]);
    } else {
      split_off_with_faces(batch, here, i, part, faces);
      batch.narrow(here, i, above ? between(side.lower(), edge) : between(edge, side.upper));
    }
  }

  Buffer<double> falls_;
  Buffer<I> hole_;
};

struct BaumannTentStep {
  static constexpr StepInfo info{.name = "Baumann tent",
                                 .flag = {"baumann", &Method::baumann},
                                 .regularity = regularity::continuous};
  template <class B>
  using Work = BaumannTent<B>;
};

}  // namespace kiteopt::detail
