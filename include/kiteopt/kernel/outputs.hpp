// The outputs of each tape, by name. graph/compile.hpp writes them in this order.
#pragma once

#include <cstddef>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "kiteopt/kernel/rows.hpp"

namespace kiteopt::detail {

// An output that has a value in each row of a loop. One outside all loops has the step 0.
template <class T>
struct RowValues {
  const T* first;
  std::ptrdiff_t step;
  KITEOPT_INLINE const T& operator[](int row) const { return first[row * step]; }
};

// A view of a machine's slots, which is valid until its next run.
template <Tape tape, class T>
class Outputs {
  static constexpr bool contracts = tape == Tape::contraction || tape == Tape::gradient_contraction;
  static constexpr bool has_jacobian = tape == Tape::constraints || tape == Tape::constraint_forms;

 public:
  Outputs(const Layout& layout, const int* slot_of, const T* slots, const Rows<T>* rows)
      : layout_(layout), slot_of_(slot_of), slots_(slots), rows_(rows) {}

  // The regularity of f, and its value. The tapes of a fit f = k + Σ r² have k for the value, and
  // the regularity in the rows at hand.
  [[nodiscard]] KITEOPT_INLINE auto level() const { return level_at(0); }
  [[nodiscard]] KITEOPT_INLINE const T& value() const { return at(1); }

  [[nodiscard]] KITEOPT_INLINE const T& gradient(int i) const
    requires(tape == Tape::gradient || tape == Tape::hessian || tape == Tape::gradient_contraction)
  {
    return at((contracts ? 3 + layout_.variables : 2) + i);
  }
  // The entries of the skyline, row after row.
  [[nodiscard]] KITEOPT_INLINE const T& hessian(int entry) const
    requires(tape == Tape::hessian || tape == Tape::lagrangian)
  {
    return at(2 + (tape == Tape::hessian ? layout_.variables : 0) + entry);
  }

  [[nodiscard]] KITEOPT_INLINE Outputs<Tape::gradient, T> first_order() const
    requires(tape == Tape::hessian)
  {
    return {layout_, slot_of_, slots_, rows_};
  }

  // Where the backward pass has found that no point is left, and otherwise what is left of a side.
  [[nodiscard]] KITEOPT_INLINE auto is_emptied() const
    requires contracts
  {
    return at(2).upper == regularity::nowhere;
  }
  [[nodiscard]] KITEOPT_INLINE const T& narrowed(int i) const
    requires contracts
  {
    return at(3 + i);
  }

  // Of the form that `value` gives.
  [[nodiscard]] KITEOPT_INLINE SymbolSet symbols() const
    requires(tape == Tape::relaxation)
  {
    return symbols_at(1);
  }

  // The form of constraint r of a system, counted from 0, and its symbols.
  [[nodiscard]] KITEOPT_INLINE const T& constraint(int r) const
    requires(tape == Tape::relaxation)
  {
    return at(2 + r);
  }
  [[nodiscard]] KITEOPT_INLINE SymbolSet constraint_symbols(int r) const
    requires(tape == Tape::relaxation)
  {
    return symbols_at(2 + r);
  }

  // The functions and the entries of their Jacobian are numbered as a FunctionTable has them.
  [[nodiscard]] KITEOPT_INLINE const T& function(int j) const
    requires(tape == Tape::value || has_jacobian)
  {
    return at(tape == Tape::value ? 1 + j : 3 + 2 * j);
  }
  [[nodiscard]] KITEOPT_INLINE auto function_level(int j) const
    requires has_jacobian
  {
    return level_at(2 + 2 * j);
  }
  [[nodiscard]] KITEOPT_INLINE const T& jacobian(int entry) const
    requires has_jacobian
  {
    return at(4 + 2 * layout_.constraints + entry);
  }
  [[nodiscard]] KITEOPT_INLINE SymbolSet jacobian_symbols(int entry) const
    requires(tape == Tape::constraint_forms)
  {
    return symbols_at(4 + 2 * layout_.constraints + entry);
  }

  // Residual r of a fit, in the rows of its loop, and its derivative by variable i.
  [[nodiscard]] KITEOPT_INLINE RowValues<T> residual(int r, int loop) const
    requires(tape == Tape::residuals)
  {
    return in_rows(2 + r * (1 + layout_.variables), loop);
  }
  [[nodiscard]] KITEOPT_INLINE RowValues<T> residual_derivative(int r, int i, int loop) const
    requires(tape == Tape::residuals)
  {
    return in_rows(3 + r * (1 + layout_.variables) + i, loop);
  }

  // Column k of residual r, as LinearUnknowns describes it; its symbols; and column k of the
  // residual's divisor, which has none.
  [[nodiscard]] KITEOPT_INLINE RowValues<T> column(int r, int k, int loop) const
    requires(tape == Tape::columns)
  {
    return in_rows(column_output(r, k), loop);
  }
  [[nodiscard]] KITEOPT_INLINE SymbolSet column_symbols(int r, int k) const
    requires(tape == Tape::columns)
  {
    return symbols_at(column_output(r, k));
  }
  [[nodiscard]] KITEOPT_INLINE RowValues<T> divisor_column(int r, int k, int loop) const
    requires(tape == Tape::columns)
  {
    return column(layout_.residuals + r, k, loop);
  }

  // By position, for code that treats all tapes alike.
  [[nodiscard]] KITEOPT_INLINE const T& at(int output) const { return slots_[slot_of_[output]]; }
  [[nodiscard]] KITEOPT_INLINE RowValues<T> in_rows(int output, int loop) const {
    const int slot = slot_of_[output];
    if (layout_.loops == 0 || slot < first_kept) return {slots_ + slot, 0};
    return {rows_[loop - 1].frames + (slot - first_kept), rows_[loop - 1].kept};
  }

 private:
  [[nodiscard]] KITEOPT_INLINE int column_output(int r, int k) const {
    return 2 + r * layout_.linear.columns + k;
  }
  [[nodiscard]] KITEOPT_INLINE auto level_at(int output) const {
    if constexpr (is_affine<T>) {
      return at(output).range.upper;
    } else {
      return at(output).upper;
    }
  }
  [[nodiscard]] KITEOPT_INLINE SymbolSet symbols_at(int output) const {
    return static_cast<SymbolSet>(slot_of_[layout_[tape].outputs + output]);
  }

  const Layout& layout_;
  const int* slot_of_;
  const T* slots_;
  const Rows<T>* rows_;
};

}  // namespace kiteopt::detail
