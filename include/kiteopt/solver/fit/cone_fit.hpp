// Minimizes a convex quadratic in the linear unknowns cₖ and in their products z = cₖ (xⱼ − mⱼ), by
// a primal active set. It is plain floating point, and proves nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

// The unknowns are numbered as the columns, with c₀ = 1, and then as the slopes. The limits are
//
//   lowest ≤ cₖ ≤ highest,  and  |z| ≤ reach · size(cₖ),
//
// where size(c) is the chord of |c| over the side of c.
struct ConeFit {
  static constexpr int most = most_fitted + 1 + most_slopes;

  struct Point {
    double x[most];
    // The sign of the limit that each unknown is held at, or 0.
    int held[most];
  };

  explicit ConeFit(const LinearUnknowns& linear);

  void limit(int k, double low, double high);
  [[nodiscard]] double size(int k) const { return tilt[k] * at.x[k] + base[k]; }
  // Puts the point within the limits, and on those that it is held at.
  void project();
  // How far the function of the point that has this gradient falls within the limits.
  [[nodiscard]] double linear_descent() const;
  // Moves the point, and keeps the gradient up.
  void minimize();
  // Column k of the inverse of the matrix of the cₖ alone.
  void invert(int k, double* column);

  int columns, count;
  int column_of[most]{};
  double lowest[most]{}, highest[most]{}, tilt[most]{}, base[most]{}, reach[most]{};
  Point at{};
  double gradient[most]{};
  // Row and column 0 are not used, nor those from `count` on.
  double matrix[most][most];

 private:
  [[nodiscard]] double pull_on(int v) const;
  void find_direction();
  bool advance();
  bool release();
  void factor(int order);
  void solve(int order, double* right) const;

  double direction_[most]{};
  double factors_[most][most];
};

inline ConeFit::ConeFit(const LinearUnknowns& linear)
    : columns(linear.columns), count(linear.columns + linear.slopes) {
  for (int k = 0; k < columns; ++k) {
    column_of[k] = k;
    for (int t = linear.begin(k); t < linear.end(k); ++t) column_of[columns + t] = k;
  }
  for (int v = 0; v < count; ++v) std::fill_n(matrix[v], count, 0.0);
  limit(0, 1, 1);
  at.held[0] = 1;
}

inline void ConeFit::limit(int k, double low, double high) {
  lowest[k] = low;
  highest[k] = high;
  const bool signless = low < 0 && high > 0;
  tilt[k] = signless ? (high + low) / (high - low) : (low < 0 ? -1 : 1);
  base[k] = signless ? high - tilt[k] * high : 0;
}

inline void ConeFit::project() {
  for (int v = 0; v < count; ++v) {
    const double high = v < columns ? highest[v] : reach[v] * size(column_of[v]);
    const double low = v < columns ? lowest[v] : -high;
    // A NaN goes to the lower limit.
    if (at.held[v] == 0) at.held[v] = at.x[v] >= high ? 1 : (at.x[v] > low ? 0 : -1);
    if (at.held[v] != 0) at.x[v] = at.held[v] > 0 ? high : low;
  }
}

inline double ConeFit::linear_descent() const {
  double steepness[most_fitted + 1]{};
  double descent = 0;
  for (int v = columns; v < count; ++v) {
    steepness[column_of[v]] += std::abs(gradient[v]) * reach[v];
    descent += gradient[v] * at.x[v] + std::abs(gradient[v]) * reach[v] * size(column_of[v]);
  }
  for (int k = 1; k < columns; ++k) {
    const double slope = gradient[k] - steepness[k] * tilt[k];
    descent += slope * (at.x[k] - (slope > 0 ? lowest[k] : highest[k]));
  }
  return descent;
}

inline void ConeFit::minimize() {
  for (int round = 0; round < 3 * count; ++round) {
    find_direction();
    if (advance() && !release()) break;
  }
}

// The derivative along an unknown. A product that is held moves with its cₖ.
inline double ConeFit::pull_on(int v) const {
  double pull = gradient[v];
  for (int w = columns; v < columns && w < count; ++w) {
    if (column_of[w] == v) pull += at.held[w] * reach[w] * tilt[v] * gradient[w];
  }
  return pull;
}

// Newton's step for the unknowns that are free.
inline void ConeFit::find_direction() {
  int free[most];
  int place[most];
  int order = 0;
  for (int v = 1; v < count; ++v) {
    place[v] = order;
    if (at.held[v] == 0) free[order++] = v;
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
    if (at.held[v] == 0) {
      moving[movers++] = {v, place[v], 1};
    } else if (at.held[k] == 0) {
      moving[movers++] = {v, place[k], at.held[v] * reach[v] * tilt[k]};
    }
  }
  double right[most];
  for (int i = 0; i < order; ++i) {
    right[i] = -pull_on(free[i]);
    std::fill_n(factors_[i], order, 0.0);
  }
  for (const Follower& a : std::span(moving, static_cast<std::size_t>(movers))) {
    for (const Follower& b : std::span(moving, static_cast<std::size_t>(movers)))
      factors_[a.leader][b.leader] += a.rate * b.rate * matrix[a.v][b.v];
  }
  factor(order);
  solve(order, right);
  std::fill_n(direction_, count, 0.0);
  for (int i = 0; i < movers; ++i)
    direction_[moving[i].v] = moving[i].rate * right[moving[i].leader];
}

// Goes as far as the first limit, and holds that. Returns whether there was none.
inline bool ConeFit::advance() {
  double length = 1;
  int blocked = 0;
  int side = 0;
  for (int v = 1; v < count; ++v) {
    if (at.held[v] != 0) continue;
    const int k = column_of[v];
    for (const int sign : {-1, 1}) {
      const double room = v < columns ? sign * ((sign > 0 ? highest[v] : lowest[v]) - at.x[v])
                                      : reach[v] * size(k) - sign * at.x[v];
      const double speed =
          sign * direction_[v] - (v < columns ? 0 : reach[v] * tilt[k] * direction_[k]);
      if (speed > 0 && room < length * speed) {
        length = std::max(room, 0.0) / speed;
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
  if (blocked != 0) at.held[blocked] = side;
  return blocked == 0;
}

// Frees the unknown that is pulled off its limit the most. Returns whether there was one.
inline bool ConeFit::release() {
  int chosen = 0;
  double strongest = 0;
  for (int v = 1; v < count; ++v) {
    if (at.held[v] == 0 || (v < columns ? lowest[v] == highest[v] : reach[v] == 0)) continue;
    const double pull = at.held[v] * pull_on(v);
    if (pull > 0 && pull * pull > strongest * matrix[v][v]) {
      strongest = pull * pull / matrix[v][v];
      chosen = v;
    }
  }
  if (chosen != 0) at.held[chosen] = 0;
  return chosen != 0;
}

inline void ConeFit::invert(int k, double* column) {
  for (int i = 1; i < columns; ++i) {
    std::copy_n(matrix[i] + 1, columns - 1, factors_[i - 1]);
    column[i] = i == k ? 1 : 0;
  }
  factor(columns - 1);
  solve(columns - 1, column + 1);
}

// L D Lᵀ, with 1 / D on the diagonal. Dependent columns are made independent by a trifle.
inline void ConeFit::factor(int order) {
  for (int i = 0; i < order; ++i) {
    double* const row = factors_[i];
    const double trifle = 0x1p-48 * std::abs(row[i]) + 0x1p-500;
    for (int j = 0; j < i; ++j) {
      double sum = row[j];
      for (int l = 0; l < j; ++l) sum -= row[l] * factors_[j][l];
      row[j] = sum;
    }
    double pivot = row[i];
    for (int j = 0; j < i; ++j) {
      const double scaled = row[j] * factors_[j][j];
      pivot -= scaled * row[j];
      row[j] = scaled;
    }
    row[i] = 1 / (std::abs(pivot) + trifle);
  }
}

inline void ConeFit::solve(int order, double* right) const {
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < i; ++j) right[i] -= factors_[i][j] * right[j];
  }
  for (int i = 0; i < order; ++i) right[i] *= factors_[i][i];
  for (int i = order - 1; i >= 0; --i) {
    for (int j = 0; j < i; ++j) right[j] -= factors_[i][j] * right[i];
  }
}

}  // namespace kiteopt::detail
