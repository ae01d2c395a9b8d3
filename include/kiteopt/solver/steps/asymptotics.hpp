// Bounds by leading terms, on boxes where terms are infinite or 0/0, and on those near such a
// place.
//
// The step only raises lower bounds. src/relax/asymptotics/enclosure.hpp says why they hold. They
// ask for no regularity, as they are over the points where f is defined.
//
// With constraints, it bounds f on all of the box, and so on its feasible points.
#pragma once

#include <algorithm>
#include <vector>

#include "kiteopt/solver/asymptotic_bound.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::detail {

template <class B>
class Asymptotics {
  using V = typename B::V;
  using M = typename B::M;

 public:
  explicit Asymptotics(const B& batch) : bound_(batch.input, batch.layout()) {}

  KITEOPT_INLINE Demand demand(const B& batch) {
    // An undecided constraint lowers the level too, and is no pole.
    const M partial =
        batch.is_constrained() ? rounded_points(batch) : batch.regularity < regularity::defined;
    const M singular = batch.alive && (partial || magnitude(batch.range) == infinity);
    if (!any(singular) && !bound_.tries_all_boxes(batch.state.counts.boxes) &&
        !bound_.has_vast_sides())
      return Demand::no;
    chosen_ = choose(batch, singular);
    return any(chosen_) ? Demand::yes : Demand::no;
  }

  [[gnu::cold, gnu::noinline]] void operator()(B& batch) {
    const double best = batch.state.incumbent.value();
    const double tolerance = best < infinity ? best - batch.state.threshold() : 0;
    M improved{};
    for (const int k : EachLane(chosen_)) {
      const Interval range = enclose(batch, batch.box, k);
      const double bound = range.lower();
      const double before = lane(batch.lower_bound, k);
      if (bound == -infinity) continue;
      if (before == -infinity) {
        bound_.reward_first_bound();
      } else if (lane(batch.range, k).lower() == -infinity ||
                 (bound_.knows_poles() && bound >= goal_of(batch))) {
        // Less than a full refund makes sure that the narrowing phase ends.
        bound_.refund(batch.state.phase == Phase::closing ? 1 : 0.9);
      } else if (bound > before) {
        bound_.reward((bound - before) / std::max({range.width(), tolerance, smallest_normal}));
      }
      if (bound <= before) continue;
      batch.bound_below(only_lane<V>(k), broadcast<V>(bound));
      if (bound == infinity) batch.discard(only_lane<V>(k));
      improved = improved || only_lane<V>(k);
    }
    if (any(improved && batch.alive) && (bound_.knows_poles() || batch.is_constrained()))
      try_centres(batch, improved && batch.alive);
    if (bound_.needs_a_pause()) batch.ask_for_a_pause();
  }

 private:
  // A point of integers cannot be divided, and only exact arithmetic can bound it better.
  static M rounded_points(const B& batch) {
    M point =
        batch.at_least(regularity::defined) && width(batch.range) > batch.input.tolerance.absolute;
    for (int i = 0; i < batch.size() && any(point); ++i)
      point = point && width(batch.box[i]) == 0.0;
    return point;
  }

  // The lower bound at which a box needs no more work in this phase.
  static double goal_of(const B& batch) {
    return batch.state.phase == Phase::closing ? batch.state.threshold() : batch.state.cutoff();
  }

  // A few branchings end most overestimated poles, so a short search tries only boxes that are
  // divided no more.
  [[nodiscard, gnu::noinline]] M choose(const B& batch, M singular) const {
    constexpr std::uint64_t short_search = 256;
    const std::uint64_t boxes = batch.state.counts.boxes;
    if (!bound_.can_afford(boxes, true)) return M{};
    for (int i = 0; bound_.has_vast_sides() && i < batch.size(); ++i)
      singular = singular || magnitude(batch.box[i]) > 0x1p40;
    // No other enclosure would tell more than one that is within the tolerance.
    M last = singular && !(width(batch.range) <= batch.input.tolerance.absolute);
    for (int i = 0; i < batch.size() && any(last); ++i) {
      const V size = mignitude(batch.box[i]);
      const V narrow = batch.input.width(i) + 0x1p-50 * size + smallest_normal;
      last = last &&
             (width(batch.box[i]) <= narrow || size > 0x1p1000 ||
              (batch.regularity >= regularity::continuous && magnitude(batch.gradient[i]) == 0.0));
    }
    M wanted = boxes < short_search ? last : last || (singular && batch.range.lower() == -infinity);
    if (bound_.can_afford(boxes, false))
      wanted = bound_.tries_all_boxes(boxes) ? batch.alive : singular;
    // Poles do no harm to the bound for fractions.
    if (batch.layout().linear.divided) wanted = wanted && (last || !batch.scored);
    return wanted && batch.alive && batch.lower_bound <= goal_of(batch);
  }

  Interval enclose(B& batch, const typename B::I* sides, int k) {
    box_.clear();
    for (int i = 0; i < batch.size(); ++i) box_.push_back(lane(sides[i], k));
    const Interval range = bound_.enclose(box_, batch.state.counts.boxes);
    batch.state.asymptotic_work += bound_.last_cost();
    return range;
  }

  // Near 0/0, the plain value at a point has lost most of its digits.
  void try_centres(B& batch, M where) {
    for (int i = 0; i < batch.size(); ++i) batch.centre[i] = middle(batch.box[i]);
    const V level = batch.template evaluate_at<Tape::value>(batch.centre, where).level();
    for (const int k :
         EachLane(where && level >= regularity::defined && batch.lower_bound < goal_of(batch))) {
      const Interval value = enclose(batch, batch.probe, k);
      if (!value.is_empty()) batch.offer(batch.centre, only_lane<V>(k), level, broadcast<V>(value));
    }
  }

  AsymptoticBound bound_;
  // The boxes that it is to try.
  M chosen_{};
  std::vector<Interval> box_;
};

struct AsymptoticsStep {
  static constexpr StepInfo info{.name = "asymptotics",
                                 .flag = {"asymptotics", &Method::asymptotics}};
  template <class B>
  using Work = Asymptotics<B>;
};

}  // namespace kiteopt::detail
