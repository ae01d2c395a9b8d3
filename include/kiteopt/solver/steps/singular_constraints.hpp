// Discards boxes by the constraints' leading terms, where a constraint has no finite enclosure: at
// a pole, at an infinite end, or where its terms overflow. Far out it also tells a function that
// tends to 0 from one that is 0. src/relax/asymptotics/enclosure.hpp says why no feasible point is
// lost.
#pragma once

#include <vector>

#include "kiteopt/solver/asymptotic_bound.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

template <class B>
class SingularConstraints {
  using V = typename B::V;
  using M = typename B::M;

 public:
  explicit SingularConstraints(const B& batch) : bound_(batch.input, batch.layout()) {}

  void operator()(B& batch) {
    const M urgent = is_beyond_bisection(batch);
    for (const int k : EachLane(batch.alive && batch.has_singular_constraint)) {
      const bool is_urgent = hopeful_tries_ > 0 || any(urgent && only_lane<V>(k));
      if (!bound_.can_afford(batch.state.counts.boxes, is_urgent)) continue;
      hopeful_tries_ = std::max(hopeful_tries_ - 1, 0);
      box_.clear();
      for (int i = 0; i < batch.size(); ++i) box_.push_back(lane(batch.box[i], k));
      if (bound_.refutes(box_)) {
        batch.discard(only_lane<V>(k));
        bound_.refund(1);
        hopeful_tries_ = 8;
      }
      batch.state.asymptotic_work += bound_.last_cost();
    }
    if (bound_.needs_a_pause()) batch.ask_for_a_pause();
  }

 private:
  // Bisection ends most overestimated poles, but not one in a narrow box, nor an overflow.
  static M is_beyond_bisection(const B& batch) {
    M narrow = batch.alive;
    M far{};
    for (int i = 0; i < batch.size(); ++i) {
      narrow = narrow && width(batch.box[i]) <= batch.input.width(i);
      far = far || (mignitude(batch.box[i]) > 16.0 && magnitude(batch.box[i]) > 0x1p40);
    }
    return batch.layout().is_system ? narrow || far : narrow;
  }

  AsymptoticBound bound_;
  std::vector<Interval> box_;
  // After a success, the next boxes are likely to lie at the same pole, and to be wider.
  int hopeful_tries_ = 0;
};

// Whether its enclosure tells too little of a constraint: it is not finite, or has underflowed.
template <class V>
KITEOPT_INLINE Mask<V> is_singular(const Intervals<V>& range) {
  return !(magnitude(range) < infinity) || (magnitude(range) > 0.0 && magnitude(range) < 1e-280);
}

struct SingularConstraintsStep {
  static constexpr StepInfo info{.name = "asymptotics",
                                 .flag = {"asymptotics", &Method::asymptotics},
                                 .problems = Problems::constrained};
  static constexpr bool is_set_up_on_first_use = true;

  template <class B>
  static Demand demand(const B& batch) {
    return any(batch.alive && batch.has_singular_constraint) && !batch.is_large() ? Demand::yes
                                                                                  : Demand::no;
  }

  template <class B>
  using Work = SingularConstraints<B>;
};

}  // namespace kiteopt::detail
