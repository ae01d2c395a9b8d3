// The best fit that the forms of the columns allow, when each row and each column may choose its
// own point of the box. Its residuals are the best u for the bound in column_bound_work.hpp. This
// is plain floating point, and proves nothing.
//
// With the unknowns fixed, each residual can be anywhere in a band, and takes the value nearest to
// zero. The sum of their squares is convex and piecewise quadratic, so Newton's method suits it.
// A square over the linear bound of its divisor's square is convex too.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "kiteopt/solver/fit/column_bound.hpp"
#include "kiteopt/solver/fit/cone_fit.hpp"
#include "kiteopt/solver/fit/row_lanes.hpp"

namespace kiteopt::detail {

class RelaxedFit {
  using V = row_lanes::V;
  static V load(const double* first) { return row_lanes::load(first); }

 public:
  RelaxedFit(const LinearUnknowns& linear, std::ptrdiff_t length)
      : linear_(linear),
        length_(length),
        fit_(linear),
        residuals_(static_cast<std::size_t>(length)),
        weights_(static_cast<std::size_t>(length)),
        jacobian_(static_cast<std::size_t>(length * fit_.count)),
        copy_(static_cast<std::size_t>(length * linear.arrays())),
        forms_{copy_.data(), length, linear.columns, linear.derivatives} {}

  // It starts from the fit of the box before, which is often a neighbour.
  void begin(const ColumnForms& forms, const FitBox& box) {
    for (std::ptrdiff_t i = 0; i < std::ssize(copy_); i += row_lanes::step)
      row_lanes::store(forms_.first + i, row_lanes::load_moderate(forms.first + i));
    for (int k = 1; k < linear_.columns; ++k) {
      const Intervals<double> side = box.sides.data()[linear_.variable_of(k)];
      fit_.set_bounds(k, side.lower(), side.upper);
      fit_.at.active[k] = 0;
    }
    for (int t = 0; t < linear_.derivatives; ++t) {
      const auto j = static_cast<std::size_t>(linear_.along(t));
      fit_.radius[linear_.columns + t] = magnitude(box.sides[j] - exactly(box.centre[j]));
    }
  }

  // Ends early once the bound is sure to pass the target, or to stay far below it.
  void solve(double target) {
    descend([&](double gap, int steps) {
      const double root = std::max(squares_ - gap, 0.0);
      const double bound = linear_.divided ? root - gap : root * root / squares_;
      const bool hopeless = 8 * gap < target - squares_ || 4 * squares_ < target;
      return bound > (1 + 0x1p-30) * target || (steps > 0 && hopeless);
    });
  }

  // Solves it roughly with cₖ fixed. Only the residuals are kept.
  void solve_at(int k, double value) {
    const ConeFit::Point point = fit_.at;
    const double lower = fit_.lower[k];
    const double upper = fit_.upper[k];
    fit_.set_bounds(k, value, value);
    descend([&](double gap, int steps) { return steps > 0 && 32 * gap < squares_; });
    fit_.set_bounds(k, lower, upper);
    fit_.at = point;
  }

  // They are finite.
  [[nodiscard]] const double* residuals() const { return residuals_.data(); }
  [[nodiscard]] double squares() const { return squares_; }
  [[nodiscard]] double unknown(int k) const { return fit_.at.x[k]; }

  // For each cₖ, about how far it can go from the fit before ‖r‖² passes `most_squares`.
  void estimate_spreads(double most_squares, double* spreads) {
    const int m = linear_.columns;
    for (int k = 1; k < m; ++k) {
      double inverse[most_fitted + 1];
      fit_.invert(k, inverse);
      spreads[k] = std::sqrt(std::max(most_squares - squares_, 0.0) * std::abs(inverse[k]));
      for (int v = m; v < fit_.count; ++v) {
        double shift = 0;
        for (int l = 1; l < m; ++l) shift += inverse[l] * fit_.matrix[l][v];
        spreads[k] += std::abs(shift) * fit_.radius[v] * fit_.size(fit_.column_of[v]);
      }
    }
  }

  // For each variable, how much of the squares the fit saves through the widths that it causes.
  // A row saves about 2 · band · residual, and never much more than its square.
  void score_variables(FitBox& box) const {
    const double squares = std::max({squares_, std::min(box.most_squares, 0x1p400), 0x1p-400});
    const double typical = std::sqrt(squares / static_cast<double>(length_));
    V sums[most_derivatives];
    std::fill_n(sums, linear_.derivatives, V{});
    for (std::ptrdiff_t i = 0; i < length_; i += row_lanes::step) {
      V parts[most_derivatives];
      V band{};
      for (int k = 0; k < linear_.columns; ++k) {
        if (linear_.begin(k) == linear_.end(k)) continue;
        const V width = load(forms_.negated_lower(k) + i) + load(forms_.upper(k) + i);
        const V radius = (0.5 * fit_.size(k)) * width *
                         (linear_.divided ? load(weights_.data() + i) : broadcast<V>(1));
        band += radius;
        V shares = broadcast<V>(0x1p-300);
        for (int t = linear_.begin(k); t < linear_.end(k); ++t)
          shares += load(forms_.error_share(t) + i);
        const V unit = radius / shares;
        for (int t = linear_.begin(k); t < linear_.end(k); ++t)
          parts[t] = load(forms_.error_share(t) + i) * unit;
      }
      const V weight = 2 * typical * typical / (band + typical);
      for (int t = 0; t < linear_.derivatives; ++t)
        sums[t] = multiply_add(parts[t], weight, sums[t]);
    }
    for (int k = 1; k < linear_.columns; ++k)
      box.branching_scores.data()[linear_.variable_of(k)] =
          0.5 * squares * box.divisor_losses.data()[linear_.variable_of(k)];
    for (int t = 0; t < linear_.derivatives; ++t)
      box.branching_scores.data()[linear_.along(t)] += row_lanes::total(sums[t]);
  }

 private:
  // `is_done` gets the Frank-Wolfe gap and the number of steps so far.
  template <class Test>
  void descend(Test is_done) {
    constexpr int most_steps = 8;
    evaluate();
    for (int steps = 0; steps < most_steps && squares_ > 0; ++steps) {
      differentiate();
      if (is_done(fit_.frank_wolfe_gap(), steps)) break;
      form_normal_matrix();
      const ConeFit::Point before = fit_.at;
      const double squares_before = squares_;
      fit_.minimize();
      for (int backtracks = 0; evaluate() > squares_before * (1 + 0x1p-20) && backtracks < 3;
           ++backtracks) {
        for (int v = 1; v < fit_.count; ++v) {
          fit_.at.x[v] = 0.625 * before.x[v] + 0.375 * fit_.at.x[v];
          if (fit_.at.active[v] != before.active[v]) fit_.at.active[v] = 0;
        }
      }
      if (std::abs(squares_before - squares_) < 0x1p-40 * squares_) break;
    }
  }

  double evaluate() {
    const int m = linear_.columns;
    fit_.project();
    // The parts of each cₖ above zero and below it.
    double above[most_fitted + 1];
    double below[most_fitted + 1];
    for (int k = 0; k < m; ++k) {
      above[k] = 0.5 * (fit_.size(k) + fit_.at.x[k]);
      below[k] = 0.5 * (fit_.size(k) - fit_.at.x[k]);
    }
    V squares{};
    for (std::ptrdiff_t i = 0; i < length_; i += row_lanes::step) {
      V linear{};
      V negated_lower{};
      V upper{};
      for (int t = 0; t < linear_.derivatives; ++t)
        linear =
            multiply_add(load(forms_.derivative(t) + i), broadcast<V>(fit_.at.x[m + t]), linear);
      for (int k = 0; k < m; ++k) {
        const V down = load(forms_.negated_lower(k) + i);
        const V up = load(forms_.upper(k) + i);
        negated_lower += multiply_add(down, broadcast<V>(above[k]), up * below[k]);
        upper += multiply_add(up, broadcast<V>(above[k]), down * below[k]);
      }
      const V nearest = larger(linear - negated_lower, V{}) + smaller(linear + upper, V{});
      V u = nearest;
      if (linear_.divided) {
        V square{};
        for (int k = 0; k < m; ++k)
          square = multiply_add(load(forms_.upper(forms_.square(k)) + i),
                                broadcast<V>(fit_.at.x[k]), square);
        const V weight = square > 0x1p-200 ? 1.0 / square : V{};
        row_lanes::store(weights_.data() + i, square_root(weight));
        u *= weight;
      }
      u = absolute(u) < 0x1p400 && absolute(u) > 0x1p-400 ? u : V{};
      row_lanes::store(residuals_.data() + i, u);
      squares = multiply_add(u, nearest, squares);
    }
    return squares_ = row_lanes::total(squares);
  }

  void differentiate() {
    const int m = linear_.columns;
    for (int v = 1; v < fit_.count; ++v) {
      double* const column = jacobian(v);
      const double* const first = v < m ? forms_.negated_lower(v) : forms_.derivative(v - m);
      const V above = broadcast<V>(0.5 * (1 + fit_.chord_slope[v]));
      const V below = broadcast<V>(0.5 * (1 - fit_.chord_slope[v]));
      V gradient{};
      for (std::ptrdiff_t i = 0; i < length_; i += row_lanes::step) {
        const V u = load(residuals_.data() + i);
        V derivative = load(first + i);
        if (v < m) {
          const V up = load(first + length_ + i);
          derivative = u > 0.0 ? up * below - derivative * above : up * above - derivative * below;
        }
        derivative = u != 0.0 ? derivative : V{};
        if (linear_.divided) {
          const V half = v < m ? 0.5 * u * load(forms_.upper(forms_.square(v)) + i) : V{};
          gradient = multiply_add(derivative - half, u, gradient);
          derivative = (derivative - 2.0 * half) * load(weights_.data() + i);
        } else {
          gradient = multiply_add(derivative, u, gradient);
        }
        row_lanes::store(column + i, derivative);
      }
      fit_.gradient[v] = row_lanes::total(gradient);
    }
  }

  void form_normal_matrix() {
    for (int v = 1; v < fit_.count; ++v) {
      for (int w = 1; w <= v; ++w)
        fit_.matrix[v][w] = fit_.matrix[w][v] = row_lanes::dot(jacobian(v), jacobian(w), length_);
    }
  }

  [[nodiscard]] double* jacobian(int v) { return jacobian_.data() + v * length_; }

  LinearUnknowns linear_;
  std::ptrdiff_t length_;
  ConeFit fit_;
  std::vector<double> residuals_;
  // 1 / |D|, if there are divisors.
  std::vector<double> weights_;
  std::vector<double> jacobian_;
  // A copy of the forms, with huge numbers clamped and tiny ones flushed to zero.
  std::vector<double> copy_;
  ColumnForms forms_;
  double squares_ = 0;
};

}  // namespace kiteopt::detail
