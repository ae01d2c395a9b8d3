// A tape run by a loop over its instructions.
#pragma once

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/kernel/execute.hpp"
#include "kiteopt/kernel/rows.hpp"

namespace kiteopt::detail {

constexpr int opcode(Op op, Role role) { return 6 * static_cast<int>(op) + static_cast<int>(role); }

template <Op op, Role role, class Slot>
KITEOPT_INLINE void execute_in(Slot slot, const Instruction& step) {
  if constexpr (exists<op, role>)
    execute<op, role>(slot(step.result), slot(step.a), slot(step.b), slot(step.c), step.exponent);
}

template <class T, class Slot>
KITEOPT_INLINE void interpret_steps(const Instruction* step, const Instruction* end, Slot slot,
                                    const TableCell* cells) {
#define KITEOPT_CASE(op, role) \
  case opcode(Op::op, Role::role): execute_in<Op::op, Role::role>(slot, *step); break;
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
      case opcode(Op::cell, Role::value):
        slot(step->result) = as_slot<T>(cells[step->exponent]);
        break;
      default: __builtin_unreachable();
    }
  }
#undef KITEOPT_CASES
#undef KITEOPT_CASE
}

// For steps in no loop.
template <class T>
[[gnu::noinline]] void interpret(const Instruction* step, const Instruction* end, T* slots) {
  const TableCell unread{0, 0};
  interpret_steps<T>(step, end, [slots](int k) -> T& { return slots[k]; }, &unread);
}

template <class T>
[[gnu::noinline]] void interpret(const Instruction* step, const Instruction* end, T* slots,
                                 Rows<T> rows) {
  for (; rows.count > 0; --rows.count, rows.cells += rows.width, rows.frames += rows.kept) {
    const auto slot = [slots, frame = rows.frames](int k) -> T& {
      return (k < first_kept ? slots : frame)[k & (first_kept - 1)];
    };
    interpret_steps<T>(step, end, slot, rows.cells);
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
      interpret(code + pass.begin, code + pass.end, slots, rows[pass.loop - 1]);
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
    return {program_->code.begin(),           program_->passes.begin(),
            program_->loops.begin(),          program_->entries.begin(),
            program_->residual_loops.begin(), program_->constants.begin(),
            program_->outputs.begin(),        program_->row_end.begin()};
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
