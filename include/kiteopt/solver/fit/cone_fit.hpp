// Minimizes a convex quadratic in the linear unknowns cₖ and in their products z = cₖ (xⱼ − mⱼ), by
// a primal active-set method. It is plain floating point, and proves nothing.
//
// Unlike LinearFit it is no box QP: the bounds of each z depend on its cₖ, so they form a cone.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail {

// The unknowns are numbered as the columns, with c₀ = 1, and then as the derivatives. They obey
//
//   lower ≤ cₖ ≤ upper,  and  |z| ≤ radius · size(cₖ),
//
// where size(c) is the chord of |c| over the side of c.
struct ConeFit {
  static constexpr int most = most_fitted + 1 + most_derivatives;

  struct Point {
    double x[most];
    // For each unknown: −1 if its lower bound is active, +1 if its upper one is, and else 0.
    int active[most];
  };

  explicit ConeFit(const LinearUnknowns& linear)
      : columns(linear.columns), count(linear.columns + linear.derivatives) {
    for (int k = 0; k < columns; ++k) {
      column_of[k] = k;
      for (int t = linear.begin(k); t < linear.end(k); ++t) column_of[columns + t] = k;
    }
    for (int v = 0; v < count; ++v) std::fill_n(matrix[v], count, 0.0);
    set_bounds(0, 1, 1);
    at.active[0] = 1;
  }

  void set_bounds(int k, double low, double high) {
    lower[k] = low;
    upper[k] = high;
    const bool holds_both_signs = low < 0 && high > 0;
    chord_slope[k] = holds_both_signs ? (high + low) / (high - low) : (low < 0 ? -1 : 1);
    chord_offset[k] = holds_both_signs ? high - chord_slope[k] * high : 0;
  }

  [[nodiscard]] double size(int k) const { return chord_slope[k] * at.x[k] + chord_offset[k]; }

  // Moves the point within the bounds, and onto the active ones.
  void project() {
    for (int v = 0; v < count; ++v) {
      const double high = v < columns ? upper[v] : radius[v] * size(column_of[v]);
      const double low = v < columns ? lower[v] : -high;
      // A NaN goes to the lower bound.
      if (at.active[v] == 0) at.active[v] = at.x[v] >= high ? 1 : (at.x[v] > low ? 0 : -1);
      if (at.active[v] != 0) at.x[v] = at.active[v] > 0 ? high : low;
    }
  }

  // How far the linearization at the point can fall within the bounds.
  [[nodiscard]] double frank_wolfe_gap() const {
    double steepness[most_fitted + 1]{};
    double descent = 0;
    for (int v = columns; v < count; ++v) {
      steepness[column_of[v]] += std::abs(gradient[v]) * radius[v];
      descent += gradient[v] * at.x[v] + std::abs(gradient[v]) * radius[v] * size(column_of[v]);
    }
    for (int k = 1; k < columns; ++k) {
      const double derivative = gradient[k] - steepness[k] * chord_slope[k];
      descent += derivative * (at.x[k] - (derivative > 0 ? lower[k] : upper[k]));
    }
    return descent;
  }

  // Moves the point, and updates the gradient.
  void minimize() {
    for (int round = 0; round < 3 * count; ++round) {
      find_direction();
      if (step_to_bound() && !release_bound()) break;
    }
  }

  // Column k of the inverse of the matrix of the cₖ alone.
  void invert(int k, double* column) {
    const ldlt::DenseRows<double> block{factors_, columns - 1};
    for (int i = 1; i < columns; ++i) {
      std::copy_n(matrix[i] + 1, i, block.row(i - 1));
      column[i] = i == k ? 1 : 0;
    }
    solve(block, column + 1);
  }

  int columns, count;
  int column_of[most]{};
  double lower[most]{}, upper[most]{}, chord_slope[most]{}, chord_offset[most]{}, radius[most]{};
  Point at{};
  double gradient[most]{};
  // Row and column 0 are not used, nor those from `count` on.
  double matrix[most][most];

 private:
  // The derivative along an unknown. A product at its bound moves with its cₖ.
  [[nodiscard]] double reduced_gradient(int v) const {
    double derivative = gradient[v];
    for (int w = columns; v < columns && w < count; ++w) {
      if (column_of[w] == v) derivative += at.active[w] * radius[w] * chord_slope[v] * gradient[w];
    }
    return derivative;
  }

  // Newton's step for the unknowns that are free.
  void find_direction() {
    int free[most];
    int place[most];
    int order = 0;
    for (int v = 1; v < count; ++v) {
      place[v] = order;
      if (at.active[v] == 0) free[order++] = v;
    }
    // Each unknown that moves does so with one that is free, at this rate.
    struct Follower {
      int v, leader;
      double rate;
    };
    Follower moving[most];
    int movers = 0;
    for (int v = 1; v < count; ++v) {
      const int k = column_of[v];
      if (at.active[v] == 0) {
        moving[movers++] = {v, place[v], 1};
      } else if (at.active[k] == 0) {
        moving[movers++] = {v, place[k], at.active[v] * radius[v] * chord_slope[k]};
      }
    }
    double right[most];
    for (int i = 0; i < order; ++i) right[i] = -reduced_gradient(free[i]);
    const ldlt::DenseRows<double> reduced_hessian{factors_, order};
    std::fill_n(factors_, order * order, 0.0);
    for (const Follower& a : std::span(moving, static_cast<std::size_t>(movers))) {
      for (const Follower& b : std::span(moving, static_cast<std::size_t>(movers)))
        reduced_hessian.row(a.leader)[b.leader] += a.rate * b.rate * matrix[a.v][b.v];
    }
    solve(reduced_hessian, right);
    std::fill_n(direction_, count, 0.0);
    for (int i = 0; i < movers; ++i)
      direction_[moving[i].v] = moving[i].rate * right[moving[i].leader];
  }

  // The ratio test: steps up to the first bound in the way, and makes it active. Returns whether
  // there was none.
  bool step_to_bound() {
    double length = 1;
    int blocked = 0;
    int side = 0;
    for (int v = 1; v < count; ++v) {
      if (at.active[v] != 0) continue;
      const int k = column_of[v];
      for (const int sign : {-1, 1}) {
        const double slack = v < columns ? sign * ((sign > 0 ? upper[v] : lower[v]) - at.x[v])
                                         : radius[v] * size(k) - sign * at.x[v];
        const double speed =
            sign * direction_[v] - (v < columns ? 0 : radius[v] * chord_slope[k] * direction_[k]);
        if (speed > 0 && slack < length * speed) {
          length = std::max(slack, 0.0) / speed;
          blocked = v;
          side = sign;
        }
      }
    }
    for (int v = 1; v < count; ++v) {
      const double step = length * direction_[v];
      if (step == 0) continue;
      at.x[v] += step;
      for (int w = 1; w < count; ++w) gradient[w] += step * matrix[v][w];
    }
    if (blocked != 0) at.active[blocked] = side;
    return blocked == 0;
  }

  // Releases the bound whose multiplier is most wrong in sign. Returns whether there was one.
  bool release_bound() {
    int chosen = 0;
    double strongest = 0;
    for (int v = 1; v < count; ++v) {
      if (at.active[v] == 0 || (v < columns ? lower[v] == upper[v] : radius[v] == 0)) continue;
      const double derivative = at.active[v] * reduced_gradient(v);
      if (derivative > 0 && derivative * derivative > strongest * matrix[v][v]) {
        strongest = derivative * derivative / matrix[v][v];
        chosen = v;
      }
    }
    if (chosen != 0) at.active[chosen] = 0;
    return chosen != 0;
  }

  // Factors in place, and overwrites b with the solution. The pivots are regularized, so that
  // dependent columns still factor.
  static void solve(ldlt::DenseRows<double> system, double* b) {
    for (int i = 0; i < system.order; ++i) {
      double* const row = system.row(i);
      const double regularization = 0x1p-48 * std::abs(row[i]) + 0x1p-500;
      const double pivot = ldlt::factor_row(system, i, [row](int j) { return row[j]; });
      row[i] = 1 / (std::abs(pivot) + regularization);
    }
    ldlt::solve(system, system.order, b);
  }

  double direction_[most]{};
  double factors_[most * most];
};

}  // namespace kiteopt::detail
