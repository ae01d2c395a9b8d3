// A damped Newton search in plain floating point, from one point in each lane. It proves nothing:
// the point that it ends at is evaluated like any other.
//
// With constraints, it stays within the feasible set. src/constraints has the search along its
// edge.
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
        point_(batch.size()),
        variables_(batch.size()) {}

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
    batch.cut_off();
  }

  void start_from(B& batch) { descend(batch, V{} == 0.0); }

 private:
  // From the centres of these lanes.
  void descend(B& batch, M active) {
    const V* const start = batch.centre;
    constexpr int most_steps = 40;
    const int n = batch.size();
    const M started = active;
    V* const trial = machine_.inputs();
    for (int i = 0; i < n; ++i) {
      point_[i] = trial[i] = feasible(batch, i, start[i]);
      variables_[i].step = V{};
    }
    V value = broadcast<V>(infinity);
    V length = broadcast<V>(1);
    for (int steps = 0; steps < most_steps && any(active) && !batch.must_stop(); ++steps) {
      const auto outputs = differentiate(batch);
      const M better = active && outputs.value() < value;
      const V gain = value - outputs.value();
      value = better ? outputs.value() : value;
      length = better ? smaller(2.0 * length, broadcast<V>(longest(batch))) : 0.25 * length;
      if (any(better)) {
        for (int i = 0; i < n; ++i) point_[i] = better ? trial[i] : point_[i];
        const V promise = choose_step(batch, outputs, better);
        const V leader = broadcast<V>(least(value, batch.state.incumbent.value()));
        const M converged = promise <= 0x1p-52 * absolute(value) + negligible(batch);
        const M hopeless = value - 4.0 * larger(promise, gain) > leader;
        active = active && !(better && (converged || hopeless));
      }
      active = active && length > 0x1p-10 && value < infinity;
      for (int i = 0; i < n; ++i)
        trial[i] = feasible(batch, i, multiply_add(length, variables_[i].step, point_[i]));
    }
    const M promising = started && value < batch.incumbent_value();
    if (any(promising)) batch.template evaluate_at<Tape::value>(point_.data(), promising);
  }

  struct Variable {
    V step, y;
    M free;
  };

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

  static double longest(const B& batch) { return batch.layout().has(Tape::hessian) ? 1 : infinity; }

  // Narrowing gains from a value that is far better than the gap needs.
  static double negligible(const B& batch) {
    return batch.input.tolerance.absolute * (batch.input.goal.is_value_only() ? 0x1p-4 : 0x1p-26);
  }

  static double least(V values, double bound) {
    for (int k = 0; k < B::lanes; ++k) bound = lane(values, k) < bound ? lane(values, k) : bound;
    return bound;
  }

  // A NaN becomes the lower bound.
  static V feasible(const B& batch, int i, V x) {
    return smaller(larger(x, batch.inner[i].lower()), batch.inner[i].upper);
  }

  // The Newton step, with pivots made positive and the variables that press on a bound held there.
  // Returns the decrease that it promises.
  template <class Outputs>
  V choose_step(const B& batch, const Outputs& outputs, M where) {
    const int n = batch.size();
    const bool newton = batch.layout().has(Tape::hessian);
    if constexpr (may_have<C>(Tape::hessian)) {
      if (newton)
        factors_.assign(machine_.template outputs<Tape::hessian>(),
                        batch.layout().hessian_entries());
    }
    V promise{};
    for (int i = 0; i < n; ++i) {
      if (newton && batch.must_stop()) return promise;
      const V slope = outputs.gradient(i);
      const M free =
          slope > 0.0 ? point_[i] > batch.inner[i].lower() : point_[i] < batch.inner[i].upper;
      variables_[i].free = free;
      variables_[i].y = free ? slope : V{};
      const V inverse_pivot = newton ? eliminate(batch, i) : broadcast<V>(1);
      promise = multiply_add(variables_[i].y * variables_[i].y, 0.5 * inverse_pivot, promise);
    }
    for (int i = 0; newton && i < n; ++i) variables_[i].y *= factors_.row(i)[i];
    for (int i = n - 1; i >= 0; --i) {
      const V y = variables_[i].y;
      variables_[i].step = where ? -y : variables_[i].step;
      for (int j = newton ? factors_.first(i) : i; j < i; ++j)
        variables_[j].y -= factors_.row(i)[j] * y;
    }
    return promise;
  }

  // Row i of the factors, with the inverse of its pivot on the diagonal, and of forward
  // substitution.
  V eliminate(const B& batch, int i) {
    V* const l = factors_.row(i);
    const int first = factors_.first(i);
    for (int j = first; j < i; ++j) {
      V sum = variables_[i].free && variables_[j].free ? l[j] : V{};
      const V* const above = factors_.row(j);
      for (int k = std::max(first, factors_.first(j)); k < j; ++k)
        sum = multiply_add(-l[k], above[k], sum);
      l[j] = sum;
    }
    V pivot = l[i];
    V y = variables_[i].y;
    for (int j = first; j < i; ++j) {
      const V scaled = l[j] * factors_.row(j)[j];
      pivot = multiply_add(-scaled, l[j], pivot);
      y = multiply_add(-scaled, variables_[j].y, y);
      l[j] = scaled;
    }
    variables_[i].y = y;
    // No step is to be longer than the box is wide.
    const V reach = smaller(width(batch.inner[i]), 0x1p20 * (1.0 + absolute(point_[i])));
    return l[i] =
               1.0 / larger(absolute(pivot), larger(absolute(y) / reach, broadcast<V>(0x1p-500)));
  }

  Machine<C, V> machine_;
  SkylineMatrix<V> factors_;
  Buffer<V> point_;
  Buffer<Variable> variables_;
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
