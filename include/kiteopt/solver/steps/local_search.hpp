// A projected Newton method (Bertsekas 1982) in plain floating point, from one point in each lane.
// It proves nothing: the point that it ends at is evaluated like any other.
//
// This is the local search for any objective within bounds. With constraints, it rejects steps that
// leave the feasible set; src/points/local has the methods that follow active constraints.
#pragma once

#include "kiteopt/solver/skyline.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

template <class B>
class LocalSearch {
  using C = typename B::Code;
  using V = typename B::V;
  using M = typename B::M;

 public:
  explicit LocalSearch(const B& batch)
      : machine_(batch.machine.code(), batch.input.constants),
        factors_(batch.machine.code().tables().row_end, batch.layout().hessian_entries()),
        vectors_(3 * batch.size()),
        point_(vectors_.data()),
        step_(point_ + batch.size()),
        y_(step_ + batch.size()),
        free_(batch.size()) {}

  void begin(const B& batch) { value_before_ = batch.state.incumbent.value(); }

  // After a real improvement by the steps before it, and each time that the search has doubled.
  Demand demand(const B& batch) {
    const State& state = batch.state;
    const bool doubled = state.counts.boxes >= next_ && state.phase == Phase::closing;
    if (doubled) next_ = 2 * state.counts.boxes;
    const double value = state.incumbent.value();
    return doubled || value_before_ - value > value - state.threshold() ? Demand::yes : Demand::no;
  }

  void operator()(B& batch) {
    descend(batch, batch.alive);
    batch.discard_above_cutoff();
  }

  void start_from(B& batch) { descend(batch, V{} == 0.0); }

 private:
  // From the centres of these lanes.
  void descend(B& batch, M active) {
    constexpr int most_steps = 40;
    const int n = batch.size();
    const M started = active;
    V* const trial = machine_.inputs();
    for (int i = 0; i < n; ++i) {
      point_[i] = trial[i] = project(batch, i, batch.centre[i]);
      step_[i] = V{};
    }
    V value = broadcast<V>(infinity);
    V length = broadcast<V>(1);
    for (int steps = 0; steps < most_steps && any(active) && !batch.must_stop(); ++steps) {
      const auto outputs = differentiate(batch);
      const M better = active && outputs.value() < value;
      const V gain = value - outputs.value();
      value = better ? outputs.value() : value;
      length = better ? smaller(2.0 * length, broadcast<V>(longest_step(batch))) : 0.25 * length;
      if (any(better)) {
        for (int i = 0; i < n; ++i) point_[i] = better ? trial[i] : point_[i];
        const V predicted = choose_step(batch, outputs, better);
        const V best = broadcast<V>(least_lane(smaller(value, batch.incumbent_value())));
        const M converged = predicted <= 0x1p-52 * absolute(value) + negligible(batch);
        const M hopeless = value - 4.0 * larger(predicted, gain) > best;
        active = active && !(better && (converged || hopeless));
      }
      active = active && length > 0x1p-10 && value < infinity;
      for (int i = 0; i < n; ++i)
        trial[i] = project(batch, i, multiply_add(length, step_[i], point_[i]));
    }
    const M promising = started && value < batch.incumbent_value();
    if (any(promising)) batch.template evaluate_at<Tape::value>(point_, promising);
  }

  // The Hessian's tape begins with the outputs of the gradient's. A specialized solver compiles
  // only the one that it runs.
  auto differentiate(const B& batch) {
    constexpr bool is_specialized = requires { C::fixed_layout; };
    if constexpr (is_specialized) {
      return machine_.template run<may_have<C>(Tape::hessian) ? Tape::hessian : Tape::gradient>();
    } else {
      return batch.layout().has(Tape::hessian)
                 ? machine_.template run<Tape::hessian>().first_order()
                 : machine_.template run<Tape::gradient>();
    }
  }

  static double longest_step(const B& batch) {
    return batch.layout().has(Tape::hessian) ? 1 : infinity;
  }

  // Narrowing gains from a value that is far better than the gap needs.
  static double negligible(const B& batch) {
    return batch.input.tolerance.absolute * (batch.input.goal.is_value_only() ? 0x1p-4 : 0x1p-26);
  }

  // A NaN becomes the lower bound.
  static V project(const B& batch, int i, V x) {
    return smaller(larger(x, batch.inner[i].lower()), batch.inner[i].upper);
  }

  // The Newton step, in the variables whose bounds are not active. Without a Hessian it is the
  // steepest descent. Returns the decrease that the quadratic model predicts.
  template <class Outputs>
  V choose_step(const B& batch, const Outputs& outputs, M where) {
    const int n = batch.size();
    const bool newton = batch.layout().has(Tape::hessian);
    if constexpr (may_have<C>(Tape::hessian)) {
      if (newton)
        factors_.assign(machine_.template outputs<Tape::hessian>(),
                        batch.layout().hessian_entries());
    }
    V predicted{};
    for (int i = 0; i < n; ++i) {
      if (newton && batch.must_stop()) return predicted;
      const V derivative = outputs.gradient(i);
      free_[i] =
          derivative > 0.0 ? point_[i] > batch.inner[i].lower() : point_[i] < batch.inner[i].upper;
      y_[i] = free_[i] ? derivative : V{};
      const V inverse_pivot = newton ? eliminate(batch, i) : broadcast<V>(1);
      predicted = multiply_add(y_[i] * y_[i], 0.5 * inverse_pivot, predicted);
    }
    for (int i = 0; newton && i < n; ++i) y_[i] *= factors_.row(i)[i];
    for (int i = n - 1; newton && i > 0; --i) ldlt::backward_row(factors_, i, y_);
    for (int i = 0; i < n; ++i) step_[i] = where ? -y_[i] : step_[i];
    return predicted;
  }

  // Row i of the factors and of the forward substitution. Returns 1 / Dᵢ, for a pivot that is made
  // positive, and so large that the step is no longer than the search box is wide.
  V eliminate(const B& batch, int i) {
    const V pivot = ldlt::factor_row(factors_, i, [&](int j) KITEOPT_INLINE_LAMBDA {
      return free_[i] && free_[j] ? factors_.row(i)[j] : V{};
    });
    y_[i] = ldlt::forward_row(factors_, i, y_[i], y_);
    const V radius = smaller(width(batch.inner[i]), 0x1p20 * (1.0 + absolute(point_[i])));
    const V least_pivot = larger(absolute(y_[i]) / radius, broadcast<V>(0x1p-500));
    return factors_.row(i)[i] = 1.0 / larger(absolute(pivot), least_pivot);
  }

  Machine<C, V> machine_;
  SkylineMatrix<V> factors_;
  Buffer<V> vectors_;
  V* point_;
  V* step_;
  V* y_;
  Buffer<M> free_;
  double value_before_ = infinity;
  std::uint64_t next_ = 32;
};

struct LocalSearchStep {
  static constexpr StepInfo info{.name = "local search",
                                 .flag = {"local_search", &Method::local_search}};
  template <class B>
  using Work = LocalSearch<B>;
};

}  // namespace kiteopt::detail
