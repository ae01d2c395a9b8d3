// Shaving (Trombettoni and Chabert 2007): a side is sliced, each slice of the box is contracted on
// its own, and the box becomes the hull of what is left. Each side is shaved while that pays.
#pragma once

#include <vector>

#include "kiteopt/solver/steps/contraction.hpp"

namespace kiteopt::detail {

template <class B>
class Shaving {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

  static constexpr int slices = 4;

 public:
  explicit Shaving(const B& batch) : hull_(batch.size()), throttles_(batch.size(), Throttle(0.5)) {}

  void operator()(B& batch) {
    const auto cost = static_cast<double>(
        slices *
        (batch.input.constants.cost_of(Tape::contraction, batch.layout()) + 20 * batch.size()));
    // The steps for systems would remove much of the same, and sooner.
    const double least_gain = needs_linear_programs(batch) ? 0.05 : 0.1;
    V all_kept = batch.volume_kept;
    const int first = next_;
    for (int turn = 0; turn < batch.size() && any(batch.alive) && !batch.must_stop(); ++turn) {
      // A large problem gives it a share of the work, and its sides take turns.
      if (batch.is_large() && spent_ + cost > 0.02 * batch.state.work) break;
      const int i = (first + turn) % batch.size();
      next_ = batch.is_large() ? i + 1 : 0;
      const M before = batch.alive;
      if (!any(before && width(batch.box[i]) > 0.0) || !throttles_[i].is_due()) continue;
      batch.volume_kept = broadcast<V>(1);
      shave(batch, i);
      double gain = 0;
      for (const int k : EachLane(before))
        gain += 1 - lane(batch.alive ? batch.volume_kept : V{}, k);
      throttles_[i].record(gain, cost / batch.state.work_per_box + least_gain * count(before));
      batch.state.work += cost;
      spent_ += cost;
      all_kept *= batch.volume_kept;
    }
    batch.volume_kept = all_kept;
  }

 private:
  void shave(B& batch, int i) {
    const int n = batch.size();
    const I side = batch.box[i];
    M any_left{};
    V begin = side.lower();
    for (int s = 1; s <= slices; ++s) {
      V end = side.upper;
      for (const int k : EachLane(s < slices ? batch.alive : M{}))
        set_lane(end, k, point_by_magnitude(lane(side, k), 1.0 * s / slices));
      end = smaller(larger(end, begin), side.upper);
      std::copy_n(batch.box, n, batch.probe);
      batch.probe[i] = between(smaller(begin, broadcast<V>(largest)), end);
      allow_values_up_to_cutoff(batch);
      const auto outputs = batch.template run<Tape::contraction>(batch.probe, batch.alive);
      M left = outputs.level() > regularity::nowhere && !outputs.is_emptied();
      for (int j = 0; j < n; ++j) left = left && !is_crossed(outputs.narrowed(j));
      for (int j = 0; j < n; ++j) {
        const I& part = outputs.narrowed(j);
        hull_[j] =
            s == 1 ? part : select(left, select(any_left, hull(hull_[j], part), part), hull_[j]);
      }
      any_left = any_left || left;
      begin = end;
    }
    batch.discard(!any_left);
    for (int j = 0; j < n; ++j) batch.narrow(batch.alive, j, hull_[j]);
  }

  Buffer<I> hull_;
  std::vector<Throttle> throttles_;
  int next_ = 0;
  double spent_ = 0;
};

struct ShavingStep {
  static constexpr StepInfo info{.name = "shaving",
                                 .flag = {"shaving", &Method::shaving},
                                 .problems = Problems::constrained,
                                 .tape = Tape::contraction};
  static constexpr bool is_wanted(const Method& method) { return method.contraction; }

  // An easy problem is solved before it could pay. But in a large system the first branchings are
  // then on sides that it would have narrowed, and multiply all later work.
  template <class B>
  static Demand demand(const B& batch) {
    const bool is_large_system =
        batch.input.goal.keeps == Goal::Keeps::solutions && batch.size() > 12;
    return batch.state.counts.boxes > (is_large_system ? 4 : 16) ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = Shaving<B>;
};

}  // namespace kiteopt::detail
