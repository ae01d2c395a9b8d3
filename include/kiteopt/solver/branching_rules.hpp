// Where branching differs between problems with constraints and without. No proof rests on it.
#pragma once

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/box_relaxations.hpp"

namespace kiteopt::detail {

template <class B>
struct RulesWithoutConstraints {
  using V = typename B::V;
  using M = typename B::M;

  // Whether a search for the value alone keeps all boxes that hold the gap open, or the lowest.
  static constexpr bool keeps_all_stalled_boxes = false;

  static double branching_point(const B& batch, Interval side, double share) {
    const double full = side.upper() - side.lower();
    if (!(full <= 0x1p40)) return point_within(side, share);
    const double at = side.lower() + share * full;
    const bool is_a_fit = batch.layout().residuals > 0 || batch.layout().is_loss;
    // Rates and widths in a fit matter by their ratios. A part keeps at least a 32nd of the side.
    const double near = std::max(side.lower(), -side.upper());
    const double far = std::max(-side.lower(), side.upper());
    if (!is_a_fit || near <= 0 || far < 4 * near) return at;
    const double size = std::max(square_root(near) * square_root(far), far / 32);
    return at < 0 ? -size : size;
  }

  static constexpr bool seeks_solutions(const B& /*batch*/) { return false; }
  static M is_within_rounding(const B& /*batch*/, int /*i*/) { return M{}; }

  // A width counts as a share of the variable's range or, if that is vast, of its size.
  static V inverse_scale(const B& batch, int i, double inverse_range) {
    return inverse_range > 0 ? broadcast<V>(inverse_range) : 1.0 / (1.0 + mignitude(batch.box[i]));
  }
  static V counted_width(V size) { return size; }
  static V counted_share(V share) { return share; }

  static M centre_may_be_feasible(const B& batch, double /*threshold*/) { return batch.alive; }
};

template <class B>
struct RulesWithConstraints {
  using V = typename B::V;
  using M = typename B::M;

  // A feasible point is sought in them in the end.
  static constexpr bool keeps_all_stalled_boxes = true;

  static double branching_point(const B& /*batch*/, Interval side, double share) {
    return point_by_magnitude(side, share);
  }

  static bool seeks_solutions(const B& batch) {
    return batch.input.goal.keeps == Goal::Keeps::solutions;
  }

  // Where only feasibility is in doubt, branching within the rounding errors of the constraints
  // decides nothing, and near 0 a side can be halved a thousand times.
  static M is_within_rounding(const B& batch, int i) {
    if (batch.is_integer(i) || batch.state.wants_narrow_boxes()) return M{};
    const double range = batch.input.sides[static_cast<std::size_t>(i)].outer.width();
    const Tolerance& tolerance = batch.input.tolerance;
    return width(batch.box[i]) < 0x1p-46 * smaller(larger(magnitude(batch.box[i]), broadcast<V>(1)),
                                                   broadcast<V>(range)) &&
           batch.lower_bound > -infinity &&
           16.0 * (batch.centre_value.upper - batch.lower_bound) <=
               larger(tolerance.relative * absolute(batch.lower_bound),
                      broadcast<V>(tolerance.absolute));
  }

  // Constraints often leave a tiny part of the range.
  static V inverse_scale(const B& batch, int i, double inverse_range) {
    return larger(0.1 / (1.0 + mignitude(batch.box[i])), broadcast<V>(inverse_range));
  }
  static V counted_width(V size) { return smaller(size, broadcast<V>(widest_counted)); }
  static V counted_share(V share) { return smaller(share, broadcast<V>(1)); }

  // A centre that is far better than the incumbent is not feasible.
  static M centre_may_be_feasible(const B& batch, double threshold) {
    return batch.centre_value.upper >= threshold;
  }
};

// Calls use(rules) with the rules for the batch's problem.
template <class B, class Use>
KITEOPT_INLINE auto with_branching_rules([[maybe_unused]] const B& batch, Use use) {
  if constexpr (may_have<typename B::Code>(Tape::constraints)) {
    if (batch.is_constrained()) return use(RulesWithConstraints<B>());
  }
  return use(RulesWithoutConstraints<B>());
}

}  // namespace kiteopt::detail
