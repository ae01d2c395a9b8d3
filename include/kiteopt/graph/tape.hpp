// A program: tapes over one array of slots.
//
//   | scratch | inputs | parameters | constants and prologue results | temporaries |
//
// The inputs are the n variables, the range allowed to f, and the n ranges allowed to its gradient.
// The tape of the Lagrangian has the weights of f and of the constraints after the variables.
// No value in a scratch slot outlives its chunk of the tape, so a compiled chunk keeps those in
// registers.
//
// A tape is a list of passes. One with a loop runs once for each row of its table. What a later
// pass needs of a row is kept in that row's frame.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kiteopt/graph/op.hpp"
#include "kiteopt/graph/tables.hpp"
#include "kiteopt/interval.hpp"
#include "kiteopt/interval/array.hpp"

namespace kiteopt::detail {

inline constexpr int chunk_length = 64;
// A row is one chain of operations that wait for each other. So a compiled loop takes a few steps
// for several rows in turn, which the processor can overlap. One affine step is as long as several
// others.
constexpr int chunk_length_in_loop(bool affine) { return affine ? 1 : 4; }
inline constexpr int scratch_slots = chunk_length + 1;
// From here on a slot is in the frame of a row.
inline constexpr int first_kept = 1 << 30;

// A fit with more variables than this gets no tape of its columns, and so no bound of its own.
inline constexpr int most_fitted = 16;
// Up to these many, a fit to rows of data still gets the tape of its residuals, for local searches.
inline constexpr int most_fitted_locally = 256;
// One whose columns have more slopes gets no tape of those.
inline constexpr int most_slopes = 32;
// Only dense methods use the Hessian of the Lagrangian, so it has a tape up to these many
// variables.
inline constexpr int most_dense = 400;
// A side that reaches past this is vast, and too wide for the bound of a fit.
inline constexpr double most_moderate = 0x1p60;

// An operand that is not used is the first one again. A `paired` instruction writes to c as well.
// Op::cell reads the column `exponent`. In an affine tape, that field has the operands' symbols.
struct Instruction {
  Op op;
  Role role;
  int result, a, b, c;
  int exponent;
};

// kernel/outputs.hpp says what each one gives.
enum class Tape : std::uint8_t {
  value,
  gradient,
  hessian,
  contraction,           // forward-backward, by the range that is allowed to f
  gradient_contraction,  // the same, and by the ranges that are allowed to its gradient
  relaxation,            // affine: the form of f, or those of the constraints of a system
  constraints,           // each function with its own regularity, and their Jacobian
  lagrangian,            // the Hessian of the functions' weighted sum
  residuals,             // on plain lanes, for a fit f = k + Σ r²: each r with its gradient
  columns,               // affine: for a fit, the form of each column of each r
  constraint_forms,      // affine: what `constraints` has, for a system of inequalities
  prologue,              // no outputs: it runs once for each solve
};

// These run on affine forms. In the table of outputs, their slots are followed by their symbols.
constexpr bool is_affine_tape(Tape tape) {
  return tape == Tape::relaxation || tape == Tape::columns || tape == Tape::constraint_forms;
}

inline constexpr std::size_t tape_count = 1 + static_cast<std::size_t>(Tape::prologue);

// The tapes to make besides those of the value and the gradient.
struct Wanted {
  bool hessian = false;
  bool contraction = false;
  bool gradient_contraction = false;
  bool residuals = false;
  bool columns = false;
  bool relaxation = false;

  constexpr void add(Tape tape) {
    hessian = hessian || tape == Tape::hessian;
    contraction = contraction || tape == Tape::contraction;
    gradient_contraction = gradient_contraction || tape == Tape::gradient_contraction;
    residuals = residuals || tape == Tape::residuals;
    columns = columns || tape == Tape::columns;
    relaxation = relaxation || tape == Tape::relaxation;
  }
};

struct Pass {
  int begin, end;
  int loop;
  // In a loop, the temporaries from this one on hold values of the row at hand.
  int first_local, locals;
  // About how many vector instructions it takes for one row.
  std::int64_t cost;
};

struct Loop {
  // Its table, which for the data has no rows yet.
  TableShape table;
  int first_entry;
  // The table's columns, and those that the prologue computes from them.
  int width;
};

struct TapeLayout {
  int first_pass, passes;
  // The slots of a frame.
  int kept;
  int first_output, outputs;
  // About how many vector instructions it takes outside its loops.
  std::int64_t cost;
};

// The tapes that a method asked for, and that the objective is too large for.
struct Omitted {
  bool hessian, contraction, gradient_contraction, residuals, relaxation, jacobian, lagrangian;
};

// Each residual is Σₖ cₖ φₖ, perhaps over a divisor. Here c₀ = 1, the other cₖ are variables, and
// no column φₖ depends on any of those. A mixture a (m f + (1 − m) g) has two columns in a row,
// with the factors a m and a (1 − m).
struct LinearUnknowns {
  // The columns with φ₀, and their slopes: one for each variable that a column depends on. 0 if
  // there is no such tape.
  int columns, slopes;
  bool divided;
  std::array<int, most_fitted + 1> variable;
  // The variable m for both columns of a mixture, and −1 for any other.
  std::array<int, most_fitted + 1> fraction;
  // The slopes of column k are those from first_slope[k] to first_slope[k + 1].
  std::array<int, most_fitted + 2> first_slope;
  std::array<int, most_slopes> slope_variable, slope_column;

  [[nodiscard]] constexpr int variable_of(int k) const { return variable.data()[k]; }
  [[nodiscard]] constexpr int fraction_of(int k) const { return fraction.data()[k]; }
  [[nodiscard]] constexpr bool ends_mixture(int k) const {
    return variable_of(k) == variable_of(k - 1);
  }
  [[nodiscard]] constexpr int begin(int k) const { return first_slope.data()[k]; }
  [[nodiscard]] constexpr int end(int k) const { return begin(k + 1); }
  [[nodiscard]] constexpr int along(int slope) const { return slope_variable.data()[slope]; }
  [[nodiscard]] constexpr int column_of(int slope) const { return slope_column.data()[slope]; }
  [[nodiscard]] constexpr bool needs_no_branching(int i) const {
    for (int k = 1; k < columns && !divided; ++k) {
      if (variable_of(k) == i || fraction_of(k) == i) return true;
    }
    return false;
  }
};

struct Layout {
  int variables, parameters, data_columns;
  // One in a loop stands for all of its rows.
  int residuals;
  // The last one, or 0.
  int loops;
  int first_parameter, first_constant, constants, slots;
  std::array<TapeLayout, tape_count> tapes;
  Omitted omitted;
  LinearUnknowns linear;
  int constraints;
  // The slots of the tolerances of the equations and of the inequalities. 0 if there is none.
  int equality_slot, inequality_slot;
  // Whether f is a likelihood or a sum of absolute values, with a tape of its relaxation.
  bool is_loss;
  // Whether f is constant, and there are constraints with a Jacobian, but no integers.
  bool is_system;

  constexpr const TapeLayout& operator[](Tape tape) const {
    return tapes[static_cast<std::size_t>(tape)];
  }
  constexpr TapeLayout& operator[](Tape tape) { return tapes[static_cast<std::size_t>(tape)]; }
  [[nodiscard]] constexpr bool has(Tape tape) const { return (*this)[tape].outputs > 0; }
  // Such a tape is not run on very many rows.
  [[nodiscard]] constexpr bool keeps_all_rows(Tape tape) const {
    const bool contracts = tape == Tape::contraction || tape == Tape::gradient_contraction;
    return loops > 0 && (contracts || (tape == Tape::relaxation && (*this)[tape].kept > 0));
  }
  [[nodiscard]] constexpr int hessian_entries() const {
    return has(Tape::hessian) ? (*this)[Tape::hessian].outputs - 2 - variables : 0;
  }
};

// What a kernel reads of a program at run time, besides the tapes that it runs.
struct Tables {
  const Instruction* prologue;
  const Pass* passes;
  // From loop 1 on.
  const Loop* loops;
  const TableEntry* entries;
  const int* residual_loops;
  const Interval* constants;
  const int* outputs;
  // Where each row of the Hessian ends.
  const int* row_end;
  // What a FunctionTable reads.
  const int* functions;
};

// The functions of a constrained problem: the objective is number 0, and the constraints follow.
class FunctionTable {
 public:
  constexpr FunctionTable(const Layout& layout, const Tables& tables)
      : data_(tables.functions), count_(layout.constraints + 1), variables_(layout.variables) {}

  [[nodiscard]] constexpr int count() const { return count_; }
  [[nodiscard]] constexpr int variables() const { return variables_; }
  [[nodiscard]] constexpr Op kind(int j) const { return static_cast<Op>(data_[j]); }
  // The Jacobian is stored by rows: the nonzeros of function j are those from begin(j) to end(j).
  [[nodiscard]] constexpr int begin(int j) const { return j == 0 ? 0 : end(j - 1); }
  [[nodiscard]] constexpr int end(int j) const { return data_[count_ + j]; }
  [[nodiscard]] constexpr int nonzeros() const { return end(count_ - 1); }
  // Whether an integrality constraint is on the variable itself.
  [[nodiscard]] constexpr bool is_integer(int i) const { return data_[2 * count_ + i] != 0; }
  [[nodiscard]] constexpr int variable_of(int nonzero) const {
    return data_[2 * count_ + variables_ + nonzero];
  }
  // Where each row of the Lagrangian's Hessian ends, if there is that tape.
  [[nodiscard]] constexpr int row_end(int i) const {
    return data_[2 * count_ + variables_ + nonzeros() + i];
  }

 private:
  const int* data_;
  int count_;
  int variables_;
};

struct Program {
  Layout layout{};
  Array<Instruction> code;
  Array<Pass> passes;
  Array<Loop> loops;
  Array<TableEntry> entries;
  Array<int> residual_loops;
  Array<Interval> constants;
  Array<int> outputs;
  Array<int> row_end;
  Array<int> functions;
};

}  // namespace kiteopt::detail
