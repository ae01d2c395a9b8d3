// Weighted linear least squares within bounds, on lanes, by a primal-dual active set (Hintermüller,
// Ito and Kunisch 2002). It is plain floating point, and proves nothing.
#pragma once

#include "kiteopt/solver/steps/preconditioner.hpp"

namespace kiteopt::detail {

// Minimizes Σⱼ wⱼ (rⱼ + Σᵢ Aⱼᵢ dᵢ)².
template <class V>
class LinearFit {
  using M = Mask<V>;

 public:
  explicit LinearFit(int columns) : matrix_(2 * columns * columns), unknowns_(columns) {}

  // Each function takes the number of columns again, as a specialized solver has it as a constant.
  KITEOPT_INLINE void begin(int n) {
    for (int k = 0; k < n * n; ++k) matrix_[k] = V{};
  }
  void limit(int i, V lowest, V highest) { unknowns_[i] = {lowest, highest, V{}, V{}, M{}}; }

  // The same for rows that have been added. An unknown without any room is held from the start.
  void move_limits(int i, V lowest, V highest) {
    unknowns_[i] = {lowest, highest, V{}, unknowns_[i].slope, lowest == highest};
  }

  void damp(int n, int i, V share) { matrix_[i * n + i] *= 1.0 + share; }

  // Copies the rows of another fit.
  void take(int n, const LinearFit& other, M where) {
    for (int k = 0; k < n * n; ++k) matrix_[k] = where ? other.matrix_[k] : matrix_[k];
    for (int i = 0; i < n; ++i)
      unknowns_[i].slope = where ? other.unknowns_[i].slope : unknowns_[i].slope;
  }

  KITEOPT_INLINE void add_row(int n, const V* coefficients, V constant, V weight) {
    V* __restrict const normal = matrix_.data();
    Unknown* __restrict const unknowns = unknowns_.data();
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) {
      const V a = coefficients[i] * weight;
      unknowns[i].slope = multiply_add(a, constant, unknowns[i].slope);
      KITEOPT_UNROLL for (int k = 0; k <= i; ++k) normal[i * n + k] =
          multiply_add(a, coefficients[k], normal[i * n + k]);
    }
  }

  KITEOPT_INLINE void solve(int n, M wanted) {
    for (int i = 0; i < n; ++i) {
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
    V lowest, highest, d, slope;
    M held;
  };

  // Half the derivative of the sum by dᵢ.
  KITEOPT_INLINE V pull(int n, int i) {
    V sum = unknowns_[i].slope;
    for (int k = 0; k < n; ++k) sum = multiply_add(matrix_[i * n + k], unknowns_[k].d, sum);
    return sum;
  }

  KITEOPT_INLINE void solve_for_free(int n) {
    V* const inverse = matrix_.data() + n * n;
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) {
        const M held = unknowns_[i].held || unknowns_[k].held;
        inverse[i * n + k] = held ? broadcast<V>(i == k ? 1 : 0) : matrix_[i * n + k];
      }
      unknowns_[i].d = unknowns_[i].held ? unknowns_[i].d : V{};
    }
    invert_on_lanes(inverse, n);
    std::array<V, most_fitted> pulls;
    for (int i = 0; i < n; ++i)
      pulls[static_cast<unsigned>(i)] = unknowns_[i].held ? V{} : pull(n, i);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k)
        unknowns_[i].d -= inverse[i * n + k] * pulls[static_cast<unsigned>(k)];
    }
  }

  // Holds what is past a bound, and frees what is pulled away from one. Returns where it did.
  KITEOPT_INLINE M change_active_set(int n) {
    M changed{};
    M outside{};
    for (int i = 0; i < n; ++i) {
      const Unknown& x = unknowns_[i];
      outside = outside || x.d < x.lowest || x.d > x.highest;
    }
    for (int i = 0; i < n; ++i) {
      Unknown& x = unknowns_[i];
      const V force = pull(n, i);
      const M freed = x.held && (force < 0.0 ? x.d < x.highest : x.d > x.lowest);
      x.held = x.held && !freed;
      changed = changed || freed;
    }
    for (int i = 0; i < n; ++i) {
      Unknown& x = unknowns_[i];
      x.held = x.held || x.d < x.lowest || x.d > x.highest;
      x.d = smaller(larger(x.d, x.lowest), x.highest);
    }
    return changed || outside;
  }

  // The normal matrix, and then room for an inverse.
  Buffer<V> matrix_;
  Buffer<Unknown> unknowns_;
};

}  // namespace kiteopt::detail
