// A tape run by a loop over its instructions.
#pragma once

#include <algorithm>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/execute_affine.hpp"
#include "kiteopt/kernel/rows.hpp"

namespace kiteopt::detail {

constexpr int opcode(Op op, Role role) { return 6 * static_cast<int>(op) + static_cast<int>(role); }

// Gives the slots of steps in no loop.
template <class T>
struct Once {
  T* slots;

  template <class Work>
  KITEOPT_INLINE void operator()(const Instruction& step, Work work) const {
    work(slots[step.result], slots[step.a], slots[step.b], slots[step.c]);
  }
  void load_cell(const Instruction& /*step*/) const {}
};

// Gives the slots of a few rows in turn. They share the cost of reading a step, and the processor
// can overlap them.
template <class T>
struct InRows {
  static constexpr int most = 8;
  // Each row has scratch slots and locals of its own, unless the rows go one by one.
  static constexpr int most_own = is_affine<T> ? 16 : 192;
  // The scratch slots that a chunk in a loop can use: each step may have two results.
  static constexpr int own_scratch = 2 * chunk_length_in_loop(is_affine<T>);

  T* slots;
  T* own;
  int scratch, first_local, locals;
  Rows<T> rows;

  struct Operand {
    T* first;
    std::ptrdiff_t step;
  };

  [[nodiscard]] KITEOPT_INLINE Operand operand(int k) const {
    if (k < scratch) return {own + k * most, 1};
    if (k >= first_kept) return {rows.frames + (k - first_kept), rows.kept};
    if (k < first_local || k >= first_local + locals) return {slots + k, 0};
    return {own + (scratch + k - first_local) * most, 1};
  }

  template <class Work>
  KITEOPT_INLINE void operator()(const Instruction& step, Work work) const {
    const Operand result = operand(step.result);
    const Operand a = operand(step.a);
    const Operand b = operand(step.b);
    const Operand c = operand(step.c);
    for (int row = 0; row < rows.count; ++row) {
      work(result.first[row * result.step], a.first[row * a.step], b.first[row * b.step],
           c.first[row * c.step]);
    }
  }

  KITEOPT_INLINE void load_cell(const Instruction& step) const {
    const Operand result = operand(step.result);
    for (int row = 0; row < rows.count; ++row)
      set_constant(result.first[row * result.step], rows.cells[row * rows.width + step.exponent]);
  }
};

template <Op op, Role role>
struct Execution {
  int exponent;

  template <class T>
  KITEOPT_INLINE void operator()(T& result, const T& a, const T& b, T& c) const {
    execute<op, role>(result, a, b, c, exponent);
  }
};

template <Op op, Role role, class Slots>
KITEOPT_INLINE void execute_in(const Slots& slots, const Instruction& step) {
  if constexpr (exists<op, role>) slots(step, Execution<op, role>{step.exponent});
}

template <class Slots>
KITEOPT_INLINE void interpret_steps(const Instruction* step, const Instruction* end,
                                    const Slots slots) {
#define KITEOPT_CASE(op, role) \
  case opcode(Op::op, Role::role): execute_in<Op::op, Role::role>(slots, *step); break;
#define KITEOPT_CASES(op, Type)  \
  KITEOPT_CASE(op, value)        \
  KITEOPT_CASE(op, regularity)   \
  KITEOPT_CASE(op, narrow_first) \
  KITEOPT_CASE(op, narrow_second)
  for (; step != end; ++step) {
    switch (opcode(step->op, step->role)) {
      KITEOPT_OPERATIONS(KITEOPT_CASES)  // NOLINT(bugprone-branch-clone)
      KITEOPT_CASE(sin, paired)
      KITEOPT_CASE(total, start)
      KITEOPT_CASE(common, start)
      case opcode(Op::cell, Role::value): slots.load_cell(*step); break;
      default: __builtin_unreachable();
    }
  }
#undef KITEOPT_CASES
#undef KITEOPT_CASE
}

template <class T>
[[gnu::noinline]] void interpret(const Instruction* step, const Instruction* end, T* slots);

// A step without symbols is one on intervals.
template <class F>
[[gnu::noinline]] void interpret_on_ranges(const Instruction& step, F& z, const F& a, const F& b,
                                           F& c) {
  decltype(z.range) ranges[]{a.range, b.range, c.range};
  const Instruction own{step.op, step.role, 0, 0, 1, 2, step.exponent};
  interpret(&own, &own + 1, ranges);
  if (step.role == Role::paired) c.range = ranges[2];
  z.range = ranges[0];
}

template <Op op, Role role, class F>
[[gnu::noinline]] void interpret_affine(const Instruction& step, F& z, const F& a, const F& b,
                                        F& c) {
  execute_affine<op, role, true>(z, a, b, c, Symbols(step.exponent));
}

template <class F>
auto affine_rule_of(const Instruction& step) -> decltype(&interpret_on_ranges<F>) {
#define KITEOPT_CASE(op, role) \
  case opcode(Op::op, Role::role): return interpret_affine<Op::op, Role::role, F>;
  switch (step.exponent != 0 ? opcode(step.op, step.role) : -1) {
    KITEOPT_CASE(negate, value)
    KITEOPT_CASE(add, value)
    KITEOPT_CASE(subtract, value)
    KITEOPT_CASE(multiply, value)
    KITEOPT_CASE(multiply_nonnegative, value)
    KITEOPT_CASE(scale, value)
    KITEOPT_CASE(scale_exactly, value)
    KITEOPT_CASE(divide, value)
    KITEOPT_CASE(divide_by_nonnegative, value)
    KITEOPT_CASE(sqr, value)
    KITEOPT_CASE(sqrt, value)
    KITEOPT_CASE(exp, value)
    KITEOPT_CASE(log, value)
    KITEOPT_CASE(sin, value)
    KITEOPT_CASE(sin, paired)
    KITEOPT_CASE(cos, value)
    KITEOPT_CASE(abs, value)
    KITEOPT_CASE(total, value)
    KITEOPT_CASE(total, start)
    KITEOPT_CASE(provided, value)
    KITEOPT_CASE(log_sum_exp, value)
    KITEOPT_CASE(with_form, value)
    default: return interpret_on_ranges<F>;
  }
#undef KITEOPT_CASE
}

template <class T, class Slots>
KITEOPT_INLINE void interpret_in(const Instruction* step, const Instruction* end,
                                 const Slots slots) {
  if constexpr (is_affine<T>) {
    for (; step != end; ++step) {
      if (step->op == Op::cell) {
        slots.load_cell(*step);
        continue;
      }
      const auto rule = affine_rule_of<T>(*step);
      slots(*step, [&](T& z, const T& a, const T& b, T& c) { rule(*step, z, a, b, c); });
    }
  } else {
    interpret_steps(step, end, slots);
  }
}

template <class T>
void interpret(const Instruction* step, const Instruction* end, T* slots) {
  interpret_in<T>(step, end, Once<T>{slots});
}

template <class T>
[[gnu::noinline]] void interpret(const Instruction* code, const Pass& pass, T* slots,
                                 Rows<T> rows) {
  T own[InRows<T>::most * InRows<T>::most_own];
  const bool fits = InRows<T>::own_scratch + pass.locals <= InRows<T>::most_own;
  for (int left = rows.count; left > 0; left -= rows.count) {
    rows.count = std::min(left, fits ? InRows<T>::most : 1);
    interpret_in<T>(code + pass.begin, code + pass.end,
                    InRows<T>{slots, own, fits ? InRows<T>::own_scratch : 0, pass.first_local,
                              fits ? pass.locals : 0, rows});
    rows.cells += rows.count * rows.width;
    rows.frames += rows.count * rows.kept;
  }
}

// `rows` has those of each loop, from loop 1 on.
template <class T>
void interpret(const Instruction* code, std::span<const Pass> passes, T* slots,
               const Rows<T>* rows) {
  for (const Pass& pass : passes) {
    if (pass.loop == 0) {
      interpret(code + pass.begin, code + pass.end, slots);
    } else {
      interpret(code, pass, slots, rows[pass.loop - 1]);
    }
  }
}

inline std::span<const Pass> passes_of(const TapeLayout& tape, const Pass* all) {
  return {all + tape.first_pass, static_cast<std::size_t>(tape.passes)};
}

// The code of the generic version. The program must outlive it.
class Interpreted {
 public:
  explicit Interpreted(const Program& program) : program_(&program) {}

  [[nodiscard]] const Layout& layout() const { return program_->layout; }

  [[nodiscard]] Tables tables() const {
    return {
        program_->code.begin(),    program_->passes.begin(),         program_->loops.begin(),
        program_->entries.begin(), program_->residual_loops.begin(), program_->constants.begin(),
        program_->outputs.begin(), program_->row_end.begin(),        program_->functions.begin()};
  }

  template <Tape tape, class T>
  void run(T* slots, const Rows<T>* rows) const {
    interpret(program_->code.begin(), passes_of(layout()[tape], program_->passes.begin()), slots,
              rows);
  }

 private:
  const Program* program_;
};

}  // namespace kiteopt::detail
