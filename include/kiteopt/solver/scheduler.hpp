// Runs a list of steps on a batch: each one that applies, and each that has a price while it pays.
// No proof rests on which of them run.
#pragma once

#include <optional>
#include <type_traits>

#include "kiteopt/solver/observer.hpp"
#include "kiteopt/solver/steps.hpp"

namespace kiteopt::detail {

template <class Step, class B>
struct WorkOf {
  struct Type {
    explicit Type(const B& /*batch*/) {}
    template <class... Head>
    KITEOPT_INLINE auto operator()(B& batch, Head&... head) const
        -> decltype(Step::run(batch, head...)) {
      return Step::run(batch, head...);
    }
  };
};

template <class Step, class B>
  requires requires { typename Step::template Work<B>; }
struct WorkOf<Step, B> {
  using Type = typename Step::template Work<B>;
};

template <class Step>
struct MembersOf {
  using Type = StepList<>;
};

template <class Head, class... Steps>
struct MembersOf<Group<Head, Steps...>> {
  using Type = StepList<Steps...>;
};

template <class B, class List>
class StepScheduler;

// A step that is not compiled into this solver.
template <class B, class Step, bool = is_compiled<Step, B>()>
struct ScheduledStep {
  explicit ScheduledStep(B& /*batch*/) {}
  static void begin(B& /*batch*/) {}
  static void start_from(B& /*batch*/) {}
  static void run(B& /*batch*/, Observer<B>& /*observer*/, const auto& /*head*/) {}
  static void run_between_batches(B& /*batch*/) {}
};

// A step with what one worker keeps for it. That is nothing unless the step is on.
template <class B, class Step>
class ScheduledStep<B, Step, true> {
  using V = typename B::V;
  using Work = typename WorkOf<Step, B>::Type;
  using Members = typename MembersOf<Step>::Type;
  static constexpr StepInfo info = Step::info;
  static constexpr int number = listed_names.number_of(info.name);
  static constexpr bool is_group = !std::is_same_v<Members, StepList<>>;
  static constexpr bool has_price = requires(const Costs& costs) { Step::price(costs); };

 public:
  explicit ScheduledStep(B& batch) {
    if (!is_on<Step>(batch)) return;
    work_.emplace(batch);
    if constexpr (is_group) members_.emplace(batch);
    if constexpr (has_price)
      throttle_ = Throttle(Step::price(Costs(batch.layout(), batch.input.constants)));
  }

  KITEOPT_INLINE void begin([[maybe_unused]] B& batch) {
    if constexpr (requires { work_->begin(batch); }) {
      if (work_) work_->begin(batch);
    } else if constexpr (requires { Step::announce(batch); }) {
      if (work_ && (!batch.method.adaptive || throttle_.is_ready())) Step::announce(batch);
    }
  }

  void start_from([[maybe_unused]] B& batch) {
    if constexpr (requires { work_->start_from(batch); }) {
      if (work_) work_->start_from(batch);
    }
    if (is_group && members_) members_->start_from(batch);
  }

  template <class Head>
  KITEOPT_INLINE void run(B& batch, Observer<B>& observer, Head& head) {
    const auto applicable =
        info.regularity > regularity::nowhere ? batch.at_least(info.regularity) : batch.alive;
    if (!work_ || !any(applicable) || batch.must_stop()) return;
    const Demand wish = demand(batch, head);
    if (wish == Demand::no) return;
    const auto work = [&]() KITEOPT_INLINE_LAMBDA {
      if constexpr (std::is_invocable_v<Work&, B&, Head&>) {
        return (*work_)(batch, head);
      } else {
        return (*work_)(batch);
      }
    };
    if constexpr (std::is_same_v<decltype(work()), double>) {
      double gain = 0;
      if (!throttle_.is_due()) return;
      run_and_count(batch, observer, [&] { gain = work(); });
      throttle_.record(gain, 1);
    } else if constexpr (has_price) {
      const bool must_pay = wish == Demand::if_it_pays && batch.method.adaptive;
      if (must_pay && !throttle_.is_due()) return;
      const auto before = batch.alive;
      const auto divided_before = batch.divided;
      run_and_count(batch, observer, work);
      if (must_pay) throttle_.record(volume_removed(batch, before, divided_before), count(before));
    } else {
      run_and_count(batch, observer, work);
    }
  }

  KITEOPT_INLINE void run_between_batches(B& batch) {
    if (work_ && work_->is_due(batch)) batch.around(number, [&] { (*work_)(batch); });
  }

 private:
  template <class Head>
  KITEOPT_INLINE Demand demand([[maybe_unused]] const B& batch, [[maybe_unused]] Head& head) {
    if constexpr (requires { Step::demand(batch, head); }) {
      return Step::demand(batch, head);
    } else if constexpr (requires { Step::demand(batch); }) {
      return Step::demand(batch);
    } else if constexpr (requires { work_->demand(batch); }) {
      return work_->demand(batch);
    } else {
      return Demand::if_it_pays;
    }
  }

  // Leaves in `volume_kept_` the share of each box that the step, or the whole group, has left.
  template <class Call>
  KITEOPT_INLINE void run_and_count(B& batch, Observer<B>& observer, Call work) {
    const V outer = std::exchange(batch.volume_kept, broadcast<V>(1));
    if constexpr (info.name.empty()) {
      work();
    } else {
      const unsigned before = count(batch.alive);
      observer.before_step(batch);
      batch.around(number, work);
      observer.after_step(batch, number);
      StepStats& stats = batch.state.counts.steps[number];
      stats.boxes += before;
      stats.removed += before - count(batch.alive);
      stats.shrunk += count(batch.alive && batch.volume_kept < 1.0);
    }
    if constexpr (requires { work_->for_each_box(batch, [] {}); }) {
      work_->for_each_box(batch, [&] { members_->run(batch, observer, *work_); });
    } else if constexpr (is_group) {
      members_->run(batch, observer, *work_);
    }
    if constexpr (has_price) volume_kept_ = batch.volume_kept;
    batch.volume_kept *= outer;
  }

  // In boxes. A box that was divided counts twice what is left in its lane.
  double volume_removed(const B& batch, Mask<V> before, Mask<V> divided_before) const {
    const V kept = batch.divided && !divided_before ? smaller(2.0 * volume_kept_, broadcast<V>(1))
                                                    : volume_kept_;
    const V left = batch.alive ? kept : V{};
    double removed = 0;
    for (const int k : EachLane(before)) removed += 1 - lane(left, k);
    return removed;
  }

  std::optional<Work> work_;
  std::optional<StepScheduler<B, Members>> members_;
  Throttle throttle_{0.5};
  std::conditional_t<has_price, V, char> volume_kept_{};
};

template <class B, class... Steps>
class StepScheduler<B, boost::hana::basic_tuple<boost::hana::basic_type<Steps>...>> {
 public:
  explicit StepScheduler([[maybe_unused]] B& batch) : steps_((void(Steps::info), batch)...) {}

  // `head` is the Work of the group that the list belongs to.
  template <class Head>
  KITEOPT_INLINE void run(B& batch, Observer<B>& observer, Head& head) {
    boost::hana::unpack(steps_, [&](auto&... step) {
      (step.begin(batch), ...);
      (step.run(batch, observer, head), ...);
    });
  }

  KITEOPT_INLINE void run_between_batches(B& batch) {
    boost::hana::unpack(steps_, [&](auto&... step) { (step.run_between_batches(batch), ...); });
  }

  void start_from(B& batch) {
    boost::hana::unpack(steps_, [&](auto&... step) { (step.start_from(batch), ...); });
  }

 private:
  boost::hana::basic_tuple<ScheduledStep<B, Steps>...> steps_;
};

}  // namespace kiteopt::detail
