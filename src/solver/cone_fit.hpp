// Minimizes a convex quadratic in the linear unknowns cₖ and in their products z = cₖ (xⱼ − mⱼ), by
// a primal active set. It is plain floating point, and proves nothing.
#pragma once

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

}  // namespace kiteopt::detail
