// From the pool to the lanes and back. A box is cut when it leaves the pool, so that its parts are
// examined side by side, and those that fail never enter it.
#pragma once

#include <array>

#include "kiteopt/solver/linear_step.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/direction.hpp"

namespace kiteopt::detail {

template <class B>
class Branching {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit Branching(const B& batch) : widths_(batch.size()), scales_(batch.size()) {
    for (int i = 0; i < batch.size(); ++i) {
      const Interval outer = batch.input.sides[static_cast<std::size_t>(i)].outer;
      const double full = outer.upper() - outer.lower();
      scales_[i] = full > smallest_normal && full < 0x1p40 ? 1 / full : 0;
    }
  }

  // Returns false if no box is open.
  bool fill(B& batch) {
    filled_ = 0;
    while (filled_ < B::lanes) {
      Record* const record = next(batch);
      if (record == nullptr) break;
      take(batch, record);
    }
    if (filled_ == 0) return false;
    // Lanes cost the same whether they are used or not.
    const bool fills = batch.method.adaptive && (!batch.is_constrained() || batch.fills_lanes);
    for (int k = 0; fills && filled_ < B::lanes && k < filled_; ++k) cut_lane(batch, k);
    for (int k = 0; fills && filled_ < B::lanes && k < filled_; ++k) cut_lane(batch, k);
    V index{};
    for (int k = 0; k < B::lanes; ++k) set_lane(index, k, k);
    batch.alive = index < static_cast<double>(filled_);
    batch.divided = M{};
    batch.state.counts.boxes += static_cast<std::uint64_t>(filled_);
    for (int i = 0; i < batch.size(); ++i) widths_[i] = width(batch.box[i]);
    return true;
  }

  // Files the boxes that are still alive.
  void store(B& batch) {
    State& state = batch.state;
    batch.discard(batch.lower_bound > batch.best());
    if (!any(batch.alive)) return;
    const double threshold = batch.input.tolerance.threshold(state.best);
    const Choice choice = choose_cuts(batch);
    // The bound of a box that has just shrunk is that of the larger one. Where f is not Lipschitz,
    // it may be a face that holds no minimizer.
    const M doubtful = batch.lower_bound < threshold || batch.regularity < regularity::lipschitz;
    const M stale = choice.first < 0.0 && doubtful && has_shrunk(batch);
    const M uncuttable = choice.first < 0.0 && !stale;
    tally(batch, threshold, uncuttable);
    const unsigned fresh =
        lane_set(stale || (batch.method.adaptive ? choice.shrunk : batch.divided));
    for (const int k : EachLane(batch.alive)) {
      Record* const record = batch.record_of(k);
      record->cuts = {static_cast<int>(lane(choice.first, k)),
                      static_cast<int>(lane(choice.second, k))};
      record->fresh = (fresh >> k & 1U) != 0;
      if ((lane_set(uncuttable) >> k & 1U) != 0) {
        set_aside(batch, record);
      } else {
        state.pool.push(record);
      }
    }
    state.counts.max_list =
        std::max<std::uint64_t>(state.counts.max_list, state.pool.open().size());
  }

  // Files them as they are, since the steps were cut short.
  static void put_back(B& batch) {
    for (const int k : EachLane(batch.alive)) batch.state.pool.push(batch.record_of(k));
  }

  // The direction in which each box would be cut, or no_cut.
  [[nodiscard]] V direction(const B& batch) const { return choose_cuts(batch).first; }

 private:
  struct Choice {
    V first, second;
    // Where the steps have done as much as a cut would.
    M shrunk;
  };

  M has_shrunk(const B& batch) const {
    M shrunk{};
    for (int i = 0; i < batch.size(); ++i)
      shrunk = shrunk || width(batch.box[i]) < 0.75 * widths_[i];
    return shrunk;
  }

  // The next box that needs work in this phase.
  static Record* next(B& batch) {
    State& state = batch.state;
    const double threshold =
        state.phase == Phase::closing ? batch.input.tolerance.threshold(state.best) : infinity;
    while (!state.pool.open().empty()) {
      Record* const record = state.pool.pop();
      if (record->lower_bound > state.best) {
        state.pool.release(record);
        if (state.pool.order() == Order::lowest_first) state.pool.cut_off(state.best);
      } else if (record->lower_bound >= threshold) {
        set_aside(batch, record);
      } else {
        return record;
      }
    }
    return nullptr;
  }

  static void set_aside(B& batch, Record* record) {
    State& state = batch.state;
    // The lowest of the boxes that hold the gap open are kept, to tell the user why it stays open.
    // With constraints, the others are of use too: a feasible point is sought in them.
    const std::vector<Record*>& kept = state.pool.parked();
    const bool telling =
        record->lower_bound < batch.input.tolerance.threshold(state.best) && kept.size() < 1000 &&
        (batch.is_constrained() || kept.empty() || record->lower_bound < kept.back()->lower_bound);
    if (batch.input.value_only && !telling) {
      state.floor = std::min(state.floor, record->lower_bound);
      state.pool.release(record);
    } else {
      state.pool.park(record);
    }
  }

  // Off the middle, where minimizers of symmetric problems lie, and would fall into both parts.
  static double cut_point(const B& batch, Interval side) {
    const double share = batch.method.adaptive ? 0.484375 : 0.5;
    const double full = side.upper() - side.lower();
    double at = full <= 0x1p40 ? side.lower() + share * full : point_within(side, share);
    if (batch.is_constrained()) at = point_by_magnitude(side, share);
    if constexpr (B::may_fit) {
      const bool fits = batch.layout().residuals > 0 || batch.layout().has(Tape::relaxation);
      if (fits && full <= 0x1p40) at = by_magnitude(side, at);
    }
    // In a side of a few doubles, rounding can take the point to an end.
    const bool inside = side.lower() < at && at < side.upper();
    return inside ? at : side.lower() + std::numeric_limits<double>::denorm_min();
  }

  // Rates and widths in a fit matter by their ratios. A part keeps at least a 32nd of the side.
  static double by_magnitude(Interval side, double middle) {
    const double near = std::max(side.lower(), -side.upper());
    const double far = std::max(-side.lower(), side.upper());
    if (near <= 0 || far < 4 * near) return middle;
    const double size = std::max(square_root(near) * square_root(far), far / 32);
    return middle < 0 ? -size : size;
  }

  void take(B& batch, Record* record) {
    const int n = batch.size();
    const int k = filled_++;
    Interval* const sides = record->sides();
    for (int i = 0; i < n; ++i) set_lane(batch.box[i], k, sides[i]);
    for (int i = 0; stores_faces(batch.method) && i < n; ++i) {
      set_lane(batch.faces[i].negated_lower, k, sides[n + i].lower());
      set_lane(batch.faces[i].upper, k, sides[n + i].upper());
    }
    set_lane(batch.lower_bound, k, record->lower_bound);
    cuts_[static_cast<std::size_t>(k)] = record->cuts;
    if (!record->fresh) cut_lane(batch, k);
    batch.state.pool.release(record);
  }

  // The upper part goes to a free lane, or else to the pool.
  void cut_lane(B& batch, int k) {
    Cuts& cuts = cuts_[static_cast<std::size_t>(k)];
    const int i = cuts.first;
    if (i == no_cut) return;
    const Interval side = lane(batch.box[i], k);
    double at = cut_point(batch, side);
    // Between two integers, so that the parts have none in common.
    if (batch.is_integer(i) && absolute(at) < 0x1p51) at = ceiling(at) - 0.5;
    if (!(side.lower() < at && at < side.upper())) return;
    cuts = {cuts.second, i};
    set_lane(batch.box[i], k, {at, side.upper()});
    const double left_face = lane(batch.faces[i].negated_lower, k);
    if (stores_faces(batch.method)) set_lane(batch.faces[i].negated_lower, k, -infinity);
    if (filled_ < B::lanes) {
      copy_lane(batch, k, filled_++);
    } else {
      batch.state.pool.push(batch.record_of(k));
    }
    set_lane(batch.box[i], k, {side.lower(), at});
    if (stores_faces(batch.method)) {
      set_lane(batch.faces[i].negated_lower, k, left_face);
      set_lane(batch.faces[i].upper, k, -infinity);
    }
  }

  void copy_lane(B& batch, int from, int to) {
    for (int i = 0; i < batch.size(); ++i) set_lane(batch.box[i], to, lane(batch.box[i], from));
    for (int i = 0; stores_faces(batch.method) && i < batch.size(); ++i)
      set_lane(batch.faces[i], to, lane(batch.faces[i], from));
    set_lane(batch.lower_bound, to, lane(batch.lower_bound, from));
    cuts_[static_cast<std::size_t>(to)] = cuts_[static_cast<std::size_t>(from)];
  }

  // A direction may be cut if there is a double inside its side, f depends on it, and the phase
  // asks for it to be narrower.
  static M is_eligible(const B& batch, int i) {
    const I side = batch.box[i];
    const double enough = batch.state.phase == Phase::narrowing ? batch.input.width(i) : 0;
    const V next_double =
        larger(side.lower() + std::numeric_limits<double>::denorm_min(), broadcast<V>(-largest));
    const M flat =
        batch.regularity >= regularity::continuous && magnitude(batch.gradient[i]) == 0.0;
    const M eligible =
        width(side) > (batch.is_integer(i) ? 0 : enough) && next_double < side.upper && !flat;
    if (!batch.is_constrained() || batch.is_integer(i) || batch.state.phase != Phase::closing)
      return eligible;
    return eligible && !is_noise(batch, i);
  }

  // Where only feasibility is in doubt, cuts within the rounding of the constraints decide nothing,
  // and near 0 there are a thousand of them.
  static M is_noise(const B& batch, int i) {
    const double range = batch.input.sides[static_cast<std::size_t>(i)].outer.width();
    const Tolerance& tolerance = batch.input.tolerance;
    return width(batch.box[i]) < 0x1p-46 * smaller(larger(magnitude(batch.box[i]), broadcast<V>(1)),
                                                   broadcast<V>(range)) &&
           batch.lower_bound > -infinity &&
           16.0 * (batch.centre_value.upper - batch.lower_bound) <=
               larger(tolerance.relative * absolute(batch.lower_bound),
                      broadcast<V>(tolerance.absolute));
  }

  // A width counts as a share of the variable's range or, if that is vast, of its size.
  V scale_of(const B& batch, int i) const {
    // Constraints often leave a tiny part of the range.
    if (batch.is_constrained())
      return larger(0.1 / (1.0 + mignitude(batch.box[i])), broadcast<V>(scales_[i]));
    return scales_[i] > 0 ? broadcast<V>(scales_[i]) : 1.0 / (1.0 + mignitude(batch.box[i]));
  }

  static V counted(const B& batch, V size) {
    return batch.is_constrained() ? smaller(size, broadcast<V>(widest_cut)) : size;
  }

  static V merit_per_width(const B& batch, int i) {
    if (batch.is_constrained()) return batch.merits[i];
    if constexpr (B::may_be_advised) {
      if (any(batch.advised))
        return batch.advised ? batch.advice[static_cast<std::size_t>(i)] : rule_weight(batch, i);
    }
    return rule_weight(batch, i);
  }

  // The rule decides, unless it has no finite merits to go by, or would starve a direction by
  // cutting one that is a million times narrower: then the relative width does.
  Choice choose_cuts(const B& batch) const {
    Ranking by_rule;
    Ranking by_width;
    V chosen_width{};
    V merit_before{};
    V width_before{};
    M finite = batch.regularity >= regularity::continuous;
    if (batch.is_constrained()) finite = batch.alive;
    if constexpr (B::may_be_advised) finite = finite || batch.advised;
    for (int i = 0; i < batch.size(); ++i) {
      const M eligible = is_eligible(batch, i);
      const V size = counted(batch, width(batch.box[i]));
      const V unit = merit_per_width(batch, i);
      const V scale = scale_of(batch, i);
      V relative = eligible ? larger(smaller(size, broadcast<V>(largest)) * scale,
                                     broadcast<V>(smallest_normal))
                            : V{};
      if (batch.is_constrained()) relative = smaller(relative, broadcast<V>(1));
      const V merit = eligible ? unit * size : V{};
      finite = finite && merit < infinity;
      chosen_width = merit > by_rule.first_merit ? relative : chosen_width;
      by_rule.offer(i, merit);
      by_width.offer(i, relative);
      // A side that cannot be cut would make the others seem to have shrunk, for ever.
      const V before = eligible ? counted(batch, widths_[i]) : V{};
      merit_before = larger(unit * before, merit_before);
      width_before = larger(smaller(before, broadcast<V>(largest)) * scale, width_before);
    }
    const M trusted = finite && chosen_width * 0x1p20 > by_width.first_merit;
    if (batch.is_constrained()) width_before = smaller(width_before, broadcast<V>(1));
    const M shrunk = trusted ? by_rule.first_merit < 0.5 * merit_before
                             : by_width.first_merit < 0.5 * width_before;
    return {trusted ? by_rule.first : by_width.first,
            trusted ? by_rule.runner_up() : by_width.runner_up(), shrunk};
  }

  struct Ranking {
    V first = broadcast<V>(no_cut);
    V second = broadcast<V>(no_cut);
    V first_merit{};
    V second_merit{};

    void offer(int i, V merit) {
      const M wins = merit > first_merit;
      const M places = merit > second_merit;
      second = wins ? first : (places ? broadcast<V>(i) : second);
      second_merit = wins ? first_merit : (places ? merit : second_merit);
      first = wins ? broadcast<V>(i) : first;
      first_merit = wins ? merit : first_merit;
    }

    // After one cut the first direction has half its merit.
    [[nodiscard]] V runner_up() const { return 2.0 * second_merit >= first_merit ? second : first; }
  };

  // The evidence on which the coordinator gives a phase up.
  static void tally(B& batch, double threshold, M uncuttable) {
    Counts& counts = batch.state.counts;
    const I centre = batch.centre_value;
    const M expanded = batch.expanded ? batch.alive : M{};
    if (batch.state.phase == Phase::closing) {
      const M noise = expanded && batch.regularity >= regularity::defined &&
                      centre.lower() < threshold &&
                      !(centre.lower() - batch.lower_bound > 0.25 * width(centre));
      counts.rounding_limited +=
          count(batch.alive && batch.lower_bound < threshold && (uncuttable || noise));
    } else {
      M wide{};
      for (int i = 0; i < batch.size() && any(uncuttable); ++i) {
        wide = wide ||
               (magnitude(batch.gradient[i]) == 0.0 && width(batch.box[i]) > batch.input.width(i));
      }
      // A centre that is better than the best value is not feasible.
      const M plausible = batch.is_constrained() ? centre.upper >= threshold : batch.alive;
      counts.finished += count(batch.alive && uncuttable && !wide);
      counts.flat += count(batch.alive && uncuttable && wide);
      counts.near_optimal += count(expanded && !uncuttable && plausible &&
                                   centre.lower() - batch.best() <= batch.best() - threshold);
    }
  }

  int filled_ = 0;
  std::array<Cuts, B::lanes> cuts_{};
  // As the boxes came from the pool.
  Buffer<V> widths_;
  Buffer<double> scales_;
};

}  // namespace kiteopt::detail
