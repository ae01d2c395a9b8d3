// The slots of a program, and the way to run its tapes on them.
#pragma once

#include <algorithm>
#include <concepts>
#include <span>
#include <vector>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/arithmetic.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/kernel/buffer.hpp"
#include "kiteopt/kernel/constants.hpp"
#include "kiteopt/kernel/outputs.hpp"

namespace kiteopt::detail {

// Compiled<Source> or Interpreted.
template <class C>
concept Code =
    requires(const C& code, Intervals<double>* slots, const Rows<Intervals<double>>* rows) {
      { code.layout() } -> std::convertible_to<const Layout&>;
      { code.tables() } -> std::same_as<Tables>;
      code.template run<Tape::value>(slots, rows);
    };

// The tapes of a fit run on these many rows of each loop at a time. Their outputs then stay in the
// nearest cache until they are read.
inline constexpr int block_rows = 16;

// The forms for a model's affine tapes. A specialized solver knows how many symbols they may have.
template <class C>
constexpr int symbols_in() {
  if constexpr (requires { C::fixed_layout; })
    return std::clamp(C::fixed_layout.variables, 1, most_symbols);
  return most_symbols;
}

// Only fits, losses and systems are branched by the blame.
template <class C, class V>
using AffineFor = Affine<V, symbols_in<C>(), !requires {
  requires C::fixed_layout.residuals == 0 && !C::fixed_layout.is_loss && !C::fixed_layout.is_system;
}>;

// T is Intervals<V>, or V for plain floating point, or AffineFor<C, V>.
template <Code C, class T>
class Machine {
 public:
  Machine(const C& code, std::span<const Interval> constants,
          std::shared_ptr<const BoundTables> tables = {})
      : code_(code),
        slots_(code.layout().slots),
        tables_(std::move(tables)),
        rows_(code.layout().loops),
        frames_(code.layout().loops > 0 ? frame_slots() : 0) {
    T* slot = slots_.data() + code_.layout().first_parameter;
    for (const Interval& c : constants) set_constant(*slot++, c);
  }
  Machine(const C& code, const Constants& constants) : Machine(code, constants, constants.tables) {}

  // The variables, and then the ranges of f and of its gradient. Tapes leave them as they are.
  [[nodiscard]] T* inputs() { return &slots_[scratch_slots]; }

  template <Tape tape>
  KITEOPT_INLINE Outputs<tape, T> run(int block = 0) {
    assert_upward_rounding();
    if (code_.layout().loops > 0) place_rows(tape, block);
    code_.template run<tape>(slots_.data(), rows_.data());
    return outputs<tape>();
  }

  // Those of the last run, which was of this tape.
  template <Tape tape>
  [[nodiscard]] KITEOPT_INLINE Outputs<tape, T> outputs() const {
    const Layout& layout = code_.layout();
    return {layout, code_.tables().outputs + layout[tape].first_output, slots_.data(),
            rows_.data()};
  }

  template <Tape tape>
  KITEOPT_INLINE Outputs<tape, T> run(const T* variables, int block = 0) {
    T* const to = inputs();
    for (int i = 0; i < code_.layout().variables; ++i) to[i] = variables[i];
    return run<tape>(block);
  }

  // The blocks that the residuals' rows make, and the rows of a loop in the last run.
  [[nodiscard]] int blocks() const {
    return code_.layout().loops > 0 ? (tables_->most_rows + block_rows - 1) / block_rows : 1;
  }
  [[nodiscard]] int rows_of(int loop) const { return rows_[loop - 1].count; }

  // Visits each residual that has rows in the block of the last run, with its loop and their count.
  template <class Visit>
  KITEOPT_INLINE void for_each_residual(int block, Visit visit) const {
    for (int k = 0; k < code_.layout().residuals; ++k) {
      const int loop = code_.layout().loops > 0 ? code_.tables().residual_loops[k] : 0;
      const int count = loop != 0 ? rows_of(loop) : (block == 0 ? 1 : 0);
      if (count > 0) visit(k, loop, count);
    }
  }

  [[nodiscard]] const C& code() const { return code_; }

 private:
  static constexpr bool goes_by_blocks(Tape tape) { return tape >= Tape::residuals; }

  [[nodiscard]] int frame_slots() const {
    std::int64_t most = 0;
    for (std::size_t k = 0; k + 1 < tape_count; ++k) {
      const auto tape = static_cast<Tape>(k);
      if (is_affine_tape(tape) != is_affine<T>) continue;
      if (tape > Tape::hessian && LaneType<T> != (tape == Tape::residuals)) continue;
      if (code_.layout().keeps_all_rows(tape) && tables_->most_rows > most_contracted_rows)
        continue;
      std::int64_t rows = 0;
      for (const BoundTables::Table& table : tables_->loops)
        rows += goes_by_blocks(tape) ? std::min(table.rows, block_rows) : table.rows;
      most = std::max(most, rows * code_.layout()[tape].kept);
    }
    if (most >= first_kept) throw std::bad_alloc();
    return static_cast<int>(most);
  }

  void place_rows(Tape tape, int block) {
    const int kept = code_.layout()[tape].kept;
    T* frames = frames_.data();
    for (int k = 0; k < code_.layout().loops; ++k) {
      const BoundTables::Table& table = tables_->loops[static_cast<std::size_t>(k)];
      const int width = code_.tables().loops[k].width;
      const int first = std::min(block * block_rows, table.rows);
      const int count =
          goes_by_blocks(tape) ? std::min(table.rows - first, block_rows) : table.rows;
      rows_[k] = {count, width, kept, table.cells.data() + std::ptrdiff_t{first} * width, frames};
      frames += std::ptrdiff_t{count} * kept;
    }
  }

  C code_;
  Buffer<T> slots_;
  std::shared_ptr<const BoundTables> tables_;
  Buffer<Rows<T>> rows_;
  Buffer<T> frames_;
};

}  // namespace kiteopt::detail
