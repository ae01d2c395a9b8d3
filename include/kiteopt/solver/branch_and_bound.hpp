// The branch and bound. One template serves the specialized solvers and the generic one.
#pragma once

#include <algorithm>
#include <memory>

#include "kiteopt/solver/batch.hpp"
#include "kiteopt/solver/branching.hpp"
#include "kiteopt/solver/steps/asymptotics.hpp"
#include "kiteopt/solver/steps/baumann.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/concavity.hpp"
#include "kiteopt/solver/steps/constraints.hpp"
#include "kiteopt/solver/steps/contraction.hpp"
#include "kiteopt/solver/steps/convexity.hpp"
#include "kiteopt/solver/steps/flat_kink.hpp"
#include "kiteopt/solver/steps/gauss_seidel.hpp"
#include "kiteopt/solver/steps/kite.hpp"
#include "kiteopt/solver/steps/least_squares.hpp"
#include "kiteopt/solver/steps/levenberg_marquardt.hpp"
#include "kiteopt/solver/steps/linear_unknowns.hpp"
#include "kiteopt/solver/steps/local_search.hpp"
#include "kiteopt/solver/steps/monotonicity.hpp"
#include "kiteopt/solver/steps/relaxation.hpp"
#include "kiteopt/solver/steps/support.hpp"
#include "kiteopt/solver/steps/taylor_form.hpp"
#include "kiteopt/solver/steps/user.hpp"
#include "kiteopt/solver/steps/whole_box.hpp"
#include "kiteopt/solver/throttle.hpp"
#include "kiteopt/solver/tracer.hpp"
#include "kiteopt/solver/uniqueness.hpp"

namespace kiteopt::detail {

template <Code C, LaneType V, class MethodHolder>
class BranchAndBound final : public Worker {
  using B = Batch<C, V, MethodHolder>;
  template <bool needed, class Step>
  using Only = std::conditional_t<needed, Step, char>;

 public:
  BranchAndBound(const C& code, const SearchInput& input)
      : Worker(input),
        batch_(code, input, state),
        branching_(batch_),
        hessian_(code.tables().row_end, code.layout().hessian_entries()),
        local_search_(batch_, code),
        least_squares_(batch_),
        convexity_(batch_),
        gauss_seidel_(batch_),
        kite_(batch_),
        tent_(batch_),
        asymptotics_(batch_) {
    if constexpr (may_have_constraints<C>) {
      if (batch_.is_constrained())
        constraints_ = std::make_unique<ConstraintStep<B>>(batch_, *this);
    }
    if constexpr (may_have_columns<C>) {
      if (has(Tape::columns)) linear_unknowns_ = std::make_unique<LinearUnknownsStep<B>>(batch_);
    }
    if constexpr (may_be_a_fit<C>) {
      if (has(Tape::residuals) && batch_.method.local_search)
        multistart_ = std::make_unique<LevenbergMarquardt<B>>(batch_);
    }
  }

  void advance(std::uint64_t boxes) override {
    const std::uint64_t end = state.counts.boxes + boxes;
    // Linear programs can make a box far dearer than the caller expects.
    [[maybe_unused]] const double pause = state.work + 4e6;
    if (state.proposal.is_promising()) state.proposal = {};
    while (state.counts.boxes < end && branching_.fill(batch_)) {
      tracer_.begin(batch_);
      examine();
      tracer_.after(batch_, no_step);
      if (batch_.must_stop()) return branching_.put_back(batch_);
      branching_.store(batch_);
      if (asymptotics_.needs_a_pause()) return;
      if constexpr (may_have_constraints<C>) {
        if (state.work > pause || state.proposal.is_promising()) return;
      }
      if (batch_.method.convexity && state.counts.boxes >= next_overview_) try_whole_box();
      if constexpr (may_be_a_fit<C>) {
        if (state.counts.boxes >= next_fit_) look_for_fits();
      }
    }
  }

  void try_start(std::span<const double> point) override {
    for (int i = 0; i < batch_.size(); ++i)
      batch_.centre[i] = broadcast<V>(point[static_cast<std::size_t>(i)]);
    batch_.template evaluate_at<Tape::value>(batch_.centre.data(), V{} == 0.0);
    if (batch_.method.local_search) local_search_(batch_, batch_.centre.data(), V{} == 0.0);
  }

  void prove_unique(std::span<Minimizer> clusters) override {
    if (has(Tape::hessian)) detail::prove_unique(batch_, hessian_, convexity_, clusters);
  }

  Interval enclose(std::span<const Interval> box, std::span<Interval> gradient) override {
    for (std::size_t i = 0; i < box.size(); ++i) batch_.probe[i] = broadcast<V>(box[i]);
    const auto outputs = gradient.empty()
                             ? batch_.machine.template run<Tape::value>(batch_.probe)
                             : batch_.machine.template run<Tape::gradient>(batch_.probe);
    for (std::size_t i = 0; i < gradient.size(); ++i)
      gradient[i] = lane(outputs[2 + static_cast<int>(i)], 0);
    const double needed = gradient.empty() ? regularity::defined : regularity::continuous;
    return lane(outputs[0].upper, 0) >= needed ? lane(outputs[1], 0) : Interval::empty();
  }

  void linearize([[maybe_unused]] std::span<const Interval> box,
                 [[maybe_unused]] Linearization& functions) override {
    if constexpr (may_have_constraints<C>) {
      std::ranges::transform(box, batch_.probe, [](Interval side) { return broadcast<V>(side); });
      const auto outputs = batch_.template run<Tape::constraints>(batch_.probe, only_lane<V>(0));
      read_linearization(outputs.from(2), 0, batch_.functions(), functions);
    }
  }

  void enclose_curvature([[maybe_unused]] std::span<const Interval> box,
                         [[maybe_unused]] std::span<const Interval> weights,
                         [[maybe_unused]] std::span<Interval> entries) override {
    if constexpr (may_have_constraints<C>) {
      Intervals<V>* input = batch_.machine.inputs();
      for (const Interval side : box) *input++ = broadcast<V>(side);
      for (const Interval weight : weights) *input++ = broadcast<V>(weight);
      const auto outputs = batch_.machine.template run<Tape::lagrangian>();
      for (std::size_t e = 0; e < entries.size(); ++e)
        entries[e] = lane(outputs[2 + static_cast<int>(e)], 0);
      ++state.counts.hessian;
    }
  }

 private:
  // Each step may remove a box, shrink it, or raise its lower bound.
  void examine() {
    take_steps();
    if (const Mask<V> singular =
            batch_.method.asymptotics ? asymptotics_.chosen(batch_) : Mask<V>{};
        any(singular))
      step(StepId::asymptotics, [&] { asymptotics_(batch_, singular); });
  }

  // Where the constraints hold all around a box, it is one of a problem without them.
  void examine_constrained() {
    constexpr int most_contractions = 30;
    step(StepId::range, [&] { round_integers(batch_); });
    for (int round = 0; round < most_contractions && has(Tape::contraction); ++round) {
      step(StepId::contraction, [&] { contract(batch_); });
      if (!any(batch_.alive && batch_.kept < (round < 3 ? 0.75 : 0.25))) break;
    }
    if (has(Tape::contraction) && batch_.method.shaving && state.counts.boxes > 16)
      step(StepId::shaving, [&] { constraints_->shave(batch_); });
    step(StepId::linearization, [&] {
      (*constraints_)(batch_);
      round_integers(batch_);
    });
    if (any(batch_.at_least(regularity::lipschitz))) return take_general_steps();
    if constexpr (HasUserStep<C>) step(StepId::user, [&] { run_user_step(batch_); });
  }

  KITEOPT_INLINE void take_steps() {
    if constexpr (may_have_constraints<C>) {
      if (constraints_) return examine_constrained();
    }
    if constexpr (may_have_columns<C>) {
      // The general steps often end an easy search in its first batch.
      const bool under_way = state.counts.boxes > B::lanes || !batch_.method.adaptive;
      if (linear_unknowns_ && under_way) return examine_fit();
    }
    take_general_steps();
  }

  // The step for linear unknowns does most of the work, so the others run only while they pay.
  // Two of them hardly ever do.
  void examine_fit() {
    throttles_.gradient_contraction.retire();
    throttles_.kite.retire();
    Mask<V> passed_over{};
    batch_.advised = Mask<V>{};
    step(StepId::linear_unknowns, [&] { passed_over = (*linear_unknowns_)(batch_); });
    batch_.expanded = HasUserStep<C> || any(passed_over) || is_due(throttles_.general_steps);
    if (batch_.expanded) return pay(throttles_.general_steps, [&] { take_general_steps(); });
    for (int i = 0; i < batch_.size(); ++i) batch_.gradient[i] = entire<V>();
  }

  void take_general_steps() {
    B& batch = batch_;
    const Method& method = batch.method;
    const double best_before = state.best;

    const bool has_centre = bound_and_contract();
    if (method.monotonicity) step(StepId::monotonicity, [&] { test_monotonicity(batch); });
    if constexpr (HasUserStep<C>) step(StepId::user, [&] { run_user_step(batch); });

    const bool second_order = has(Tape::hessian) && any(batch.at_least(regularity::smooth)) &&
                              is_due(throttles_.second_order);
    step(StepId::centred_form, [&] { test_centre(second_order, has_centre); });
    if (method.local_search && is_time_to_descend(best_before)) {
      step(StepId::local_search, [&] { descend(); });
    }
    if (second_order) pay(throttles_.second_order, [&] { use_hessian(); });

    if (method.kite) try_step(throttles_.kite, StepId::kite, [&] { kite_(batch); });
    if (method.baumann) step(StepId::baumann, [&] { tent_(batch); });
    if (method.support) {
      step(StepId::support, [&] { prune_by_support(batch, branching_.direction(batch)); });
    }
    if (method.centred_form && method.adaptive && any(at_a_kink(batch)))
      step(StepId::centred_form, [&] { bound_flat_kinks(batch); });
  }

  // The range and the gradient. Returns whether it has the value at a centre too.
  KITEOPT_INLINE bool bound_and_contract() {
    if constexpr (may_be_relaxed<C>) {
      if (has(Tape::relaxation))
        try_step(throttles_.relaxation, StepId::relaxation, [&] { bound_by_relaxation(batch_); });
    }
    const auto contraction = [&] { contract(batch_); };
    bool owed = false;
    if (has(Tape::contraction)) {
      owed = !try_step(throttles_.contraction, StepId::contraction, contraction);
    } else if (!batch_.method.adaptive) {
      step(StepId::range, [&] { batch_.template evaluate<Tape::value>(); });
    }
    const bool has_gradient =
        has(Tape::gradient_contraction) &&
        try_step(throttles_.gradient_contraction, StepId::gradient_contraction,
                 [&] { contract_gradient(batch_); });
    bool fitted = false;
    if constexpr (may_be_a_fit<C>) {
      fitted = has(Tape::residuals) && try_step(throttles_.least_squares, StepId::least_squares,
                                                [&] { least_squares_(batch_); });
    }
    if (!has_gradient && !fitted) step(StepId::range, [&] { evaluate_gradient(batch_); });
    // Where its domain ends or it is steep, no other step may do the same.
    if (owed && any(batch_.alive && batch_.regularity < regularity::lipschitz)) {
      // The gradient is that of the box as it is now, and so must its level be.
      const V level = batch_.regularity;
      step(StepId::contraction, contraction);
      batch_.regularity = level;
    }
    return fitted;
  }

  KITEOPT_INLINE void test_centre(bool with_gradient, bool has_centre) {
    const Method& method = batch_.method;
    const bool rough = any(batch_.alive && batch_.regularity < regularity::continuous);
    if (rough) try_corners(batch_);
    if (!has_centre || rough || with_gradient || method.baumann || method.support) {
      choose_centre(batch_, with_gradient && method.convexity);
      if (method.baumann) tent_.move_centre(batch_);
      evaluate_centre(batch_, with_gradient);
    }
    if (method.centred_form) bound_by_centred_form(batch_);
  }

  void descend() {
    local_search_(batch_, batch_.centre.data(), batch_.alive);
    batch_.discard(batch_.lower_bound > batch_.best());
  }

  KITEOPT_INLINE void use_hessian() {
    B& batch = batch_;
    const Method& method = batch.method;
    step(StepId::range, [&] { evaluate_hessian(batch, hessian_); });
    if (method.taylor_form) {
      step(StepId::taylor_form, [&] {
        // The gradient of a fit came from its residuals, in which a constant f does not show.
        if (may_be_a_fit<C> && has(Tape::residuals) && method.centred_form)
          bound_by_centred_form(batch);
        bound_by_taylor_form(batch, hessian_);
        if (method.monotonicity) test_monotonicity(batch);
      });
    }
    if (method.concavity) step(StepId::concavity, [&] { test_concavity(batch, hessian_); });
    if (method.convexity) step(StepId::convexity, [&] { convexity_(batch, hessian_); });
    if (method.gauss_seidel) {
      try_step(throttles_.gauss_seidel, StepId::gauss_seidel,
               [&] { gauss_seidel_(batch, hessian_); });
    }
  }

  [[nodiscard]] bool has(Tape tape) const {
    if (tape == Tape::columns) return batch_.input.constants.allows_columns(batch_.layout());
    return batch_.layout().has(tape) &&
           (!batch_.layout().keeps_all_rows(tape) || batch_.input.constants.allows_contraction());
  }

  // If f is convex on all of the search box, one expansion around the best point ends the search.
  [[gnu::noinline]] void try_whole_box() {
    const bool convex = has(Tape::hessian) && state.phase == Phase::closing &&
                        !state.pool.open().empty() && close_if_convex(batch_, hessian_, convexity_);
    next_overview_ = convex ? 4 * state.counts.boxes : std::numeric_limits<std::uint64_t>::max();
  }

  // This takes a third of the work at first, and ever less.
  [[gnu::noinline]] void look_for_fits() {
    next_fit_ = std::numeric_limits<std::uint64_t>::max();
    if (!multistart_ || state.phase != Phase::closing) return;
    int evaluations = 0;
    const auto search = [&] { evaluations = (*multistart_)(batch_); };
    batch_.around(StepId::local_search, search);
    const std::uint64_t pause = 1 + state.counts.boxes / 2048;
    next_fit_ = state.counts.boxes + static_cast<std::uint64_t>(B::lanes * evaluations) * pause;
  }

  // After a real improvement, and each time that the search has doubled.
  bool is_time_to_descend(double best_before) {
    const bool doubled = state.counts.boxes >= next_descent_ && state.phase == Phase::closing;
    if (doubled) next_descent_ = 2 * state.counts.boxes;
    return doubled ||
           best_before - state.best > state.best - batch_.input.tolerance.threshold(state.best);
  }

  bool is_due(Throttle& throttle) {
    return any(batch_.alive) && (!batch_.method.adaptive || throttle.is_due());
  }

  // Runs a step if any box is left, and counts what it does.
  template <class Work>
  KITEOPT_INLINE void step(StepId id, Work work) {
    const unsigned before = count(batch_.alive);
    if (before == 0 || batch_.must_stop()) return;
    batch_.kept = broadcast<V>(1);
    batch_.around(id, work);
    tracer_.after(batch_, static_cast<int>(id));
    StepStats& stats = state.counts.steps[static_cast<std::size_t>(id)];
    stats.boxes += before;
    stats.removed += before - count(batch_.alive);
    stats.shrunk += count(batch_.alive && batch_.kept < 1.0);
    kept_ *= batch_.kept;
  }

  // Runs a step if it has been paying. Returns whether it did.
  template <class Work>
  KITEOPT_INLINE bool try_step(Throttle& throttle, StepId id, Work work) {
    const bool due = is_due(throttle);
    if (due) pay(throttle, [&] { step(id, work); });
    return due;
  }

  // Tells the throttle how many boxes' worth of volume the work has removed.
  template <class Work>
  KITEOPT_INLINE void pay(Throttle& throttle, Work work) {
    const Mask<V> before = batch_.alive;
    const Mask<V> divided = batch_.divided;
    const V outer = kept_;
    kept_ = broadcast<V>(1);
    work();
    const V left =
        batch_.alive ? (batch_.divided && !divided ? smaller(2.0 * kept_, broadcast<V>(1)) : kept_)
                     : V{};
    double gain = 0;
    for (const int k : EachLane(before)) gain += 1 - lane(left, k);
    throttle.record(gain, count(before));
    kept_ *= outer;
  }

  B batch_;
  Branching<B> branching_;
  SkylineMatrix<Intervals<V>> hessian_;
  LocalSearch<B, C> local_search_;
  LeastSquares<B> least_squares_;
  Convexity<B> convexity_;
  GaussSeidel<B> gauss_seidel_;
  Kite<B> kite_;
  BaumannTent<B> tent_;
  Asymptotics<B> asymptotics_;
  // These are null if the problem or the method has no use for them.
  std::unique_ptr<Only<may_have_constraints<C>, ConstraintStep<B>>> constraints_;
  std::unique_ptr<Only<may_have_columns<C>, LinearUnknownsStep<B>>> linear_unknowns_;
  std::unique_ptr<Only<may_be_a_fit<C>, LevenbergMarquardt<B>>> multistart_;
  Tracer<B> tracer_;
  V kept_{};
  std::uint64_t next_overview_ = 64;
  std::uint64_t next_descent_ = 32;
  std::uint64_t next_fit_ = 200;
  Throttles throttles_ = Throttles::for_program(batch_.layout(), batch_.input.constants);
};

}  // namespace kiteopt::detail
