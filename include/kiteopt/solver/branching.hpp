// From the pool to the lanes and back. A box is bisected when it leaves the pool, so that its parts
// are examined side by side, and those that fail never enter it.
#pragma once

#include <array>

#include "kiteopt/solver/variable_selection.hpp"

namespace kiteopt::detail {

template <class B>
class Branching {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit Branching(const B& batch) : selection_(batch), widths_before_(batch.size()) {}

  // Returns false if no box is open.
  bool fill(B& batch) {
    return with_branching_rules(batch, [&](auto rules) { return fill(batch, rules); });
  }

  // Returns the boxes that are still alive to the pool, each with the variables to branch on.
  void store(B& batch) {
    batch.discard_above_cutoff();
    if (any(batch.alive)) with_branching_rules(batch, [&](auto rules) { store(batch, rules); });
  }

  // Returns them as they are, since the steps were cut short.
  static void put_back(B& batch) {
    for (const int k : EachLane(batch.alive)) batch.state.pool.push(batch.stored_copy(k));
  }

 private:
  template <class Rules>
  bool fill(B& batch, Rules rules) {
    filled_ = 0;
    // Each box of a large problem takes long, and may find a point that saves the next.
    while (filled_ < B::lanes && !(batch.is_large() && filled_ >= 2)) {
      StoredBox* const box = next(batch.state, rules);
      if (box == nullptr) break;
      load(batch, *box, filled_++);
      if (!box->examine_whole) bisect(batch, rules, filled_ - 1);
      batch.state.pool.release(box);
    }
    if (filled_ == 0) return false;
    if (batch.method.adaptive && !batch.is_costly) use_free_lanes(batch, rules);
    batch.alive = lane_numbers<V>() < static_cast<double>(filled_);
    batch.divided = batch.scored = batch.has_singular_constraint = M{};
    batch.known = {};
    batch.regularity = broadcast<V>(regularity::partial);
    batch.state.counts.boxes += static_cast<std::uint64_t>(filled_);
    for (int i = 0; i < batch.size(); ++i) widths_before_[i] = width(batch.box[i]);
    return true;
  }

  // Lanes cost the same whether they are used or not. In a fit, the box that holds the incumbent
  // gets them first, and then all boxes in turn. Otherwise a new part may be bisected again at
  // once.
  template <class Rules>
  void use_free_lanes(B& batch, Rules rules) {
    const bool is_a_fit = batch.layout().linear.slopes > 0;
    for (int k = 0, turns = 0; k < filled_ && filled_ < B::lanes; ++k) {
      for (; filled_ < B::lanes && turns < B::lanes && holds_best_fit(batch, k); ++turns)
        bisect(batch, rules, k);
    }
    for (int round = 0; round < (is_a_fit ? 4 : 2); ++round) {
      for (int k = 0, end = is_a_fit ? filled_ : B::lanes;
           filled_ < B::lanes && k < std::min(end, filled_); ++k)
        bisect(batch, rules, k);
    }
  }

  template <class Rules>
  void store(B& batch, Rules rules) {
    State& state = batch.state;
    const double threshold = state.threshold();
    auto choice = selection_.choose(batch, rules, widths_before_.data());
    if (!batch.input.goal.keeps_only_minimizers()) leave_inner_boxes_whole(batch, choice.first);
    // The bound of a box that has just shrunk is that of the larger one. Where f is not Lipschitz,
    // it may be a face that holds no minimizer.
    const M doubtful = batch.lower_bound < threshold || batch.regularity < regularity::lipschitz;
    const M stale = choice.first < 0.0 && doubtful && has_shrunk(batch);
    const M indivisible = choice.first < 0.0 && !stale;
    if (state.phase == Phase::closing) {
      count_evidence_of_a_stall(batch, state.target(), indivisible);
    } else {
      count_evidence_of_a_continuum(batch, rules, threshold, indivisible);
    }
    if (Rules::seeks_solutions(batch) && batch.size() > 12)
      choice.narrowed_enough = choice.narrowed_enough || is_still_contracting(batch);
    const unsigned examine_whole =
        lane_set(stale || (batch.method.adaptive ? choice.narrowed_enough : batch.divided));
    for (const int k : EachLane(batch.alive)) {
      StoredBox* const box = batch.stored_copy(k);
      box->branching = {static_cast<int>(lane(choice.first, k)),
                        static_cast<int>(lane(choice.second, k))};
      box->examine_whole = (examine_whole >> k & 1U) != 0;
      if ((lane_set(indivisible) >> k & 1U) != 0) {
        set_aside(state, rules, box);
      } else {
        state.pool.push(box);
      }
    }
    state.counts.max_list =
        std::max<std::uint64_t>(state.counts.max_list, state.pool.open().size());
  }

  // All of such a box belongs to the sublevel set, so narrowing has nothing to take from it.
  static void leave_inner_boxes_whole(const B& batch, V& variable) {
    if (batch.state.phase != Phase::narrowing) return;
    const M inside =
        batch.at_least(regularity::defined) && batch.range.upper <= batch.input.goal.level;
    variable = inside ? broadcast<V>(no_variable) : variable;
  }

  M has_shrunk(const B& batch) const {
    M shrunk{};
    for (int i = 0; i < batch.size(); ++i)
      shrunk = shrunk || width(batch.box[i]) < 0.75 * widths_before_[i];
    return shrunk;
  }

  // In many variables, small gains on all sides are worth more than a bisection of one.
  M is_still_contracting(const B& batch) const {
    V kept = broadcast<V>(1);
    for (int i = 0; i < batch.size(); ++i) {
      const V share = width(batch.box[i]) / widths_before_[i];
      kept *= share < 1.0 && widths_before_[i] > batch.input.width(i) ? share : broadcast<V>(1);
    }
    return kept < 0.3;
  }

  // The next box that needs work in this phase.
  template <class Rules>
  static StoredBox* next(State& state, Rules rules) {
    const double target = state.target();
    while (!state.pool.open().empty()) {
      StoredBox* const box = state.pool.pop();
      if (box->lower_bound > state.cutoff()) {
        state.pool.release(box);
        if (state.pool.order() == Order::lowest_first) state.pool.cut_off(state.cutoff());
      } else if (box->lower_bound >= target) {
        set_aside(state, rules, box);
      } else {
        return box;
      }
    }
    return nullptr;
  }

  // A search for the value alone drops the box, unless it shows why the gap stays open.
  template <class Rules>
  static void set_aside(State& state, Rules /*rules*/, StoredBox* box) {
    const auto& kept = state.pool.parked();
    const auto shows_a_stall = [&] {
      return box->lower_bound < state.threshold() && kept.size() < 1000 &&
             (Rules::keeps_all_stalled_boxes || kept.empty() ||
              box->lower_bound < kept.back()->lower_bound);
    };
    if (state.input.goal.is_value_only() && !shows_a_stall()) {
      state.least_dropped = std::min(state.least_dropped, box->lower_bound);
      state.pool.release(box);
    } else {
      state.pool.park(box);
    }
  }

  // Off the middle, where minimizers of symmetric problems lie, and would fall into both parts.
  template <class Rules>
  static double branching_point(const B& batch, int i, Interval side, bool near_best) {
    double at = Rules::branching_point(batch, side, batch.method.adaptive ? 0.484375 : 0.5);
    // The boxes of a fit can be wider the farther they are from the best point. Those around it get
    // small sooner if the longer part of the side is cut at a quarter of the way from there.
    if (near_best && side.width() <= 0x1p40) {
      const double best = batch.state.incumbent.point()[static_cast<std::size_t>(i)];
      const double far = best - side.lower() > side.upper() - best ? side.lower() : side.upper();
      if (side.contains(best)) at = best + 0.25 * (far - best);
    }
    // In a side of a few doubles, rounding can take the point to an end.
    if (!(side.lower() < at && at < side.upper()))
      at = side.lower() + std::numeric_limits<double>::denorm_min();
    // Between two integers, so that the parts have none in common.
    return batch.is_integer(i) && absolute(at) < 0x1p51 ? ceiling(at) - 0.5 : at;
  }

  void load(B& batch, const StoredBox& box, int k) {
    const int n = batch.size();
    const Interval* const sides = box.sides();
    for (int i = 0; i < n; ++i) set_lane(batch.box[i], k, sides[i]);
    for (int i = 0; stores_faces(batch.method) && i < n; ++i) {
      set_lane(batch.face_bounds[i].negated_lower, k, sides[n + i].lower());
      set_lane(batch.face_bounds[i].upper, k, sides[n + i].upper());
    }
    set_lane(batch.lower_bound, k, box.lower_bound);
    variables_[static_cast<std::size_t>(k)] = box.branching;
    if (batch.is_large()) batch.warm_starts[static_cast<std::size_t>(k)] = box.warm_start;
    // Nothing has chosen variables for the search box, and linear unknowns would be a waste.
    const LinearUnknowns& linear = batch.layout().linear;
    if (batch.state.counts.boxes == 0 && batch.layout().loops > 0 && linear.slopes > 0 &&
        !linear.divided)
      variables_[static_cast<std::size_t>(k)] = {linear.along(0), linear.along(linear.slopes - 1)};
  }

  static bool holds_best_fit(const B& batch, int k) {
    const std::span<const double> best = batch.state.incumbent.point();
    if (batch.state.phase != Phase::closing || !batch.method.adaptive || best.empty() ||
        batch.layout().linear.slopes == 0)
      return false;
    for (int i = 0; i < batch.size(); ++i) {
      if (!lane(batch.box[i], k).contains(best[static_cast<std::size_t>(i)]) &&
          !batch.layout().linear.needs_no_branching(i))
        return false;
    }
    return true;
  }

  // The upper part goes to a free lane, or else to the pool.
  template <class Rules>
  void bisect(B& batch, Rules /*rules*/, int k) {
    BranchingVariables& variables = variables_[static_cast<std::size_t>(k)];
    const int i = variables.first;
    if (i == no_variable) return;
    const Interval side = lane(batch.box[i], k);
    const bool near_best = holds_best_fit(batch, k);
    const double at = branching_point<Rules>(batch, i, side, near_best);
    if (!(side.lower() < at && at < side.upper())) return;
    variables = {variables.second, i};
    set_lane(batch.box[i], k, {at, side.upper()});
    const double left_face = lane(batch.face_bounds[i].negated_lower, k);
    if (stores_faces(batch.method)) set_lane(batch.face_bounds[i].negated_lower, k, -infinity);
    if (filled_ < B::lanes) {
      copy_lane(batch, k, filled_++);
    } else {
      batch.state.pool.push(batch.stored_copy(k));
    }
    set_lane(batch.box[i], k, {side.lower(), at});
    if (stores_faces(batch.method)) {
      set_lane(batch.face_bounds[i].negated_lower, k, left_face);
      set_lane(batch.face_bounds[i].upper, k, -infinity);
    }
  }

  void copy_lane(B& batch, int from, int to) {
    for (int i = 0; i < batch.size(); ++i) set_lane(batch.box[i], to, lane(batch.box[i], from));
    for (int i = 0; stores_faces(batch.method) && i < batch.size(); ++i)
      set_lane(batch.face_bounds[i], to, lane(batch.face_bounds[i], from));
    set_lane(batch.lower_bound, to, lane(batch.lower_bound, from));
    variables_[static_cast<std::size_t>(to)] = variables_[static_cast<std::size_t>(from)];
    if (batch.is_large()) batch.warm_starts.data()[to] = batch.warm_starts.data()[from];
  }

  // These two feed the Counts by which the coordinator gives a phase up.
  static void count_evidence_of_a_stall(B& batch, double threshold, M indivisible) {
    const I centre = batch.centre_value;
    const M within_rounding = batch.regularity >= regularity::defined &&
                              centre.lower() < threshold &&
                              !(centre.lower() - batch.lower_bound > 0.25 * width(centre));
    batch.state.counts.rounding_limited +=
        count(batch.alive && batch.lower_bound < threshold && (indivisible || within_rounding));
  }

  template <class Rules>
  static void count_evidence_of_a_continuum(B& batch, Rules /*rules*/, double threshold,
                                            M indivisible) {
    Counts& counts = batch.state.counts;
    M flat{};
    for (int i = 0; i < batch.size() && any(indivisible); ++i) {
      flat = flat ||
             (magnitude(batch.gradient[i]) == 0.0 && width(batch.box[i]) > batch.input.width(i));
    }
    counts.finished += count(batch.alive && indivisible && !flat);
    counts.flat += count(batch.alive && indivisible && flat);
    const V best = batch.incumbent_value();
    counts.near_optimal +=
        count(batch.alive && !indivisible && Rules::centre_may_be_feasible(batch, threshold) &&
              batch.centre_value.lower() - best <= best - threshold);
  }

  VariableSelection<B> selection_;
  // Of the boxes as they came from the pool.
  Buffer<V> widths_before_;
  std::array<BranchingVariables, B::lanes> variables_{};
  int filled_ = 0;
};

}  // namespace kiteopt::detail
