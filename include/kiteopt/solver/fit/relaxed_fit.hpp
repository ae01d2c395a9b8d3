// The best fit that the forms of the columns allow, when each row and each column may choose its
// own point of the box. Its residuals are the best u for the bound in column_bound.hpp. This is
// plain floating point, and proves nothing; it only feeds each u that it tries to that bound.
//
// With the unknowns fixed, each residual can be anywhere in a band, and takes the value nearest to
// zero. The sum of their squares is convex and piecewise quadratic, so Newton's method suits it.
// A square over the linear bound of its divisor's square is convex too.
#pragma once

#include "kiteopt/solver/fit/column_bound.hpp"
#include "kiteopt/solver/fit/cone_fit.hpp"

namespace kiteopt::detail {

template <class B>
class RelaxedFit {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Shape = FitShape<typename B::Code>;
  using Cone = ConeFit<Shape, V>;
  using Row = typename ColumnForms<B>::Row;
  static constexpr int group = ColumnForms<B>::group;

 public:
  RelaxedFit(const B& batch, ColumnForms<B>& forms)
      : batch_(batch),
        forms_(forms),
        shape_(forms.shape),
        cone_(shape_),
        residuals_(forms.capacity + group),
        weights_(shape_.linear.divided ? forms.capacity + group : 0) {}

  // Returns a lower bound of ‖r‖² on each box. A lane ends once that has passed its target, or is
  // sure to stay far below it. Each starts from the fit of its box before, which is often near.
  V solve(M wanted, V target) {
    for (int k = 1; k < shape_.columns; ++k) {
      const I side = select(wanted, forms_.factor(batch_, k), exactly(V{}));
      cone_.set_side(k, side.lower(), side.upper);
      cone_.at[k].active = V{};
    }
    start_near_incumbent(wanted);
    V least{};
    descend(wanted, [&](int steps) {
      const V product = bound.least_product(batch_, forms_);
      least = larger(bound.least_squares(shape_, product), least);
      const M hopeless = 8 * gap(product) < target - squares || 4 * squares < target;
      return least > target || (steps > 0 ? hopeless : M{});
    });
    return least;
  }

  // Solves it roughly with cₖ fixed. Only `bound` is kept.
  void solve_at(M wanted, int k, V value) {
    typename Cone::Unknown point[Cone::capacity];
    std::copy_n(cone_.at, int{shape_.unknowns}, point);
    const typename Cone::Side side = cone_.sides[k];
    const V squares_before = squares;
    cone_.set_side(k, wanted ? value : side.lower, wanted ? value : side.upper);
    descend(wanted, [&](int steps) {
      return steps > 0 ? 32 * gap(bound.least_product(batch_, forms_)) < squares : M{};
    });
    cone_.sides[k] = side;
    squares = squares_before;
    std::copy_n(point, int{shape_.unknowns}, cone_.at);
  }

  [[nodiscard]] V unknown(int v) const { return cone_.at[v].value; }

  // For each cₖ, about how far it can go from the fit before ‖r‖² passes `most_squares`.
  void estimate_spreads(V most_squares, V* spreads) {
    const int m = shape_.columns;
    form_hessian();
    cone_.factor_linear_part();
    for (int k = 1; k < m; ++k) {
      V inverse[Shape::column_capacity];
      cone_.inverse_column(k, inverse);
      spreads[k] = square_root(larger(most_squares - squares, V{}) * absolute(inverse[k]));
      for (int s = 0; s < shape_.slopes; ++s) {
        V shift{};
        for (int l = 1; l < m; ++l) shift += inverse[l] * cone_.hessian(l, m + s);
        spreads[k] += absolute(shift) * cone_.size(shape_.linear.column_of(s));
      }
    }
  }

  // For each variable, how much of the squares the fit saves through the widths that it causes.
  // A row saves about 2 · band · residual, and never much more than its square.
  [[gnu::noinline]] void score_variables(V most_squares, V* scores) {
    const V total = larger(larger(squares, smaller(most_squares, broadcast<V>(0x1p400))),
                           broadcast<V>(0x1p-400));
    const V typical = square_root(total / static_cast<double>(forms_.rows));
    V sizes[Shape::slope_capacity];
    V sums[Shape::slope_capacity];
    for_each_index(shape_.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
      sizes[s] = 0.5 * cone_.size(shape_.linear.column_of(s));
      sums[s] = V{};
    });
    forms_.for_each_window(batch_, [&](int rows) KITEOPT_INLINE_LAMBDA {
      for (int i = 0; i < rows; ++i) {
        V band{};
        for_each_index(shape_.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
          band = multiply_add(sizes[s], forms_.blame(i, s), band);
        });
        // In units of a fraction's numerator.
        const V unit =
            shape_.linear.divided ? typical * square_root(divisor_square(forms_.row(i))) : typical;
        const V weight = 1.0 / (band + larger(unit, broadcast<V>(0x1p-400)));
        for_each_index(shape_.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
          sums[s] = multiply_add(forms_.blame(i, s), weight, sums[s]);
        });
      }
    });
    for (int k = 1; k < shape_.columns; ++k)
      scores[shape_.linear.variable_of(k)] = 0.5 * typical * typical * forms_.divisor_losses[k];
    for (int s = 0; s < shape_.slopes; ++s)
      scores[shape_.linear.along(s)] += 2.0 * typical * typical * sizes[s] * sums[s];
    for (int k = 1; k < shape_.columns; ++k) {
      if (shape_.linear.ends_mixture(k)) scores[shape_.linear.fraction_of(k)] = saved_by_mixture(k);
    }
  }

  // Of the latest residuals.
  ColumnBound<B> bound;
  V squares{};

 private:
  // The two factors of a mixture are fitted freely, so their sum may leave the side of a. A
  // narrower side of m prevents that.
  V saved_by_mixture(int k) {
    const I side = batch_.box[shape_.linear.variable_of(k)];
    const V amplitude = unknown(k - 1) + unknown(k);
    const V excess = larger(larger(amplitude - side.upper, side.lower() - amplitude), V{});
    if (!any(excess > 0.0)) return V{};
    form_hessian();
    return 0.125 * excess * excess * cone_.hessian(k, k);
  }

  // Within a hundred radii of the incumbent, that is a better start than the fit of the box before.
  void start_near_incumbent(M near) {
    if (batch_.state.incumbent.point().empty()) return;
    const double* const best = batch_.state.incumbent.point().data();
    for (int s = 0; s < shape_.slopes; ++s) {
      const int j = shape_.linear.along(s);
      near = near && absolute(best[j] - batch_.centre[j]) <= 100 * batch_.radius[j];
    }
    for (int k = 1; k < shape_.columns; ++k) {
      const int m = shape_.linear.fraction_of(k);
      const double share = m < 0 ? 1 : (shape_.linear.ends_mixture(k) ? 1 - best[m] : best[m]);
      cone_.at[k].value =
          near ? broadcast<V>(share * best[shape_.linear.variable_of(k)]) : unknown(k);
    }
    for (int s = 0; s < shape_.slopes; ++s) {
      const int j = shape_.linear.along(s);
      const V symbol = (best[j] - batch_.centre[j]) / batch_.radius[j];
      auto& [value, active] = cone_.at[shape_.columns + s];
      value = near ? unknown(shape_.linear.column_of(s)) * symbol : value;
      active = near ? V{} : active;
    }
  }

  // The Frank-Wolfe gap, from the least product of the residuals with any others.
  [[nodiscard]] V gap(V product) const {
    return (shape_.linear.divided ? 0.5 * squares : squares) - product;
  }

  // `is_done` gets the number of steps so far.
  template <class Test>
  void descend(M working, Test is_done) {
    constexpr int most_steps = 8;
    typename Cone::Unknown before[Cone::capacity];
    V squares_before = broadcast<V>(infinity);
    for (int steps = 0;; ++steps) {
      evaluate();
      const M worse = squares > squares_before * (1 + 0x1p-20);
      const M settled = absolute(squares_before - squares) < 0x1p-40 * squares;
      working = working && !is_done(steps) && squares > 0.0 && !settled;
      if (!any(working) || steps == most_steps) return;
      // A step that went uphill is taken back in part.
      const M back = working && worse;
      for_each_index(shape_.unknowns, [&](int v) KITEOPT_INLINE_LAMBDA {
        auto& [value, active] = cone_.at[v];
        if (steps == 0) before[v] = cone_.at[v];
        before[v] = {worse ? before[v].value : value, worse ? before[v].active : active};
        value = back ? 0.625 * before[v].value + 0.375 * value : value;
        active = back && active != before[v].active ? V{} : active;
      });
      squares_before = worse ? squares_before : squares;
      if (!any(working && !worse)) continue;
      form_hessian();
      cone_.minimize(working && !worse);
    }
  }

  // The residuals at the point, with their squares, their gradient and their bound.
  [[gnu::noinline]] void evaluate() {
    cone_.project();
    squares = V{};
    bound.clear(shape_);
    // Rows that are not kept have to give all that is needed of them at once.
    has_hessian_ = !forms_.keeps_all_rows;
    bool first = true;
    forms_.for_each_window(batch_, [&](int rows) KITEOPT_INLINE_LAMBDA {
      evaluate_rows(rows);
      if (has_hessian_) add_to_hessian(rows, std::exchange(first, false));
    });
    for_each_index(shape_.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      const V slope = cone_.sides[k].chord_slope;
      cone_.gradient[k] = 0.5 * ((1.0 - slope) * bound.rests[k].upper -
                                 (1.0 + slope) * bound.rests[k].negated_lower);
    });
    for_each_index(shape_.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
      cone_.gradient[shape_.columns + s] = bound.slopes[s].upper;
    });
  }

  KITEOPT_INLINE void evaluate_rows(int rows) {
    // The parts of each cₖ above zero and below it.
    V above[Shape::column_capacity];
    V below[Shape::column_capacity];
    for_each_index(shape_.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      above[k] = 0.5 * (cone_.size(k) + unknown(k));
      below[k] = 0.5 * (cone_.size(k) - unknown(k));
    });
    // These copies can stay in registers.
    ColumnBound<B> sums;
    sums.assign(shape_, bound);
    V total = squares;
    for (int i = 0; i < rows; ++i) {
      const Row row = forms_.row(i);
      I band = row.rest(0);
      for_each_index(shape_.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
        if (k == 0) return;
        const auto [down, up] = row.rest(k);
        band = {multiply_add(down, above[k], multiply_add(up, below[k], band.negated_lower)),
                multiply_add(up, above[k], multiply_add(down, below[k], band.upper))};
      });
      V linear{};
      for_each_index(shape_.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
        linear = multiply_add(row.slope(s), unknown(shape_.columns + s), linear);
      });
      const V nearest = larger(linear - band.negated_lower, smaller(linear + band.upper, V{}));
      V u = nearest;
      if (shape_.linear.divided) {
        const V square = divisor_square(row);
        const V inverse = square > 0x1p-200 ? 1.0 / square : V{};
        weights_[i] = square_root(inverse);
        u *= inverse;
      }
      u = residuals_[i] = absolute(u) < 0x1p400 ? u : V{};
      total = multiply_add(u, nearest, total);
      sums.add(shape_, row, u);
    }
    squares = total;
    bound.assign(shape_, sums);
    in_window_ = rows;
  }

  KITEOPT_INLINE V divisor_square(Row row) const {
    V square{};
    for_each_index(shape_.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      square = multiply_add(row.square(k), unknown(k), square);
    });
    return square;
  }

  // The derivatives of one residual. Within its band it has none.
  KITEOPT_INLINE void differentiate(int i, V* derivatives) {
    const Row row = forms_.row(i);
    const V u = residuals_[i];
    for_each_index(shape_.unknowns, [&](int v) KITEOPT_INLINE_LAMBDA {
      if (v == 0) return;
      V derivative;
      if (v < shape_.columns) {
        const auto [down, up] = row.rest(v);
        const V turn = u > 0.0 ? -cone_.sides[v].chord_slope : cone_.sides[v].chord_slope;
        derivative = multiply_add(up, 0.5 + 0.5 * turn, down * (0.5 * turn - 0.5));
        if (shape_.linear.divided) derivative -= u * row.square(v);
      } else {
        derivative = row.slope(v - shape_.columns);
      }
      if (shape_.linear.divided) derivative *= weights_[i];
      derivatives[v] = u != 0.0 ? derivative : V{};
    });
  }

  void form_hessian() {
    if (!std::exchange(has_hessian_, true)) add_to_hessian(in_window_, true);
  }

  // Each entry is read and written once for a group of rows.
  [[gnu::noinline]] void add_to_hessian(int rows, bool from_zero) {
    const int n = shape_.unknowns;
    for (int v = 1; v < n && from_zero; ++v) {
      for (int w = 1; w <= v; ++w) cone_.hessian(v, w) = V{};
    }
    for (int i = rows; i % group != 0; ++i) {
      residuals_[i] = V{};
      if (shape_.linear.divided) weights_[i] = V{};
    }
    V* __restrict const hessian = &cone_.hessian(0, 0);
    for (int first = 0; first < rows; first += group) {
      V jacobian[group][Cone::capacity];
      KITEOPT_UNROLL for (int i = 0; i < group; ++i) differentiate(first + i, jacobian[i]);
      for_each_index(shape_.unknowns, [&](int v) KITEOPT_INLINE_LAMBDA {
        for_each_below(shape_.unknowns, v + 1, [&](int w) KITEOPT_INLINE_LAMBDA {
          if (w == 0) return;
          V sum = hessian[v * n + w];
          KITEOPT_UNROLL for (int i = 0; i < group; ++i) sum =
              multiply_add(jacobian[i][v], jacobian[i][w], sum);
          hessian[v * n + w] = sum;
        });
      });
    }
    for (int v = 1; v < n; ++v) {
      for (int w = 1; w < v; ++w) cone_.hessian(w, v) = cone_.hessian(v, w);
    }
  }

  const B& batch_;
  ColumnForms<B>& forms_;
  const Shape shape_;
  Cone cone_;
  Buffer<V> residuals_;
  // 1 / |D|, if there are divisors.
  Buffer<V> weights_;
  int in_window_ = 0;
  // At the point of the latest evaluation.
  bool has_hessian_ = false;
};

}  // namespace kiteopt::detail
