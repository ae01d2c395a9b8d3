// A damped Newton search in plain floating point, from one point in each lane. It proves nothing:
// the point that it ends at is evaluated like any other.
//
// With constraints, it stays within the feasible set. src/constraints has the search along its
// edge.
#pragma once

#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail {

template <class B, class C>
class LocalSearch {
  using V = typename B::V;
  using M = typename B::M;

 public:
  LocalSearch(const B& batch, const C& code)
      : machine_(code, batch.input.constants),
        factors_(code.tables().row_end, batch.layout().hessian_entries()),
        point_(batch.size()),
        variables_(batch.size()) {}

  // Returns the number of steps.
  int operator()(B& batch, const V* start, M active) {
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
    int steps = 0;
    for (; steps < most_steps && any(active) && !batch.must_stop(); ++steps) {
      const auto outputs = derivatives(batch);
      const M better = active && outputs[1] < value;
      const V gain = value - outputs[1];
      value = better ? outputs[1] : value;
      length = better ? smaller(2.0 * length, broadcast<V>(longest(batch))) : 0.25 * length;
      if (any(better)) {
        for (int i = 0; i < n; ++i) point_[i] = better ? trial[i] : point_[i];
        const V promise = choose_step(batch, outputs.from(2), better);
        const V leader = broadcast<V>(least(value, batch.state.best));
        const M converged = promise <= 0x1p-52 * absolute(value) + negligible(batch);
        const M hopeless = value - 4.0 * larger(promise, gain) > leader;
        active = active && !(better && (converged || hopeless));
      }
      active = active && length > 0x1p-10 && value < infinity;
      for (int i = 0; i < n; ++i)
        trial[i] = feasible(batch, i, multiply_add(length, variables_[i].step, point_[i]));
    }
    const M promising = started && value < batch.best();
    if (any(promising)) batch.template evaluate_at<Tape::value>(point_.data(), promising);
    return steps;
  }

 private:
  struct Variable {
    V step, y;
    M free;
  };

  // A specialized solver compiles only the tape that it runs.
  auto derivatives(const B& batch) {
    if constexpr (requires { C::fixed_layout; }) {
      return machine_
          .template run<C::fixed_layout.has(Tape::hessian) ? Tape::hessian : Tape::gradient>();
    } else {
      return batch.layout().has(Tape::hessian) ? machine_.template run<Tape::hessian>()
                                               : machine_.template run<Tape::gradient>();
    }
  }

  static double longest(const B& batch) { return batch.layout().has(Tape::hessian) ? 1 : infinity; }

  // Narrowing gains from a value that is far better than the gap needs.
  static double negligible(const B& batch) {
    return batch.input.tolerance.absolute * (batch.input.value_only ? 0x1p-4 : 0x1p-26);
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
    if (newton) factors_.assign(outputs.from(n), batch.layout().hessian_entries());
    V promise{};
    for (int i = 0; i < n; ++i) {
      if (newton && batch.must_stop()) return promise;
      const V slope = outputs[i];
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
};

}  // namespace kiteopt::detail
