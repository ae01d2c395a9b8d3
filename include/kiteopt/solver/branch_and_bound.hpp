// The branch and bound. One template serves the specialized solvers and the generic one, with and
// without constraints.
#pragma once

#include <algorithm>

#include "kiteopt/solver/branching.hpp"
#include "kiteopt/solver/scheduler.hpp"
#include "kiteopt/solver/uniqueness.hpp"

namespace kiteopt::detail {

template <Code C, LaneType V, class MethodHolder>
class BranchAndBound final : public Worker {
  using B = Batch<C, V, MethodHolder>;

 public:
  BranchAndBound(const C& code, const SearchInput& input)
      : Worker(input),
        batch_(code, state, this),
        branching_(batch_),
        steps_(batch_),
        between_batches_(batch_) {}

  // Each step may discard a box, narrow it, divide it, or raise its lower bound.
  void advance(std::uint64_t boxes) override {
    assert_upward_rounding();
    const std::uint64_t end = state.counts.boxes + boxes;
    batch_.resume();
    while (state.counts.boxes < end && branching_.fill(batch_)) {
      steps_.run(batch_, observer_, *this);
      observer_.after_all_steps(batch_);
      if (batch_.must_stop()) return branching_.put_back(batch_);
      branching_.store(batch_);
      if (batch_.needs_a_pause()) return;
      between_batches_.run_between_batches(batch_);
    }
  }

  void try_start(std::span<const double> point) override {
    for (int i = 0; i < batch_.size(); ++i)
      batch_.centre[i] = broadcast<V>(point[static_cast<std::size_t>(i)]);
    batch_.template evaluate_at<Tape::value>(batch_.centre, V{} == 0.0);
    steps_.start_from(batch_);
  }

  void prove_unique(std::span<Minimizer> clusters) override {
    if constexpr (may_have<C>(Tape::hessian)) {
      if (batch_.can_run(Tape::hessian)) detail::prove_unique(batch_, clusters);
    }
  }

  Interval enclose(std::span<const Interval> box, std::span<Interval> gradient) override {
    assert_upward_rounding();
    std::ranges::transform(box, batch_.probe, [](Interval side) { return broadcast<V>(side); });
    const auto value_if = [](const auto& outputs, double needed) {
      return lane(outputs.level(), 0) >= needed ? lane(outputs.value(), 0) : Interval::empty();
    };
    if (gradient.empty())
      return value_if(batch_.machine.template run<Tape::value>(batch_.probe), regularity::defined);
    const auto outputs = batch_.machine.template run<Tape::gradient>(batch_.probe);
    for (int i = 0; Interval & entry : gradient) entry = lane(outputs.gradient(i++), 0);
    return value_if(outputs, regularity::continuous);
  }

  bool enclose_hessian([[maybe_unused]] std::span<const Interval> box,
                       [[maybe_unused]] std::span<Interval> entries) override {
    if constexpr (may_have<C>(Tape::hessian)) {
      if (!batch_.can_run(Tape::hessian)) return false;
      std::ranges::transform(box, batch_.probe, [](Interval side) { return broadcast<V>(side); });
      const auto outputs = batch_.machine.template run<Tape::hessian>(batch_.probe);
      for (int e = 0; Interval & entry : entries) entry = lane(outputs.hessian(e++), 0);
      return lane(outputs.level(), 0) >= regularity::smooth;
    }
    return false;
  }

  void linearize([[maybe_unused]] std::span<const Interval> box,
                 [[maybe_unused]] Linearization& functions) override {
    if constexpr (may_have<C>(Tape::constraints)) {
      std::ranges::transform(box, batch_.probe, [](Interval side) { return broadcast<V>(side); });
      read_linearization(batch_.template run<Tape::constraints>(batch_.probe, only_lane<V>(0)), 0,
                         batch_.functions(), functions);
    }
  }

  void enclose_curvature([[maybe_unused]] std::span<const Interval> box,
                         [[maybe_unused]] std::span<const Interval> weights,
                         [[maybe_unused]] std::span<Interval> entries) override {
    if constexpr (may_have<C>(Tape::constraints)) {
      Intervals<V>* input = batch_.machine.inputs();
      for (const Interval side : box) *input++ = broadcast<V>(side);
      for (const Interval weight : weights) *input++ = broadcast<V>(weight);
      const auto outputs = batch_.machine.template run<Tape::lagrangian>();
      for (int e = 0; Interval & entry : entries) entry = lane(outputs.hessian(e++), 0);
      ++state.counts.hessian;
    }
  }

 private:
  B batch_;
  Branching<B> branching_;
  StepScheduler<B, StepsOnEachBatch> steps_;
  StepScheduler<B, StepsBetweenBatches> between_batches_;
  Observer<B> observer_;
};

}  // namespace kiteopt::detail
