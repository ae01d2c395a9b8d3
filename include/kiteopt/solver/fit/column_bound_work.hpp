// The proof of the bound for linear unknowns. For any vector u, and any point x of the box where f
// is defined,
//
//   ‖u‖ ‖r(x)‖ ≥ uᵀr(x) ∈ Σₖ cₖ (Aₖ + Σⱼ Gₖⱼ (xⱼ − mⱼ)),
//
// where Aₖ and Gₖⱼ enclose the products of u with the intervals and with the derivatives of column
// k. The sums over the rows come first, so they cancel. That bounds ‖r‖ from below. Where f is at
// most the cut-off, uᵀr is at most ‖u‖ √most_squares, and that narrows each side.
//
// For fractions rᵢ = gᵢ / Dᵢ the columns are those of g, and (rᵢ − uᵢ Dᵢ)² ≥ 0 gives
//
//   ‖r‖² / 2 ≥ uᵀg − Σ uᵢ² Dᵢ² / 2,
//
// which has the same form with Σ uᵢ² σᵢₖ / 2 taken from Aₖ. Poles in the box do no harm to it.
//
// Nothing here depends on how u was chosen.
#pragma once

#include <algorithm>

#include "kiteopt/interval/inverse.hpp"
#include "kiteopt/kernel/buffer.hpp"
#include "kiteopt/solver/fit/relaxed_fit.hpp"
#include "kiteopt/solver/fit/row_lanes.hpp"

namespace kiteopt::detail {

class ColumnBound::Work {
  using I = Intervals<double>;

 public:
  Work(const LinearUnknowns& linear, int variables, int residuals, int lanes)
      : linear_(linear),
        variables_(variables),
        length_((residuals + row_lanes::padding - 1) / row_lanes::padding * row_lanes::padding),
        size_(length_ * linear.arrays()),
        forms_(static_cast<int>(size_ * lanes)),
        fit_(linear, length_) {
    std::fill_n(forms_.data(), size_ * lanes, 0.0);
  }

  ColumnForms forms(int lane) {
    return {forms_.data() + lane * size_, length_, linear_.columns, linear_.derivatives};
  }

  void bound(const ColumnForms& forms, FitBox& box) {
    assert_upward_rounding();
    box.least_squares = 0;
    box.branching_scores.fill(0);
    fit_.begin(forms, box);
    fit_.solve(box.target);
    bound_and_narrow(forms, fit_.residuals(), box);
    if (box.least_squares > box.target) return;
    fit_.score_variables(box);
    if (fit_.squares() == 0 || box.most_squares == infinity) return;

    // A fit with cₖ fixed far from its best value gives a u that excludes that end. That pays if
    // the side is far wider than the fit's spread.
    double spreads[most_fitted + 1];
    fit_.estimate_spreads(box.most_squares, spreads);
    for (int k = 1; k < linear_.columns; ++k) {
      for (const double sign : {-1.0, 1.0}) {
        const I side = factor(box, k);
        const double far = fit_.unknown(k) + sign * 3 * spreads[k];
        if (!(side.lower() < far && far < side.upper) || box.least_squares > box.target) continue;
        fit_.solve_at(k, fit_.unknown(k) + sign * spreads[k]);
        bound_and_narrow(forms, fit_.residuals(), box);
      }
    }
  }

 private:
  [[nodiscard]] I factor(const FitBox& box, int k) const {
    return k == 0 ? exactly(1.0) : box.sides.data()[linear_.variable_of(k)];
  }
  static I offset(const FitBox& box, int j) {
    return box.sides.data()[j] - exactly(box.centre.data()[j]);
  }

  // Σ uᵢ [lowerᵢ, upperᵢ].
  [[nodiscard]] I product(const double* u, const double* negated_lower, const double* upper) const {
    using namespace row_lanes;
    Intervals<V> sum = exactly(V{});
    for (std::ptrdiff_t i = 0; i < length_; i += step) {
      const V high = load(upper + i);
      sum = sum +
            times(load(u + i),
                  Intervals<V>{negated_lower != nullptr ? load(negated_lower + i) : -high, high});
    }
    return {total(sum.negated_lower), total(sum.upper)};
  }

  // Σ uᵢ² [lowerᵢ, upperᵢ] / 2.
  [[nodiscard]] I half_squares(const double* u, const double* negated_lower,
                               const double* upper) const {
    using namespace row_lanes;
    Intervals<V> sum = exactly(V{});
    for (std::ptrdiff_t i = 0; i < length_; i += step)
      sum = sum + times(load(u + i),
                        times(load(u + i), Intervals<V>{load(negated_lower + i), load(upper + i)}));
    return {0.5 * total(sum.negated_lower), 0.5 * total(sum.upper)};
  }

  // The term of column k without its factor, with xⱼ − mⱼ at `fixed`.
  [[nodiscard]] I column(const FitBox& box, int k, int j = -1, double fixed = 0) const {
    I sum = constants_[k];
    for (int t = linear_.begin(k); t < linear_.end(k); ++t)
      sum = sum + derivatives_[t] *
                      (linear_.along(t) == j ? exactly(fixed) : offset(box, linear_.along(t)));
    return sum;
  }

  void bound_and_narrow(const ColumnForms& forms, const double* u, FitBox& box) {
    const double norm_squared = row_lanes::dot(u, u, length_);
    if (norm_squared == 0) return;
    for (int k = 0; k < linear_.columns; ++k)
      constants_[k] = product(u, forms.negated_lower(k), forms.upper(k));
    for (int t = 0; t < linear_.derivatives; ++t)
      derivatives_[t] = product(u, nullptr, forms.derivative(t));
    for (int k = 0; linear_.divided && k < linear_.columns; ++k) {
      const int square = forms.square(k);
      constants_[k] =
          constants_[k] - half_squares(u, forms.negated_lower(square), forms.upper(square));
    }
    const double limit = linear_.divided
                             ? 0.5 * box.most_squares
                             : square_root(norm_squared) * square_root(box.most_squares);

    double negated = 0;
    for (int k = 0; k < linear_.columns; ++k)
      negated += (factor(box, k) * column(box, k)).negated_lower;
    // With one factor negated, the square rounds towards zero.
    if (negated < 0)
      box.least_squares = std::max(
          box.least_squares, -(linear_.divided ? 2 * negated : negated * -negated / norm_squared));
    if (box.least_squares > box.target || !(limit < infinity)) return;
    for (int k = 1; k < linear_.columns; ++k) narrow_linear(box, k, limit);
    for (int j = 0; j < variables_; ++j) narrow_nonlinear(box, j, limit);
  }

  void narrow_linear(FitBox& box, int k, double limit) const {
    for (int l = 0; l < linear_.columns; ++l) {
      if (l != k) limit += (factor(box, l) * column(box, l)).negated_lower;
    }
    narrow(box, linear_.variable_of(k),
           narrow_factor(I{infinity, limit}, factor(box, k), column(box, k)));
  }

  // Counts xⱼ from the end where the sum is least.
  void narrow_nonlinear(FitBox& box, int j, double limit) const {
    I derivative = exactly(0.0);
    for (int k = 0; k < linear_.columns; ++k) {
      for (int t = linear_.begin(k); t < linear_.end(k); ++t) {
        if (linear_.along(t) == j) derivative = derivative + factor(box, k) * derivatives_[t];
      }
    }
    if (holds_zero(derivative)) return;
    const I whole = offset(box, j);
    const double end = derivative.upper > 0 ? whole.lower() : whole.upper;
    for (int k = 0; k < linear_.columns; ++k)
      limit += (factor(box, k) * column(box, k, j, end)).negated_lower;
    const I rest = narrow_factor(I{infinity, limit}, whole - exactly(end), derivative);
    narrow(box, j,
           is_crossed(rest) ? I{-infinity, -infinity}
                            : rest + exactly(end) + exactly(box.centre.data()[j]));
  }

  static void narrow(FitBox& box, int i, I limit) {
    const I side = intersect(box.sides.data()[i], limit);
    if (is_crossed(side)) {
      box.least_squares = infinity;
    } else {
      box.sides.data()[i] = side;
    }
  }

  LinearUnknowns linear_;
  int variables_;
  // Of one array, and of all arrays of a lane.
  std::ptrdiff_t length_;
  std::ptrdiff_t size_;
  Buffer<double> forms_;
  RelaxedFit fit_;
  // Aₖ and Gₖⱼ.
  I constants_[most_fitted + 1];
  I derivatives_[most_derivatives];
};

}  // namespace kiteopt::detail
