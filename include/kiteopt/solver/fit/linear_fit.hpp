// Linear least squares within bounds, by a primal-dual active set (Hintermüller, Ito and
// Kunisch 2002). It is plain floating point, and proves nothing.
//
// It solves one problem in each lane. Unlike ConeFit it changes the whole active set in each round,
// and has no line search, which suits a damped step.
#pragma once

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/buffer.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail {

// Minimizes Σⱼ (rⱼ + Σᵢ Aⱼᵢ dᵢ)², in at most `capacity` unknowns.
template <class V, int capacity>
class LinearFit {
  using M = Mask<V>;

 public:
  explicit LinearFit(int columns) : matrix_(2 * columns * columns), unknowns_(columns) {}

  // Each function takes the number of columns again, as a specialized solver has it as a constant.
  KITEOPT_INLINE void clear_rows(int n) {
    for (int k = 0; k < n * n; ++k) matrix_[k] = V{};
    for (int i = 0; i < n; ++i) unknowns_[i].gradient = V{};
  }

  // These come before each `solve`.
  void set_bounds(int i, V lower, V upper, M active = M{}) {
    unknowns_[i] = {lower, upper, V{}, unknowns_[i].gradient, active};
  }

  void damp(int n, int i, V damping) { matrix_[i * n + i] *= 1.0 + damping; }

  void copy_rows(int n, const LinearFit& other, M where) {
    for (int k = 0; k < n * n; ++k) matrix_[k] = where ? other.matrix_[k] : matrix_[k];
    for (int i = 0; i < n; ++i)
      unknowns_[i].gradient = where ? other.unknowns_[i].gradient : unknowns_[i].gradient;
  }

  KITEOPT_INLINE void add_row(int n, const V* coefficients, V constant) {
    V* __restrict const normal = matrix_.data();
    Unknown* __restrict const unknowns = unknowns_.data();
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) {
      const V a = coefficients[i];
      // With many unknowns, most rows depend on few.
      if (n > most_fitted && !any(a != 0.0)) continue;
      unknowns[i].gradient = multiply_add(a, constant, unknowns[i].gradient);
      KITEOPT_UNROLL for (int k = 0; k <= i; ++k) normal[i * n + k] =
          multiply_add(a, coefficients[k], normal[i * n + k]);
    }
  }

  KITEOPT_INLINE void solve(int n, M wanted) {
    for (int i = 0; i < n; ++i) {
      // Regularization lets dependent columns factor.
      matrix_[i * n + i] = matrix_[i * n + i] * (1 + 0x1p-44) + 0x1p-400;
      for (int k = 0; k < i; ++k) matrix_[k * n + i] = matrix_[i * n + k];
    }
    for (int round = 0; round <= n; ++round) {
      solve_for_free(n);
      if (!any(wanted && change_active_set(n))) break;
    }
  }

  [[nodiscard]] KITEOPT_INLINE V step(int i) const { return unknowns_[i].d; }

 private:
  struct Unknown {
    // `gradient` is its entry of Aᵀr.
    V lower, upper, d, gradient;
    M active;
  };

  // Half the derivative of the sum by dᵢ.
  KITEOPT_INLINE V derivative(int n, int i) {
    V sum = unknowns_[i].gradient;
    for (int k = 0; k < n; ++k) sum = multiply_add(matrix_[i * n + k], unknowns_[k].d, sum);
    return sum;
  }

  // Minimizes over the unknowns that are not active.
  KITEOPT_INLINE void solve_for_free(int n) {
    const ldlt::DenseRows<V> factors{matrix_.data() + n * n, n};
    for (int i = 0; i < n; ++i) {
      factors.row(i)[i] = 1.0 / ldlt::factor_row(factors, i, [&](int k) KITEOPT_INLINE_LAMBDA {
                            const M active = unknowns_[i].active || unknowns_[k].active;
                            return active ? broadcast<V>(i == k ? 1 : 0) : matrix_[i * n + k];
                          });
      unknowns_[i].d = unknowns_[i].active ? unknowns_[i].d : V{};
    }
    V newton[capacity];
    for (int i = 0; i < n; ++i) newton[i] = unknowns_[i].active ? V{} : derivative(n, i);
    ldlt::solve(factors, n, newton);
    for (int i = 0; i < n; ++i) unknowns_[i].d -= newton[i];
  }

  // Releases each bound whose multiplier has the wrong sign, and makes each violated one active.
  // Returns the lanes in which something changed.
  KITEOPT_INLINE M change_active_set(int n) {
    M changed{};
    for (int i = 0; i < n; ++i) {
      Unknown& x = unknowns_[i];
      const M released = x.active && (derivative(n, i) < 0.0 ? x.d < x.upper : x.d > x.lower);
      const M violated = x.d < x.lower || x.d > x.upper;
      x.active = (x.active && !released) || violated;
      changed = changed || released || violated;
    }
    for (int i = 0; i < n; ++i) {
      Unknown& x = unknowns_[i];
      x.d = smaller(larger(x.d, x.lower), x.upper);
    }
    return changed;
  }

  // The normal matrix, and then its factors.
  Buffer<V> matrix_;
  Buffer<Unknown> unknowns_;
};

}  // namespace kiteopt::detail
