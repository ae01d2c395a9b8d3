// The affine form of each column of a fit in each row, on the boxes of a batch.
//
// At each point of a box where f is defined, with the symbols t of affine.hpp, column k of a row is
// in rest(k) + Σ slope(s) · t, over the slopes s of that column. For the two columns of a mixture
// that holds of the sum of their terms. If the residuals are fractions, the row's divisor D has D²
// ≤ Σₖ cₖ · square(k).
//
// All these numbers are below 2²⁰⁰ in size. A row with any other is left out, by setting it to
// zero: a bound on some of the squares is a bound on all.
#pragma once

#include "kiteopt/solver/fit/fit_shape.hpp"
#include "kiteopt/solver/steps/symbols.hpp"

namespace kiteopt::detail {

template <class B>
class ColumnForms {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Shape = FitShape<typename B::Code>;
  using Form = AffineFor<typename B::Code, V>;

 public:
  // Rows of zeros fill the last group of this many.
  static constexpr int group = 4;

  struct Row {
    V* numbers;
    int columns, slopes;

    [[nodiscard]] KITEOPT_INLINE I rest(int k) const {
      return {numbers[2 * k], numbers[2 * k + 1]};
    }
    [[nodiscard]] KITEOPT_INLINE V& slope(int s) const { return numbers[2 * columns + s]; }
    [[nodiscard]] KITEOPT_INLINE V& square(int k) const {
      return numbers[2 * columns + slopes + k];
    }
  };

  explicit ColumnForms(const B& batch)
      : shape(batch.layout()),
        rows(batch.input.constants.residuals(batch.layout())),
        capacity(rows_in_a_window(batch)),
        keeps_all_rows(capacity == rows),
        machine_(batch.machine.code(), batch.input.constants),
        numbers_((capacity + group) * row_length()),
        blame_(capacity * shape.slopes) {}

  // Also gives the batch its centres, and the range and the regularity of f.
  void enclose(B& batch) {
    set_symbols(batch, machine_.inputs());
    level_ = broadcast<V>(regularity::smooth);
    squares_ = exactly(V{});
    for (int k = 1; k < shape.columns; ++k) {
      if (shape.linear.fraction_of(k) >= 0) mixture_limits_[k] = entire<V>();
    }
    for (int k = 0; k < shape.columns; ++k) divisor_losses[k] = V{};
    int block = 0;
    while (block < machine_.blocks() && !batch.must_stop()) block = fill_window(batch, block);
    if (block == machine_.blocks()) batch.take_range(level_, constant + squares_);
    whole_ = keeps_all_rows && block == machine_.blocks();
  }

  // Calls visit(count) for each window of rows, which are then row(0) to row(count − 1). A limit
  // may end that early. The forms hold for the sides as they are now, or were at `enclose`.
  template <class Visit>
  KITEOPT_INLINE void for_each_window(const B& batch, Visit visit) {
    for (int block = 0; block < machine_.blocks() && (whole_ || !batch.must_stop());) {
      block = whole_ ? machine_.blocks() : fill_window(batch, block);
      visit(in_window_);
    }
  }

  [[nodiscard]] KITEOPT_INLINE Row row(int i) {
    return {&numbers_[i * row_length()], shape.columns, shape.slopes};
  }
  // How much of the width of its column's `rest` is owed to a slope's variable.
  [[nodiscard]] KITEOPT_INLINE V blame(int i, int s) const { return blame_[i * shape.slopes + s]; }

  // The side of cₖ.
  [[nodiscard]] KITEOPT_INLINE I factor(const B& batch, int k) const {
    const I one = exactly(broadcast<V>(1));
    if (k == 0) return one;
    const I side = batch.box[shape.linear.variable_of(k)];
    const int m = shape.linear.fraction_of(k);
    if (m < 0) return side;
    return intersect(mixture_limits_[k],
                     side * (shape.linear.ends_mixture(k) ? one - batch.box[m] : batch.box[m]));
  }

  // Keeps the points at which each cₖ is within its limit.
  KITEOPT_INLINE void narrow_factors(B& batch, M where, const I* limits) {
    for (int k = 1; k < shape.columns; ++k) {
      if (shape.linear.fraction_of(k) < 0) {
        batch.narrow(where && batch.alive, shape.linear.variable_of(k), limits[k]);
        continue;
      }
      const I kept = intersect(limits[k], factor(batch, k));
      batch.discard(where && is_crossed(kept));
      mixture_limits_[k] = select(where && batch.alive, kept, mixture_limits_[k]);
      if (shape.linear.ends_mixture(k)) narrow_mixture(batch, where, k);
    }
  }

  const Shape shape;
  const std::int64_t rows;
  // The rows of a window.
  const int capacity;
  // If so, one window has them all. Otherwise each pass encloses the columns again.
  const bool keeps_all_rows;

  // What f has besides its squares.
  I constant{};
  // For branching: over all rows, the shares of their squares that the bound loses as the side of
  // cₖ widens their divisors.
  V divisor_losses[Shape::column_capacity];

 private:
  static constexpr double huge = 0x1p200;
  // Numbers, which take 12 MB for each lane.
  static constexpr int most_kept = 1'500'000;
  static constexpr int blocks_in_a_window = 32;

  // From its two factors, a is their sum. Where both are positive, m is 1 / (1 + their ratio).
  [[gnu::noinline]] void narrow_mixture(B& batch, M where, int k) {
    const I one = exactly(broadcast<V>(1));
    const I first = mixture_limits_[k - 1];
    const I second = mixture_limits_[k];
    const int a = shape.linear.variable_of(k);
    const int m = shape.linear.fraction_of(k);
    batch.narrow(where && batch.alive, a, first + second);
    where = where && batch.alive && !holds_zero(batch.box[a]);
    batch.narrow(where, m, first / batch.box[a]);
    batch.narrow(where && batch.alive, m, one - second / batch.box[a]);
    batch.narrow(where && batch.alive && first.negated_lower < 0.0 && second.negated_lower <= 0.0,
                 m, one / (one + second / first));
  }

  [[nodiscard]] int rows_in_a_window(const B& batch) const {
    const int numbers = row_length() + shape.slopes;
    std::int64_t count = rows;
    if (rows * numbers > most_kept && batch.layout().loops > 0) {
      const int* const loops = batch.machine.code().tables().residual_loops;
      const std::int64_t outside = std::count(loops, loops + batch.layout().residuals, 0);
      count = std::min(
          rows, outside + (batch.layout().residuals - outside) * blocks_in_a_window * block_rows);
    }
    if (count * numbers >= first_kept) throw std::bad_alloc();
    return static_cast<int>(count);
  }

  // Returns the block after the window.
  [[gnu::noinline]] int fill_window(const B& batch, int block) {
    const int end = keeps_all_rows ? machine_.blocks()
                                   : std::min(block + blocks_in_a_window, machine_.blocks());
    for (in_window_ = 0; block < end; ++block) {
      const auto outputs = machine_.template run<Tape::columns>(block);
      level_ = smaller(level_, outputs.level());
      constant = outputs.value().range;
      machine_.for_each_residual(block,
                                 [&](int residual, int loop, int count) KITEOPT_INLINE_LAMBDA {
                                   keep_rows(batch, residual, loop, in_window_, count);
                                   in_window_ += count;
                                 });
    }
    std::fill_n(&numbers_[in_window_ * row_length()], (-in_window_ & (group - 1)) * row_length(),
                V{});
    return end;
  }

  [[nodiscard]] KITEOPT_INLINE int row_length() const {
    return (shape.linear.divided ? 3 : 2) * shape.columns + shape.slopes;
  }

  KITEOPT_INLINE void keep_rows(const B& batch, int residual, int loop, int first, int count) {
    const auto outputs = machine_.template outputs<Tape::columns>();
    I squares = squares_;
    for (int i = 0; i < count; ++i) {
      const Row to = row(first + i);
      I range{};
      V size{};
      for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
        const Form& column = outputs.column(residual, k, loop)[i];
        range = k == 0 ? column.range : range + factor(batch, k) * column.range;
        size += keep_column(column, outputs.column_symbols(residual, k), k, first + i);
      });
      for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
        if (k > 0 && shape.linear.ends_mixture(k)) size += share_slopes(batch, k, first + i);
      });
      if (shape.linear.divided) {
        range = range / keep_divisor(batch, residual, loop, i, to);
        for_each_index(shape.columns,
                       [&](int k) KITEOPT_INLINE_LAMBDA { size += absolute(to.square(k)); });
      }
      squares = squares + sqr(range);
      if (const M moderate = size < huge; !all(moderate)) {
        for (int k = 0; k < row_length(); ++k) to.numbers[k] = moderate ? to.numbers[k] : V{};
      }
    }
    squares_ = squares;
  }

  // Returns a number that is at least the size of each that it has kept, or else NaN.
  KITEOPT_INLINE V keep_column(const Form& column, SymbolSet symbols, int k, int i) {
    const Row to = row(i);
    const I rest = symbols != 0 ? column.rest : column.range;
    to.numbers[2 * k] = rest.negated_lower;
    to.numbers[2 * k + 1] = rest.upper;
    const int end = shape.linear.end(k);
    KITEOPT_UNROLL for (int s = shape.linear.begin(k); s < end; ++s) {
      const int j = shape.linear.along(s);
      const bool depends = (symbols >> j & 1U) != 0;
      to.slope(s) = depends ? column.terms[j].slope : V{};
      blame_[i * shape.slopes + s] = depends ? column.terms[j].blame : V{};
    }
    const V size = absolute(rest.negated_lower) + absolute(rest.upper);
    return symbols != 0 ? size + column.spread : size;
  }

  // Each column takes its own point of the box, so the two of a mixture could move apart, and lose
  // to first order. Where m is narrow, both get the slope of their mixture instead, and what that
  // misses goes into both rests. The sum of the two terms stays enclosed. Returns what it has
  // added.
  KITEOPT_INLINE V share_slopes(const B& batch, int k, int i) {
    const Row to = row(i);
    const I fraction = batch.box[shape.linear.fraction_of(k)];
    const M is_narrow = width(fraction) < 0.25;
    V added{};
    for (int s = shape.linear.begin(k - 1); s < shape.linear.end(k - 1); ++s) {
      for (int other = shape.linear.begin(k); other < shape.linear.end(k); ++other) {
        if (shape.linear.along(other) != shape.linear.along(s)) continue;
        const I last = exactly(to.slope(other));
        const I mixed = last + fraction * (exactly(to.slope(s)) - last);
        const V mean = 0.5 * (mixed.upper - mixed.negated_lower);
        const V missed = is_narrow ? magnitude(mixed - exactly(mean)) : V{};
        for (const int slope : {s, other}) {
          to.slope(slope) = is_narrow ? mean : to.slope(slope);
          blame_[i * shape.slopes + slope] += missed;
        }
        added += missed;
      }
    }
    for (int end = 2 * (k - 1); end < 2 * (k + 1); ++end) to.numbers[end] += added;
    return 4 * added;
  }

  // For a ≤ D ≤ b, D² ≤ (a + b) D − a b, and a little more keeps that away from zero. That is a sum
  // Σ cₖ σₖ, of which each σₖ is known as an interval. All but their upper ends goes into σ₀.
  // Returns the range of D.
  KITEOPT_INLINE I keep_divisor(const B& batch, int residual, int loop, int i, Row to) {
    const auto outputs = machine_.template outputs<Tape::columns>();
    const auto term = [&](int k) KITEOPT_INLINE_LAMBDA {
      return outputs.divisor_column(residual, k, loop)[i].range;
    };
    I divisor = term(0);
    for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      if (k > 0) divisor = divisor + factor(batch, k) * term(k);
    });
    const M bounded = magnitude(divisor) < huge;
    const I a = exactly(bounded ? divisor.lower() : V{});
    const V b = bounded ? divisor.upper : V{};
    const I sum = a + exactly(b);
    const V size = magnitude(divisor) * magnitude(divisor);
    const V relative_width = bounded ? width(divisor) / (size + smallest_normal) : V{};
    V first = (sum * term(0) - times(b, a)).upper + 0x1p-48 * size;
    for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      if (k == 0) return;
      const I square = sum * term(k);
      to.square(k) = square.upper;
      first = multiply_add(width(square), magnitude(factor(batch, k)), first);
      divisor_losses[k] += smaller(
          magnitude(term(k)) * 0.5 * width(factor(batch, k)) * relative_width, broadcast<V>(1));
    });
    to.square(0) = bounded ? first : broadcast<V>(infinity);
    return divisor;
  }

  Machine<typename B::Code, Form> machine_;
  Buffer<V> numbers_;
  Buffer<V> blame_;
  int in_window_ = 0;
  bool whole_ = false;
  V level_{};
  I squares_{};
  // What is known of the factors of mixtures on these boxes, and is more than their sides can hold.
  I mixture_limits_[Shape::column_capacity]{};
};

}  // namespace kiteopt::detail
