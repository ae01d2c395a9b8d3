// A bound for a fit f = k + ‖r‖² whose residuals are linear in some unknowns: r = Σₖ cₖ φₖ(θ).
//
// Each column φₖ is enclosed on the box in θ, as a linear function and an interval. That is its
// mean value form where it is continuous and the form is tighter, and else its range. The bound
// that column_bound_work.hpp makes of these has an error of second order in θ, however
// wide the sides of the cₖ are. So only θ has to be branched on, and the cₖ are narrowed.
//
// If the residuals are fractions over D = Σₖ cₖ dₖ, the square of each D is bounded by its chord.
//
// With constraints, it is off.
#pragma once

#include "kiteopt/solver/fit/column_bound.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::detail {

template <class B>
class LinearUnknownsBound {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit LinearUnknownsBound(const B& batch)
      : centred_(batch.residuals_in_a_block() * batch.layout().linear.columns),
        ranges_(batch.residuals_in_a_block()),
        bound_(batch.layout().linear, batch.size(),
               static_cast<int>(batch.input.constants.residuals(batch.layout())), B::lanes) {
    for (int k = 0; k < B::lanes; ++k) forms_[k] = bound_.forms(k);
  }

  // It can do nothing for a box that reaches past 2⁶⁰, and gives that no branching scores.
  void operator()(B& batch) {
    batch.known.fit_bound = true;
    batch.centre_value = broadcast<V>(Interval::empty());
    for (int i = 0; i < batch.size(); ++i) batch.gradient[i] = entire<V>();
    M huge{};
    for (int i = 0; i < batch.size(); ++i) huge = huge || !(magnitude(batch.box[i]) < 0x1p60);
    if (!any(batch.alive && !huge)) return;
    for (int i = 0; i < batch.size(); ++i) {
      batch.centre[i] = middle(batch.box[i]);
      batch.probe[i] = exactly(batch.centre[i]);
      radius_[i] = magnitude(batch.offset_from_centre(i));
      divisor_losses_[i] = V{};
    }
    batch.state.counts.function += count(batch.alive);
    batch.state.counts.gradient += count(batch.alive);

    V level = broadcast<V>(regularity::smooth);
    I constant{};
    squares_ = exactly(V{});
    next_row_ = 0;
    for (int block = 0; block < batch.machine.blocks(); ++block) {
      if (batch.must_stop()) return;
      evaluate_centres(batch, block);
      const auto outputs = batch.machine.template run<Tape::columns>(batch.box, block);
      level = smaller(level, outputs.level());
      constant = outputs.value();
      const I* centred = centred_.data();
      batch.machine.for_each_residual(block, [&](int residual, int loop, int rows) {
        enclose_rows(batch, residual, loop, rows, centred);
        centred += rows * batch.layout().linear.columns;
      });
    }
    batch.take_range(level, constant + squares_);
    conclude(batch, batch.alive && !huge, constant);
  }

 private:
  void evaluate_centres(B& batch, int block) {
    const int columns = batch.layout().linear.columns;
    const auto outputs = batch.machine.template run<Tape::column_values>(batch.probe, block);
    I* next = centred_.data();
    batch.machine.for_each_residual(block, [&](int residual, int loop, int rows) {
      for (int k = 0; k < columns; ++k) {
        const auto values = outputs.column(residual, k, loop);
        for (int row = 0; row < rows; ++row) *next++ = values[row];
      }
    });
  }

  void enclose_rows(const B& batch, int residual, int loop, int rows, const I* centred) {
    const LinearUnknowns& linear = batch.layout().linear;
    const auto outputs = batch.machine.template outputs<Tape::columns>();
    for (int k = 0; k < linear.columns; ++k, centred += rows) {
      const auto ranges = outputs.column(residual, k, loop);
      const I factor = batch.box[k == 0 ? 0 : linear.variable_of(k)];
      for (int row = 0; row < rows; ++row)
        ranges_[row] = k == 0 ? ranges[row] : ranges_[row] + factor * ranges[row];
      enclose_column(batch, residual, k, loop, rows, centred);
    }
    if (linear.divided) enclose_divisors(batch, residual, loop, rows);
    for (int row = 0; row < rows; ++row) squares_ = squares_ + sqr(ranges_[row]);
    next_row_ += rows;
  }

  // For a ≤ D ≤ b, D² ≤ (a + b) D − a b. A little more keeps that away from zero.
  void enclose_divisors(const B& batch, int residual, int loop, int rows) {
    const LinearUnknowns& linear = batch.layout().linear;
    const auto outputs = batch.machine.template outputs<Tape::columns>();
    RowValues<I> terms[most_fitted + 1];
    for (int k = 0; k < linear.columns; ++k) terms[k] = outputs.divisor_column(residual, k, loop);
    for (int row = 0; row < rows; ++row) {
      I divisor = terms[0][row];
      for (int k = 1; k < linear.columns; ++k)
        divisor = divisor + batch.box[linear.variable_of(k)] * terms[k][row];
      ranges_[row] = ranges_[row] / divisor;
      const M bounded = magnitude(divisor) < 0x1p400;
      const I a = exactly(bounded ? divisor.lower() : V{});
      const I b = exactly(bounded ? divisor.upper : V{});
      const V size = sqr(hull(a, b)).upper;
      const V relative_width = width(hull(a, b)) / (size + smallest_normal);
      const I constant = (a + b) * terms[0][row] - a * b + exactly(0x1p-48 * size);
      store(forms_[0].square(0), row, select(bounded, constant, entire<V>()));
      for (int k = 1; k < linear.columns; ++k) {
        const int i = linear.variable_of(k);
        store(forms_[0].square(k), row, (a + b) * terms[k][row]);
        divisor_losses_[i] +=
            smaller(magnitude(terms[k][row]) * radius_[i] * relative_width, broadcast<V>(1));
      }
    }
  }

  void enclose_column(const B& batch, int residual, int k, int loop, int rows, const I* centred) {
    const LinearUnknowns& linear = batch.layout().linear;
    const int first = linear.begin(k);
    const int derivatives = linear.end(k) - first;
    const auto outputs = batch.machine.template outputs<Tape::columns>();
    const auto ranges = outputs.column(residual, k, loop);
    const auto levels = outputs.column_level(residual, k, loop);
    RowValues<I> gradient[most_fitted];
    V radius[most_fitted];
    for (int t = 0; t < derivatives; ++t) {
      gradient[t] = outputs.column_derivative(residual, k, t, loop);
      radius[t] = radius_[linear.along(first + t)];
    }
    for (int row = 0; row < rows; ++row) {
      V errors[most_fitted];
      V error{};
      for (int t = 0; t < derivatives; ++t) {
        const I& derivative = gradient[t][row];
        error += errors[t] = magnitude(derivative - exactly(midpoint(derivative))) * radius[t];
      }
      const I rest = centred[row] + I{error, error};
      // False if a derivative is unbounded, as the error is then infinite or NaN.
      const M affine =
          levels[row].upper >= regularity::continuous && width(rest) < width(ranges[row]);
      store(k, row, select(affine, rest, ranges[row]));
      for (int t = 0; t < derivatives; ++t) {
        const I& derivative = gradient[t][row];
        store(forms_[0].derivative(first + t), row, affine ? midpoint(derivative) : V{});
        store(forms_[0].error_share(first + t), row,
              affine ? errors[t] : magnitude(derivative) * radius[t]);
      }
    }
  }

  // Scatters the lanes: `array` is in the forms of lane 0, and lane k goes to the same place in its
  // own.
  KITEOPT_INLINE void store(double* array, int row, V value) const {
    const std::ptrdiff_t distance = forms_[B::lanes > 1 ? 1 : 0].first - forms_[0].first;
    KITEOPT_UNROLL for (int k = 0; k < B::lanes; ++k) array[k * distance + next_row_ + row] =
        lane(value, k);
  }

  KITEOPT_INLINE void store(int k, int row, const I& value) const {
    store(forms_[0].negated_lower(k), row, value.negated_lower);
    store(forms_[0].upper(k), row, value.upper);
  }

  void conclude(B& batch, M wanted, I constant) {
    const auto n = static_cast<std::size_t>(batch.size());
    const double cutoff = batch.state.cutoff();
    const bool closing = batch.state.phase == Phase::closing;
    V least{};
    I sides[most_fitted];
    for (std::size_t i = 0; i < n; ++i) sides[i] = batch.box[i];
    for (const int k : EachLane(wanted)) {
      FitBox box;
      for (std::size_t i = 0; i < n; ++i) {
        box.sides[i] = broadcast<double>(lane(sides[i], k));
        box.divisor_losses[i] = lane(divisor_losses_[i], k) / next_row_;
        box.centre[i] = lane(batch.centre[i], k);
      }
      const double shift = lane(constant.negated_lower, k);
      box.most_squares = std::max(cutoff + shift, 0.0);
      box.target =
          (closing && batch.input.goal.is_value_only() ? batch.state.threshold() : cutoff) + shift;
      bound_(k, box);
      set_lane(least, k, box.least_squares);
      for (std::size_t i = 0; i < n; ++i) {
        set_lane(sides[i], k, lane(box.sides[i], 0));
        set_lane(batch.scores[i], k,
                 box.branching_scores[i] / (width(box.sides[i]) + smallest_normal));
      }
    }
    batch.discard(wanted && least == infinity);
    batch.bound_below(wanted, -(constant.negated_lower - least));
    for (int i = 0; i < batch.size(); ++i) batch.narrow(wanted && batch.alive, i, sides[i]);
    batch.scored = wanted && batch.alive;
  }

  // The columns of one block at the centre, and the range of one residual in each of its rows.
  Buffer<I> centred_;
  Buffer<I> ranges_;
  ColumnBound bound_;
  ColumnForms forms_[B::lanes];
  // How far each side goes from the centre.
  V radius_[most_fitted];
  V divisor_losses_[most_fitted];
  I squares_{};
  int next_row_ = 0;
};

struct LinearUnknownsStep {
  static constexpr StepInfo info{.name = "linear unknowns",
                                 .flag = {"linear_unknowns", &Method::linear_unknowns},
                                 .tape = Tape::columns};
  static constexpr bool is_wanted(const Method& method) { return method.least_squares; }

  // The general steps often end an easy search in its first batch.
  template <class B>
  static Demand demand(const B& batch) {
    return batch.state.counts.boxes > B::lanes || !batch.method.adaptive ? Demand::yes : Demand::no;
  }

  template <class B>
  using Work = LinearUnknownsBound<B>;
};

}  // namespace kiteopt::detail
