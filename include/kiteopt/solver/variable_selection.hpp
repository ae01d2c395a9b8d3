// Which variable to branch on in each box of a batch. No proof rests on it.
#pragma once

#include "kiteopt/solver/branching_rules.hpp"
#include "kiteopt/solver/steps/direction.hpp"

namespace kiteopt::detail {

template <class B>
class VariableSelection {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  struct Choice {
    // For the next two branchings, or no_variable.
    V first, second;
    // Where the steps have narrowed the box as much as a branching would.
    M narrowed_enough;
  };

  explicit VariableSelection(const B& batch) : inverse_ranges_(batch.size()) {
    for (int i = 0; i < batch.size(); ++i) {
      const Interval outer = batch.input.sides[static_cast<std::size_t>(i)].outer;
      const double full = outer.upper() - outer.lower();
      inverse_ranges_[i] = full > smallest_normal && full < 0x1p40 ? 1 / full : 0;
    }
  }

  // The scores decide, unless they are not finite, or would starve a variable by branching on one
  // that is a million times narrower: then the relative width does. `widths_before` are those
  // before the steps, and may be null.
  template <class Rules>
  Choice choose(const B& batch, Rules /*rules*/, const V* widths_before) const {
    Ranking by_score;
    Ranking by_width;
    V chosen_share{};
    V score_before{};
    V share_before{};
    M finite = batch.regularity >= regularity::continuous || batch.scored;
    M has_wide_side{};
    for (int i = 0; Rules::seeks_solutions(batch) && i < batch.size(); ++i)
      has_wide_side = has_wide_side || is_eligible(batch, i);
    for (int i = 0; i < batch.size(); ++i) {
      const M is_vague =
          Rules::seeks_solutions(batch) ? has_wide_side && has_no_digit(batch, i) : M{};
      const M eligible =
          (is_eligible(batch, i) && !Rules::is_within_rounding(batch, i)) || is_vague;
      const V size = Rules::counted_width(width(batch.box[i]));
      const V unit = batch.scored ? batch.scores[i] : rule_weight(batch, i);
      const V inverse_scale = Rules::inverse_scale(batch, i, inverse_ranges_[i]);
      const V share = Rules::counted_share(
          eligible ? larger(smaller(size, broadcast<V>(largest)) * inverse_scale,
                            broadcast<V>(smallest_normal))
                   : V{});
      const V score = eligible ? unit * size : V{};
      finite = finite && score < infinity;
      chosen_share =
          score > by_score.first_score ? (is_vague ? broadcast<V>(1) : share) : chosen_share;
      by_score.offer(i, score);
      by_width.offer(i, share);
      if (widths_before == nullptr) continue;
      // A side that cannot be halved would make the others seem to have shrunk, for ever.
      const V before = eligible ? Rules::counted_width(widths_before[i]) : V{};
      score_before = larger(unit * before, score_before);
      share_before = larger(smaller(before, broadcast<V>(largest)) * inverse_scale, share_before);
    }
    const M trusted = finite && chosen_share * 0x1p20 > by_width.first_score;
    return {trusted ? by_score.first : by_width.first,
            trusted ? by_score.runner_up() : by_width.runner_up(),
            trusted ? by_score.first_score < 0.5 * score_before
                    : by_width.first_score < 0.5 * Rules::counted_share(share_before)};
  }

 private:
  // A variable is eligible if there is a double inside its side, f depends on it, and the phase
  // asks for it to be narrower.
  static M is_eligible(const B& batch, int i) {
    const I side = batch.box[i];
    const bool narrowing = batch.state.wants_narrow_boxes();
    const double enough = narrowing && !batch.is_integer(i) ? batch.input.width(i) : 0;
    const V next_double =
        larger(side.lower() + std::numeric_limits<double>::denorm_min(), broadcast<V>(-largest));
    const M flat =
        batch.regularity >= regularity::continuous && magnitude(batch.gradient[i]) == 0.0;
    const M eligible = width(side) > enough && next_double < side.upper && !flat;
    if (!batch.layout().linear.needs_no_branching(i)) return eligible;
    // The bound for fits gives it a finite side, once the other sides are narrow.
    return eligible && !(batch.scored && magnitude(side) >= most_moderate);
  }

  // A variable in small units may be within `x_tol` though none of its digits is known. It then
  // keeps the other sides of a system's box wide.
  static M has_no_digit(const B& batch, int i) {
    const V size = width(batch.box[i]);
    return size > 0x1p-60 * batch.input.width(i) && size <= batch.input.width(i) &&
           16.0 * size > magnitude(batch.box[i]) && size > 1e-290;
  }

  struct Ranking {
    V first = broadcast<V>(no_variable);
    V second = broadcast<V>(no_variable);
    V first_score{};
    V second_score{};

    void offer(int i, V score) {
      const M wins = score > first_score;
      const M places = score > second_score;
      second = wins ? first : (places ? broadcast<V>(i) : second);
      second_score = wins ? first_score : (places ? score : second_score);
      first = wins ? broadcast<V>(i) : first;
      first_score = wins ? score : first_score;
    }

    // After one branching the first variable has half its score.
    [[nodiscard]] V runner_up() const { return 2.0 * second_score >= first_score ? second : first; }
  };

  // 0 for a range that is vast, or a point.
  Buffer<double> inverse_ranges_;
};

}  // namespace kiteopt::detail
