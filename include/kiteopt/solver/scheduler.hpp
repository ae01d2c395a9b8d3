// Runs a list of steps on a batch: each one that applies, and each that has a price while it pays.
// No proof rests on which of them run.
#pragma once

#include <new>
#include <type_traits>
#include <utility>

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

// Room for an object that is made later, or never. With std::optional, a solver would take a
// twentieth longer to compile.
template <class T>
struct Later {
  Later() {}  // NOLINT(modernize-use-equals-default): that would be deleted
  Later(const Later&) = delete;
  Later& operator=(const Later&) = delete;
  ~Later() {
    if (is_made) object.~T();
  }

  union {
    T object;
  };
  bool is_made = false;
};

template <class List>
struct PlacesIn;

template <class... Steps>
struct PlacesIn<boost::hana::basic_tuple<Steps...>> {
  using Type = std::index_sequence_for<Steps...>;
};

template <class B, class List, class Places = typename PlacesIn<List>::Type>
class StepScheduler;

// A step that is not compiled into this solver. Its place tells it from the same step elsewhere in
// its list.
template <class B, class Step, std::size_t place, bool = is_compiled<Step, B>()>
struct ScheduledStep {
  explicit ScheduledStep(B& /*batch*/) {}
  static void begin(B& /*batch*/) {}
  static void start_from(B& /*batch*/) {}
  static void run(B& /*batch*/, Observer<B>& /*observer*/, const auto& /*head*/) {}
  static void run_between_batches(B& /*batch*/) {}
  static void rest() {}
};

// A step with what one worker keeps for it. That is nothing unless the step is on.
template <class B, class Step, std::size_t place>
class ScheduledStep<B, Step, place, true> {
  using V = typename B::V;
  using Work = typename WorkOf<Step, B>::Type;
  using Members = typename MembersOf<Step>::Type;
  static constexpr StepInfo info = Step::info;
  static constexpr int number = listed_names.number_of(info.name);
  static constexpr bool is_group = !std::is_same_v<Members, StepList<>>;
  static constexpr bool may_wait = requires { requires Step::is_set_up_on_first_use; };
  static constexpr bool has_price = requires(const Costs& costs) { Step::price(costs); };

 public:
  explicit ScheduledStep(B& batch) {
    if (!is_on<Step>(batch)) return;
    is_on_ = true;
    // Many small solves never reach most steps. A large one has to know its memory beforehand.
    if (!may_wait || batch.input.limits != nullptr || !is_plain_auto(batch)) set_up(batch);
    if constexpr (has_price)
      throttle_ = Throttle(Step::price(Costs(batch.layout(), batch.input.constants)));
  }

  KITEOPT_INLINE void begin([[maybe_unused]] B& batch) {
    if constexpr (requires { work_.object.begin(batch); }) {
      if (work_.is_made) work_.object.begin(batch);
    } else if constexpr (requires { Step::announce(batch); }) {
      if (is_on_ && (!batch.method.adaptive || throttle_.is_ready())) Step::announce(batch);
    }
  }

  void start_from([[maybe_unused]] B& batch) {
    if constexpr (requires { work_.object.start_from(batch); }) {
      if (work_.is_made) work_.object.start_from(batch);
    }
    if constexpr (is_group) {
      if (!is_on_) return;
      if (!work_.is_made) set_up_late(batch);
      members_.object.start_from(batch);
    }
  }

  template <class Head>
  KITEOPT_INLINE void run(B& batch, Observer<B>& observer, Head& head) {
    const auto applicable =
        info.regularity > regularity::nowhere ? batch.at_least(info.regularity) : batch.alive;
    if (is_on_ && any(applicable) && !batch.must_stop()) run_if_wanted(batch, observer, head);
  }

  template <class Head>
  [[gnu::noinline]] void run_if_wanted(B& batch, Observer<B>& observer, Head& head) {
    const Demand wish = demand(batch, head);
    if (wish == Demand::no) return;
    if constexpr (may_wait) {
      if (!work_.is_made) set_up_late(batch);
    }
    const auto work = [&]() KITEOPT_INLINE_LAMBDA {
      if constexpr (std::is_invocable_v<Work&, B&, Head&>) {
        return work_.object(batch, head);
      } else {
        return work_.object(batch);
      }
    };
    if constexpr (std::is_same_v<decltype(work()), double>) {
      double gain = 0;
      if (!throttle_.is_due()) return;
      run_and_count(batch, observer, [&] { gain = work(); });
      throttle_.record(gain, 1);
    } else if constexpr (has_price) {
      const bool must_pay = wish == Demand::if_it_pays && batch.method.adaptive;
      if (must_pay && !throttle_.is_due()) return let_members_rest();
      const auto before = batch.alive;
      const auto divided_before = batch.divided;
      run_and_count(batch, observer, work);
      if (must_pay) throttle_.record(volume_removed(batch, before, divided_before), count(before));
    } else {
      run_and_count(batch, observer, work);
    }
  }

  KITEOPT_INLINE void run_between_batches(B& batch) {
    if constexpr (may_wait) {
      if (is_on_ && !work_.is_made && Step::demand(batch) != Demand::no) set_up_late(batch);
    }
    if (!work_.is_made || !work_.object.is_due(batch)) return;
    batch.around(number, [&] { work_.object(batch); });
  }

  // A rest goes on while the group that the step is in has one.
  KITEOPT_INLINE void rest() {
    if constexpr (has_price) throttle_.pass_turn();
    let_members_rest();
  }

 private:
  // Other methods may refuse to be set up, which they should do at once.
  static bool is_plain_auto(const B& batch) {
    return batch.method.adaptive && !uses_optimal_rows(batch.method);
  }

  [[gnu::noinline]] void set_up(B& batch) {
    ::new (&work_.object) Work(batch);
    work_.is_made = true;
    if constexpr (is_group) {
      ::new (&members_.object) StepScheduler<B, Members>(batch);
      members_.is_made = true;
    }
  }

  // Boxes may be in the lanes now, and an exception from the limits would lose them.
  [[gnu::noinline]] void set_up_late(B& batch) {
    const LimitsInForce unchecked(nullptr);
    set_up(batch);
  }

  KITEOPT_INLINE void let_members_rest() {
    if constexpr (is_group) {
      if (members_.is_made) members_.object.rest();
    }
  }

  template <class Head>
  KITEOPT_INLINE Demand demand([[maybe_unused]] const B& batch, [[maybe_unused]] Head& head) {
    if constexpr (requires { Step::demand(batch, head); }) {
      return Step::demand(batch, head);
    } else if constexpr (requires { Step::demand(batch); }) {
      return Step::demand(batch);
    } else if constexpr (requires { work_.object.demand(batch); }) {
      return work_.object.demand(batch);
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
    if constexpr (requires { work_.object.for_each_box(batch, [] {}); }) {
      work_.object.for_each_box(batch, [&] { members_.object.run(batch, observer, work_.object); });
    } else if constexpr (is_group) {
      members_.object.run(batch, observer, work_.object);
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

  bool is_on_ = false;
  Later<Work> work_;
  Later<StepScheduler<B, Members>> members_;
  Throttle throttle_{0.5};
  std::conditional_t<has_price, V, char> volume_kept_{};
};

template <class B, class... Steps, std::size_t... places>
class StepScheduler<B, boost::hana::basic_tuple<boost::hana::basic_type<Steps>...>,
                    std::index_sequence<places...>> : ScheduledStep<B, Steps, places>... {
 public:
  explicit StepScheduler([[maybe_unused]] B& batch) : ScheduledStep<B, Steps, places>(batch)... {}

  // `head` is the Work of the group that the list belongs to.
  template <class Head>
  KITEOPT_INLINE void run(B& batch, Observer<B>& observer, Head& head) {
    (ScheduledStep<B, Steps, places>::begin(batch), ...);
    (ScheduledStep<B, Steps, places>::run(batch, observer, head), ...);
  }

  KITEOPT_INLINE void run_between_batches(B& batch) {
    (ScheduledStep<B, Steps, places>::run_between_batches(batch), ...);
  }

  void rest() { (ScheduledStep<B, Steps, places>::rest(), ...); }

  void start_from(B& batch) { (ScheduledStep<B, Steps, places>::start_from(batch), ...); }
};

}  // namespace kiteopt::detail
