// Componentwise kite pruning (Vinkó and Ratz 2004).
//
// In each direction, f is evaluated on the slices at both ends and at a centre. Where they stay
// above the cut-off they prune the side to two pieces at most, of which one goes to the pool.
//
// With constraints, it acts where all of a box is feasible, which the level `continuous` says.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/direction.hpp"
#include "kiteopt/solver/steps/slices.hpp"

namespace kiteopt::detail {

// The centre at which the kite's two lower corners are level, if f's bound is linear between the
// ends. It is kept within the middle half, so that both pieces are smaller than the side.
template <class V>
V kite_centre(const Slices<V>& slices) {
  const V low = slices.derivative.lower();
  const V high = slices.derivative.upper;
  const V size = width(slices.side);
  const V secant = smaller(larger((slices.right - slices.left) / size, low), high);
  const V share = 0.5 * (high - low) * secant / (high * (low - secant) + low * (high - secant));
  const V bounded = smaller(larger(nan_to_zero(share), broadcast<V>(-0.25)), broadcast<V>(0.25));
  const V centre = middle(slices.side) + bounded * size;
  return smaller(larger(centre, slices.side.lower()), slices.side.upper);
}

template <class B>
class Kite {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit Kite(const B& batch) : score_(batch.size()) {}

  // Takes the directions in the order of rule C, until one prunes nothing. `auto` takes the first
  // alone, through its middle, and relies on its throttle in place of the width test of
  // `bound_slice`.
  void operator()(B& batch) {
    pruning_ = batch.at_least(regularity::continuous);
    widest_slice_ = broadcast<V>(100);
    for (int i = 0; i < batch.size(); ++i) {
      const I derivative = batch.gradient[i];
      const V score = magnitude(derivative) * width(batch.box[i]);
      score_[i] = smaller(derivative.negated_lower, derivative.upper) > 0.0 && score < infinity
                      ? score
                      : V{};
      widest_slice_ = larger(score, widest_slice_);
    }
    const int turns = batch.method.adaptive ? 1 : batch.size();
    for (int turn = 0; turn < turns && any(pruning_) && !batch.must_stop(); ++turn)
      prune_next_direction(batch);
  }

 private:
  void prune_next_direction(B& batch) {
    V direction = broadcast<V>(no_variable);
    V score{};
    Slices<V> slices;
    for (int i = 0; i < batch.size(); ++i) {
      const M leads = score_[i] > score;
      direction = leads ? broadcast<V>(i) : direction;
      score = leads ? score_[i] : score;
      slices.side = select(leads, batch.box[i], slices.side);
      slices.derivative = select(leads, batch.gradient[i], slices.derivative);
    }
    pruning_ = pruning_ && batch.alive && score > 0.0;
    slices.left = bound_slice(batch, direction, slices.side.lower());
    slices.right = bound_slice(batch, direction, slices.side.upper);
    slices.centre = batch.method.adaptive ? middle(slices.side) : kite_centre(slices);
    slices.middle = bound_slice(batch, direction, slices.centre);
    if (!any(pruning_)) return;
    // The range test.
    if (!batch.method.adaptive) batch.bound_below(pruning_, slices.least());
    keep(batch, direction, slices.pieces(batch.cutoff()), width(slices.side));
  }

  // A lower bound of f on a slice. A box where that enclosure is too wide is left to bisection.
  V bound_slice(B& batch, V direction, V at) {
    if (!any(pruning_)) return V{};
    const I slice = evaluate_slice(batch, direction, at, pruning_);
    if (!batch.method.adaptive) pruning_ = pruning_ && width(slice) <= widest_slice_;
    return slice.lower();
  }

  void keep(B& batch, V direction, const Pieces<V>& pieces, V size) {
    const V gap = pieces.second.lower() - pieces.first.upper;
    const M apart =
        pieces.both() &&
        (batch.method.adaptive ? gap > 0.125 * size : gap > 0.0 && size > starving_width(batch));
    const I rest = select(apart, pieces.first, pieces.joined());
    for (int i = 0; i < batch.size(); ++i) {
      const M here = pruning_ && direction == static_cast<double>(i);
      if (!any(here)) continue;
      score_[i] = here ? V{} : score_[i];
      if (any(here && apart)) batch.split_off(here && apart, i, pieces.second);
      batch.narrow(here, i, rest);
    }
    pruning_ = pruning_ && width(rest) < size;
  }

  Buffer<V> score_;
  M pruning_{};
  V widest_slice_{};
};

struct KiteStep {
  static constexpr StepInfo info{
      .name = "kite", .flag = {"kite", &Method::kite}, .regularity = regularity::continuous};
  static double price(const Costs& costs) {
    return 0.7 * costs.relative(3 * costs.of(Tape::value) + 40 * costs.n + 100);
  }

  // It hardly ever pays after a bound that is made for fits.
  template <class B>
  static Demand demand(const B& batch) {
    return batch.known.fit_bound && batch.method.adaptive ? Demand::no : Demand::if_it_pays;
  }

  template <class B>
  using Work = Kite<B>;
};

}  // namespace kiteopt::detail
